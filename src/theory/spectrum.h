/* The ends of the spectrum of the additive operator P = sum omega_i R_i T_i. */
#ifndef THEORY_SPECTRUM_H
#define THEORY_SPECTRUM_H

#include "hierarchy/cycle.h"

typedef struct spectrum {
    double least, most; /* both lie inside the true interval */
    int32_t steps;      /* 0, with both ends NaN, if one of the caller's solvers fails every time */
} spectrum;

/* Takes Lanczos steps until ten more move neither end by the relative `tolerance`. The pair must be that
 * of an additive cycle, and its arena is released. The least is not positive if the matrix is not definite.
 */
shingle_error spectrum_estimate(const operator_pair *pair, double tolerance, spectrum *found, failure *why);

/* Bounds for the spectrum from an estimate, which lies inside it. */
spectrum widened_spectrum(spectrum estimate);

#endif
