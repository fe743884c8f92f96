/* The graph of a matrix, with indistinguishable rows merged (Ashcraft, 1995). */
#ifndef DIRECT_NODE_GRAPH_H
#define DIRECT_NODE_GRAPH_H

#include "sparse/csr.h"
#include "sparse/workspace.h"

#include <math.h>

/* A node is a set of rows with one pattern, such as the unknowns of a mesh point. Two nodes are neighbours
 * if the matrix has an entry between them in either direction; no node is its own neighbour. The nodes are
 * numbered breadth first, so that neighbours lie close in memory. */
typedef struct node_graph {
    int32_t nodes;
    int32_t
        hubs_begin; /* the nodes from here on have so many neighbours that orderings just leave them last */
    const int32_t *start, *neighbour;
    const int32_t *member_start, *member; /* the rows of each node, ascending */
} node_graph;

static inline int32_t node_weight(const node_graph *graph, int32_t node)
{
    return graph->member_start[node + 1] - graph->member_start[node];
}

static inline int32_t node_degree(const node_graph *graph, int32_t node)
{
    return graph->start[node + 1] - graph->start[node];
}

/* For a loop that is at order[k], and visits the nodes in an order that scatters them over memory. */
static inline __attribute__((always_inline)) void prefetch_neighbours(const node_graph *graph,
                                                                      const int32_t *order, int32_t k)
{
    enum { AHEAD = 6 };
    if (k + 2 * AHEAD >= graph->nodes)
        return;
    __builtin_prefetch(graph->start + order[k + 2 * AHEAD]);
    __builtin_prefetch(graph->member_start + order[k + 2 * AHEAD]);
    __builtin_prefetch(graph->neighbour + graph->start[order[k + AHEAD]]);
    __builtin_prefetch(graph->neighbour + graph->start[order[k + AHEAD] + 1]);
}

/* The graph of a square matrix, in `keep`. False when out of memory. Gives back its scratch. */
bool node_graph_create(thread_team *team, const csr *a, node_graph *graph, arena *keep, arena *scratch);

#endif
