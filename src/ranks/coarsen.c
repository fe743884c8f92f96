/* Any coarsening, across ranks. A rank makes its own coarse nodes and its own rows of P. With the rows of P
 * for two layers of ghosts, it then has all that its own rows of P^T A P depend on. */
#include "ranks/levels.h"

#include <string.h>

/* One rank solves a coarse level of at most this size exactly, while the others wait. */
enum { EXACT_ROWS = 1000 };

typedef struct coarsener {
    rank_builder *job;
    const rank_level *fine;
    rank_draft *draft;
    const int64_t *ranges; /* of the coarse nodes; NULL until they are numbered */
    local_numbering nodes; /* the coarse ones that this rank has met */
} coarsener;

static bool number_nodes(coarsener *c, int32_t own)
{
    c->ranges = ranks_number(c->job->group, c->job->work.keep, own);
    if (c->ranges)
        c->nodes = numbering_of_run(c->job->passing, range_first(c->job->group, c->ranges), own);
    return c->ranges != NULL;
}

static bool sum_over_ranks(void *context, int32_t count, double *values)
{
    return ranks_sum(((const coarsener *)context)->job->group, count, values);
}

static bool fetch_ghosts(void *context, size_t size, void *rows)
{
    const coarsener *c = context;
    return fetch_entries(&c->job->work, c->job->group, &c->fine->halo, size, rows,
                         (char *)rows + (size_t)c->fine->part.own * size);
}

static bool label_ghosts(void *context, const labelling *own, labelling *all)
{
    coarsener *c = context;
    const level_part *part = &c->fine->part;
    const int32_t block = c->fine->block;
    int64_t *global = ARENA_NEW(c->job->work.scratch, int64_t, part->rows);
    int32_t *label = ARENA_NEW(c->job->work.scratch, int32_t, part->rows / block);
    if (!global || !label || !number_nodes(c, own->count))
        return false;
    for (int32_t i = 0; i < part->own; i++)
        global[i] = own->label[i / block] == UNLABELLED ? UNLABELLED : c->nodes.first + own->label[i / block];
    if (!fetch_ghosts(c, sizeof *global, global))
        return false;
    for (int32_t i = 0; i < part->rows; i += block) {
        label[i / block] = global[i] == UNLABELLED ? UNLABELLED : local_number(&c->nodes, global[i], 1);
        if (global[i] != UNLABELLED && label[i / block] == NOT_NUMBERED)
            return false;
    }
    *all = (labelling){c->nodes.count, label, 0};
    return true;
}

/* For a coarsening that knows nothing of borders. Its coarse functions then end at them. */
static bool leave_out_ghosts(arena *memory, int32_t own, level_problem *fine)
{
    const dense all = fine->modes;
    fine->modes =
        (dense){own, all.count, all.values ? ARENA_NEW(memory, double, (int64_t)own *all.count) : NULL};
    for (int64_t k = 0; k < all.count && all.values && fine->modes.values; k++)
        memcpy(fine->modes.values + k * own, all.values + k * all.rows, (size_t)own * sizeof(double));
    return !arena_failed(memory) && without_ghosts(memory, &fine->a, own, &fine->a);
}

/* Asks the level's own coarsening. The worst answer of any rank with rows stands for all. */
static coarsening_result ask(coarsener *c, const workspace *work, coarsening_request request,
                             coarse_space *space)
{
    const coarsening *own = &c->draft->coarsening;
    const extended_matrix *matrix = &c->draft->matrix;
    const level_border border = {matrix->own, c, sum_over_ranks, fetch_ghosts, label_ghosts};
    level_problem fine = {matrix->a,      matrix->bandwidth, request.fine->depth,
                          c->fine->block, c->draft->modes,   {0}};
    request.fine = &fine;
    request.entries = c->job->passing;
    request.border = own->crosses_borders ? &border : NULL;
    if (!request.border && !leave_out_ghosts(work->keep, matrix->own, &fine))
        return COARSENING_NO_MEMORY;
    if (request.border)
        request.clusters->links = c->draft->links;
    const coarsening_result result = own->coarsen(own->context, work, &request, space);
    if (request.border)
        c->draft->links = request.clusters->links;
    double worst = matrix->own > 0 ? result : COARSENED;
    return result != COARSENING_NO_MEMORY && ranks_max(c->job->group, 1, &worst) ? (coarsening_result)worst
                                                                                 : COARSENING_NO_MEMORY;
}

/* Gives the partitioning the links among the own nodes. The finest level's are too large to keep. All of its
 * links stand in for them meanwhile, since the coarser levels only ask what dimension they show. */
