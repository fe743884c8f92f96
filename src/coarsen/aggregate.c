/* Until the aggregates are numbered, a node's label is its aggregate's first node, the root. */
#include "coarsen/smoothed_aggregation.h"

#include "graph/stripes.h"
#include "runtime/minmax.h"

#include <math.h>
#include <stdlib.h>

enum {
    FREE = -2,
    /* A root with at most this many neighbours, none adjacent to another, is in a grid without diagonals. */
    STAR_DEGREE = 6,
    MOST_CANDIDATES = 8 * STAR_DEGREE * STAR_DEGREE
};

/* Along a flat boundary, about a third of a node's neighbours lie in the same sheet. */
static const double fringe_share = 0.2999;
/* Of the strongest tie. On a trilinear grid, a node on an edge of a box is tied two thirds as much to it. */
static const double near_tie = 0.6;

typedef struct aggregation {
    const strength *links;
    int32_t *planted; /* the labels after the first two passes, and later each root's number */
    int32_t *label;
    int32_t *roots_before; /* by ROW_GRAIN nodes */
    atomic_int left_out;
} aggregation;

/* Lists the node's mutual neighbours; -1 if one is taken. Only the first STAR_DEGREE are kept. */
static int32_t free_neighbours(const strength *links, const int32_t *label, int32_t i, int32_t *neighbour)
{
    int32_t count = 0;
    for (int32_t k = links->graph.start[i]; k < links->graph.start[i + 1]; k++) {
        const int32_t j = links->graph.column[k];
        if (!is_mutual(links, i, k))
            continue;
        if (label[j] != FREE)
            return -1;
        if (count < STAR_DEGREE)
            neighbour[count] = j;
        count++;
    }
    return count;
}

/* Takes the free nodes that at least `needed` of the ring's members reach, and makes them the new ring. The
 * labels below FREE count the visits meanwhile. Returns 0 at once if two members are adjacent. */
static int32_t close_ring(const strength *links, int32_t *label, stripe own, int32_t root, int32_t *ring,
                          int32_t size, int32_t needed)
{
    int32_t candidate[MOST_CANDIDATES];
    int32_t count = 0;
    bool star = true;
    for (int32_t m = 0; m < size && star; m++) {
        for (int32_t k = links->graph.start[ring[m]]; k < links->graph.start[ring[m] + 1]; k++) {
            const int32_t j = links->graph.column[k];
            if (!is_mutual(links, ring[m], k) || j < own.lowest || j >= own.beyond)
                continue;
            star &= needed > 2 || j == root || label[j] != label[root];
            if (label[j] > FREE || (label[j] == FREE && count == MOST_CANDIDATES))
                continue;
            if (label[j] == FREE)
                candidate[count++] = j;
            label[j]--;
        }
    }
    int32_t taken = 0;
    for (int32_t c = 0; c < count; c++) {
        const bool joins = star && FREE - label[candidate[c]] >= needed && taken < 2 * STAR_DEGREE;
        label[candidate[c]] = joins ? label[root] : FREE;
        if (joins)
            ring[taken++] = candidate[c];
    }
    return taken;
}

/* A root whose neighbours are all free takes them. On a five- or seven-point grid that is a cross, which is
 * then filled up to a box: three times fewer coarse nodes in 3D, and a compact coarse stencil. */
static void plant_roots(void *context, stripe own)
{
    const strength *links = ((const aggregation *)context)->links;
    int32_t *label = ((const aggregation *)context)->planted;
    for (int32_t i = own.begin; i < own.end; i++) {
        int32_t ring[2 * STAR_DEGREE];
        if (label[i] != FREE)
            continue;
        if (isinf(links->threshold[i])) {
            label[i] = is_hub(links, i) ? i : UNLABELLED;
            continue;
        }
        int32_t size = free_neighbours(links, label, i, ring);
        if (size <= 0)
            continue;
        label[i] = i;
        for (int32_t k = links->graph.start[i]; k < links->graph.start[i + 1]; k++)
            if (is_mutual(links, i, k))
                label[links->graph.column[k]] = label[i];
        for (int32_t needed = 2; needed <= 3 && size >= needed && (size <= STAR_DEGREE || needed == 3);
             needed++)
            size = close_ring(links, label, own, i, ring, size, needed);
    }
}

