#include "sparse/breadth_first.h"

#include <string.h>

/* Lists what can be reached from `root` through nodes in state `from`, moves it to `to`, and counts it. */
static int32_t flood(const csr *graph, int32_t root, int32_t *state, int32_t from, int32_t to, int32_t *queue)
{
    int32_t reached = 1;
    queue[0] = root;
    state[root] = to;
    for (int32_t next = 0; next < reached; next++) {
        const int32_t end = graph->start[queue[next] + 1];
        for (int32_t k = graph->start[queue[next]]; k < end; k++) {
            const int32_t j = graph->column[k];
            if (state[j] == from) {
                state[j] = to;
                queue[reached++] = j;
            }
        }
    }
    return reached;
}

void breadth_first_order(const csr *graph, int32_t count, int32_t *order, int32_t *state, int32_t tag,
                         int32_t *queue)
{
    int32_t placed = 0;
    for (int32_t k = 0; k < count; k++) {
        /* The node reached last lies at the rim. Where an edge lacks its mirror image, the way back may miss
         * some nodes, which then start a piece of their own. */
        while (state[order[k]] != tag + 2) {
            int32_t root = order[k];
            if (state[root] == tag)
                root = queue[placed + flood(graph, root, state, tag, tag + 1, queue + placed) - 1];
            placed += flood(graph, root, state, tag + 1, tag + 2, queue + placed);
        }
    }
    memcpy(order, queue, (size_t)count * sizeof *order);
}
