/* Builds the levels: coarse spaces from the finest down, then subdomains, then factors. */
#include "hierarchy/levels.h"
#include "runtime/minmax.h"

#include <math.h>

enum {
    /* On graphs without locality, a smoothed P fills the coarse matrix in. It may have this many times the
     * fine one's entries, plus an allowance for small levels, which are nearly dense anyway. */
    MOST_FILL = 2,
    FILL_ALLOWANCE = 100000,
    /* With p entries in a row of P, forming P^T A P visits each of A's up to p^2 times, and blocks share the
     * second p. That may come to this many for each entry of the finest matrix. */
    MOST_PRODUCT_VISITS = 48,
    /* A level that cannot be coarsened is factored whole if that takes at most this many flops for each. */
    MOST_STALLED_FLOPS = 1000,
    /* The visits to each entry of a level's matrix: to find its coarse space, for each entry in a row of P to
     * form P^T A P, and to find its subdomains. */
    COARSENING_VISITS = 3,
    PRODUCT_VISITS = 2,
    SUBDOMAIN_VISITS = 2
};

/* A level with a smoothed P takes at most this share of the entries that are left, so that others can follow.
 */
static const double smoothed_share = 0.6;
/* The mean length of the rows of a P that is mostly unsmoothed. */
static const double plain_row = 1.5;

/* What is known of a level until its subdomains are there. */
typedef struct draft {
    level_problem problem;
    coarsening coarsening;
    clustering clusters;
    bool exact;
    thinning thinning; /* to ask for first */
    subdomains sets;   /* if its coarse space has brought them */
} draft;

typedef struct builder {
    workspace work; /* keeps what the drafts hold */
    const hierarchy_recipe *recipe;
    hierarchy *h;
    draft drafts[MOST_LEVELS];
    double room; /* for the entries of further coarse matrices */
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
static galerkin_result complete_level(const builder *job, int32_t l, const csr *given, int64_t most_entries)
{
    level *at = &job->h->levels[l];
    const workspace restricting = workspace_keeping(&job->work, at->transfer_memory[1]);
    arena_release(job->work.scratch);
    if (!transfer_transpose(&restricting, &at->interpolation, &at->restriction))
        return GALERKIN_NO_MEMORY;
    if (given->start)
        level_take_matrix(at, given);
    const galerkin_result result =
        given->start ? GALERKIN_DONE : level_form_matrix(&job->work, job->h, l, most_entries);
    if (result != GALERKIN_DONE)
        return result;
    arena_release(job->work.scratch);
    team_begins(job->work.team, DOING_INTERPOLATION);
    return slice_transfer(job, &at->restriction, at->transfer_memory[1], &at->down) &&
                   slice_transfer(job, &at->interpolation, at->transfer_memory[0], &at->up)
               ? GALERKIN_DONE
               : GALERKIN_NO_MEMORY;
}

static double room_for(const hierarchy_recipe *recipe, const level *finest)
{
    return recipe->most_fill > 0.0 ? recipe->most_fill * finest->entries + FILL_ALLOWANCE : INFINITY;
}

/* The most entries of the matrix below level l, or 0 if forming it would take too long. Neither of the other
 * roles makes a larger one than it was given. */
static int64_t most_entries(const builder *job, int32_t l, const coarse_space *space, double row_length,
                            thinning thinned)
{
    const double entries = job->h->levels[l].entries;
    if (space->role != ROLE_CORRECTS)
        return INT32_MAX;
    if (thinned == THIN_EVERYWHERE)
        return (int64_t)min_real(job->room, INT32_MAX);
    if (isfinite(job->room) && row_length * max_real(row_length / space->interpolation.block, 1.0) * entries >
                                   MOST_PRODUCT_VISITS * ((double)job->h->levels->entries + FILL_ALLOWANCE))
        return 0;
    return (int64_t)min_real(MOST_FILL * entries + FILL_ALLOWANCE, smoothed_share * job->room);
}

/* For a level that has got no coarse space, though it needs one. */
static setup_status consider_factoring(const builder *job, int32_t l, bool *exact)
{
    const level *at = &job->h->levels[l];
    cholesky_cost cost = {0};
    *exact = l > 0 && at->a.rows <= MOST_STALLED_ROWS;
    if (*exact && isfinite(job->room) && !cholesky_estimate(job->work.team, &at->a, job->work.scratch, &cost))
        return SETUP_NO_MEMORY;
    *exact &= cost.flops <= (double)MOST_STALLED_FLOPS * job->h->levels->entries &&
              cost.entries <= job->h->levels->entries;
    job->h->truncated |= !*exact;
    return SETUP_DONE;
}

static void note_role(builder *job, int32_t l, const coarse_space *space)
{
    job->h->levels[l].role = space->role;
    job->h->eliminates |= space->role == ROLE_ELIMINATES;
    job->h->decouples |= space->role == ROLE_DECOUPLES;
    job->drafts[l].sets = space->sets;
}

static void accept_level(builder *job, const coarse_space *space)
{
    hierarchy *h = job->h;
    level *at = &h->levels[h->level_count];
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
    /* Below a level that sprawls nearly everywhere, the graph is only denser. */
    const bool plain =
        fine->thinning == THIN_EVERYWHERE ||
        (space->thinned == THIN_IN_PARTS &&
         at->transfer_entries < plain_row * at->interpolation.block * h->levels[at->parent].a.rows);
    fine->clusters.sprawls = plain && !at->part;
    coarse->thinning = plain && !at->part ? THIN_EVERYWHERE : THIN_NOWHERE;
    at->stands_for_finest = space->role != ROLE_CORRECTS;
    job->room = at->stands_for_finest ? room_for(job->recipe, at) : job->room - at->entries;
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
    for (thinning thinned = fine->thinning; thinned <= THIN_EVERYWHERE && result == GALERKIN_TOO_DENSE;
         thinned++) {
        arena_release(at->transfer_memory[0]);
        arena_release(at->transfer_memory[1]);
        arena_reset(job->work.scratch);
        const double entries = job->h->levels[l].entries;
        setup_status paid = pay_for_visits(job->h, entries, COARSENING_VISITS);
        if (paid != SETUP_DONE)
            return paid;
        const coarsening_request request = {&fine->problem,
                                            which,
                                            thinned,
                                            job->h->levels[l].stands_for_finest,
                                            thinned > fine->thinning,
                                            at->transfer_memory[0],
                                            &fine->clusters,
                                            NULL,
                                            job->h->matrices};
        const coarsening_result found =
            fine->coarsening.coarsen(fine->coarsening.context, &job->work, &request, &space);
        note_role(job, l, &space);
        if (found == COARSENING_STALLED)
            return consider_factoring(job, l, &fine->exact);
        if (found != COARSENED)
            return done_if(found != COARSENING_NO_MEMORY);
        thinned = space.thinned > thinned ? space.thinned : thinned;
        at->interpolation = space.interpolation;
        at->transfer_entries =
            (double)space.interpolation.start[space.interpolation.rows] * space.interpolation.block;
        at->shift = space.shift;
        /* The kernels take a whole block of P at once. */
        const double row_length = (double)space.interpolation.start[space.interpolation.rows] /
                                  max_int(space.interpolation.rows, 1);
        const int64_t most = most_entries(job, l, &space, row_length, thinned);
        if (most == 0)
            continue;
        paid = pay_for_visits(job->h, entries, PRODUCT_VISITS * row_length);
        if (paid != SETUP_DONE)
            return paid;
        result = complete_level(job, job->h->level_count, &space.matrix, most);
    }
    if (result == GALERKIN_DONE)
        accept_level(job, &space);
    return result == GALERKIN_TOO_DENSE ? consider_factoring(job, l, &fine->exact)
                                        : done_if(result != GALERKIN_NO_MEMORY);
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
        h->subdomains = sets->count;
        h->projects = !callback.solve;
    }
    h->overlaps |= at->stands_for_finest && at->locals && at->locals->overlaps;
    h->projects &= l == 0;
    return at->locals && (!h->additive || local_prepare_covers(&keeping, at->locals));
}

