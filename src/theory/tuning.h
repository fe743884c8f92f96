/* The methods' parameters, where the caller has not given them. */
#ifndef THEORY_TUNING_H
#define THEORY_TUNING_H

#include "faults/referee.h"
#include "theory/spectrum.h"

/* Bounds for the spectrum from an estimate, which lies inside it. */
spectrum widened_spectrum(spectrum estimate);

/* The fixed method's xi for the workers of a bound referee. */
double tuned_relaxation(const hierarchy *h, const per_subproblem *weights, const solve_referee *referee,
                        double lambda_max);

#endif
