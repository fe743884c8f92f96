/* In a mesh, an aggregate's edges end in a few others, several in each. In a graph without locality nearly
 * every edge finds another, and a smoothed coarse function would meet all that lie three edges away. */
#include "coarsen/smoothed_aggregation.h"
#include "sparse/transpose.h"

enum { AGGREGATE_GRAIN = 256, FEW_NEIGHBOURS = 4, EDGES_TO_A_NEIGHBOUR = 2 };

typedef struct surveying {
    const csr *graph;
    int32_t *label; /* plus one, so that 0 is no aggregate */
    int32_t *start, *member;
    thread_tables seen; /* by label: the last aggregate that has met it */
    bool *sprawls;
} surveying;

static void survey_aggregates(void *context, int32_t begin, int32_t end)
{
    const surveying *job = context;
    int32_t *seen = thread_table(&job->seen);
    for (int32_t g = begin + 1; g <= end && seen; g++) {
        int32_t edges = 0, neighbours = 0;
        for (const int32_t *i = job->member + job->start[g]; i < job->member + job->start[g + 1]; i++) {
            for (int32_t k = job->graph->start[*i]; k < job->graph->start[*i + 1]; k++) {
                const int32_t other = job->label[job->graph->column[k]];
                edges += other != g;
                neighbours += other != g && seen[other] != g;
                seen[other] = g;
            }
        }
        job->sprawls[g - 1] = neighbours > FEW_NEIGHBOURS && edges < EDGES_TO_A_NEIGHBOUR * neighbours;
    }
}

bool *find_sprawling(const workspace *work, const strength *links, const labelling *aggregates)
{
    const int32_t nodes = links->graph.rows;
    surveying job = {&links->graph, ARENA_NEW(work->scratch, int32_t, nodes),
                     ARENA_NEW(work->scratch, int32_t, aggregates->count + 2),
                     ARENA_NEW(work->scratch, int32_t, nodes),
                     .sprawls = ARENA_NEW(work->scratch, bool, aggregates->count)};
    if (!workspace_ok(work))
        return NULL;
    for (int32_t i = 0; i < nodes; i++)
        job.label[i] = aggregates->label[i] + 1;
    if (!group_by_label(work, nodes, job.label, aggregates->count + 1, job.start, job.member))
        return NULL;
    job.seen = thread_tables_create(work, ((size_t)aggregates->count + 1) * sizeof(int32_t));
    if (workspace_ok(work))
        team_for_ranges(work->team, aggregates->count, AGGREGATE_GRAIN, survey_aggregates, &job);
    return workspace_ok(work) ? job.sprawls : NULL;
}
