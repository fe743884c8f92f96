/* Builds the levels: coarse spaces from the finest down, then subdomains, then factors. */
#include "hierarchy/levels.h"
#include "runtime/minmax.h"

enum {
    /* On graphs without locality, a smoothed P fills the coarse matrix in. It may have this many times the
     * fine one's entries, plus an allowance for small levels, which are nearly dense anyway. */
    MOST_FILL = 2,
    FILL_ALLOWANCE = 100000,
    /* The visits to each entry of a level's matrix: to find its coarse space, for each entry in a row of P to
     * form P^T A P, and to find its subdomains. */
    COARSENING_VISITS = 3,
    PRODUCT_VISITS = 2,
    SUBDOMAIN_VISITS = 2
};

/* What is known of a level until its subdomains are there. */
typedef struct draft {
    level_problem problem;
    coarsening coarsening;
    clustering clusters;
    bool exact;
} draft;

typedef struct builder {
    workspace work; /* keeps what the drafts hold */
    const hierarchy_recipe *recipe;
    hierarchy *h;
    draft drafts[MOST_LEVELS];
} builder;

/* With one value to an entry, the cycle applies a transfer as slices. Its arrays then go at once, since
 * set-up's memory peaks here; but the additive cycle's networks need them. */
static bool slice_transfer(const builder *job, transfer *map, arena *memory, sliced *result)
{
    const workspace keeping = workspace_keeping(&job->work, job->h->structure);
    if (map->block > 1)
        return true;
    if (!transfer_to_slices(&keeping, map, job->h->kernels->precision, result))
        return false;
    if (!job->h->additive) {
        arena_release(memory);
        map->start = NULL;
    }
    return true;
}

/* Forms P^T, P^T A P and the slices of a new level whose P is in place. */
static galerkin_result complete_level(const builder *job, int32_t l, int64_t most_entries)
{
    level *at = &job->h->levels[l];
    const workspace restricting = workspace_keeping(&job->work, at->transfer_memory[1]);
    arena_release(job->work.scratch);
    if (!transfer_transpose(&restricting, &at->interpolation, &at->restriction))
        return GALERKIN_NO_MEMORY;
    const galerkin_result result = level_form_matrix(&job->work, job->h, l, most_entries);
    if (result != GALERKIN_DONE)
        return result;
    arena_release(job->work.scratch);
    team_begins(job->work.team, DOING_INTERPOLATION);
    return slice_transfer(job, &at->restriction, at->transfer_memory[1], &at->down) &&
                   slice_transfer(job, &at->interpolation, at->transfer_memory[0], &at->up)
               ? GALERKIN_DONE
               : GALERKIN_NO_MEMORY;
}

static void accept_level(builder *job, const coarse_space *space)
{
    hierarchy *h = job->h;
    const level *at = &h->levels[h->level_count];
    draft *fine = &job->drafts[at->parent];
    draft *coarse = &job->drafts[h->level_count++];
    *coarse = (draft){{at->a,
                       at->bandwidth,
                       fine->problem.depth + 1,
                       at->interpolation.block,
                       space->modes,
                       {space->grid[0], space->grid[1], space->grid[2]}},
                      space->next,
                      .clusters.finer = fine->clusters.groups.label ? &fine->clusters : NULL};
    h->levels[at->parent].children++;
    h->depth = max_int(h->depth, coarse->problem.depth + 1);
    coarse->exact = space->next.spaces == 0 || coarse->problem.depth + 1 >= job->recipe->most_depth ||
                    at->a.rows <= job->recipe->exact_rows ||
                    h->level_count + space->next.spaces > MOST_LEVELS;
    if (!coarse->exact && coarse->clusters.finer)
        fine->clusters.coarser = &coarse->clusters;
}

/* Gives level l one of its coarse spaces, if its coarsening finds one. */
static setup_status add_coarse_space(builder *job, int32_t l, int32_t which)
{
    draft *fine = &job->drafts[l];
    level *at = &job->h->levels[job->h->level_count];
    for (int32_t k = 0; k < 2; k++)
        if (!at->transfer_memory[k] && !(at->transfer_memory[k] = arena_sibling(job->h->structure)))
            return SETUP_NO_MEMORY;
    at->parent = l;
    coarse_space space = {.modes.count = 1};
    galerkin_result result = GALERKIN_TOO_DENSE;
    for (int32_t sparse = 0; sparse <= 1 && result == GALERKIN_TOO_DENSE; sparse++) {
        arena_release(at->transfer_memory[0]);
        arena_release(at->transfer_memory[1]);
        arena_reset(job->work.scratch);
        const double entries = job->h->levels[l].entries;
        setup_status paid = pay_for_visits(job->h, entries, COARSENING_VISITS);
        if (paid != SETUP_DONE)
            return paid;
        const coarsening_request request = {&fine->problem,         which,           sparse,
                                            at->transfer_memory[0], &fine->clusters, NULL};
        const coarsening_result found =
            fine->coarsening.coarsen(fine->coarsening.context, &job->work, &request, &space);
        fine->exact = found == COARSENING_STALLED && l > 0 && fine->problem.a.rows <= MOST_STALLED_ROWS;
        if (found != COARSENED)
            return done_if(found != COARSENING_NO_MEMORY);
        at->interpolation = space.interpolation;
        at->transfer_entries =
            (double)space.interpolation.start[space.interpolation.rows] * space.interpolation.block;
        at->shift = space.shift;
        /* The kernels take a whole block of P at once. */
        const double row_length = (double)space.interpolation.start[space.interpolation.rows] /
                                  max_int(space.interpolation.rows, 1);
        paid = pay_for_visits(job->h, entries, PRODUCT_VISITS * row_length);
        if (paid != SETUP_DONE)
            return paid;
        result = complete_level(
            job, job->h->level_count,
            sparse ? INT32_MAX : MOST_FILL * (int64_t)csr_entries(&job->h->levels[l].a) + FILL_ALLOWANCE);
    }
    if (result == GALERKIN_DONE)
        accept_level(job, &space);
    return done_if(result != GALERKIN_NO_MEMORY);
}

