/* The paper's bounds on the factor by which a step reduces the expected squared energy error. `share` is
 * p / (n + 1), the share of the subproblems that survive a step. */
#ifndef THEORY_BOUNDS_H
#define THEORY_BOUNDS_H

#include "faults/referee.h"

/* Theorem 1: 1 - lambda_max xi (2 - lambda_max xi) share / kappa; NaN unless 0 < xi < 2 / lambda_max. */
double one_step_rate(double lambda_min, double lambda_max, double xi, double share);

/* Theorem 2: 1 - share / sqrt(kappa). The bound after m steps is twice its m-th power. */
double accelerated_rate(double lambda_min, double lambda_max, double share);

/* Corollary 1, where groups of subproblems survive at shares from `least` up to 1: 1 - least^2 / kappa. */
double grouped_rate(double lambda_min, double lambda_max, double least_share);

/* The least m with constant x rate^m <= reduction^2. */
double steps_for_rate(double rate, double constant, double reduction);

/* The fixed method's xi for the workers of a bound referee. */
double tuned_relaxation(const hierarchy *h, const per_subproblem *weights, const solve_referee *referee,
                        double lambda_max);

#endif
