/* Compact clusters of a distributed graph, whatever its numbering, and the small graph that they form. */
#ifndef RANKS_CLUSTERS_H
#define RANKS_CLUSTERS_H

#include "ranks/rows.h"
#include "sparse/csr.h"

enum { NO_CLUSTER = -1 };

typedef struct graph_clusters {
    int32_t count;
    /* For this rank's nodes: the cluster, or NO_CLUSTER in a component without a seed; and the steps from
     * the seed, which are fewer than `depth`. */
    int32_t *cluster, *distance;
    int32_t depth;
    /* On rank 0, the number of connections between each pair of clusters, and within each. */
    csr borders;
} graph_clusters;

/* Grows about `count` clusters breadth first from scattered seeds. The graph needs no values. All lies in
 * work->scratch. */
bool grow_clusters(const workspace *work, rank_group *group, const rank_rows *graph, int32_t count,
                   graph_clusters *found);

#endif
