/* Greedy passes over a graph, in parallel. The nodes are cut into stripes that are wide beside the bandwidth.
 * The even stripes go side by side, and then the odd ones, so no two that run at once meet. The cuts depend
 * on the graph alone, and so does the result. */
#ifndef GRAPH_STRIPES_H
#define GRAPH_STRIPES_H

#include "runtime/team.h"
#include "sparse/csr.h"

typedef struct stripe {
    int32_t begin, end;     /* its nodes */
    int32_t lowest, beyond; /* those that it may read and write, which include all their neighbours */
} stripe;

typedef void (*stripe_body)(void *context, stripe own);

/* The nodes to a stripe. On a grid they are a whole number of times `period` lines or planes, so that a
 * pattern of that period goes on across the cuts. */
int32_t stripe_length(const csr *graph, int32_t bandwidth, int32_t period);

void for_stripes(thread_team *team, int32_t nodes, int32_t length, stripe_body body, void *context);

#endif
