/* Transposition of compressed rows, in parallel. Each row of the result is sorted, so the threads change
 * nothing. */
#ifndef SPARSE_TRANSPOSE_H
#define SPARSE_TRANSPOSE_H

#include "sparse/workspace.h"

/* Fills the arrays of `to`, which the caller provides. With a block of 0 there are no values, and without
 * starts each row has one entry. False when out of scratch memory. */
bool transpose_into(const workspace *work, const transfer *from, const transfer *to);

/* sort_by_label(), on the team. */
static inline bool group_by_label(const workspace *work, int32_t count, const int32_t *label, int32_t labels,
                                  int32_t *start, int32_t *sorted)
{
    return transpose_into(work, &(transfer){count, labels, 0, NULL, (int32_t *)label, NULL},
                          &(transfer){labels, count, 0, start, sorted, NULL});
}

#endif
