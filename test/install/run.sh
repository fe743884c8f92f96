#!/bin/sh
# Run by `make test-install`. Installs into an empty prefix and uses that copy from outside the tree, as a new
# user would. Each example checks its own answer.
# shellcheck disable=SC2046,SC2086 # commands and flags are lists of words
set -u
# shellcheck source=test/install/checks.sh
. test/install/checks.sh
prefix=$work/prefix
export PKG_CONFIG_PATH="$prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}"

# make_into GOAL PREFIX DESTDIR names every folder, so that none is inherited from the user's own command.
make_into() {
    $MAKE -C "$source" "$1" PREFIX="$2" DESTDIR="$3" BINDIR="$2/bin" LIBDIR="$2/lib" INCLUDEDIR="$2/include" \
        MANDIR="$2/share/man"
}

needs_shared_library() {
    readelf -d "$1" | grep 'NEEDED.*libshingle\.so\.[0-9]'
}

compile() {
    $CC -std=c11 -Wall -Wextra -Wpedantic -Werror ${CFLAGS-} "$source/docs/examples/$1" \
        $($PKG_CONFIG --cflags shingle) ${LDFLAGS-} $2 -lm -o example
}

installs() {
    make_into install "$prefix" ''
}

version_agrees() {
    "$prefix/bin/shingle" --version | grep -F -w "$($PKG_CONFIG --modversion shingle)"
}

# tridiag(-1, 2, -1) x = (1, 1, 1) has the solution (1.5, 2, 1.5).
program_solves_a_file() {
    printf '%s\n' '%%MatrixMarket matrix coordinate real symmetric' '3 3 5' '1 1 2' '2 1 -1' '2 2 2' '3 2 -1' '3 3 2' >A.mtx
    "$prefix/bin/shingle" solve A.mtx -o x.mtx &&
        tail -n 3 x.mtx | awk '{ error += ($1 - (NR == 2 ? 2 : 1.5)) ^ 2 } END { exit !(NR == 3 && error < 1e-12) }'
}

manual_describes_options() {
    grep -F '\fB\-\-fault\-rate' "$prefix/share/man/man1/shingle.1"
}

links_shared() {
    compile "$1" "$($PKG_CONFIG --libs shingle) -Wl,-rpath,$prefix/lib" && needs_shared_library example && ./example
}

links_static() {
    compile "$1" "$($PKG_CONFIG --static --libs shingle | sed 's/-lshingle/-l:libshingle.a/')" &&
        ! needs_shared_library example && ./example
}

# Such a program cannot count on loading OpenBLAS later, so it must hold its own.
links_without_any_shared_library() {
    compile "$1" "-static $($PKG_CONFIG --static --libs shingle)" && nm example | grep -w 'T dgemm_' && ./example
}

blas_has_one_thread_in_a_loaded_library() {
    $CC ${CFLAGS-} "$source/test/install/loader.c" $($PKG_CONFIG --cflags shingle) ${LDFLAGS-} -ldl -o loader &&
        OMP_NUM_THREADS=4 ./loader "$prefix/lib/libshingle.so"
}

links_from_cmake() {
    MAKEFLAGS='' cmake -S "$source/docs/examples/cmake" -B cmake -DCMAKE_PREFIX_PATH="$prefix" &&
        MAKEFLAGS='' cmake --build cmake && needs_shared_library cmake/caller && cmake/caller &&
        ! needs_shared_library cmake/caller_static && cmake/caller_static
}

# manual_program_runs LANGUAGE PAGE
manual_program_runs() {
    manual_block "$1" "$2" >"manual.$1"
    case $1 in
    c) $CC -std=c11 -Wall -Werror ${CFLAGS-} manual.c $($PKG_CONFIG --cflags --libs shingle) ${LDFLAGS-} \
        -Wl,-rpath,"$prefix/lib" -o example && ./example ;;
    fortran) mv manual.fortran manual.f90 && fortran_runs manual.f90 ;;
    esac
}

fortran_runs() {
    $FC "$1" $($PKG_CONFIG --cflags --libs shingle-fortran) ${LDFLAGS-} -Wl,-rpath,"$prefix/lib" -o example && ./example
}

fortran_stops_without_stat() {
    ! ./example fail 2>complaint && grep "shingle: there is no option 'no-such-option'" complaint
}

# A .mod file serves one compiler only. The others take the installed sources.
fortran_builds_from_sources() {
    mkdir sources && (cd sources && $FC "$prefix/include/shingle/shingle_c.f90" "$prefix/include/shingle/shingle.f90" \
        "$source/docs/examples/poisson.f90" $($PKG_CONFIG --libs shingle) ${LDFLAGS-} -Wl,-rpath,"$prefix/lib" && ./a.out)
}

fortran_links_from_cmake() {
    MAKEFLAGS='' cmake -S "$source/docs/examples/cmake-fortran" -B cmake-fortran -DCMAKE_PREFIX_PATH="$prefix" &&
        MAKEFLAGS='' cmake --build cmake-fortran && cmake-fortran/poisson
}

fortran_has_the_constants_of_the_header() {
    sed -n '/^typedef enum shingle_\(error\|outcome\)/,/^}/p' "$prefix/include/shingle.h" |
        grep -o 'SHINGLE_[A-Z_]* = [0-9]*' >constants &&
        ! grep -o 'SHINGLE_[A-Z_]* = [0-9]*' "$prefix/include/shingle/shingle.f90" | grep -v -x -F -f - constants
}

stages_under_destdir() {
    make_into install "$work/final" "$work/stage" && [ -x "$work/stage$work/final/bin/shingle" ] &&
        [ ! -e "$work/final" ] && ! grep -r -l -F "$work/stage" "$work/stage"
}

uninstalls() {
    make_into uninstall "$prefix" '' && [ -d "$prefix" ] && ! find "$prefix" ! -type d | grep .
}

check installs
check version_agrees
check program_solves_a_file
check manual_describes_options
for example in "$source"/docs/examples/*.c; do
    check links_shared "${example##*/}"
    check links_static "${example##*/}"
done
case $($CC --version) in
*clang*) ;; # its OpenMP runtime has no static form
*) check links_without_any_shared_library elasticity.c ;;
esac
check blas_has_one_thread_in_a_loaded_library
check links_from_cmake
check manual_program_runs c README.md
check manual_program_runs c docs/interface.md
check manual_program_runs fortran docs/fortran.md
check fortran_runs "$source/docs/examples/poisson.f90"
check fortran_runs "$source/test/fortran/test_module.f90"
check fortran_stops_without_stat
check fortran_builds_from_sources
check fortran_links_from_cmake
check fortran_has_the_constants_of_the_header
check stages_under_destdir
check uninstalls
conclude install
