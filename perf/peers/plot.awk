# Turns peers.csv into a gnuplot script: a row for each workload, and a mark for each solver that converged.
BEGIN {
    FS = ","
    kinds = split("shingle shingle-faults shingle-grid boomeramg gamg pfmg cholmod", solver, " ")
    split("Shingle|Shingle, fault rate 0.2|Shingle, given the grid|BoomerAMG|GAMG|PFMG|CHOLMOD", title, "|")
    split("#0072b2 #0072b2 #56b4e9 #d55e00 #e69f00 #009e73 #666666", colour, " ")
    split("7 6 13 5 9 12 2", mark, " ")
}
NR > 1 && $1 != last {
    last = $1
    label = $1
    gsub(/["`\\]/, "_", label)
    tics = tics (rows++ ? ", " : "") "\"" label "\" " rows
}
NR > 1 && $5 == "converged" { points[$2] = points[$2] ($7 + $8) " " rows "\n" }
END {
    printf "set terminal svg size 860,%d font 'sans-serif,13' background 'white' noenhanced\n", 130 + 30 * rows
    print "set logscale x; set xtics (" ticks() "); set autoscale xfix; set offsets graph 0.03, graph 0.03, 0, 0"
    print "set xlabel 'set-up plus solve, seconds (left is faster)'"
    printf "set yrange [%g:0.4]; set ytics scale 0 (%s)\n", rows + 0.6, tics
    print "set grid xtics ytics lt 1 lc '#e0e0e0'; set border 3; set tics nomirror"
    print "set key above left Left reverse maxcolumns 3 samplen 1"
    for (k = 1; k <= kinds; k++) {
        if (!(solver[k] in points)) continue
        printf "$d%d << END\n%sEND\n", k, points[solver[k]]
        plots = plots (plots ? ", " : "") sprintf("$d%d title '%s' pt %d ps 1.1 lw 2 lc '%s'", k, title[k], mark[k], colour[k])
    }
    if (plots) print "plot " plots
}

function ticks(    list, power) {
    for (power = 1e-5; power < 1e4; power *= 10) list = list (list ? ", " : "") power ", " 3 * power
    return list
}
