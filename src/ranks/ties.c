/* What the local hierarchy calls where a level meets the other ranks; see level_part. */
#include "kernels/reals.h"
#include "ranks/levels.h"

static bool sum_over_ranks(void *context, double *number)
{
    return ranks_sum(((const rank_level *)context)->across->group, 1, number);
}

static void fetch_by(const rank_level *at, const fetch_plan *plan, const void *from, void *to)
{
    fetch_reals(at->across->group, plan, at->across->local->kernels->real_size, from, to);
}

static void fetch_ghosts(void *context, void *x)
{
    const rank_level *at = context;
    fetch_by(at, &at->halo, x, real_at(at->across->local->kernels, x, at->part.own));
}

static void hand_in(void *context, void *r)
{
    const rank_level *at = context;
    fetch_by(at, &at->inward, at->part.given_r, r);
}

static void hand_out(void *context, const void *z)
{
    const rank_level *at = context;
    fetch_by(at, &at->outward, z, at->part.read_z);
}

/* A product that has filled in on one rank is tried again on all. Any failure counts as a lack of memory. */
static galerkin_result take_product(void *context, galerkin_result result, const csr *a)
{
    const rank_level *at = context;
    rank_builder *job = at->across->builder;
    const int32_t l = (int32_t)(at - at->across->levels);
    double too_dense = result == GALERKIN_TOO_DENSE;
    if (result == GALERKIN_INDEFINITE)
        (void)FAIL(job->group->why, SHINGLE_ERROR_NOT_DEFINITE,
                   "the matrix is not positive definite: a coarse function has negative energy");
    if ((result != GALERKIN_DONE && result != GALERKIN_TOO_DENSE) || !ranks_max(job->group, 1, &too_dense))
        return GALERKIN_NO_MEMORY;
    if (too_dense > 0.0)
        return GALERKIN_TOO_DENSE;
    job->drafts[l].given =
        (rank_rows){at->given_ranges, {a->rows, a->start, a->column, a->value, sizeof(double)}, at->read};
    return rank_level_place(job, l) ? GALERKIN_DONE : GALERKIN_NO_MEMORY;
}

void rank_level_tie(rank_hierarchy *across, int32_t l)
{
    rank_level *at = &across->levels[l];
    at->across = across;
    at->part = (level_part){.context = at,
                            .sum = sum_over_ranks,
                            .fetch = fetch_ghosts,
                            .given_rows = at->read.run,
                            .take_product = take_product,
                            .hand_in = hand_in,
                            .hand_out = hand_out};
    across->local->levels[l].part = &at->part;
}
