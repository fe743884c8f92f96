/* Which couplings smooth errors follow. */
#ifndef GRAPH_STRENGTH_H
#define GRAPH_STRENGTH_H

#include "sparse/csr.h"
#include "sparse/dense.h"
#include "sparse/workspace.h"

#include <math.h>

/* Node i depends strongly on j if -g_ij >= threshold[i]. The measure is signed, so the positive entries of
 * stretched elements are weak, and relative to the row, so a soft node depends on a stiff neighbour but not
 * the reverse. The threshold is infinite for a node that depends on nothing. */
typedef struct strength {
    csr graph; /* see strength_measure() */
    int32_t block;
    int32_t bandwidth; /* of the graph */
    int32_t hub_degree;
    const double *threshold;
} strength;

/* Whether the modes are one vector v without zeros, the constant if it has no values. The graph is then
 * diag(v) A diag(v), whose mode is the constant; otherwise, minus the norms of the matrix's blocks. */
bool is_scalar_problem(int32_t block, const dense *modes);

/* In work->keep. False when out of memory. */
bool strength_measure(const workspace *work, const csr *a, int32_t bandwidth, int32_t block,
                      const dense *modes, strength *result);

/* Gives the unknowns the signs, 1 or -1, that make the strong connections negative, as they are for
 * diffusion; exactly so wherever such signs exist. `scale` is diag(A)^-1/2. False when out of scratch memory.
 */
bool colour_signs(const workspace *work, const csr *a, const double *scale, double *sign);

/* Both ends depend on each other, so they may share an aggregate. */
static inline bool is_mutual(const strength *links, int32_t i, int32_t k)
{
    const double pull = -links->graph.value[k];
    return pull >= links->threshold[i] && pull >= links->threshold[links->graph.column[k]];
}

/* The weakest connection that overlap follows from node i: nearly a strong one. A stiff region that reached
 * into its soft surroundings would make the restricted sweep diverge. */
static inline double least_followed(const strength *links, int32_t i)
{
    const double nearly = 0.75;
    return isinf(links->threshold[i]) ? 0.0 : nearly * links->threshold[i];
}

/* A node with so many neighbours that work for each pair of them would be quadratic. It joins no aggregate
 * and no overlap. */
static inline bool is_hub(const strength *links, int32_t i)
{
    return links->graph.start[i + 1] - links->graph.start[i] > links->hub_degree;
}

/* Whether a part grows from node i along its entry k. */
static inline bool is_followed(const strength *links, int32_t i, int32_t k)
{
    return !is_hub(links, i) && fabs(links->graph.value[k]) > least_followed(links, i);
}

#endif
