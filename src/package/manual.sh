#!/bin/sh
# Usage: manual.sh PROGRAM VERSION <shingle.1.in >shingle.1
# Replaces the line @COMMANDS@ by what the program's own help says, so the page cannot fall behind it.
set -eu
program=$1 version=$2

# In help, an option is an indented line that starts with a dash; two spaces part it from its description,
# which may go on in further indented lines. Any other indented line is an example.
help_as_roff() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' | awk '
        function text(line) { sub(/^ +/, "", line); if (line != "") print "\\&" line }
        /^ *$/ { option = 0; print ".PP"; next }
        /^  ? ? ?\\-/ {
            option = 1
            sub(/^ +/, "")
            gap = index($0 "  ", "  ")
            print ".TP\n\\fB" substr($0, 1, gap - 1) "\\fR"
            text(substr($0, gap))
            next
        }
        /^ / && option { text($0); next }
        /^ / { print ".RS 4\n.nf"; text($0); print ".fi\n.RE"; next }
        /:$/ { option = 0; print ".PP\n\\fI" $0 "\\fR"; next }
        { option = 0; text($0) }'
}

commands() {
    names=$("$program" --help | awk '/^Commands:/ { listed = 1; next } /^$/ { listed = 0 } listed && /^  [a-z]/ { print $1 }')
    for command in ${names:?the help lists no commands}; do
        help=$("$program" "$command" --help)
        echo ".SH \"SHINGLE $command\"" | tr '[:lower:]' '[:upper:]'
        printf '%s\n' "$help" | help_as_roff
    done
}

sed "s/@VERSION@/$version/" | while IFS= read -r line; do
    if [ "$line" = @COMMANDS@ ]; then commands; else printf '%s\n' "$line"; fi
done
