/* Symmetric patterns. A symmetric matrix may still store a zero on one side of the diagonal only. */
#ifndef SPARSE_PATTERN_H
#define SPARSE_PATTERN_H

#include "sparse/csr.h"
#include "sparse/workspace.h"

/* The pattern of A + A^T with sorted rows: A itself if that will do, and else one without values in
 * work->keep. False when out of memory, or if it has more than INT32_MAX entries. */
bool symmetric_pattern(const workspace *work, const csr *a, csr *pattern);

#endif
