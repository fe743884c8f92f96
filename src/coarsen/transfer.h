/* The maps between a level and the next coarser one.
 *
 * Interpolation has a row for each fine unknown and a column for each coarse node; restriction, its
 * transpose, the reverse. Either way an entry has `block` values, one for each unknown of the coarse node.
 * They are single precision: the coarse matrix is computed from the rounded values, so they define the coarse
 * space exactly. */
#ifndef COARSEN_TRANSFER_H
#define COARSEN_TRANSFER_H

#include "sparse/sliced.h"

enum { MOST_BLOCK = 2 * BLOCK_WIDTH };

/* With room for that many entries. Here and below, false means out of memory. */
bool transfer_create(arena *memory, int32_t rows, int32_t columns, int32_t block, int64_t entries,
                     transfer *map);

/* The next three fill work->keep. */
bool transfer_transpose(const workspace *work, const transfer *p, transfer *restriction);

/* With one value to an entry, the cycle applies a transfer as slices. The way back, which keeps the size that
 * *map has, loses entries that are zero, so a transfer must have none. */
bool transfer_to_slices(const workspace *work, const transfer *map, precision kind, sliced *result);
bool transfer_from_slices(const workspace *work, const sliced *slices, transfer *map);

/* At least the largest difference between the labels of rows that lie at most `reach` apart. Row i has the
 * labels label[start[i] .. start[i + 1] - 1], or label[i] alone if start is NULL; -1 does not count. */
int32_t span_of_labels(const workspace *work, int32_t rows, const int32_t *start, const int32_t *label,
                       int64_t reach);

#endif
