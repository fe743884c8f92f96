#!/bin/sh
# Usage: run.sh PROGRAM OUTDIR
# Reruns the paper's experiments, and writes tables.md, master-worker.svg and local.svg with the CSV files
# behind them. SEEDS (11) is the number of runs for each cell of the tables.
set -eu

if [ $# -ne 2 ]; then
    echo "usage: $0 PROGRAM OUTDIR" >&2
    exit 2
fi
if ! command -v gnuplot >/dev/null; then
    echo "$0: the figures need gnuplot" >&2
    exit 2
fi
export LC_ALL=C
program=$1 out=$2 seeds=${SEEDS:-11}
here=$(cd "$(dirname "$0")" && pwd)
rates='0 0.04 0.08 0.12 0.16 0.2'
scales='18,3 38,7 70,1 600,20'
plotted_copies='1 2 3 8'

# The experiments are independent, so they run side by side, each on one thread.
paper() {
    "$program" "$@" --model paper --threads 1 --quiet
}

# curve NAME OPTION...
curve() {
    name=$1
    shift
    paper solve "$@" --history "$out/history/$name.csv"
}

master_worker() {
    paper ablate --methods steepest,fixed,accelerated --fault-rates "$(echo "$rates" | tr ' ' ,)" \
        --seeds "$seeds" --csv "$out/master-worker.csv"
    for rate in $rates; do
        curve "steepest-$rate" --fault-rate "$rate"
        curve "accelerated-$rate" --fault-rate "$rate" --method accelerated
    done
    curve local --network local --tol 1e-8
}

# local_network UP,DOWN
local_network() {
    law="0.5,${1%,*},1,${1#*,}"
    paper ablate --network local --weibull "$law" --copies 1,2,3,4,5,6,7,8 --tol 1e-8 --seeds "$seeds" \
        --csv "$out/local-$1.csv"
    for copies in $plotted_copies; do
        curve "local-$1-$copies" --network local --weibull "$law" --copies "$copies" --tol 1e-8
    done
}

run_experiments() {
    master_worker &
    started=$!
    for pair in $scales; do
        local_network "$pair" &
        started="$started $!"
    done
    failed=0
    for job in $started; do
        wait "$job" || failed=1
    done
    return $failed
}

print_tables() {
    echo "Median steps (range) over $seeds seeds [the paper's single run, in cycles: steps + 1]"
    printf '\nMaster-worker network, to 1e-6\n\n'
    awk -v corner='method \\ fault rate' -v across=fault_rate -f "$here/table.awk" "$here/published.txt" \
        "$out/master-worker.csv"
    printf '\nLocal network, steepest descent, to 1e-8\n\n'
    set --
    for pair in $scales; do
        set -- "$@" "$out/local-$pair.csv"
    done
    awk -v corner='scales \\ copies' -v across=copies -f "$here/table.awk" "$here/published.txt" "$@"
}

mkdir -p "$out/history"
echo "Solving the paper's problem $((50 * seeds)) times; with 11 seeds that takes minutes."
run_experiments
print_tables >"$out/tables.md"
(cd "$out" && gnuplot -e "rates = '$rates'; scales = '$scales'; copies = '$plotted_copies'" "$here/figures.gp")
cat "$out/tables.md"
printf '\nWrote tables.md, master-worker.svg and local.svg to %s\n' "$out"
