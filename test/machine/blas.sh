#!/bin/sh
# Usage: blas.sh UNPACKED-PACKAGES STEP PROGRAM...
# Runs each program with each build of OpenBLAS, under `ulimit -v` from 200 MB to 2 GB in steps of STEP MB.
set -u
packages=$1 step=$2
shift 2
# shellcheck source=test/support/check.sh
. test/support/check.sh
solved=0 refused=0

SMALL='--model elasticity3d --cells 25 --coordinates none --strategy direct --kernel portable'
LARGE='--model poisson3d --cells 90'

folder_of() {
    echo "$packages"/usr/lib/*/"$1"
}

# limited MEGABYTES OPTION... The time-out is against hangs only.
# shellcheck disable=SC3045 # every shell of Linux has ulimit -v
limited() (
    ulimit -v $(($1 * 1000))
    shift
    timeout 120 "$program" solve "$@"
)

# shellcheck disable=SC2086 # options are lists of words
solves_or_names_memory() {
    limited "$1" $2 2>"$work/error"
    status=$?
    cat "$work/error"
    echo "exit status $status"
    [ $status -eq 0 ] && solved=$((solved + 1)) && return
    [ $status -eq 2 ] && grep -q '^shingle: .*memory' "$work/error" && refused=$((refused + 1))
}

# shellcheck disable=SC2086
solves() {
    limited "$1" $2
}

# A host with many cores, where OpenBLAS would map gigabytes as it starts.
solves_with_many_threads() (
    export OMP_NUM_THREADS=64
    solves "$1" "$SMALL"
)

loads_the_build() {
    LD_DEBUG=libs "$program" --version 2>&1 | grep -q "calling init: $LD_LIBRARY_PATH/"
}

# shellcheck disable=SC2086
gives_the_same_bits() {
    for threads in 1 2 3 8; do
        OMP_NUM_THREADS=$threads "$program" solve $SMALL -o "$work/x$threads.mtx" &&
            cmp "$work/x1.mtx" "$work/x$threads.mtx" || return
    done
}

# shellcheck disable=SC2086
names_wide_integers() {
    LD_PRELOAD=$(folder_of openblas64-openmp)/libopenblas64.so.0 "$program" solve $SMALL 2>&1 |
        grep '64-bit integers'
}

for program in "$@"; do
    for build in openmp pthread serial; do
        LD_LIBRARY_PATH=$(folder_of openblas-$build)
        export LD_LIBRARY_PATH
        setting="$program and the $build build"
        check loads_the_build
        check gives_the_same_bits
        check names_wide_integers
        for megabytes in $(seq 200 "$step" 2000); do
            check solves "$megabytes" "$SMALL"
            check solves_with_many_threads "$megabytes"
            check solves_or_names_memory "$megabytes" "$LARGE"
        done
    done
done
echo "BLAS: $passed passed, $failed failed; the large system was solved $solved times and refused $refused times"
[ $failed -eq 0 ]