static setup_status cut_level(const builder *job, int32_t l)
{
    const partitioning *cut = &job->recipe->partitioning;
    const setup_status paid = pay_for_visits(job->h, job->h->levels[l].entries, SUBDOMAIN_VISITS);
    subdomains sets = job->drafts[l].sets;
    arena_reset(job->work.scratch);
    if (paid != SETUP_DONE ||
        (sets.count == 0 &&
         !cut->partition(cut->context, &job->work, &job->drafts[l].problem, &job->drafts[l].clusters, &sets)))
        return paid != SETUP_DONE ? paid : SETUP_NO_MEMORY;
    arena_reset(job->work.scratch);
    return done_if(sets.count == 0 ||
                   place_subdomains(&job->work, job->h, l, &sets,
                                    l == 0 ? job->recipe->callback : (subspace_callback){0}));
}

/* All that depends on the pattern. Its temporary memory is gone before the factors take theirs. */
setup_status levels_build_structure(const workspace *work, const hierarchy_recipe *recipe, hierarchy *h)
{
    builder job = {*work,
                   recipe,
                   h,
                   {{recipe->finest, recipe->coarsening, .exact = false}},
                   room_for(recipe, h->levels)};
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
                          analysis_limit limit, cholesky_cost *cost)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    subdomains whole;
    if (!partition_into_runs(&passing, a->rows, a->rows, false, &whole) ||
        !place_subdomains(work, h, 0, &whole, callback))
        return false;
    batch *only = &h->levels[0].locals->batches[0];
    if (only->kind != BATCH_LANES)
        only->factor =
            cholesky_analyse_within(work->team, work->kernels, a, limit, h->structure, work->scratch);
    *cost = only->factor ? cholesky_predict(only->factor) : (cholesky_cost){0};
    return only->kind == BATCH_LANES || only->factor;
}

hierarchy *hierarchy_plan_direct(const workspace *work, const hierarchy_recipe *recipe, analysis_limit limit,
                                 cholesky_cost *cost)
{
    hierarchy *h = hierarchy_create(work, recipe);
    team_begins(work->team, DOING_SUBDOMAINS);
    if (h && analyse_whole(work, h, &recipe->finest.a, recipe->callback, limit, cost))
        return h;
    hierarchy_destroy(h);
    return NULL;
}
