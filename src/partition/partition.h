/* A way to cut a level into subdomains, and the pieces from which one is made. Everything here puts its
 * results in work->keep, and returns false when out of memory. */
#ifndef PARTITION_PARTITION_H
#define PARTITION_PARTITION_H

#include "graph/level_problem.h"
#include "local/local.h"

typedef struct partitioning {
    bool (*partition)(const void *context, const workspace *work, const level_problem *problem,
                      const clustering *clusters, subdomains *sets);
    const void *context;
} partitioning;

/* Parts of about `size` nodes, by joining the clusters in pairs along their longest strong borders. */
bool partition_by_pairing(const workspace *work, const clustering *clusters, double size, labelling *parts);

/* Parts of about `size` nodes, grown breadth first one after another, for a graph with few clusters. */
bool partition_by_growing(const workspace *work, const strength *links, int32_t size, labelling *parts);

/* Exactly `count` parts of equal size, at most the number of rows, by recursive bisection. */
bool partition_by_count(const workspace *work, const csr *graph, int32_t count, labelling *parts);

/* Runs of consecutive unknowns, without overlap. If `pointwise`, each is solved by its diagonal alone, and
 * LANES runs are interleaved, so that their group lies in memory as the vector does. */
bool partition_into_runs(const workspace *work, int32_t rows, int32_t length, bool pointwise,
                         subdomains *sets);
enum { POINTWISE_RUN = 64 }; /* a group of LANES such runs makes a task of a useful size */

typedef struct overlap_rule {
    int32_t layers;
    bool strong_only; /* skips the weak connections */
} overlap_rule;

/* `parts` labels the graph's nodes; the subdomains list unknowns, sorted. */
bool overlap_parts(const workspace *work, const strength *links, const labelling *parts, overlap_rule rule,
                   subdomains *sets);

/* The nodes that one layer adds to a ball of about a hundred, as a share of those, in a few samples:
 * about 0.4 in two dimensions, 0.9 or more in three, and more on graphs without locality. Weak connections
 * count, since they fill a factor in as much as strong ones. */
double overlap_growth(const strength *links);

/* Whether a good share of such a ball's edges lead to new nodes, as on a graph without locality. */
bool is_sprawling(const strength *links);

#endif
