/* Nodes that nobody has declared. The unknowns of one node are twins: their rows have the same columns, but
 * for a stray tie or a zero that was left out. Nodes may differ in size, and their rows may lie anywhere. */
#ifndef GRAPH_NODES_H
#define GRAPH_NODES_H

#include "local/local.h"

/* Node v has the unknowns member[start[v] .. start[v + 1] - 1], in ascending order. The nodes are in the
 * order of their first unknowns. */
typedef struct node_set {
    int32_t count;
    int32_t *label; /* by unknown */
    int32_t *start, *member;
} node_set;

static inline int32_t node_size(const node_set *nodes, int32_t v)
{
    return nodes->start[v + 1] - nodes->start[v];
}

/* Whether enough sampled rows have a twin for nodes to be worth finding. */
bool has_twins(const csr *a);

/* The rest fill work->keep, and are false when out of memory. Without `twins`, each unknown is a node. */
bool find_nodes(const workspace *work, const csr *a, bool twins, node_set *nodes);

/* The same from a twin of each unknown, which is an earlier one or itself. The array becomes the labels. */
bool nodes_from_twins(const workspace *work, int32_t rows, int32_t *twin, node_set *nodes);

/* The pattern of the nodes' graph, with sorted rows and a diagonal; where all are single, that of A itself.
 */
bool graph_of_nodes(const workspace *work, const csr *a, const node_set *nodes, csr *graph);

/* Subdomains without overlap, each a run of whole nodes with about NODE_RUN unknowns. An
 * unknown that is in no node has no owner. */
bool runs_of_nodes(const workspace *work, int32_t rows, const node_set *nodes, subdomains *sets);
enum { NODE_RUN = 32 };

#endif
