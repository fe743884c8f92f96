# Prints peers.csv as a table, and keeps the converged runs' figures for the summary in models.awk or matrices.awk.
BEGIN { FS = "," }
NR == 1 {
    printf "\n%-18s %8s  %-14s %-14s %5s %8s %8s %8s %7s %8s\n", "workload", "unknowns", "solver", "variant", "steps",
        "set-up s", "solve s", "total s", "peak MB", "residual"
    next
}
{
    first = $1 != workloads[count]
    if (first) workloads[++count] = $1
    printf "%-18s %8s  %-14s %-14s ", first ? $1 : "", first ? $4 : "", $2, $3
    if ($6 == "") print $5
    else printf "%5d %8.4f %8.4f %8.4f %7.1f %8.1e%s\n", $6, $7, $8, $7 + $8, $9, $10, $5 == "converged" ? "" : "  " $5
    ran[$2]++
    spent[$2] += $7 + $8
}
$5 == "converged" {
    solved[$2]++
    setup[$1, $2] = $7
    solve[$1, $2] = $11
    total[$1, $2] = $7 + $8
    memory[$1, $2] = $9
}
$5 != "converged" && $2 ~ /^shingle/ { misses++ }

# A figure that is missing is 0.
function smaller(a, b) { return a > 0 && (b <= 0 || a < b) ? a : b + 0 }
function ratio(a, b) { return a > 0 && b > 0 ? a / b : 0 }
function shown(r) { return r > 0 ? sprintf("%.2f", r) : "-" }

function verdict() {
    if (misses) printf "\nShingle missed the tolerance in %d cases, which the ratios leave out.\n", misses
    return misses > 0
}
