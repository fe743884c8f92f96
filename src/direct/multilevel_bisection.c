/* Multilevel bisection (Bui and Jones, 1993; Hendrickson and Leland, 1995): contract the graph until it is
 * small, cut it there, and refine the cut on each finer graph. Several cuts start, and the worse drop out on
 * the way. */
#include "direct/separator.h"
#include "runtime/minmax.h"

#include <string.h>

enum {
    COARSEST_NODES = 150,
    /* Each coarser graph has this many times the candidates, and so still takes less time than the finer. */
    CANDIDATE_GROWTH = 4,
    MOST_CANDIDATES = 16
};

/* Contraction stops when it leaves more than this share of the nodes, as around the centres of stars. */
static const double SLOWEST_SHRINKING = 0.7;

/* The bisections that compete on one graph of the sequence. */
typedef struct contest {
    const weighted_graph *graph;
    int32_t attempt;
    bisection candidate[MOST_CANDIDATES];
    int32_t count;
    /* The bisections of the next coarser graph, and each node's cluster there. NULL on the coarsest graph. */
    const bisection *coarser;
    const int32_t *cluster;
    arena *scratch;
} contest;

static bool start_candidate(contest *level, int32_t c)
{
    bisection *cut = &level->candidate[c];
    const int32_t n = level->graph->edges.rows;
    if (!level->coarser)
        return bisect_by_search(level->graph, (int32_t)((int64_t)n * c / level->count), false, cut,
                                level->scratch);
    for (int32_t v = 0; v < n; v++)
        cut->side[v] = level->coarser[c].side[level->cluster[v]];
    memcpy(cut->weight, level->coarser[c].weight, sizeof cut->weight);
    return true;
}

static bool advance_candidate(void *context, int32_t item)
{
    contest *level = context;
    return start_candidate(level, item) &&
           refine_separator(level->graph, &level->candidate[item], level->scratch);
}

/* Sorts the candidates by cost, and keeps one of any that cost the same: those have nearly always met. */
static void rank_candidates(contest *level)
{
    int32_t kept = 0;
    for (int32_t c = 0; c < level->count; c++) {
        const bisection next = level->candidate[c];
        const double cost = bisection_cost(next.weight);
        int32_t place = 0;
        while (place < kept && bisection_cost(level->candidate[place].weight) < cost)
            place++;
        if (place < kept && bisection_cost(level->candidate[place].weight) == cost)
            continue;
        memmove(level->candidate + place + 1, level->candidate + place,
                (size_t)(kept++ - place) * sizeof next);
        level->candidate[place] = next;
    }
    level->count = kept;
}

static bool hold_contest(thread_team *team, contest *level)
{
    for (int32_t c = 0; c < level->count; c++) {
        if (!level->candidate[c].side)
            level->candidate[c].side = ARENA_NEW(level->scratch, int32_t, level->graph->edges.rows);
        if (!level->candidate[c].side)
            return false;
    }
    if (!team_try(team, level->scratch, level->count, advance_candidate, level))
        return false;
    rank_candidates(level);
    return true;
}

/* Leaves the best bisections of level->graph in `level`, at most as many as its count on entry. */
static bool bisect(thread_team *team, contest *level)
{
    const int32_t n = level->graph->edges.rows;
    if (n <= COARSEST_NODES)
        return hold_contest(team, level);
    int32_t *cluster = ARENA_NEW(level->scratch, int32_t, n);
    weighted_graph *coarse = ARENA_NEW(level->scratch, weighted_graph, 1);
    contest *coarser = ARENA_NEW(level->scratch, contest, 1);
    if (!cluster || !coarse || !coarser ||
        !contract_graph(level->graph, level->attempt, cluster, coarse, level->scratch))
        return false;
    if (coarse->edges.rows > SLOWEST_SHRINKING * n)
        return hold_contest(team, level);
    *coarser = (contest){.graph = coarse,
                         .attempt = level->attempt,
                         .count = min_int(CANDIDATE_GROWTH * level->count, MOST_CANDIDATES),
                         .scratch = level->scratch};
    if (!bisect(team, coarser))
        return false;
    level->coarser = coarser->candidate;
    level->cluster = cluster;
    level->count = min_int(level->count, coarser->count);
    return hold_contest(team, level);
}

bool bisect_by_contraction(thread_team *team, const weighted_graph *graph, int32_t attempt, bisection *cut,
                           arena *scratch)
{
    contest finest = {
        .graph = graph, .attempt = attempt, .candidate = {*cut}, .count = 1, .scratch = scratch};
    const bool found = bisect(team, &finest);
    *cut = finest.candidate[0];
    return found;
}
