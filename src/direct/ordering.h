/* Fill-reducing orderings of a matrix's nodes. Functions return false when out of memory. No result depends
 * on the team. */
#ifndef DIRECT_ORDERING_H
#define DIRECT_ORDERING_H

#include "direct/cholesky.h"
#include "direct/elimination_tree.h"

/* The tree of whichever order suits the graph, in `scratch`. Minimum degree gives up, and leaves a tree that
 * has only its infinite flops, once it has shown that the factor would take far more than the limit's, or has
 * itself taken the time of a good share of those. */
bool choose_ordering(thread_team *team, const node_graph *graph, analysis_limit limit, elimination_tree *best,
                     arena *scratch);

/* An elimination order in the making. */
typedef struct ordering {
    const node_graph *graph;
    int32_t *node, *rank;           /* the node to eliminate k-th, and the inverse */
    double most_flops, most_visits; /* after which minimum degree gives up; 0 for never */
    bool *gave_up;
} ordering;

/* The nodes of rank begin .. end - 1. Their neighbours outside the part, its halo, all have higher ranks.
 * Parts that do not touch can be reordered at the same time. */
typedef struct graph_part {
    int32_t begin, end;
} graph_part;

/* These reorder a part without hubs, and give back their scratch. */
bool order_by_minimum_degree(const ordering *order, graph_part part, arena *scratch);
bool order_by_dissection(thread_team *team, const ordering *order, graph_part part, arena *scratch);

#endif
