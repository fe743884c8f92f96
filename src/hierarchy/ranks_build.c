/* Builds the levels across ranks: coarse spaces from the finest down, then subdomains, then factors. */
#include "hierarchy/ranks_levels.h"
#include "runtime/minmax.h"

#include <string.h>

/* One rank solves a coarse level exactly while the others wait: always up to the first size, and up to the
 * second if it cannot be coarsened further. */
enum { EXACT_ROWS = 1000, MOST_STALLED_ROWS = 20000 };

/* Beside its diagonal entry, a pivot that the rounding of P can leave where the matrix has a null vector. */
static const double null_pivot = 1e-10;

static bool is_unchanged(const rank_group *group, const rank_level *at)
{
    return memcmp(at->given_ranges, at->share.ranges, ((size_t)group->calls.count + 1) * sizeof(int64_t)) ==
           0;
}

/* The partitioning can use a coarser level's aggregates, if that has stayed on the same ranks. */
static void link_clusters(rank_builder *job, int32_t l)
{
    clustering *fine = &job->drafts[l - 1].clusters;
    clustering *coarse = &job->drafts[l].clusters;
    coarse->finer = fine;
    if (coarse->groups.label && is_unchanged(job->group, &job->h->across->levels[l]))
        fine->coarser = coarse;
}

static bool build_coarse_spaces(rank_builder *job)
{
    hierarchy *h = job->h;
    rank_rows given = job->recipe->matrix;
    dense modes = job->recipe->modes;
    for (int32_t l = 0;; l++) {
        const int64_t rows = range_total(job->group, given.ranges);
        const bool last = l + 1 >= job->recipe->most_depth;
        h->depth = l + 1;
        h->across->ends_exactly = l > 0 && (last || rows <= EXACT_ROWS);
        if (!rank_level_place(job, l, &given, &modes, h->across->ends_exactly))
            return false;
        if (h->across->ends_exactly)
            return true;
        const coarsening_result result = rank_level_coarsen(job, l, last, &given, &modes);
        h->across->ends_exactly = result == COARSENING_STALLED && l > 0 && rows <= MOST_STALLED_ROWS;
        if (h->across->ends_exactly)
            return rank_level_place(job, l, &given, &modes, true);
        if (l > 0)
            link_clusters(job, l);
        if (result != COARSENED)
            return result != COARSENING_NO_MEMORY;
        h->levels[l].first_child = l + 1;
        h->levels[l].children = 1;
        h->levels[l + 1].parent = l;
    }
}

static bool build_subdomains(rank_builder *job)
{
    hierarchy *h = job->h;
    h->level_count = 0;
    while (h->level_count < h->depth && h->across->levels[h->level_count].own > 0)
        h->level_count++;
    for (int32_t l = 0; l < h->depth - h->across->ends_exactly; l++)
        if (!rank_level_cut(job, l))
            return false;
    return true;
}

static bool factor_as(const rank_builder *job, const sliced *finest, bool singular)
{
    job->h->singular = singular;
    job->h->verdict = (factor_report){CHOLESKY_DEFINITE, -1, 1.0};
    job->h->levels[0].a = job->drafts[0].matrix.a;
    return levels_factor(&job->work, job->h, finest, true);
}

/* The rank with the last level shifts it if it turns out to be singular. */
static bool factor_levels(const rank_builder *job)
{
    hierarchy *h = job->h;
    const workspace numbers = workspace_keeping(&job->work, h->numbers);
    const bool holds_last = h->across->ends_exactly && h->level_count == h->depth;
    sliced finest;
    if (h->level_count == 0)
        return true;
    arena_reset(job->work.scratch);
    if (!sliced_from_square(&numbers, &job->drafts[0].matrix.a, h->kernels->precision, &finest) ||
        !factor_as(job, &finest, job->recipe->null_space.count > 0))
        return false;
    const bool doubtful = h->verdict.verdict != CHOLESKY_DEFINITE || h->verdict.least_pivot < null_pivot;
    if (holds_last && doubtful && !h->singular && !factor_as(job, &finest, true))
        return false;
    /* The last layer of ghosts lacks entries, and no one reads its residual. */
    for (int32_t l = 0; l < h->level_count; l++)
        h->levels[l].matrix.count = pieces_of(job->drafts[l].matrix.complete, LANES);
    if (!hierarchy_is_usable(h))
        (void)FAIL(job->group->why, SHINGLE_ERROR_NOT_DEFINITE,
                   "the matrix is not positive definite: a subproblem has a negative pivot");
    return hierarchy_is_usable(h);
}

