#!/bin/sh
# Usage: symbols.sh LIST SHARED-LIBRARY STATIC-LIBRARY
# Each library must export exactly the listed symbols.
set -u
list=$1 status=0

# compare LIBRARY NM-OPTION. The symbol of type A names the version; it is no export.
compare() {
    nm --defined-only "$2" "$1" | awk -v library="$1" -v list="$list" '
        FILENAME == list { listed[$1]; next }
        NF == 3 && $2 != "A" { sub(/@.*/, "", $3); exported[$3] }
        END {
            for (name in listed) if (!(name in exported)) { print library " no longer exports " name; bad = 1 }
            for (name in exported) if (!(name in listed)) { print library " exports " name ", which " list " lacks"; bad = 1 }
            exit bad
        }' "$list" - || status=1
}

compare "$2" --dynamic
compare "$3" --extern-only
[ $status -ne 0 ] || echo "Both libraries export the $(wc -l <"$list") listed symbols and no others."
exit $status
