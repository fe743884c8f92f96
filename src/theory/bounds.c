#include "theory/bounds.h"

#include <math.h>

double one_step_rate(double lambda_min, double lambda_max, double xi, double share)
{
    return xi > 0.0 && xi * lambda_max < 2.0 ? 1.0 - lambda_min * xi * (2.0 - lambda_max * xi) * share : NAN;
}

double accelerated_rate(double lambda_min, double lambda_max, double share)
{
    return 1.0 - share * sqrt(lambda_min / lambda_max);
}

double grouped_rate(double lambda_min, double lambda_max, double least_share, double most_share)
{
    return 1.0 - least_share * least_share * lambda_min / (most_share * lambda_max);
}

double steps_for_rate(double rate, double constant, double reduction)
{
    if (!(rate < 1.0))
        return NAN;
    return rate > 0.0 ? fmax(ceil((2.0 * log(reduction) - log(constant)) / log(rate)), 1.0) : 1.0;
}
