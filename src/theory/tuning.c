#include "theory/tuning.h"

#include "runtime/minmax.h"

static const double lower_margin = 0.9;
static const double upper_margin = 1.03;
/* xi lambda_max when everything is solved at once; the iteration diverges beyond 2. */
static const double over_relaxation = 1.7;

spectrum widened_spectrum(spectrum estimate)
{
    return (spectrum){lower_margin * estimate.least, upper_margin * estimate.most, estimate.steps};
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
