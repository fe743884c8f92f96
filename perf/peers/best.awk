# Keeps one run for each workload and solver: the fastest that converged, or else the first. Its new last column
# is the shortest solve phase among all that solver's converged runs and variants.
BEGIN { FS = "," }
NR == 1 { print $0 ",best_solve_seconds"; next }
{ key = $1 "," $2 }
!(key in best) { order[++count] = key; best[key] = $0 }
$5 == "converged" {
    if (!(key in total) || $7 + $8 < total[key]) { total[key] = $7 + $8; best[key] = $0 }
    if (!(key in solve) || $8 < solve[key]) solve[key] = $8
}
END { for (k = 1; k <= count; k++) print best[order[k]] "," solve[order[k]] }
