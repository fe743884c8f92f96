/* A distributed hierarchy's lifetime: the steps of hierarchy/build.c, with parts that talk to the other
 * ranks. */
#include "ranks/levels.h"
#include "strategy/first_plan.h"

#include <string.h>

/* Beside its diagonal entry, a pivot that the rounding of P can leave where the matrix has a null vector. */
static const double null_pivot = 1e-10;

void rank_hierarchy_destroy(rank_hierarchy **across)
{
    if (*across) {
        hierarchy_destroy((*across)->local);
        arena_destroy((*across)->memory);
    }
    *across = NULL;
}

/* The caller's method is not known, so every level is damped as for the symmetric cycle. */
static hierarchy_recipe local_recipe(const rank_builder *job, const splitting_plan *plan, int32_t block)
{
    return (hierarchy_recipe){
        .finest.block = block,
        .coarsening = coarsening_across(job),
        .partitioning = partitioning_across(job),
        .precision = (precision)plan->precision,
        .symmetric = true,
        /* Only the coarsening knows a level's whole size, so it says which is the last. */
        .most_depth = MOST_LEVELS,
        .exact_rows = -1};
}

static bool create(rank_builder *job, const hierarchy_recipe *recipe)
{
    arena *memory = arena_sibling(job->work.keep);
    job->across = memory ? ARENA_NEW(memory, rank_hierarchy, 1) : NULL;
    if (!job->across) {
        arena_destroy(memory);
        return false;
    }
    *job->across =
        (rank_hierarchy){job->group, .local = hierarchy_create(&job->work, recipe), .memory = memory,
                         .levels = ARENA_ZEROED(memory, rank_level, MOST_LEVELS)};
    const rank_rows *given = &job->drafts[0].given;
    if (!job->across->local || !job->across->levels)
        return false;
    job->across->levels[0] =
        (rank_level){.block = recipe->finest.block,
                     .given_ranges = ranks_number(job->group, memory, given->own.count),
                     .read = numbering_of_run(NULL, given->columns.first, given->own.count)};
    rank_level_tie(job->across, 0);
    return job->across->levels[0].given_ranges != NULL;
}

/* The builder's drafts must outlast the arena that the local hierarchy keeps its own in. */
static bool build_structure(rank_builder *job, const hierarchy_recipe *recipe)
{
    const workspace drafting = workspace_keeping(&job->work, arena_sibling(job->work.keep));
    const bool built = drafting.keep && rank_level_place(job, 0) &&
                       levels_build_structure(&drafting, recipe, job->across->local) == SETUP_DONE;
    arena_destroy(drafting.keep);
    if (built)
        rank_levels_mark_ghosts(job->across);
    return built;
}

static bool factor_as(const rank_builder *job, const sliced *finest, bool singular)
{
    hierarchy *h = job->across->local;
    h->singular = singular;
    h->verdict = (factor_report){CHOLESKY_DEFINITE, -1, 1.0};
    for (int32_t l = 0; l < h->level_count; l++)
        h->levels[l].a = job->drafts[l].matrix.a;
    return levels_factor(&job->work, h, finest, false) == SETUP_DONE;
}

/* The rank with the last level shifts it if it turns out to be singular. */
static bool factor_levels(const rank_builder *job)
{
    hierarchy *h = job->across->local;
    const workspace numbers = workspace_keeping(&job->work, h->numbers);
    const level *last = &h->levels[h->level_count - 1];
    const bool holds_last = last->a.rows > 0 && !last->locals;
    sliced finest;
    if (h->levels[0].a.rows == 0)
        return true;
    arena_reset(job->work.scratch);
    if (!sliced_from_square(&numbers, &h->levels[0].a, h->kernels->precision, &finest) ||
        !factor_as(job, &finest, job->null_space.count > 0))
        return false;
    const bool doubtful = h->verdict.verdict != CHOLESKY_DEFINITE || h->verdict.least_pivot < null_pivot;
    if (holds_last && doubtful && !h->singular && !factor_as(job, &finest, true))
        return false;
    /* The last layer of ghosts lacks entries, and no one reads its residual. */
    for (int32_t l = 0; l < h->level_count; l++)
        h->levels[l].matrix.count = pieces_of(job->drafts[l].matrix.complete, LANES);
    return hierarchy_is_usable(h) ||
           RANK_FAILS(job->group, SHINGLE_ERROR_NOT_DEFINITE,
                      "the matrix is not positive definite: a subproblem has a negative pivot");
}

