#include "krylov/cg.h"

#include <math.h>

void cg_directions_create(approximation *now, int32_t room, cg_directions *old)
{
    *old = (cg_directions){.room = room};
    for (int32_t k = 0; k < room; k++) {
        old->p[k] = carried_vector(now, now->pair.kernels->real_size);
        old->image[k] = carried_vector(now, doubles_of_row(now));
    }
}

void cg_forget(cg_directions *old)
{
    old->count = old->next = 0;
}

static bool is_positive(double curvature)
{
    return curvature > 0.0 && !isinf(curvature);
}

/* Puts the new direction in the place of the oldest, and returns that place. */
static int32_t orthogonalise(const approximation *now, cg_directions *old)
{
    const int32_t columns = now->pair.kernels->columns, newest = old->next;
    double beta[MOST_DIRECTIONS];
    void *p[MOST_DIRECTIONS];
    double *image[MOST_DIRECTIONS];
    for (int32_t k = 0; k < old->count; k++) {
        p[k] = old->p[(newest + k) % old->count];
        image[k] = old->image[(newest + k) % old->count];
    }
    dot_correction(now, old->count, image, beta);
    for (int32_t at = 0; at < old->count * columns; at++) {
        const double curvature = old->curvature[(newest + at / columns) % old->count][at % columns];
        beta[at] = is_positive(curvature) ? beta[at] / -curvature : 0.0;
    }
    mix_directions(now, old->count, beta, p, old->p[newest]);
    old->count += old->count < old->room;
    old->next = (newest + 1) % old->room;
    return newest;
}

step_outcome cg_update(approximation *now, cg_directions *old)
{
    const int32_t k = orthogonalise(now, old);
    double descent[BUNDLE_COLUMNS], alpha[BUNDLE_COLUMNS];
    bool moves = false;
    multiply_and_dot(now, old->p[k], old->image[k], old->curvature[k], descent);
    for (int32_t c = 0; c < now->pair.kernels->columns; c++) {
        moves |= is_positive(old->curvature[k][c]);
        alpha[c] = is_positive(old->curvature[k][c]) ? descent[c] / old->curvature[k][c] : 0.0;
        old->gain[c] = alpha[c] * descent[c];
    }
    if (!moves)
        return judge_curvature(now, old->p[k], old->curvature[k][0]);
    advance(now, alpha, old->p[k], old->image[k]);
    return STEP_TAKEN;
}

bool cg_open(const operator_pair *pair, cg_run *run)
{
    approximation_open(pair, &run->now);
    approximation_prepare(&run->now);
    cg_directions_create(&run->now, 1, &run->old);
    return !arena_failed(pair->work.keep);
}

void cg_restart(cg_run *run)
{
    cg_forget(&run->old);
    residual_changed(&run->now);
}

step_outcome cg_step(cg_run *run)
{
    approximation *now = &run->now;
    (void)now->pair.precondition(now->pair.context, now->rounded, now->d);
    return cg_update(now, &run->old);
}