static bool keep_null_space(const rank_builder *job)
{
    rank_hierarchy *across = job->h->across;
    const dense *given = &job->recipe->null_space;
    const int64_t count = (int64_t)given->rows * given->count;
    across->null_space = (dense){given->rows, given->count, ARENA_NEW(job->h->numbers, double, count)};
    across->null_parts = ARENA_NEW(job->h->numbers, double, given->count);
    if (across->null_space.values && count > 0)
        memcpy(across->null_space.values, given->values, (size_t)count * sizeof(double));
    return across->null_space.values && across->null_parts;
}

static bool finish(const rank_builder *job, bool succeeded)
{
    succeeded = succeeded && keep_null_space(job);
    for (level *at = job->h->levels; at < job->h->levels + job->h->depth; at++)
        at->a = (csr){.rows = at->a.rows, .columns = at->a.rows};
    arena_release(job->work.keep);
    arena_release(job->work.scratch);
    return succeeded;
}

static bool start_levels(const rank_builder *job)
{
    hierarchy *h = job->h;
    const rank_recipe *recipe = job->recipe;
    const sparse_rows *own = &recipe->matrix.own;
    const size_t range_bytes = ((size_t)job->group->calls.count + 1) * sizeof(int64_t);
    int64_t *ranges = arena_alloc(h->structure, 1, range_bytes);
    h->across = ARENA_ZEROED(h->structure, rank_hierarchy, 1);
    if (!ranges || !h->across)
        return false;
    h->across->summary =
        (rank_summary){.group = *job->group, .rows = own->count, .entries = own->start[own->count]};
    /* A subdomain needs the residual on its overlap, and the Galerkin product needs two layers. */
    h->across->layers = max_int(recipe->overlap, 1) + 1;
    rank_level *finest = h->across->levels;
    finest->given_ranges = memcpy(ranges, recipe->matrix.ranges, range_bytes);
    finest->read = numbering_of_run(NULL, range_first(job->group, ranges), own->count);
    finest->block = recipe->block;
    return true;
}

static bool create_finest_vectors(const rank_builder *job)
{
    const hierarchy *h = job->h;
    rank_hierarchy *across = h->across;
    across->summary.redistributed = across->levels->share.own_numbers != NULL;
    across->r = vector_create(job->work.team, h->structure, across->levels->rows, h->kernels->real_size);
    across->z = vector_create(job->work.team, h->structure, across->levels->rows, h->kernels->real_size);
    return across->r && across->z;
}

bool rank_hierarchy_build(const workspace *work, rank_group *group, const rank_recipe *recipe, hierarchy **h)
{
    *h = hierarchy_create(work,
                          &(hierarchy_recipe){.finest.block = recipe->block, .precision = recipe->precision});
    rank_builder job = {.work = *work, .group = group, .recipe = recipe, .h = *h};
    if (!*h)
        return false;
    const bool factored =
        start_levels(&job) && build_coarse_spaces(&job) && build_subdomains(&job) && factor_levels(&job);
    if (factored)
        levels_plan_cycle(*h, false);
    return finish(&job, factored && rank_levels_damp(&job) && create_finest_vectors(&job));
}

bool rank_hierarchy_refresh(const workspace *work, rank_group *group, const rank_recipe *recipe, hierarchy *h)
{
    rank_builder job = {.work = *work, .group = group, .recipe = recipe, .h = h};
    rank_rows given = recipe->matrix;
    bool formed = true;
    arena_reset(h->numbers);
    for (int32_t l = 0; l < h->depth && formed; l++)
        formed = (l == 0 || rank_level_multiply(&job, l - 1, &given)) && rank_level_extend(&job, l, &given);
    return finish(&job, formed && factor_levels(&job) && rank_levels_damp(&job));
}

rank_summary *rank_hierarchy_summary(const hierarchy *h)
{
    return &h->across->summary;
}