static setup_status build_coarse_spaces(builder *job)
{
    hierarchy *h = job->h;
    setup_status status = SETUP_DONE;
    for (int32_t l = 0; l < h->level_count; l++) {
        const int32_t spaces = job->drafts[l].exact ? 0 : job->drafts[l].coarsening.spaces;
        h->levels[l].first_child = h->level_count;
        for (int32_t which = 0; which < spaces && h->level_count < MOST_LEVELS && status == SETUP_DONE;
             which++)
            status = add_coarse_space(job, l, which);
    }
    return status;
}

static bool place_subdomains(const workspace *work, hierarchy *h, int32_t l, const subdomains *sets,
                             subspace_callback callback)
{
    const workspace keeping = workspace_keeping(work, h->structure);
    level *at = &h->levels[l];
    at->locals = local_analyse(&keeping, &at->a, at->bandwidth, sets, h->kernels->precision, callback);
    if (l == 0) {
        h->overlaps = at->locals && at->locals->overlaps;
        h->subdomains = sets->count;
        h->projects = !callback.solve;
    }
    h->projects &= l == 0;
    return at->locals && (!h->additive || local_prepare_covers(&keeping, at->locals));
}

static setup_status cut_level(const builder *job, int32_t l)
{
    const partitioning *cut = &job->recipe->partitioning;
    const setup_status paid = pay_for_visits(job->h, job->h->levels[l].entries, SUBDOMAIN_VISITS);
    subdomains sets;
    arena_reset(job->work.scratch);
    if (paid != SETUP_DONE ||
        !cut->partition(cut->context, &job->work, &job->drafts[l].problem, &job->drafts[l].clusters, &sets))
        return paid != SETUP_DONE ? paid : SETUP_NO_MEMORY;
    arena_reset(job->work.scratch);
    return done_if(sets.count == 0 ||
                   place_subdomains(&job->work, job->h, l, &sets,
                                    l == 0 ? job->recipe->callback : (subspace_callback){0}));
}

/* All that depends on the pattern. Its temporary memory is gone before the factors take theirs. */
setup_status levels_build_structure(const workspace *work, const hierarchy_recipe *recipe, hierarchy *h)
{
    builder job = {*work, recipe, h, {{recipe->finest, recipe->coarsening, .exact = false}}};
    setup_status status = build_coarse_spaces(&job);
    team_begins(work->team, DOING_SUBDOMAINS);
    for (int32_t l = 0; l < h->level_count && status == SETUP_DONE; l++)
        status = job.drafts[l].exact ? SETUP_DONE : cut_level(&job, l);
    arena_release(work->keep);
    arena_release(work->scratch);
    return status;
}

setup_status hierarchy_build(const workspace *work, const hierarchy_recipe *recipe, allowance *limit,
                             hierarchy **built)
{
    hierarchy *h = *built = hierarchy_create(work, recipe);
    if (!h)
        return SETUP_NO_MEMORY;
    h->limit = limit;
    setup_status status = levels_build_structure(work, recipe, h);
    if (status == SETUP_DONE)
        status = levels_factor(work, h, recipe->matrix, recipe->keeps_matrices);
    if (status == SETUP_DONE) {
        levels_plan_cycle(h, recipe->rough);
        status = done_if(levels_damp(work, h, recipe->traits));
    }
    h->limit = NULL;
    return final_status(h, status);
}

static bool analyse_whole(const workspace *work, hierarchy *h, const csr *a, subspace_callback callback,
                          cholesky_cost *cost)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    subdomains whole;
    if (!partition_into_runs(&passing, a->rows, a->rows, false, &whole) ||
        !place_subdomains(work, h, 0, &whole, callback))
        return false;
    batch *only = &h->levels[0].locals->batches[0];
    if (only->kind != BATCH_LANES)
        only->factor = cholesky_analyse(work->team, work->kernels, a, h->structure, work->scratch);
    *cost = only->factor ? cholesky_predict(only->factor) : (cholesky_cost){0};
    return only->kind == BATCH_LANES || only->factor;
}

hierarchy *hierarchy_plan_direct(const workspace *work, const hierarchy_recipe *recipe, cholesky_cost *cost)
{
    hierarchy *h = hierarchy_create(work, recipe);
    team_begins(work->team, DOING_SUBDOMAINS);
    if (h && analyse_whole(work, h, &recipe->finest.a, recipe->callback, cost))
        return h;
    hierarchy_destroy(h);
    return NULL;
}
