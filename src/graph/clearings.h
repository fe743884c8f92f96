/* What is cheap to eliminate. A clearing is a small connected set of nodes that borders on very few others,
 * such as a twig of a tree, a stretch of a chain, or a clique on a stalk. No two clearings touch, and
 * eliminating one joins its border, which adds no more edges than it takes away. */
#ifndef GRAPH_CLEARINGS_H
#define GRAPH_CLEARINGS_H

#include "graph/nodes.h"
#include "sparse/small.h"

enum { MOST_BORDER = 3, MOST_CLEARING_ROWS = TALLEST_TABLEAU };

typedef struct clearing {
    int32_t rows, entries; /* of A */
    int32_t border_count, border[MOST_BORDER];
} clearing;

/* `sets` holds the clearings as if they were nodes, with the members in an order of elimination that makes
 * little fill. The label of any other unknown is -1. */
typedef struct clearing_set {
    node_set sets;
    clearing *of;
} clearing_set;

/* In work->keep. It finds none unless they hold at least that many unknowns. False when out of memory. */
bool find_clearings(const workspace *work, const csr *a, const node_set *nodes, const csr *graph,
                    int32_t fewest_rows, clearing_set *found);

#endif
