/* Laying out one slice. */
#ifndef SPARSE_SLICE_PACK_H
#define SPARSE_SLICE_PACK_H

#include "kernels/kernels.h"
#include "sparse/csr.h"

/* Up to LANES consecutive rows of `a`, from row `first`, which is row `origin` of `total` in all. */
typedef struct slice_input {
    const csr *a;
    int32_t first, count;
    int32_t origin, total;
    bool square;
    int32_t block; /* the width of a square matrix's dense blocks, at most BLOCK_WIDTH; below 2 for none */
    bool may_be_ragged; /* plain rows do wherever they are faster, since no row sums are wanted */
} slice_input;

/* Adds the offsets j - row of entries first .. end - 1 of `a` to a sorted list of `count`. Returns its new
 * length, or -1 if that would exceed `most`. */
int32_t merge_offsets(const csr *a, int32_t first, int32_t end, int32_t row, int32_t most, int32_t *offset,
                      int32_t count);

/* The entries of each buffer that slice_pack() may use. */
int64_t slice_room(const slice_input *in);

/* The slice points into the two buffers. */
slice slice_pack(const slice_input *in, double *values, int32_t *index);

/* The same as dense blocks. False if they would be too empty or too many. */
bool pack_nodes(const slice_input *in, double *values, int32_t *index, slice *packed);
/* The width of the dense blocks that sample rows of a square matrix consist of, or 1. */
int32_t dense_block_width(const csr *a);

/* Rounds a slice's values to single precision, and returns how its diagonal is now stored. */
slice_diagonal slice_round(const slice *wide, float *values);

#endif
