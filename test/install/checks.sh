# Sourced by the tests of installed copies, which then run in an empty folder, $work.
# shellcheck shell=sh
source=$PWD
# shellcheck source=test/support/check.sh
. test/support/check.sh
cd "$work" || exit 1

# manual_block LANGUAGE PAGE prints the page's first block of code in that language.
manual_block() {
    sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{p;/^\`\`\`\$/q}" "$source/$2" | sed '1d;$d'
}

conclude() {
    echo "$1: $passed passed, $failed failed"
    [ $failed -eq 0 ]
}
