# Usage: awk -v corner=TEXT -v across=COLUMN -f table.awk published.txt CSV...
# Prints the CSV files of `shingle ablate` as one Markdown table, with the paper's counts in brackets. A row is
# a Weibull law where there is one, and else a method.
FILENAME == ARGV[1] {
    for (k = 2; $1 != "#" && k <= NF; k++)
        published[$1, k - 1] = $k
    next
}

{
    scales = ""
    if (match($0, /"[^"]*"/)) {
        split(substr($0, RSTART + 1, RLENGTH - 2), law, ",")
        scales = law[2] "," law[4]
        sub(/"[^"]*"/, "")
    }
    fields = split($0, field, ",")
}

FNR == 1 {
    for (k = 1; k <= fields; k++)
        place[field[k]] = k
    next
}

{
    name = scales != "" ? scales : value("method")
    if (!(name in columns))
        names[++rows] = name
    column = ++columns[name]
    heading[column] = value(across)
    cell[name, column] = steps("median_steps") " (" steps("min_steps") "-" steps("max_steps") ")"
}

function value(key) { return field[place[key]] }

# A run that did not converge leaves its cell empty.
function steps(key) { return value(key) == "" ? "inf" : value(key) }

END {
    top = "| " corner " |"
    rule = "|---|"
    for (k = 1; k in heading; k++) {
        top = top " " heading[k] " |"
        rule = rule "---|"
    }
    print top "\n" rule
    for (r = 1; r <= rows; r++) {
        line = "| " names[r] " |"
        for (k = 1; k in heading; k++)
            line = line " " cell[names[r], k] " [" published[names[r], k] "] |"
        print line
    }
}
