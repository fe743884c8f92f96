/* The connected components of a matrix's graph. One floats if all its rows sum to zero, as under pure Neumann
 * conditions: the vector that is 1 on it lies in the null space. */
#ifndef SPARSE_COMPONENTS_H
#define SPARSE_COMPONENTS_H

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

#endif
