/* Telling a graph from a matrix, so that a refusal can say what to solve instead. */
#ifndef SPARSE_ADJACENCY_H
#define SPARSE_ADJACENCY_H

#include <stdbool.h>
#include <stdint.h>

#define LAPLACIAN_ADVICE                                                                                     \
    "solve with its Laplacian D - W, where W holds each edge's weight in both directions and the diagonal "  \
    "D holds W's row sums, as scipy.sparse.csgraph.laplacian(W) gives it"
#define LOOKS_LIKE_ADJACENCY "this looks like a graph's adjacency matrix: " LAPLACIAN_ADVICE

typedef struct entry_census {
    int64_t loops, edges, negatives;
} entry_census;

static inline void census_add(entry_census *seen, int32_t row, int32_t column, double value)
{
    seen->loops += value > 0.0 && row == column;
    seen->edges += value > 0.0 && row != column;
    seen->negatives += value < 0.0;
}

/* Weights are positive, and most nodes have no loop, whereas a definite matrix has its whole diagonal. */
static inline bool census_shows_graph(const entry_census *seen, int64_t nodes)
{
    return seen->negatives == 0 && seen->edges > 0 && 2 * seen->loops < nodes;
}

#endif
