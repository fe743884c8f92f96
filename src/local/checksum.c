#include "kernels/reals.h"
#include "local/task.h"

#include <math.h>

/* Relative to the sizes of the terms. The check uses the stored factor, so only the rounding of the two
 * solves separates the sums; what slips through is too small to slow the iteration. */
static const double tolerance[] = {[PRECISION_SINGLE] = 1e-4, [PRECISION_DOUBLE] = 1e-7};

void checksum_compute(team *crew, local_set *locals, const batch *group)
{
    void *w = real_at(locals->kernels, locals->checksum, group->offset);
    for (int32_t k = 0; k < group->slots; k++)
        real_set(locals->kernels->precision, w, k, locals->unknown_at[group->offset + k] < locals->unknowns);
    if (group->kind != BATCH_CALLBACK)
        (void)task_solve(crew, locals, group, w);
}

static void compute_batch(void *context, int32_t which, int32_t thread)
{
    const sweep *job = context;
    (void)thread;
    checksum_compute(job->crew, job->locals, &job->locals->batches[which]);
}

void checksums_compute(team *crew, local_set *locals)
{
    sweep job = {.crew = crew, .locals = locals};
    team_for(crew, locals->batch_count, compute_batch, &job);
}

bool local_prepare_checksums(const workshop *shop, local_set *locals)
{
    if (locals->checksum)
        return true;
    locals->checksum = arena_alloc(shop->keep, locals->slot_count, locals->kernels->real_size);
    if (locals->checksum)
        checksums_compute(shop->crew, locals);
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

void checksum_expect(const local_set *locals, const batch *group, const void *x, expectation *expected)
{
    sum_lanes(locals, group, real_from(locals->kernels, locals->checksum, group->offset), x, expected);
}

uint32_t checksum_test(const local_set *locals, const batch *group, const expectation *expected)
{
    expectation found;
    sum_lanes(locals, group, NULL, real_from(locals->kernels, locals->slots, group->offset), &found);
    uint32_t wrong = 0;
    for (int32_t lane = 0; lane < group->size; lane++) {
        const double allowed =
            tolerance[locals->kernels->precision] * (found.size[lane] + expected->size[lane]);
        /* The caller's solver may be inexact, so its results need only be finite. */
        const bool matches =
            group->kind == BATCH_CALLBACK || fabs(found.sum[lane] - expected->sum[lane]) <= allowed;
        wrong |= (uint32_t)(!matches || !isfinite(allowed)) << lane;
    }
    return wrong;
}
