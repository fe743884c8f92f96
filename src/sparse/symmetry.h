/* A matrix that does not equal its transpose bit for bit: checked closely, or averaged with it. */
#ifndef SPARSE_SYMMETRY_H
#define SPARSE_SYMMETRY_H

#include "runtime/failure.h"
#include "sparse/csr.h"
#include "sparse/workspace.h"

/* Whether row i has no non-zero besides its diagonal, as when a boundary value is imposed. */
bool row_stands_alone(const csr *a, int32_t i);

/* Accepts asymmetry at rounding level, and entries in the columns of rows that stand alone; *one_way says
 * whether there are any of those. */
shingle_error check_symmetry(const workspace *work, const csr *a, bool *one_way, failure *why);

/* Replaces A by (A + A') / 2 in work->keep, on the union of the two patterns. The columns of rows that stand
 * alone stay as they are, since averaging would undo the boundary values that those rows impose; *one_way
 * says whether such a column has entries. A lone triangle, whose last or first row stands alone by its shape,
 * is averaged throughout. *removed is the largest |a_ij - a_ji| / sqrt|a_ii a_jj| among the averaged pairs.
 */
shingle_error average_with_transpose(const workspace *work, csr *a, bool *one_way, double *removed,
                                     failure *why);

/* The pattern of A + A^T with sorted rows: A itself if that will do, and else one without values in
 * work->keep. False when out of memory, or if it has more than INT32_MAX entries. */
bool symmetric_pattern(const workspace *work, const csr *a, csr *pattern);

#endif
