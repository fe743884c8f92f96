# The summary on a folder of matrices. Below 10 ms, a ratio mostly measures the start of threads.
END {
    printf "\n%-18s %9s %9s %9s\n", "matrix", "Shingle s", "peer s", "ratio"
    for (k = 1; k <= count; k++) {
        w = workloads[k]
        peer = smaller(smaller(total[w, "cholmod"], total[w, "boomeramg"]), total[w, "gamg"])
        r = ratio(total[w, "shingle"], peer)
        printf "%-18s %9.4f %9.4f %9s\n", w, total[w, "shingle"], peer, shown(r)
        if (peer > 0.01 && r > worst) { worst = r; worst_matrix = w }
    }
    print "\nThe ratio is Shingle's time over the better converged peer's (below 1 is a win)."
    if (worst) printf "Worst where that peer takes over 10 ms: %.2f on %s\n", worst, worst_matrix
    split("shingle shingle-faults shingle-serial cholmod boomeramg gamg", solvers, " ")
    for (k = 1; k in solvers; k++)
        if ((s = solvers[k]) in ran)
            printf "%-14s solved %d of %d in %.3f s, counting the time of its misses\n", s, solved[s], ran[s], spent[s]
    exit verdict()
}
