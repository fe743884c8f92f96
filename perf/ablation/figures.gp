# Run in the output folder, with the lists rates, scales and copies defined as in run.sh.
set datafile separator ","
set logscale y
set format y "10^{%T}"
set ytics 100
unset mytics
set xlabel "step"
set ylabel "error indicator"
set grid linecolor "#dddddd" linetype 1
set key top right
set border 3
set tics nomirror

# Colours that stay apart for the colour-blind.
colours = "#0072b2 #009e73 #e69f00 #d55e00 #cc79a7"
curve(name) = "history/".name.".csv"

set terminal svg size 960,380 font "sans,13" background "white"
set output "master-worker.svg"
set multiplot layout 1,2
set xrange [0:32]
set yrange [1e-7:1]
do for [method in "steepest accelerated"] {
    set title (method eq "steepest" ? "Steepest descent" : "Accelerated method")." on the master-worker network"
    plot curve(method."-0") using "step":"indicator" with lines linewidth 3 linecolor "black" title "no faults", \
        for [k = 2:words(rates)] curve(method."-".word(rates, k)) using "step":"indicator" \
        with lines linewidth 1.5 linecolor rgb word(colours, k - 1) title "fault rate ".word(rates, k)
}
unset multiplot

set terminal svg size 960,720 font "sans,13" background "white"
set output "local.svg"
set multiplot layout 2,2 title "Steepest descent on the local network, with l copies"
set xrange [0:*]
set yrange [1e-9:1]
do for [pair in scales] {
    comma = strstrt(pair, ",")
    set title "Weibull scales: up ".pair[:comma - 1].", down ".pair[comma + 1:]
    plot curve("local") using "step":"indicator" with lines linewidth 3 linecolor "black" title "no faults", \
        for [k = 1:words(copies)] curve("local-".pair."-".word(copies, k)) using "step":"indicator" \
        with lines linewidth 1.5 linecolor rgb word(colours, 5 - k) title "l = ".word(copies, k)
}
unset multiplot
