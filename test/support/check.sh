# Sourced by the shell tests. It makes an empty folder, $work, and counts the checks.
# shellcheck shell=sh
work=$(mktemp -d) || exit 1
trap 'rm -rf "$work"' EXIT
passed=0 failed=0

# check COMMAND... shows the command's output only if it fails, and then $setting too, if that is set.
check() {
    if "$@" >"$work/log" 2>&1; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        cat "$work/log"
        echo "FAILED${setting:+ with $setting}: $*"
    fi
}
