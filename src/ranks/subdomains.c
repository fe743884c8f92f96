/* A level's subdomains: parts of the rank's own nodes, whose overlap reaches into the ghosts. */
#include "ranks/levels.h"
#include "runtime/minmax.h"
#include "strategy/recipe.h"

/* A connection this many times stronger than a neighbour's diagonal entry lies in a stiff inclusion. */
static const double stiff_contrast = 10.0;

/* One machine keeps a small inclusion within a subdomain. Where two ranks share one, overlap would put all of
 * it into a subdomain of each, and they would move their halves by different amounts: a tear of great energy.
 * The model jumps2d on 8 ranks then takes 40 steps, and 13 if those levels have no overlap. */
static bool cuts_an_inclusion(const rank_draft *draft)
{
    const csr *graph = &draft->links.graph;
    const int32_t nodes = draft->matrix.own / draft->links.block;
    for (int32_t i = 0; i < nodes; i++) {
        double crossing = 0.0;
        for (int32_t k = graph->start[i + 1] - 1; graph->column[k] >= nodes; k--)
            crossing = max_real(crossing, fabs(graph->value[k]));
        for (int32_t k = graph->start[i]; crossing > 0.0 && k < graph->start[i + 1]; k++)
            if (graph->value[k] != 0.0 &&
                crossing > stiff_contrast * csr_find(graph, graph->column[k], graph->column[k]))
                return true;
    }
    return false;
}

/* On a coarse level, a border between ranks has kept strongly connected nodes in different aggregates, so any
 * border may tear. A boundary layer on 6 ranks takes 106 steps with overlap there, and 17 without. */
static bool may_tear(const rank_draft *draft, int32_t l)
{
    return l == 0 ? cuts_an_inclusion(draft) : draft->matrix.a.rows > draft->matrix.own;
}

/* The ghosts form one more part while the others grow, and it is then left out. */
static bool grow_into_ghosts(const workspace *work, const rank_draft *draft, overlap_rule rule,
                             subdomains *sets)
{
    const strength *links = &draft->links;
    const int32_t count = sets->count;
    const int32_t own_nodes = draft->matrix.own / links->block;
    const labelling parts = {count + (own_nodes < links->graph.rows),
                             ARENA_NEW(work->keep, int32_t, links->graph.rows), 0};
    if (!parts.label)
        return false;
    for (int32_t i = 0; i < links->graph.rows; i++)
        parts.label[i] = i < own_nodes ? sets->owner[i * links->block] : count;
    const bool grown = overlap_parts(work, links, &parts, rule, sets);
    sets->count = count;
    return grown;
}

/* By the rules for one machine, whose overlap only shows whether the level wants any. Of a system they read
 * the survey alone. The option subdomains counts those of one rank. */
static bool cut_own_rows(const rank_builder *job, const workspace *work, int32_t l, subdomains *sets)
{
    const rank_draft *draft = &job->drafts[l];
    const int32_t rows = draft->matrix.own;
    strength *links = &draft->clusters->links;
    const strength kept = *links;
    if (l == 0 && !links_without_ghosts(work->scratch, &draft->links, rows, links))
        return false;
    const level_problem problem = {
        .a.rows = rows, .bandwidth = links->bandwidth * links->block, .depth = l, .block = links->block};
    const matrix_survey survey = {.dominant_rows = has_scalar_rows(&job->survey) ? rows : -1};
    splitting_plan plan = job->across->plan;
    plan.subdomains = min_int(plan.subdomains, rows / problem.block);
    const learnt_modes nothing_learnt = {.rounds = 0};
    const setup_input in = {NULL, &survey, &problem.a, &plan, &plan, job->request->hints, &nothing_learnt};
    const bool done = partitioning_for(&in).partition(&in, work, &problem, draft->clusters, sets);
    *links = kept;
    arena_release(work->scratch);
    return done;
}

static bool partition(const void *context, const workspace *work, const level_problem *problem,
                      const clustering *clusters, subdomains *sets)
{
    const rank_builder *job = context;
    const int32_t l = problem->depth;
    const rank_draft *draft = &job->drafts[l];
    const int32_t own = draft->matrix.own;
    const int32_t asked = job->request->plan.overlap;
    (void)clusters; /* the draft has them */
    *sets = (subdomains){0};
    if (own > 0 && !cut_own_rows(job, work, l, sets))
        return false;
    /* The cycle must have the same steps on every rank, so the majority of the rows decides on overlap. A
     * rank with a single subdomain has no say. */
    const bool overlapped = own > 0 && sets->start[sets->count] > own;
    const int32_t say = sets->count > 1 ? own : 0;
    double totals[3] = {overlapped ? say : -say, sets->count, own > 0 && may_tear(draft, l)};
    if (!ranks_sum(job->group, 3, totals))
        return false;
    const bool overlaps = asked >= 0 ? asked > 0 : totals[0] > 0.0 && totals[2] == 0.0;
    job->across->levels[l].part.overlaps = overlaps;
    if (l == 0)
        job->across->subdomains = (int64_t)totals[1];
    const overlap_rule rule = {overlaps ? max_int(asked, 1) : 0, asked < 0};
    return !sets->owner || !(overlaps || overlapped) || grow_into_ghosts(work, draft, rule, sets);
}

partitioning partitioning_across(const rank_builder *job)
{
    return (partitioning){partition, job};
}

void rank_levels_mark_ghosts(const rank_hierarchy *across)
{
    hierarchy *h = across->local;
    h->overlaps = h->levels->part->overlaps;
    for (const level *at = h->levels; at < h->levels + h->level_count && at->locals; at++) {
        at->locals->overlaps =
            at->part->overlaps; /* the sets' sizes cannot tell, since most ghosts are in none */
        /* No subdomain here owns a ghost, so its correction comes from a slot that stays zero. */
        for (int32_t i = at->part->own; i < at->part->rows; i++)
            at->locals->owner_slot[i] = 0;
    }
}
