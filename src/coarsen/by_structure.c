/* The solver's own coarsening for a matrix that comes without hints. On each level it eliminates what is
 * cheap to eliminate; or else takes coupled fields apart; or else aggregates, from there on down. */
#include "coarsen/by_structure.h"

#include "graph/clearings.h"
#include "runtime/random.h"

enum { SAMPLES = 256 };

/* Elimination starts from nodes of low degree, and seldom takes more than twice as many. Without labels, each
 * unknown is a node. */
static bool may_eliminate(const csr *graph, int32_t rows, const int32_t *label, int32_t fewest_rows)
{
    /* Nodes with three neighbours keep each other in place, so they never make half. */
    const int32_t most_neighbours = fewest_rows < rows / 2 ? MOST_BORDER : MOST_BORDER - 1;
    int64_t found = 0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const int32_t i = random_below(6, sample, rows);
        found += csr_row_length(graph, label ? label[i] : i) <= most_neighbours + 1;
    }
    return 2 * found * rows >= (int64_t)SAMPLES * fewest_rows;
}

static coarsening_result use_structure(const workspace *work, const coarsening_request *request,
                                       int32_t fewest_rows, coarse_space *space)
{
    const csr *a = &request->fine->a;
    const bool twins = has_twins(a);
    if (!twins && !may_eliminate(a, a->rows, NULL, fewest_rows))
        return COARSENING_STALLED;
    const workspace passing = workspace_keeping(work, arena_sibling(work->scratch));
    coarsening_result result = COARSENING_NO_MEMORY;
    node_structure found;
    team_begins(work->team, DOING_AGGREGATION);
    if (passing.keep && find_nodes(&passing, a, twins, &found.nodes) &&
        graph_of_nodes(&passing, a, &found.nodes, &found.graph))
        result = may_eliminate(&found.graph, a->rows, found.nodes.label, fewest_rows)
                     ? eliminate_clearings(&passing, work->keep, request, &found, fewest_rows, space)
                     : COARSENING_STALLED;
    if (result == COARSENING_STALLED && twins)
        result = decouple_fields(&passing, work->keep, request, &found, space);
    space->next = space->role == ROLE_ELIMINATES ? by_structure(false) : smoothed_aggregation(NULL);
    arena_destroy(passing.keep);
    arena_reset(work->scratch);
    return result;
}

static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    const coarsening aggregation = smoothed_aggregation(NULL);
    const int32_t fewest_rows = request->fine->a.rows / *(const int32_t *)context;
    const coarsening_result result =
        !request->again ? use_structure(work, request, fewest_rows, space) : COARSENING_STALLED;
    return result == COARSENING_STALLED ? aggregation.coarsen(aggregation.context, work, request, space)
                                        : result;
}

coarsening by_structure(bool eagerly)
{
    static const int32_t least_part[] = {2, SMALLEST_PART};
    return (coarsening){coarsen, &least_part[eagerly], 1, false};
}
