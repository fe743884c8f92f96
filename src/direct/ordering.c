/* The choice between minimum degree and nested dissection. */
#include "direct/ordering.h"

#include "runtime/allowance.h"
#include "runtime/minmax.h"

/* Below this many nodes, minimum degree takes a few milliseconds and is seldom beaten by much. */
enum { FEW_NODES = 20000 };

/* A graph is unlike a mesh if an edge spans this share of its breadth-first numbering. Networks with
 * long-range links reach a third and more, and have no small separators; 3D meshes of FEW_NODES stay near a
 * tenth. */
static const double WIDEST_MESH = 0.2;

/* So is one with fewer neighbours than this on average. It is mostly trees and chains, which minimum degree
 * removes without fill. */
static const double SPARSEST_MESH = 3.0;

/* Dissection takes as long as this many flops for each edge, divided by the share of them that it usually
 * saves. */
static const double DISSECTION_PAYS = 2e4;
/* Where it is a second try it can take five times that, and like the first it may take a third of what is at
 * stake. */
static const double IRREGULAR_DISSECTION = 15.0;

/* A large graph that costs as much as a dense matrix on this share of its rows, as random and social graphs
 * do, has no separators worth the long search. */
static const double EXPANDER_CORE = 0.25;

/* Dissection seldom needs fewer than one in this many of the flops of minimum degree. */
static const double BEST_SAVING = 2.0;
/* Minimum degree may take about a third of the time of the flops that are at stake. */
static const double FLOPS_FOR_A_VISIT = 3.0 * SPARSE_OPERATION;

static bool is_large_mesh(const node_graph *graph)
{
    if (graph->hubs_begin < FEW_NODES)
        return false;
    int32_t span = 0;
    int32_t connected = 0;
    for (int32_t v = 0; v < graph->hubs_begin; v++) {
        connected += node_degree(graph, v) > 0;
        for (int32_t e = graph->start[v]; e < graph->start[v + 1]; e++)
            span = max_int(span, graph->neighbour[e] < graph->hubs_begin ? graph->neighbour[e] - v : 0);
    }
    return span < WIDEST_MESH * connected && graph->start[graph->hubs_begin] >= SPARSEST_MESH * connected;
}

static bool dissection_may_pay(const node_graph *graph, const elimination_tree *by_degree, double most_flops)
{
    const int32_t core = (int32_t)(EXPANDER_CORE * graph->member_start[graph->nodes]);
    if (graph->nodes >= FEW_NODES && by_degree->flops > flops_of_columns(core, core))
        return false;
    const double price = DISSECTION_PAYS * ((double)graph->start[graph->nodes] + graph->nodes);
    return by_degree->flops > price && (most_flops == 0.0 || most_flops > IRREGULAR_DISSECTION * price);
}

typedef enum ordering_method { MINIMUM_DEGREE, DISSECTION } ordering_method;

static bool find_tree(thread_team *team, const node_graph *graph, ordering_method method, double most_flops,
                      elimination_tree *tree, arena *scratch)
{
    bool gave_up = false;
    const ordering order = {graph,
                            ARENA_NEW(scratch, int32_t, graph->nodes),
                            ARENA_NEW(scratch, int32_t, graph->nodes),
                            BEST_SAVING * most_flops,
                            most_flops / FLOPS_FOR_A_VISIT,
                            &gave_up};
    if (!order.node || !order.rank)
        return false;
    for (int32_t v = 0; v < graph->nodes; v++)
        order.node[v] = order.rank[v] = v;
    const graph_part all_but_hubs = {0, graph->hubs_begin};
    *tree = (elimination_tree){.node = order.node, .rank = order.rank};
    const bool ordered = method == DISSECTION ? order_by_dissection(team, &order, all_but_hubs, scratch)
                                              : order_by_minimum_degree(&order, all_but_hubs, scratch);
    tree->flops = gave_up ? INFINITY : 0.0;
    return ordered && (gave_up || elimination_tree_build(graph, tree, scratch));
}

bool choose_ordering(thread_team *team, const node_graph *graph, analysis_limit limit, elimination_tree *best,
                     arena *scratch)
{
    if (!limit.long_shot && is_large_mesh(graph))
        return find_tree(team, graph, DISSECTION, 0.0, best, scratch);
    if (!find_tree(team, graph, MINIMUM_DEGREE, limit.most_flops, best, scratch))
        return false;
    if (isinf(best->flops) || !dissection_may_pay(graph, best, limit.most_flops))
        return true;
    elimination_tree dissected;
    if (!find_tree(team, graph, DISSECTION, 0.0, &dissected, scratch))
        return false;
    if (dissected.flops < best->flops)
        *best = dissected;
    return true;
}
