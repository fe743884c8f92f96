#include "theory/bounds.h"

#include "runtime/minmax.h"

#include <math.h>

/* xi lambda_max when everything is solved at once; the iteration diverges beyond 2. */
static const double over_relaxation = 1.7;

double one_step_rate(double lambda_min, double lambda_max, double xi, double share)
{
    return xi > 0.0 && xi * lambda_max < 2.0 ? 1.0 - lambda_min * xi * (2.0 - lambda_max * xi) * share : NAN;
}

double accelerated_rate(double lambda_min, double lambda_max, double share)
{
    return 1.0 - share * sqrt(lambda_min / lambda_max);
}

double grouped_rate(double lambda_min, double lambda_max, double least_share)
{
    return 1.0 - least_share * least_share * lambda_min / lambda_max;
}

double steps_for_rate(double rate, double constant, double reduction)
{
    if (!(rate < 1.0))
        return NAN;
    return rate > 0.0 ? fmax(ceil((2.0 * log(reduction) - log(constant)) / log(rate)), 1.0) : 1.0;
}

/* A lone exact solve wants xi = 1 / omega, and all of them together a little under 2 / lambda_max. For p
 * drawn uniformly, the eigenvalue that limits xi moves from omega to lambda_max in proportion to p. */
double tuned_relaxation(const hierarchy *h, const per_subproblem *weights, const solve_referee *referee,
                        double lambda_max)
{
    if (!h->projects || !referee->uniform)
        return over_relaxation / lambda_max;
    const double together =
        referee->subproblems > 1 ? (referee->workers - 1.0) / (referee->subproblems - 1.0) : 0.0;
    double heaviest = weights->values ? 0.0 : 1.0;
    for (int32_t s = 0; s < referee->subproblems && weights->values; s++)
        heaviest = max_real(heaviest, weights->values[s]);
    return (1.0 + (over_relaxation - 1.0) * together) / (heaviest + (lambda_max - heaviest) * together);
}
