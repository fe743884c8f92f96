/* The damping of levels that span ranks, which is the same on all of them. */
#include "hierarchy/ranks_levels.h"
#include "kernels/reals.h"

typedef struct shared_level {
    rank_group *group;
    const kernel_table *kernels;
    const rank_level *across;
} shared_level;

static bool sum_over_ranks(void *context, double *number)
{
    return ranks_sum(((const shared_level *)context)->group, 1, number);
}

static void fetch_ghosts(void *context, void *x)
{
    const shared_level *job = context;
    fetch_reals(job->group, &job->across->halo, job->kernels->real_size, x,
                real_at(job->kernels, x, job->across->own));
}

bool rank_levels_damp(const rank_builder *job)
{
    hierarchy *h = job->h;
    for (int32_t l = 0; l + 1 < h->depth; l++) {
        const rank_level *across = &h->across->levels[l];
        if (across->overlaps)
            continue;
        shared_level shared = {job->group, h->kernels, across};
        const level_part part = {across->own, across->rows,   range_first(job->group, across->share.ranges),
                                 &shared,     sum_over_ranks, fetch_ghosts};
        const bool dominant = l == 0 && job->recipe->survey.undominated_rows == 0.0;
        h->levels[l].damping = DOMINANT_DAMPING;
        if (!dominant && !measure_damping(&job->work, h->kernels, &part, false, &h->levels[l]))
            return false;
    }
    return true;
}
