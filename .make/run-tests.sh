#!/bin/sh
# Usage: run-tests.sh PROGRAM...
# Runs Check programs side by side, under $LAUNCHER if that is set. Prints each one's output in one piece, then
# the totals. A program that fails without counting a failed test counts as one.
set -u

if [ $# -eq 0 ]; then
    echo "no test matches" >&2
    exit 1
fi

# The status is written only after all output has ended, since a crashed program's children can outlive it.
# shellcheck disable=SC2016 # the inner shell expands these
printf '%s\n' "$@" | xargs -P "$(nproc)" -I {} sh -c '
    output=$($LAUNCHER "$1" 2>&1)
    printf "%s\nexit status %d\n" "$output" $? >"$1.log"
    grep -v -x "exit status 0" "$1.log"' sh {}

for program in "$@"; do
    cat "$program.log"
done | awk '
    /^[0-9]+%: Checks: / { bad = $5 + $7; passed += $3 - bad; failed += bad }
    /exit status [0-9]+$/ { if ($NF != 0 && bad == 0) failed++; bad = 0 }
    END { printf "%d passed, %d failed\n", passed, failed; exit failed > 0 || passed == 0 }'
