# The ratios on the model problems. "AMG" is the better of BoomerAMG and GAMG for the figure at hand.

function cell(column, r) {
    printf " %9s", shown(r)
    if (r <= 0) return
    logs[column] += log(r)
    cases[column]++
    least[column] = smaller(least[column], r)
    if (r > most[column]) most[column] = r
}

function row(w,    amg) {
    amg = smaller(total[w, "boomeramg"], total[w, "gamg"])
    printf "%-18s", w
    cell(1, ratio(amg, total[w, "shingle"]))
    cell(2, ratio(smaller(solve[w, "boomeramg"], solve[w, "gamg"]), solve[w, "shingle"]))
    cell(3, ratio(amg, total[w, "shingle-faults"]))
    cell(4, ratio(total[w, "pfmg"], total[w, "shingle-grid"]))
    cell(5, ratio(total[w, "cholmod"], total[w, "shingle"]))
    cell(6, ratio(setup[w, "shingle-serial"], setup[w, "shingle"]))
    cell(7, ratio(solve[w, "shingle-serial"], solve[w, "shingle"]))
    cell(MEMORY, ratio(memory[w, "shingle"], memory[w, "boomeramg"]))
    print ""
}

function heading(first, rest,    words, c) {
    split(rest, words, "|")
    printf "%-18s", first
    for (c = 1; c <= MEMORY; c++) printf " %9s", words[c]
    print ""
}

END {
    MEMORY = 8
    print "\nTimes faster than the other (above 1 is a win); memory is Shingle's share (below 1 is a win)\n"
    heading("measure", "total|solve|faults|grid|total|set-up|solve|memory")
    heading("against", "AMG|AMG|AMG|PFMG|CHOLMOD|1 thread|1 thread|BoomerAMG")
    for (k = 1; k <= count; k++) row(workloads[k])
    printf "%-18s", "geometric mean"
    for (c = 1; c <= MEMORY; c++) printf " %9s", shown(cases[c] ? exp(logs[c] / cases[c]) : 0)
    printf "\n%-18s", "worst"
    for (c = 1; c <= MEMORY; c++) printf " %9s", shown(c == MEMORY ? most[c] : least[c])
    print ""
    exit verdict()
}
