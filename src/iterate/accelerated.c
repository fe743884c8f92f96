/* The two-step method. With s = p / (n + 1), xi = 1 / lambda_max and eta = (lambda_min lambda_max)^-1/2:
 *
 *     w = alpha v + (1 - alpha) u                 (1 - alpha) / alpha = lambda_max eta / s
 *     u' = w + xi d(w)
 *     v' = beta v + (1 - beta) w + eta d(w)       beta = 1 - s (lambda_min / lambda_max)^1/2
 *
 * u is the iteration's x. The residuals of u and v follow by the same sums, so a step needs one product. */
#include "iterate/method.h"

#include <math.h>

typedef struct second_sequence {
    double *v, *r_v;
    double *spare, *image;
    double alpha, share;
} second_sequence;

static double root_kappa(const method_input *in)
{
    return sqrt(in->parameters.lambda_max / in->parameters.lambda_min);
}

static void assume_share(second_sequence *second, const method_input *in, double share)
{
    second->share = share;
    second->alpha = share / (share + root_kappa(in));
}

/* y = (1 - a) x + a w, by way of the image. */
static void blend(const second_sequence *second, const method_input *in, const double *x, double a,
                  const double *w, double *y)
{
    add_vectors(in->now, w, -1.0, x, second->image);
    add_vectors(in->now, x, a, second->image, y);
}

static void *create(const method_input *in)
{
    second_sequence *second = ARENA_ZEROED(in->now->pair.work.keep, second_sequence, 1);
    if (second) {
        second->v = carried_vector(in->now, sizeof(double));
        second->r_v = carried_vector(in->now, sizeof(double));
        second->spare = new_vector(in->now, sizeof(double));
        second->image = new_vector(in->now, sizeof(double));
    }
    return second;
}

static void restart(void *state, const method_input *in)
{
    second_sequence *second = state;
    copy_vector(in->now, in->now->x, second->v);
    copy_vector(in->now, in->now->r, second->r_v);
    assume_share(second, in, in->safe_share);
}

/* d(w). With SURVIVORS_BOTH, it solves for u and for v with the same survivors, and only then, knowing their
 * number, blends the results. */
static round_summary correct(void *state, const method_input *in)
{
    second_sequence *second = state;
    approximation *now = in->now;
    if (in->parameters.survivor_count != SURVIVORS_BOTH) {
        blend(second, in, now->r, second->alpha, second->r_v, second->spare);
        return cycle_apply(in->cycle, in->referee, second->spare, now->d);
    }
    const round_summary round = cycle_apply(in->cycle, in->referee, now->r, now->d);
    assume_share(second, in, (double)round.survivors / round.subproblems);
    additive_apply_again(in->cycle, in->referee, second->r_v, second->spare);
    blend(second, in, now->d, second->alpha, second->spare, now->d);
    return round;
}

/* u = w */
static void move_between(const second_sequence *second, const method_input *in)
{
    blend(second, in, in->now->x, second->alpha, second->v, in->now->x);
    blend(second, in, in->now->r, second->alpha, second->r_v, in->now->r);
}

static void settle(void *state, const method_input *in)
{
    if (in->parameters.survivor_count != SURVIVORS_BOTH)
        move_between(state, in);
    residual_changed(in->now);
}

static step_outcome step(void *state, const method_input *in, round_summary round)
{
    second_sequence *second = state;
    approximation *now = in->now;
    const double one_minus_beta = second->share / root_kappa(in);
    const double eta = 1.0 / sqrt(in->parameters.lambda_min * in->parameters.lambda_max);
    move_between(second, in);
    blend(second, in, second->v, one_minus_beta, now->x, second->v);
    blend(second, in, second->r_v, one_minus_beta, now->r, second->r_v);

    double curvature = 0.0, descent = 0.0;
    multiply_and_dot(now, now->d, second->image, &curvature, &descent);
    if (!(curvature >= 0.0) || isinf(curvature))
        return isfinite(curvature) ? STEP_NEGATIVE : STEP_NOT_FINITE;
    advance(now, &(double){1.0 / in->parameters.lambda_max}, now->d, second->image);
    add_vectors(now, second->v, eta, now->d, second->v);
    add_vectors(now, second->r_v, -eta, second->image, second->r_v);
    if (in->parameters.survivor_count == SURVIVORS_PREVIOUS)
        assume_share(second, in, (double)round.survivors / round.subproblems);
    return STEP_TAKEN;
}

const method accelerated = {"accelerated", .can_diverge = true, .needs_bounds = true, .create = create,
                            .step = step,  .restart = restart,  .correct = correct,   .settle = settle};
