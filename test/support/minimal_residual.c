/* A new method, made from the part's header alone: the step along d that leaves the least residual. */
#include "iterate/method.h"

static void *create(const method_input *in)
{
    return new_vector(in->now, sizeof(double));
}

static step_outcome step(void *image, const method_input *in, round_summary round)
{
    approximation *now = in->now;
    double curvature = 0.0, descent = 0.0;
    if (round.no_correction)
        return STEP_TAKEN;
    multiply_and_dot(now, now->d, image, &curvature, &descent);
    const step_outcome outcome = judge_curvature(now, now->d, curvature);
    double along = 0.0;
    double square = 0.0;
    for (int32_t i = 0; i < now->rows; i++) {
        along += ((double *)image)[i] * now->r[i];
        square += ((double *)image)[i] * ((double *)image)[i];
    }
    if (outcome == STEP_TAKEN)
        advance(now, &(double){along / square}, now->d, image);
    return outcome;
}

const method minimal_residual = {"minimal residual", .create = create, .step = step};
