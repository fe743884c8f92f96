/* Nested dissection (George, 1973): a separator goes last, and its two sides are ordered in the same way. All
 * the parts of one generation are cut side by side, and those not worth cutting are left to minimum degree.
 */
#include "direct/ordering.h"
#include "direct/separator.h"
#include "runtime/minmax.h"

#include <math.h>

enum {
    SMALLEST_CUT = 200, /* nodes: minimum degree orders fewer as well */
    /* No part keeps more than one in this many nodes, so that all threads have leaves to order. */
    FEWEST_LEAVES = 12,
    /* Meshes need half as many. It bounds the time on graphs from which only crumbs can be cut. */
    MOST_GENERATIONS = 40
};

/* A smaller part is cut if s^3 / edges reaches this, for a separator of s rows. Cutting then saves more time
 * in the factorisation than it takes: down to a few thousand nodes in 3D, and hardly ever in 2D. */
static const double CUTTING_PAYS = 150.0;

typedef struct piece {
    graph_part part;
    double separator; /* the rows that its own is expected to have */
    bool leaf;
} piece;

typedef struct dissection {
    thread_team *team;
    const ordering *order;
    int32_t generation;
    const piece *pieces;
    piece *halves; /* two for each piece, possibly empty */
    arena *scratch;
} dissection;

/* The graph of a part without its halo, numbered by rank. */
static bool extract_part(const ordering *order, graph_part part, weighted_graph *graph, arena *memory)
{
    const node_graph *whole = order->graph;
    const int32_t n = part.end - part.begin;
    const int32_t *node = order->node + part.begin;
    int64_t room = 1;
    for (int32_t i = 0; i < n; i++)
        room += node_degree(whole, node[i]);
    int32_t *start = ARENA_NEW(memory, int32_t, (int64_t)n + 1);
    int32_t *weight = ARENA_NEW(memory, int32_t, n);
    int32_t *neighbour = ARENA_NEW(memory, int32_t, room);
    if (!start || !weight || !neighbour)
        return false;
    int32_t edges = 0;
    int32_t total_weight = 0;
    for (int32_t i = 0; i < n; i++) {
        const int32_t end = whole->start[node[i] + 1];
        start[i] = edges;
        total_weight += weight[i] = node_weight(whole, node[i]);
        for (int32_t e = whole->start[node[i]]; e < end; e++) {
            const int32_t j = order->rank[whole->neighbour[e]] - part.begin;
            neighbour[edges] = j;
            edges += j < n;
        }
    }
    start[n] = edges;
    *graph = (weighted_graph){{n, n, start, neighbour, NULL}, weight, total_weight};
    return true;
}

/* Sorts the part by side, and keeps the order within each. It uses up `side`. */
static void arrange_sides(const ordering *order, graph_part part, int32_t *side, graph_part sides[SIDES])
{
    const int32_t n = part.end - part.begin;
    int32_t count[SIDES] = {0};
    for (int32_t i = 0; i < n; i++)
        count[side[i]]++;
    for (int32_t s = 0, begin = part.begin; s < SIDES; begin += count[s++])
        sides[s] = (graph_part){begin, begin};
    int32_t *old_node = side;
    for (int32_t i = 0; i < n; i++) {
        const int32_t v = order->node[part.begin + i];
        order->rank[v] = sides[side[i]].end++;
        old_node[i] = v;
    }
    for (int32_t i = 0; i < n; i++)
        order->node[order->rank[old_node[i]]] = old_node[i];
}

/* A side's separator is expected to shrink as in 3D. A neck says nothing about the bodies that it joins, so
 * the parent's counts as no smaller than was expected of it. */
static piece side_of(const dissection *job, const piece *parent, const weighted_graph *graph,
                     int32_t separator, graph_part side)
{
    const int32_t nodes = side.end - side.begin;
    const double share = (double)nodes / graph->edges.rows;
    const double s = max_real(separator, parent->separator) * cbrt(share * share);
    const bool pays = s * s * s >= CUTTING_PAYS * share * csr_entries(&graph->edges);
    const bool needed = nodes >= job->order->graph->nodes / FEWEST_LEAVES;
    return (piece){side, s, nodes < SMALLEST_CUT || !(pays || needed)};
}

static bool cut_piece(const dissection *job, const piece *whole, piece halves[2])
{
    weighted_graph graph;
    bisection cut;
    if (!extract_part(job->order, whole->part, &graph, job->scratch) ||
        !find_separator(job->team, &graph, &cut, job->scratch))
        return false;
    if (!isfinite(bisection_cost(cut.weight))) {
        halves[0] = (piece){.part = whole->part, .leaf = true};
        return true;
    }
    graph_part sides[SIDES];
    arrange_sides(job->order, whole->part, cut.side, sides);
    halves[0] = side_of(job, whole, &graph, cut.weight[SEPARATOR], sides[LEFT]);
    halves[1] = side_of(job, whole, &graph, cut.weight[SEPARATOR], sides[RIGHT]);
    return true;
}

static bool order_piece(void *context, int32_t item)
{
    const dissection *job = context;
    const piece *next = &job->pieces[item];
    if (next->leaf || job->generation == MOST_GENERATIONS)
        return order_by_minimum_degree(job->order, next->part, job->scratch);
    return cut_piece(job, next, job->halves + 2 * item);
}

/* Makes the halves that are not empty the next generation, and counts them. */
static int32_t pass_on(dissection *job, int32_t parents)
{
    int32_t count = 0;
    for (int32_t k = 0; k < 2 * parents; k++)
        if (job->halves[k].part.end > job->halves[k].part.begin)
            job->halves[count++] = job->halves[k];
    job->pieces = job->halves;
    job->generation++;
    return count;
}

bool order_by_dissection(thread_team *team, const ordering *order, graph_part part, arena *scratch)
{
    const piece whole = {.part = part, .leaf = part.end - part.begin < SMALLEST_CUT};
    dissection job = {.team = team, .order = order, .pieces = &whole, .scratch = scratch};
    const arena_mark mark = arena_save(scratch);
    bool ordered = true;
    for (int32_t count = 1; count > 0; count = ordered ? pass_on(&job, count) : 0) {
        job.halves = ARENA_ZEROED(scratch, piece, 2 * (int64_t)count);
        ordered = job.halves && team_try(team, scratch, count, order_piece, &job);
    }
    arena_restore(scratch, mark);
    return ordered;
}
