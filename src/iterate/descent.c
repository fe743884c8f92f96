/* The paper's one-step methods, x += xi d: with a fixed xi, or with the one that minimises the energy error.
 * With few workers, a step touches only the survivors' unknowns and their neighbours. */
#include "iterate/method.h"

#include <math.h>

/* A running sum of squares loses digits as it falls, so it is formed again after a fall by this factor. */
static const double trusted_fall = 1e-6;

typedef struct descent_state {
    double *image;
    /* For sparse steps. The dense vectors are zero between them. */
    double *d, *sparse_image;
    int32_t *support, *reach;
    bool *in_support, *in_reach;
    int64_t sparse_steps;
} descent_state;

static void *create(const method_input *in)
{
    const approximation *now = in->now;
    descent_state *work = ARENA_ZEROED(now->pair.work.keep, descent_state, 1);
    if (work && in->rows)
        *work = (descent_state){NULL,
                                new_vector(now, sizeof(double)),
                                new_vector(now, sizeof(double)),
                                new_vector(now, sizeof(int32_t)),
                                new_vector(now, sizeof(int32_t)),
                                new_vector(now, sizeof(bool)),
                                new_vector(now, sizeof(bool)),
                                0};
    if (work)
        work->image = new_vector(now, sizeof(double));
    return work;
}

static round_summary correct(void *state, const method_input *in)
{
    (void)state;
    if (!in->rows)
        return cycle_apply(in->cycle, in->referee, in->now->rounded, in->now->d);
    const round_summary round = additive_solve(in->cycle, in->referee, in->now->rounded);
    if (round.with_coarse)
        additive_combine(in->cycle, in->now->d);
    return round;
}

static double step_length(const method_input *in, double descent, double curvature)
{
    return in->parameters.relaxation > 0.0 ? in->parameters.relaxation : descent / curvature;
}

/* Sums the survivors into d, and returns the size of its support. */
static int32_t sum_survivors(const descent_state *work, const round_state *round)
{
    const local_set *locals = round->locals;
    int32_t size = 0;
    for (int32_t k = 0; k < round->chosen_count; k++) {
        const int32_t s = round->chosen[k];
        if (round->fate[s] != FATE_SURVIVED)
            continue;
        const subdomain_place place = locals->place[s];
        for (int32_t m = 0, slot = place.first; m < place.rows; m++, slot += place.stride) {
            const int32_t i = locals->unknown_at[slot];
            work->d[i] += round_weight(round, s) * ((const double *)round->slots)[slot];
            work->support[size] = i;
            size += !work->in_support[i];
            work->in_support[i] = true;
        }
    }
    return size;
}

/* image = A d, by way of A's symmetry; returns the number of entries that it reaches. */
static int32_t multiply_support(const descent_state *work, const csr *a, int32_t size)
{
    int32_t reached = 0;
    for (int32_t m = 0; m < size; m++) {
        const int32_t i = work->support[m];
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            const int32_t j = a->column[k];
            work->sparse_image[j] += a->value[k] * work->d[i];
            work->reach[reached] = j;
            reached += !work->in_reach[j];
            work->in_reach[j] = true;
        }
    }
    return reached;
}

static step_outcome sparse_step(descent_state *work, const method_input *in)
{
    approximation *now = in->now;
    const int32_t size = sum_survivors(work, cycle_round(in->cycle, 0));
    const int32_t reached = multiply_support(work, in->rows, size);
    double curvature = 0.0;
    double descent = 0.0;
    for (int32_t m = 0; m < size; m++) {
        curvature += work->d[work->support[m]] * work->sparse_image[work->support[m]];
        descent += work->d[work->support[m]] * now->r[work->support[m]];
    }
    const bool sound = curvature > 0.0 && !isinf(curvature);
    const double xi = step_length(in, descent, curvature);
    for (int32_t m = 0; m < size; m++) {
        const int32_t i = work->support[m];
        now->x[i] += sound ? xi * work->d[i] : 0.0;
        work->d[i] = 0.0;
        work->in_support[i] = false;
    }
    double squares = now->norm * now->norm;
    for (int32_t m = 0; m < reached; m++) {
        const int32_t j = work->reach[m];
        const double before = now->r[j];
        now->r[j] -= sound ? xi * work->sparse_image[j] : 0.0;
        squares += (now->r[j] - before) * (now->r[j] + before);
        work->sparse_image[j] = 0.0;
        work->in_reach[j] = false;
    }
    if (++work->sparse_steps % in->epoch == 0 || !(squares > trusted_fall * now->norm * now->norm))
        residual_changed(now);
    else
        now->norm = sqrt(squares);
    return sound || curvature == 0.0 ? STEP_TAKEN : curvature < 0.0 ? STEP_NEGATIVE : STEP_NOT_FINITE;
}

static step_outcome step(void *state, const method_input *in, round_summary round)
{
    descent_state *work = state;
    if (round.no_correction)
        return STEP_TAKEN;
    if (in->rows && !round.with_coarse)
        return sparse_step(work, in);
    double curvature = 0.0, descent = 0.0;
    multiply_and_dot(in->now, in->now->d, work->image, &curvature, &descent);
    const step_outcome outcome = judge_curvature(in->now, in->now->d, curvature);
    if (outcome == STEP_TAKEN)
        advance(in->now, &(double){step_length(in, descent, curvature)}, in->now->d, work->image);
    return outcome;
}

const method steepest_descent = {"steepest", .steps_sparsely = true, .create = create, .step = step,
                                 .correct = correct};
const method fixed_step = {
    "fixed",          .can_diverge = true, .needs_relaxation = true, .steps_sparsely = true,
    .create = create, .step = step,        .correct = correct};