static bool keep_null_space(const rank_builder *job)
{
    rank_hierarchy *across = job->across;
    const dense *given = &job->null_space;
    const int64_t count = (int64_t)given->rows * given->count;
    across->null_space = (dense){given->rows, given->count, ARENA_NEW(across->local->numbers, double, count)};
    across->null_parts = ARENA_NEW(across->local->numbers, double, given->count);
    if (across->null_space.values && count > 0)
        memcpy(across->null_space.values, given->values, (size_t)count * sizeof(double));
    return across->null_space.values && across->null_parts;
}

/* All that follows from the levels' matrices, in a build or a refresh. */
static bool compute_numbers(const rank_builder *job)
{
    const value_traits traits = {.all_dominant = job->survey.undominated_rows == 0.0};
    return factor_levels(job) && levels_damp(&job->work, job->across->local, traits) && keep_null_space(job);
}

static bool create_vectors(const workspace *work, rank_hierarchy *across)
{
    const workspace keeping = workspace_keeping(work, across->memory);
    const int32_t rows = across->levels->part.rows;
    across->r = vector_create(work->team, across->memory, rows, across->local->kernels->real_size);
    across->z = vector_create(work->team, across->memory, rows, across->local->kernels->real_size);
    across->cycle = rows > 0 ? cycle_workspace_create(&keeping, across->local, 1) : NULL;
    return across->r && across->z && (across->cycle || rows == 0);
}

static bool build(rank_builder *job, const splitting_plan *plan)
{
    int32_t block = 1;
    rank_hierarchy_destroy(&job->across);
    if (!take_rank_modes(job, &block))
        return false;
    const hierarchy_recipe recipe = local_recipe(job, plan, block);
    const coarsening *given = &job->request->hints->coarsening;
    job->drafts[0].coarsening = given->spaces > 0 ? *given : smoothed_aggregation(NULL);
    if (!create(job, &recipe))
        return false;
    job->across->builder = job;
    job->across->plan = *plan;
    if (!build_structure(job, &recipe) || !compute_numbers(job))
        return false;
    levels_plan_cycle(job->across->local, false);
    arena_release(job->work.keep);
    return create_vectors(&job->work, job->across);
}

static bool refresh(rank_builder *job)
{
    hierarchy *h = job->across->local;
    job->across->builder = job;
    arena_reset(h->numbers);
    return rank_level_place(job, 0) && levels_form_matrices(&job->work, h) == SETUP_DONE &&
           compute_numbers(job);
}

static bool set_up(rank_builder *job)
{
    const rank_request *request = job->request;
    const rank_hierarchy *old = job->across;
    if (!take_rank_rows(job) || !take_rank_null_space(job))
        return false;
    const sparse_rows *own = &job->drafts[0].given.own;
    const int32_t own_entries = own->start[own->count];
    const splitting_plan plan = first_plan(&request->plan, &job->survey.diagonal);
    double afresh = !old || request->mode == REFRESH_AFRESH || job->pattern != old->pattern ||
                    memcmp(&request->plan, &old->asked, sizeof plan) != 0 ||
                    (precision)plan.precision > old->local->kernels->precision;
    if (!ranks_max(job->group, 1, &afresh))
        return false;
    job->refreshes = afresh == 0.0;
    if (!job->refreshes ? !build(job, &plan) : request->mode == REFRESH_NUMBERS && !refresh(job))
        return false;
    job->across->builder = NULL;
    job->across->asked = request->plan;
    job->across->survey = job->survey;
    job->across->pattern = job->pattern;
    job->across->own_entries = own_entries;
    return true;
}

bool rank_hierarchy_set_up(const workspace *work, rank_group *group, const rank_request *request,
                           rank_hierarchy **across)
{
    rank_builder job = {*work, group, request, .passing = arena_sibling(work->keep), .across = *across};
    const bool done = job.passing && set_up(&job);
    *across = job.across;
    arena_destroy(job.passing);
    arena_release(work->keep);
    arena_release(work->scratch);
    return done;
}
