/* The maps between a level and the next coarser one. */
#ifndef SPLITTING_TRANSFER_H
#define SPLITTING_TRANSFER_H

#include "sparse/sliced.h"

enum { MOST_BLOCK = 16 };

/* Interpolation has a row for each fine unknown and a column for each coarse node; restriction, its
 * transpose, the reverse. Either way an entry has `block` values, one for each unknown of the coarse node.
 * They are single precision: the coarse matrix is computed from the rounded values, so they define the coarse
 * space exactly. */
typedef struct transfer {
    int32_t rows, columns, block;
    int32_t *start, *column;
    float *value;
} transfer;

/* All in shop->keep; false when out of memory. */
bool transfer_from_csr(const workshop *shop, const csr *basis, transfer *interpolation);
/* Fills in the arrays of an interpolation from its slices. That loses entries that are all zeros, so an
 * interpolation must have none. */
bool transfer_from_slices(const workshop *shop, const sliced *up, transfer *interpolation);
bool transfer_transpose(const workshop *shop, const transfer *interpolation, transfer *restriction);
bool slice_interpolation(const workshop *shop, const transfer *interpolation, precision kind, sliced *result);
bool slice_restriction(const workshop *shop, const transfer *restriction, precision kind, sliced *result);

#endif
