# Usage: awk -f layers.awk src/*/*.[ch]
# A folder of the library may include its own headers and those of the folders after it in this list. The
# program and the plug-in stand outside it, and see the library through the public header only. Any
# folder may include from spelling, which has only headers and knows nothing of the solver.
BEGIN {
    count = split("api io models ranks iterate theory faults engine strategy hierarchy coarsen partition graph local " \
                  "direct krylov sparse kernels runtime", layers)
    for (k = 1; k <= count; k++)
        depth[layers[k]] = k
}

/^#include "[^"]*\// {
    split(FILENAME, own, "/")
    split($2, used, "[\"/]")
    from = own[2]
    to = used[2]
    if (from != to && to != "spelling" && !(from in depth && to in depth && depth[from] < depth[to])) {
        printf "%s:%d: %s may not include from %s; see .make/layers.awk\n", FILENAME, FNR, from, to
        failed = 1
    }
}

END { exit failed }
