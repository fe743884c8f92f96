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

/* A coarse problem that is split again, or the caller's solver, is no projection. */
static bool solves_exactly(const engine *e)
{
    return !e->hints->callback.solve && (e->h->depth == 1 || !e->h->levels[1].locals);
}

/* Whether no two subproblems meet in a step more often than a uniform choice would make them. */
static bool meet_at_random(const emulator *faults)
{
    const bool biased = emulator_samples_by_chance(faults) || faults->settings.sampling == SAMPLING_GREEDY;
    return faults->settings.network == NETWORK_MASTER_WORKER && (faults->workers == 1 || !biased);
}

/* A lone exact solve wants xi = 1 / omega, and all of them together a little under 2 / lambda_max. For p
 * drawn uniformly, the eigenvalue that limits xi moves from omega to lambda_max in proportion to p. */
double tuned_relaxation(const engine *e, const emulator *faults, double lambda_max)
{
    if (!solves_exactly(e) || !meet_at_random(faults))
        return over_relaxation / lambda_max;
    const double together =
        faults->subproblems > 1 ? (faults->workers - 1.0) / (faults->subproblems - 1.0) : 0.0;
    double heaviest = faults->weights.values ? 0.0 : 1.0;
    for (int32_t s = 0; s < faults->subproblems && faults->weights.values; s++)
        heaviest = max_real(heaviest, faults->weights.values[s]);
    return (1.0 + (over_relaxation - 1.0) * together) / (heaviest + (lambda_max - heaviest) * together);
}
