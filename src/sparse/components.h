/* The connected components of a matrix's graph. One floats if all its rows sum to zero, as under pure Neumann
 * conditions: the vector that is 1 on it lies in the null space. */
#ifndef SPARSE_COMPONENTS_H
#define SPARSE_COMPONENTS_H

#include "sparse/dense.h"
#include "sparse/survey.h"

typedef struct components {
    int32_t count;
    int32_t *label; /* by row */
    bool *floats;   /* by component */
} components;

/* In work->scratch; false when out of memory. */
bool find_components(const workspace *work, const csr *a, components *found);

/* Whether the residues (A z)_i of a vector z, each over the sum of its terms' magnitudes, are all rounding.
 * `excess` is the largest of those that add to z's energy, and `deficit` of those that take from it.
 * `exact_level` is the rounding of exact entries. */
bool residues_are_rounding(double excess, double deficit, double exact_level);

enum { MOST_TESTED_MODES = 32 };

/* The null vectors that lie in the span of some modes, on each component by itself. A free body has all six
 * rigid motions, and one that is pinned along a line has a single combination of them.
 *
 * Sets count[c] to the number of component c's null vectors, its constant apart. They are the first columns
 * of `found` on its rows, orthonormal, and orthogonal to that constant if it floats. `found` lies in
 * work->keep, and has no values if there are none. False when out of memory. */
bool find_null_modes(const workspace *work, const csr *a, const components *parts, const dense *modes,
                     int32_t *count, dense *found);

#endif
