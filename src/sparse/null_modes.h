/* The null vectors that lie in the span of some modes, on each component by itself. A free body has all six
 * rigid motions, and one that is pinned along a line has a single combination of them. */
#ifndef SPARSE_NULL_MODES_H
#define SPARSE_NULL_MODES_H

#include "sparse/components.h"
#include "sparse/dense.h"

enum { MOST_TESTED_MODES = 32 };

/* Sets count[c] to the number of component c's null vectors, its constant apart. They are the first columns
 * of `found` on its rows, orthonormal, and orthogonal to that constant if it floats. `found` lies in
 * work->keep, and has no values if there are none. False when out of memory. */
bool find_null_modes(const workspace *work, const csr *a, const components *parts, const dense *modes,
                     int32_t *count, dense *found);

#endif