/* Whether free node i lies at a boundary that holds the solution down, in a line or sheet of free nodes. */
static bool is_in_fringe(const strength *links, const int32_t *label, int32_t i)
{
    const csr *graph = &links->graph;
    double sum = 0.0;
    for (int32_t k = graph->start[i]; k < graph->start[i + 1]; k++)
        sum += graph->value[k];
    int32_t mutual = 0;
    int32_t unclaimed = 0;
    for (int32_t k = graph->start[i]; k < graph->start[i + 1] && sum >= links->threshold[i]; k++) {
        mutual += is_mutual(links, i, k);
        unclaimed += is_mutual(links, i, k) && label[graph->column[k]] == FREE;
    }
    return unclaimed >= 2 && unclaimed >= fringe_share * mutual;
}

/* Such a fringe gets aggregates of its own. Joined to their neighbours, its nodes would hold their value
 * right up to the boundary, and Poisson's equation on a square would take 9 steps instead of 7. */
static void gather_fringe(void *context, stripe own)
{
    const strength *links = ((const aggregation *)context)->links;
    int32_t *label = ((const aggregation *)context)->planted;
    const csr *graph = &links->graph;
    for (int32_t i = own.begin; i < own.end; i++) {
        if (label[i] != FREE || !is_in_fringe(links, label, i))
            continue;
        label[i] = i;
        for (int32_t k = graph->start[i]; k < graph->start[i + 1]; k++)
            if (is_mutual(links, i, k) && label[graph->column[k]] == FREE)
                label[graph->column[k]] = label[i];
    }
}

/* The aggregate to which node i is most strongly tied, or FREE. If `strict`, only mutual couplings count,
 * and a near tie goes to the root with the nearest number. That keeps the boxes of a trilinear grid whole,
 * where the centre of a face is tied as much to the next box as to its own. */
static int32_t best_aggregate(const strength *links, const int32_t *label, bool strict, int32_t i)
{
    enum { MOST_RIVALS = 16 };
    int32_t rival[MOST_RIVALS];
    double pull[MOST_RIVALS];
    int32_t rivals = 0;
    int32_t best = 0;
    for (int32_t k = links->graph.start[i]; k < links->graph.start[i + 1]; k++) {
        const int32_t other = label[links->graph.column[k]];
        if (other < 0 || -links->graph.value[k] < links->threshold[i] || (strict && !is_mutual(links, i, k)))
            continue;
        int32_t r = 0;
        while (r < rivals && rival[r] != other)
            r++;
        if (r == MOST_RIVALS)
            continue;
        if (r == rivals) {
            rival[rivals] = other;
            pull[rivals++] = 0.0;
        }
        pull[r] -= links->graph.value[k];
        best = pull[r] > pull[best] ? r : best;
    }
    const double enough = rivals > 0 ? near_tie * pull[best] : 0.0;
    for (int32_t r = 0; r < rivals && strict; r++)
        if (pull[r] >= enough && abs(rival[r] - i) < abs(rival[best] - i))
            best = r;
    return rivals > 0 ? rival[best] : FREE;
}

static void free_nodes(void *context, int32_t begin, int32_t end)
{
    const aggregation *job = context;
    for (int32_t i = begin; i < end; i++)
        job->planted[i] = FREE;
}

static void attach_nodes(void *context, int32_t begin, int32_t end)
{
    const aggregation *job = context;
    for (int32_t i = begin; i < end; i++)
        job->label[i] =
            job->planted[i] == FREE ? best_aggregate(job->links, job->planted, true, i) : job->planted[i];
}

/* What is left depends only on nodes that do not depend on it. */
static void attach_the_rest(void *context, stripe own)
{
    const aggregation *job = context;
    for (int32_t i = own.begin; i < own.end; i++) {
        if (job->label[i] == FREE)
            job->label[i] = best_aggregate(job->links, job->label, false, i);
        if (job->label[i] == FREE)
            job->label[i] = i;
    }
}

