/* All that an iteration needs: an operator A, a preconditioner M, and the team. It borrows them.
 *
 * Vectors are padded. A "real" one is in the precision of the pair's kernels, and has as many interleaved
 * columns as those do. */
#ifndef KRYLOV_PAIR_H
#define KRYLOV_PAIR_H

#include "sparse/system.h"

typedef struct operator_pair {
    workspace work; /* keeps the iteration's vectors */
    const kernel_table *kernels;
    const linear_system *system;

    /* d = M r for real vectors; false if a part of M is missing. It may take r's null part out of r. */
    bool (*precondition)(void *context, void *r, void *d);
    void *context;
    /* For Lanczos steps on a matrix that is no system: y = scale A x, for real vectors. */
    void (*multiply)(void *context, void *x, double scale, void *y);
} operator_pair;

#endif
