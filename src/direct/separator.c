/* How hard to look for a separator. One of s rows causes some s^3 flops, and an attempt costs time in
 * proportion to the edges, so the first attempt tells how many more will pay. */
#include "direct/separator.h"
#include "runtime/minmax.h"
#include "runtime/random.h"

#include <math.h>

enum { MOST_OF_A_KIND = 4 };

/* k more attempts of a kind are made when s^3 / edges reaches k^2 times these. 2D meshes stay below both; the
 * first cuts of 3D meshes of 100,000 nodes reach a few thousand, and 27 times that with three unknowns to a
 * node. */
static const double SEARCH_PAYS = 1500.0, CONTRACTION_PAYS = 2e4;

/* A search's front is refined only if it costs at most this times the first separator. Where it can win at
 * all, on grids, it is nearly as good as it will get. */
static const double PROMISING = 1.2;

typedef struct attempts {
    thread_team *team;
    const weighted_graph *graph;
    double first_cost;
    int32_t contractions; /* these come first, and the searches after */
    bisection cut[2 * MOST_OF_A_KIND];
    arena *scratch;
} attempts;

static bool attempt_search(const attempts *job, int32_t attempt, bisection *cut)
{
    const int32_t root = random_below(0, attempt, job->graph->edges.rows);
    if (!bisect_by_search(job->graph, attempt == 0 ? 0 : root, attempt > 0, cut, job->scratch))
        return false;
    return bisection_cost(cut->weight) > PROMISING * job->first_cost ||
           refine_separator(job->graph, cut, job->scratch);
}

static bool make_attempt(void *context, int32_t item)
{
    attempts *job = context;
    if (item < job->contractions)
        return bisect_by_contraction(job->team, job->graph, 1 + item, &job->cut[item], job->scratch);
    return attempt_search(job, item - job->contractions, &job->cut[item]);
}

static int32_t attempts_that_pay(const weighted_graph *graph, const bisection *first, double threshold)
{
    const double s = first->weight[SEPARATOR];
    return (int32_t)min_real(sqrt(s * s * s / (threshold * (1.0 + csr_entries(&graph->edges)))),
                             MOST_OF_A_KIND);
}

static bool try_again(thread_team *team, const weighted_graph *graph, bisection *best, arena *scratch)
{
    attempts job = {.team = team,
                    .graph = graph,
                    .first_cost = bisection_cost(best->weight),
                    .contractions = attempts_that_pay(graph, best, CONTRACTION_PAYS),
                    .scratch = scratch};
    const int32_t count = job.contractions + attempts_that_pay(graph, best, SEARCH_PAYS);
    for (int32_t k = 0; k < count; k++) {
        job.cut[k].side = ARENA_NEW(scratch, int32_t, graph->edges.rows);
        if (!job.cut[k].side)
            return false;
    }
    if (!team_try(team, scratch, count, make_attempt, &job))
        return false;
    for (int32_t k = 0; k < count; k++)
        if (bisection_cost(job.cut[k].weight) < bisection_cost(best->weight))
            *best = job.cut[k];
    return true;
}

bool find_separator(thread_team *team, const weighted_graph *graph, bisection *best, arena *scratch)
{
    *best = (bisection){.side = ARENA_NEW(scratch, int32_t, graph->edges.rows)};
    const arena_mark mark = arena_save(scratch);
    if (!best->side || !bisect_by_contraction(team, graph, 0, best, scratch))
        return false;
    arena_restore(scratch, mark);
    return try_again(team, graph, best, scratch);
}
