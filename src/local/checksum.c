#include "local/checksum.h"

#include "kernels/reals.h"
#include "runtime/random.h"

#include <math.h>

/* Relative to the sizes of the terms. The check uses the stored factor, so only the rounding of the two
 * solves separates the sums; what slips through is too small to slow the iteration. */
static const double tolerance[] = {[PRECISION_SINGLE] = 1e-4, [PRECISION_DOUBLE] = 1e-10};
/* Far from a point load the terms underflow, and not alike in the two sums. */
static const double negligible[] = {[PRECISION_SINGLE] = 1e-24, [PRECISION_DOUBLE] = 1e-270};

/* Idle slots get a weight too, which meets a residual of zero. */
bool checksum_compute(const workspace *work, const local_set *locals, const batch *group)
{
    double *space = ARENA_NEW(work->scratch, double, batch_space(group, 1));
    for (int32_t k = 0; k < group->slots; k++)
        real_set(locals->kernels->precision, group->w, k, 1.0);
    if (space && group->kind != BATCH_CALLBACK)
        (void)batch_solve(work->team, locals, locals->kernels, group, group->w, space);
    return space != NULL;
}

/* The first of the groups that share a factor holds their w, at its own slots. */
static void place_vectors(const local_set *locals)
{
    enum { REMEMBERED = 1024 };
    int32_t recent[REMEMBERED] = {0};
    for (int32_t which = 0; which < locals->batch_count; which++) {
        batch *group = &locals->batches[which];
        int32_t *twin = &recent[random_mix((uintptr_t)group->diagonal) % REMEMBERED];
        if (group->kind != BATCH_LANES || locals->batches[*twin].diagonal != group->diagonal)
            *twin = which;
        group->w = real_at(locals->kernels, locals->checksum, locals->batches[*twin].offset);
    }
}

typedef struct computation {
    const workspace *work;
    local_set *locals;
} computation;

static bool compute_batch(void *context, int32_t which)
{
    const computation *job = context;
    const batch *group = &job->locals->batches[which];
    const bool holds_w = group->w == real_at(job->locals->kernels, job->locals->checksum, group->offset);
    return !holds_w || checksum_compute(job->work, job->locals, group);
}

bool checksums_compute(const workspace *work, local_set *locals)
{
    if (!locals->checksum)
        locals->checksum = arena_alloc(work->keep, locals->slot_count, locals->kernels->real_size);
    if (!locals->checksum)
        return false;
    place_vectors(locals);
    if (!team_try(work->team, work->scratch, locals->batch_count, compute_batch,
                  &(computation){work, locals}))
        locals->checksum = NULL;
    return locals->checksum != NULL;
}

static void sum_lanes(const local_set *locals, const batch *group, const void *w, const void *x,
                      expectation *sums)
{
    locals->kernels->lane_sums(group->slots / LANES, w, x, sums->sum, sums->size);
    for (int32_t lane = 1; lane < LANES && group->kind != BATCH_LANES; lane++) {
        sums->sum[0] += sums->sum[lane];
        sums->size[0] += sums->size[lane];
    }
}

void checksum_expect(const local_set *locals, const batch *group, const void *r, expectation *expected)
{
    sum_lanes(locals, group, group->w, r, expected);
}

uint32_t checksum_test(const local_set *locals, const batch *group, const void *d,
                       const expectation *expected)
{
    const precision kind = locals->kernels->precision;
    expectation found;
    sum_lanes(locals, group, NULL, d, &found);
    /* The caller's solver may be inexact, so its results need only be finite. */
    const double share = group->kind == BATCH_CALLBACK ? 2.0 : tolerance[kind];
    const double floor = negligible[kind];
    double margin[LANES];
    for (int32_t lane = 0; lane < LANES; lane++)
        margin[lane] = share * (found.size[lane] + expected->size[lane]) + floor -
                       fabs(found.sum[lane] - expected->sum[lane]);
    uint32_t wrong = 0;
    for (int32_t lane = 0; lane < group->size; lane++)
        if (!(margin[lane] >= 0.0 && margin[lane] < INFINITY))
            wrong |= UINT32_C(1) << lane;
    return wrong;
}
