/* Principal submatrices. */
#ifndef SPARSE_SUBMATRIX_H
#define SPARSE_SUBMATRIX_H

#include "runtime/arena.h"
#include "sparse/csr.h"

/* A table from a matrix's unknowns to their places in a list, plus one; all zero between uses. The mask, from
 * window_mask(), must cover the list together with its neighbours. */
typedef struct place_table {
    int32_t *place;
    uint32_t mask;
} place_table;

/* -1 for an unknown that is not in the list. */
static inline int32_t place_of(place_table table, int32_t unknown)
{
    return table.place[(uint32_t)unknown & table.mask] - 1;
}

static inline void places_enter(place_table table, int32_t count, const int32_t *member, int32_t stride)
{
    for (int32_t k = 0; k < count; k++)
        table.place[(uint32_t)member[k * stride] & table.mask] = k + 1;
}

static inline void places_clear(place_table table, int32_t count, const int32_t *member, int32_t stride)
{
    for (int32_t k = 0; k < count; k++)
        table.place[(uint32_t)member[k * stride] & table.mask] = 0;
}

/* The rows and columns of the members, in their order, with sorted rows; or if `a` has no values, their
 * pattern, unsorted. False when out of memory. */
bool submatrix(const csr *a, int32_t count, const int32_t *member, place_table table, arena *memory,
               csr *result);

/* The same for the `most` rows nearest to the root, or its whole component if that is smaller. It goes round
 * dense rows. */
bool neighbourhood(const csr *a, int32_t root, int32_t most, arena *memory, csr *result);
/* Whether those rows have entries in at least `reach` columns. False when out of memory. */
bool neighbourhood_reaches(const csr *a, int32_t root, int32_t most, int32_t reach, arena *scratch);

#endif
