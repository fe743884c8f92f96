/* Vertex separators: small sets of nodes whose removal leaves two sides that do not touch. Functions return
 * false when out of memory, and leave their scratch to the caller. */
#ifndef DIRECT_SEPARATOR_H
#define DIRECT_SEPARATOR_H

#include "sparse/csr.h"
#include "sparse/workspace.h"

/* Symmetric, without values or loops. A node's weight is the number of the matrix's rows that it stands for.
 */
typedef struct weighted_graph {
    csr edges;
    const int32_t *weight;
    int32_t total_weight;
} weighted_graph;

enum { LEFT, RIGHT, SEPARATOR, SIDES };

typedef struct bisection {
    int32_t *side; /* for each node */
    int32_t weight[SIDES];
} bisection;

/* What a bisection should make small; infinite if a side is empty. */
double bisection_cost(const int32_t weight[SIDES]);

/* The best bisection that is worth the search, in `scratch`. The result does not depend on the team. */
bool find_separator(thread_team *team, const weighted_graph *graph, bisection *best, arena *scratch);

/* Two ways to fill in a bisection whose `side` the caller provides. The first takes the best front of a
 * breadth-first search, unrefined. The second is the multilevel method, and each `attempt` gives another
 * result. */
bool bisect_by_search(const weighted_graph *graph, int32_t root, bool from_rim, bisection *cut,
                      arena *scratch);
bool bisect_by_contraction(thread_team *team, const weighted_graph *graph, int32_t attempt, bisection *cut,
                           arena *scratch);

/* Merges neighbours into clusters, the nodes of `coarse`, which lives in `memory`. Node v joins cluster[v].
 */
bool contract_graph(const weighted_graph *fine, int32_t attempt, int32_t *cluster, weighted_graph *coarse,
                    arena *memory);

/* Moves the separator to lighter ones nearby for as long as that pays. Gives back its scratch. */
bool refine_separator(const weighted_graph *graph, bisection *cut, arena *scratch);

#endif
