#!/bin/sh
# Usage: run.sh BUILD, from `make test-released`.
# Each folder here holds a release's header, examples and names, and is never edited. What was written for that
# release must work with this build. Each example checks its own answer. `make test-python` takes the Python files
# and the pickles.
# shellcheck disable=SC2086 # commands and flags are lists of words
set -u
here=$(dirname "$0")
build=$(cd "$1" && pwd)
# shellcheck source=test/support/check.sh
. test/support/check.sh

# runs EXAMPLE HEADER-FOLDER
runs() {
    case $1 in
    *.cpp) compiler=$CXX ;;
    *) compiler="$CC -std=c11" ;;
    esac
    $compiler ${CFLAGS-} -I"$2" "$1" ${LDFLAGS-} -L"$build" -Wl,-rpath,"$build" -lshingle -lm -o "$work/example" &&
        "$work/example"
}

fortran_runs() {
    $FC -I"$build/src/fortran" -J"$work" "$1" ${LDFLAGS-} -L"$build" -Wl,-rpath,"$build" -lshingle_fortran -lshingle \
        -o "$work/example" && "$work/example"
}

keeps_names() {
    sh "$here/describe.sh" "$build" "$1" >"$work/names" && [ -s "$1/names.txt" ] &&
        ! grep -v -x -F -f "$work/names" "$1/names.txt" | sed 's/^/no longer true: /' | grep .
}

# C refuses to declare a function again with other types.
keeps_prototypes_and_constants() {
    awk 'BEGIN { print "#include <shingle.h>" }
        /^SHINGLE_API/, /;/ { print }
        /^ +SHINGLE_[A-Z_]+ = / { sub(/,.*|\/\*.*/, ""); sub(/=/, "== ("); print "_Static_assert(" $0 "), \"" $1 "\");" }
        ' "$1/shingle.h" >"$work/again.c" && $CC -std=c11 -Iinclude -fsyntax-only "$work/again.c"
}

for release in "$here"/[0-9]*; do
    check keeps_names "$release"
    check keeps_prototypes_and_constants "$release"
    for example in "$release"/*.c "$release"/*.cpp; do
        check runs "$example" "$release"
        check runs "$example" include
    done
done
for example in "$here"/[0-9]*/*.f90; do
    check fortran_runs "$example"
done
echo "released: $passed passed, $failed failed"
[ $failed -eq 0 ]