/* Leaves each root's number among those of its item in `planted`. */
static void count_roots(void *context, int32_t begin, int32_t end)
{
    aggregation *job = context;
    int32_t roots = 0;
    int32_t left_out = 0;
    for (int32_t i = begin; i < end; i++) {
        job->planted[i] = roots;
        roots += job->label[i] == i;
        left_out += job->label[i] == UNLABELLED;
    }
    job->roots_before[begin / ROW_GRAIN + 1] = roots;
    atomic_fetch_add(&job->left_out, left_out);
}

/* In the order of their roots, so the coarse level keeps the locality of the fine one. */
static void number_aggregates(void *context, int32_t begin, int32_t end)
{
    const aggregation *job = context;
    for (int32_t i = begin; i < end; i++) {
        const int32_t root = job->label[i];
        if (root != UNLABELLED)
            job->label[i] = job->roots_before[root / ROW_GRAIN] + job->planted[root];
    }
}

bool aggregate_nodes(const workspace *work, const strength *links, labelling *aggregates)
{
    const int32_t nodes = links->graph.rows;
    const int32_t items = pieces_of(nodes, ROW_GRAIN);
    const int32_t length = stripe_length(&links->graph, links->bandwidth, BOX_SIDE);
    aggregation job = {links, ARENA_NEW(work->scratch, int32_t, nodes), ARENA_NEW(work->keep, int32_t, nodes),
                       ARENA_NEW(work->scratch, int32_t, items + 1), 0};
    if (!job.planted || !job.label || !job.roots_before)
        return false;
    team_for_ranges(work->team, nodes, ROW_GRAIN, free_nodes, &job);
    for_stripes(work->team, nodes, length, plant_roots, &job);
    for_stripes(work->team, nodes, length, gather_fringe, &job);
    team_for_ranges(work->team, nodes, ROW_GRAIN, attach_nodes, &job);
    for_stripes(work->team, nodes, length, attach_the_rest, &job);
    team_for_ranges(work->team, nodes, ROW_GRAIN, count_roots, &job);
    (void)starts_from_counts(job.roots_before, items);
    team_for_ranges(work->team, nodes, ROW_GRAIN, number_aggregates, &job);
    *aggregates = (labelling){job.roots_before[items], job.label, atomic_load(&job.left_out)};
    return true;
}

/* The aggregate without a partner, other than its own, to which node i is coupled most strongly. */
static int32_t free_neighbour(const csr *graph, const int32_t *label, const int32_t *pair, int32_t i)
{
    int32_t best = UNLABELLED;
    double strongest = 0.0;
    for (int32_t k = graph->start[i]; k < graph->start[i + 1]; k++) {
        const int32_t other = label[graph->column[k]];
        if (other != UNLABELLED && other != label[i] && pair[other] == 0 &&
            fabs(graph->value[k]) > strongest) {
            strongest = fabs(graph->value[k]);
            best = other;
        }
    }
    return best;
}

bool pair_aggregates(const workspace *work, const strength *links, labelling *aggregates)
{
    int32_t *label = aggregates->label;
    int32_t *pair = ARENA_ZEROED(work->scratch, int32_t, aggregates->count);   /* counted from 1 */
    int32_t *number = ARENA_ZEROED(work->scratch, int32_t, aggregates->count); /* likewise, by that count */
    int32_t pairs = 0;
    if (!pair || !number)
        return false;
    for (int32_t i = 0; i < links->graph.rows; i++) {
        const int32_t partner = label[i] == UNLABELLED || pair[label[i]] > 0
                                    ? UNLABELLED
                                    : free_neighbour(&links->graph, label, pair, i);
        if (partner != UNLABELLED)
            pair[label[i]] = pair[partner] = ++pairs;
    }
    /* Pairs and single ones are numbered as they come, for locality. */
    aggregates->count = 0;
    for (int32_t i = 0; i < links->graph.rows; i++) {
        if (label[i] == UNLABELLED)
            continue;
        if (pair[label[i]] == 0)
            pair[label[i]] = ++pairs;
        int32_t *own = &number[pair[label[i]] - 1];
        if (*own == 0)
            *own = ++aggregates->count;
        label[i] = *own - 1;
    }
    return true;
}