static bool keep_links(const workspace *work, rank_draft *draft, int32_t block, bool finest)
{
    const extended_matrix *matrix = &draft->matrix;
    strength *own = &draft->clusters->links;
    if (!draft->links.threshold &&
        !strength_measure(work, &matrix->a, matrix->bandwidth, block, &draft->modes, &draft->links))
        return false;
    *own = draft->links;
    own->graph.rows = matrix->own / block;
    return finest || links_without_ghosts(work->keep, &draft->links, matrix->own, own);
}

/* Turns the own rows of P into those and the ghosts', in `entries`. */
static bool extend_interpolation(coarsener *c, arena *entries, transfer *p)
{
    const workspace keeping = workspace_keeping(&c->job->work, entries);
    const level_part *part = &c->fine->part;
    if (!c->ranges && !number_nodes(c, p->columns))
        return false;
    const rank_rows own = {c->fine->share.ranges,
                           {part->own, p->start, p->column, p->value, (size_t)p->block * sizeof(float)},
                           c->nodes};
    row_part parts[2] = {{.rows = own.own}};
    sparse_rows all;
    if (!fetch_rows(&c->job->work, c->job->group, &own, part->rows - part->own, c->draft->ghost_positions,
                    &c->nodes, 1, &parts[1]) ||
        !join_rows(&keeping, 2, parts, false, &all))
        return false;
    *p = (transfer){part->rows,           c->nodes.count,        p->block,
                    (int32_t *)all.start, (int32_t *)all.column, (float *)all.value};
    return true;
}

/* The coarse level's unknowns, from its nodes. */
static bool number_unknowns(const coarsener *c, int32_t block, rank_level *coarse)
{
    arena *memory = c->job->across->memory;
    const int32_t others = (c->nodes.count - c->nodes.run) * block;
    coarse->block = block;
    coarse->given_ranges = ranks_number(c->job->group, memory, c->nodes.run * block);
    coarse->read = (local_numbering){c->nodes.first * block, c->nodes.run * block, c->nodes.count * block,
                                     .other = ARENA_NEW(memory, int64_t, others)};
    if (!coarse->given_ranges || !coarse->read.other)
        return false;
    for (int32_t k = 0; k < others; k++)
        coarse->read.other[k] = c->nodes.other[k / block] * block + k % block;
    return true;
}

/* Readies level l for its rows. It is the last if it is small, or as deep as the caller allows. */
static void announce_level(rank_builder *job, int32_t l, int32_t most_depth, coarse_space *space)
{
    const bool last = space->next.spaces == 0 || l + 1 >= most_depth ||
                      range_total(job->group, job->across->levels[l].given_ranges) <= EXACT_ROWS;
    job->drafts[l].given_modes = space->modes;
    job->drafts[l].coarsening = last ? (coarsening){0} : space->next;
    space->next = last ? (coarsening){0} : coarsening_across(job);
    rank_level_tie(job->across, l);
}

/* A stalled coarse level that is small enough moves to one rank. Any other has subdomains and nothing below.
 */
static coarsening_result end_at(rank_builder *job, int32_t l, coarsening_result result)
{
    if (result != COARSENING_STALLED || l == 0 ||
        range_total(job->group, job->across->levels[l].given_ranges) > MOST_STALLED_ROWS)
        return COARSENING_NEEDLESS;
    job->drafts[l].coarsening = (coarsening){0};
    job->drafts[l - 1].clusters->coarser = NULL;
    return rank_level_place(job, l) ? COARSENING_STALLED : COARSENING_NO_MEMORY;
}

/* Even a single level is coarsened, since its clusters serve the partitioning. That can use a coarser level's
 * too, if it has stayed on the same ranks. */
static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    rank_builder *job = (rank_builder *)context;
    const int32_t l = request->fine->depth;
    const int32_t most_depth = job->request->plan.levels > 0 ? job->request->plan.levels : MOST_DEPTH;
    rank_level *fine = &job->across->levels[l];
    coarsener c = {job, fine, &job->drafts[l], .ranges = NULL};
    c.draft->clusters = request->clusters;
    const coarsening_result result = ask(&c, work, *request, space);
    if (result == COARSENING_NO_MEMORY ||
        (fine->part.own > 0 && !keep_links(work, c.draft, fine->block, l == 0)))
        return COARSENING_NO_MEMORY;
    if (l > 0 && (!request->clusters->groups.label ||
                  !ranges_are_equal(job->group, fine->given_ranges, fine->share.ranges)))
        job->drafts[l - 1].clusters->coarser = NULL;
    if (result != COARSENED || most_depth == 1)
        return end_at(job, l, result);
    if (!extend_interpolation(&c, request->entries, &space->interpolation) ||
        !number_unknowns(&c, space->interpolation.block, fine + 1))
        return COARSENING_NO_MEMORY;
    arena_release(job->passing);
    announce_level(job, l + 1, most_depth, space);
    return COARSENED;
}

coarsening coarsening_across(const rank_builder *job)
{
    return (coarsening){coarsen, job, 1, false};
}
