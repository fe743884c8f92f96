/* The border of a level that spans processes. Each has its own rows first, and after them ghosts: copies of
 * its neighbours' rows. Coarse nodes belong to one process, but their functions may reach into the others. */
#ifndef COARSEN_BORDER_H
#define COARSEN_BORDER_H

#include "graph/level_problem.h"

/* All the processes call these functions together, even one without rows. False means a failure on any of
 * them, after which the coarsening returns at once. */
typedef struct level_border {
    int32_t own; /* rows */
    void *context;
    bool (*sum)(void *context, int32_t count, double *values);
    /* Fills in the ghosts' rows, of `size` bytes each, from their owners'. */
    bool (*fetch)(void *context, size_t size, void *rows);
    /* From the coarse node of each own node to that of the ghosts too, in scratch memory. The labels of other
     * processes' coarse nodes follow the own ones, and may be used as columns of P. */
    bool (*label_ghosts)(void *context, const labelling *own, labelling *all);
} level_border;

/* A matrix with sorted rows, or the links, among the first rows alone. False when out of memory. */
bool without_ghosts(arena *memory, const csr *a, int32_t rows, csr *own);
bool links_without_ghosts(arena *memory, const strength *links, int32_t rows, strength *own);

#endif
