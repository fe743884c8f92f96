/* What a matrix will ask of an iteration, from trials on a few small neighbourhoods. These only suggest a
 * first move, and are wrong where the neighbourhoods miss the hard part. A lack of scratch memory looks hard.
 */
#ifndef STRATEGY_FORECAST_H
#define STRATEGY_FORECAST_H

#include "strategy/plan.h"

/* A smaller matrix is no larger than a neighbourhood. */
enum { BALL_ROWS = 4096 };

typedef struct forecast {
    double steps; /* of Jacobi CG; infinite if they would cost more than a hierarchy */
    bool sprawls; /* the graph has no locality */
} forecast;

/* `most_steps` is the price of a hierarchy in those steps: if the graph is like a mesh, and if it sprawls. */
forecast forecast_pointwise(const workspace *work, const setup_input *in, const double most_steps[2]);

/* Whether its hierarchy is likely to be as good as one for diffusion: it is diffusion, perhaps of several
 * fields in disguise, or the caller has named the slow vectors. */
bool looks_easy(const workspace *work, const setup_input *in);

#endif
