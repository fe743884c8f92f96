/* What is left of a level without its ghosts; see level_border. */
#include "coarsen/coarsening.h"

bool without_ghosts(arena *memory, const csr *a, int32_t rows, csr *own)
{
    int32_t *start = ARENA_NEW(memory, int32_t, rows + 1);
    int32_t *column = ARENA_NEW(memory, int32_t, a->start[rows]);
    double *value = ARENA_NEW(memory, double, a->start[rows]);
    if (!start || !column || !value)
        return false;
    start[0] = 0;
    for (int32_t i = 0, count = 0; i < rows; start[++i] = count) {
        for (int32_t k = a->start[i], end = a->start[i + 1]; k < end && a->column[k] < rows; k++) {
            column[count] = a->column[k];
            value[count++] = a->value[k];
        }
    }
    *own = (csr){rows, rows, start, column, value};
    return true;
}

bool links_without_ghosts(arena *memory, const strength *links, int32_t rows, strength *own)
{
    *own = *links;
    if (rows / links->block == links->graph.rows)
        return true;
    if (!without_ghosts(memory, &links->graph, rows / links->block, &own->graph))
        return false;
    own->bandwidth = csr_bandwidth(&own->graph) + 1;
    return true;
}
