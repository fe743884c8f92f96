/* Improves a separator by a minimum cut through a band around it (Ashcraft and Liu, 1998). Unlike moves of
 * single nodes, that straightens a whole surface at once. */
#include "direct/max_flow.h"
#include "direct/separator.h"
#include "sparse/breadth_first.h"

#include <math.h>
#include <string.h>

_Static_assert((int)LEFT == WITH_SOURCE && (int)RIGHT == WITH_SINK && (int)SEPARATOR == IN_CUT,
               "a cut's places are a bisection's sides");

/* The band's levels on each side. A separator that comes from a coarser graph is already several levels
 * thick. On 3D meshes, wider bands and more rounds cost more time than they save in flops. */
enum { FIRST_REACH = 1, LATER_REACH = 2, MOST_ROUNDS = 3 };
static const double LEAST_GAIN = 0.01;

/* A minimum cut ignores balance, so each side keeps this share of the graph out of the band. */
static const double LEAST_CORE = 0.2;

/* While it lasts, the side of its k-th node reads SIDES + k. The separator comes first, then the nodes from
 * the left, then those from the right. */
typedef struct band {
    int32_t *node;
    int32_t separator_end, left_end, count;
    int32_t core[2]; /* the weight of each side outside the band */
} band;

/* Sides of 2 : 1 must save a sixth of the separator. On 3D meshes, powers of the balance from 1 to 2 do
 * alike. */
double bisection_cost(const int32_t weight[SIDES])
{
    if (weight[LEFT] == 0 || weight[RIGHT] == 0)
        return INFINITY;
    const double sides = (double)weight[LEFT] + weight[RIGHT];
    const double total = sides + weight[SEPARATOR];
    const double balance = 4.0 * weight[LEFT] * weight[RIGHT] / (total * total);
    return (weight[SEPARATOR] + 1.0) / (balance * sqrt(balance));
}

/* Adds `reach` levels of one side to the band, or as much of them as leaves that side its core. */
static void widen(const weighted_graph *graph, bisection *cut, int32_t side, int32_t reach, band *zone)
{
    const int32_t least_core = 1 + (int32_t)(LEAST_CORE * graph->total_weight);
    int32_t *node = zone->node;
    /* The search goes on from the end of the band, so a copy of the separator stands there for a while. */
    const int32_t copy = zone->count;
    memcpy(node + copy, node, (size_t)zone->separator_end * sizeof *node);
    int32_t begin = copy;
    int32_t end = copy + zone->separator_end;
    zone->core[side] = cut->weight[side];
    for (bool full = false; reach > 0 && !full; reach--) {
        const int32_t reached = breadth_first_level(&graph->edges, node, begin, end, cut->side, side, SIDES);
        for (begin = end; end < reached && zone->core[side] - graph->weight[node[end]] >= least_core; end++)
            zone->core[side] -= graph->weight[node[end]];
        full = end < reached;
        for (int32_t k = end; k < reached; k++)
            cut->side[node[k]] = side;
    }
    for (int32_t k = copy + zone->separator_end; k < end; k++)
        node[zone->count++] = node[k];
}

static void find_band(const weighted_graph *graph, bisection *cut, int32_t reach, band *zone)
{
    for (int32_t v = 0; v < graph->edges.rows; v++)
        if (cut->side[v] == SEPARATOR)
            zone->node[zone->count++] = v;
    zone->separator_end = zone->count;
    widen(graph, cut, LEFT, reach, zone);
    zone->left_end = zone->count;
    widen(graph, cut, RIGHT, reach, zone);
    for (int32_t k = 0; k < zone->count; k++)
        cut->side[zone->node[k]] = SIDES + k;
}

/* The left core is the source, and the right one the sink. */
static bool build_network(const weighted_graph *graph, const int32_t *side, const band *zone,
                          flow_network *network, arena *scratch)
{
    const csr *edges = &graph->edges;
    flow_node *nodes = ARENA_NEW(scratch, flow_node, zone->count);
    if (!nodes)
        return false;
    int32_t room = 0;
    for (int32_t k = 0; k < zone->count; k++) {
        const int32_t v = zone->node[k];
        nodes[k] = (flow_node){.first = room, .end = room, .capacity = graph->weight[v]};
        room += csr_row_length(edges, v);
    }
    int32_t *head = ARENA_NEW(scratch, int32_t, room);
    int32_t *mirror = ARENA_NEW(scratch, int32_t, room);
    if (!head || !mirror)
        return false;
    for (int32_t k = 0; k < zone->count; k++) {
        /* Lists the earlier neighbours, and learns meanwhile whether a core is among the others. */
        const int32_t first = nodes[k].first;
        const int32_t end = edges->start[zone->node[k] + 1];
        int32_t earlier = first;
        bool at_source = false;
        bool at_sink = false;
        for (int32_t e = edges->start[zone->node[k]]; e < end; e++) {
            const int32_t label = side[edges->column[e]];
            at_source |= label == LEFT;
            at_sink |= label == RIGHT;
            head[earlier] = label - SIDES;
            earlier += (uint32_t)(label - SIDES) < (uint32_t)k;
        }
        /* No flow needs an edge between two neighbours of one core. */
        int32_t arc = first;
        for (int32_t e = first; e < earlier; e++) {
            flow_node *other = &nodes[head[e]];
            if ((at_source && other->at_source) || (at_sink && other->at_sink))
                continue;
            head[arc] = head[e];
            mirror[arc] = other->end;
            head[other->end] = k;
            mirror[other->end++] = arc++;
        }
        nodes[k] = (flow_node){first, arc, nodes[k].capacity, 0, at_source, at_sink};
    }
    *network = (flow_network){zone->count, room, nodes, head, mirror};
    return true;
}

/* Gives the band's nodes their sides: those of the better minimum cut, or the old ones if that is no gain. */
static void adopt_best(const weighted_graph *graph, const band *zone, int8_t *const cuts[2], bisection *cut)
{
    const int8_t *best = NULL;
    for (int32_t c = 0; c < 2; c++) {
        bisection trial = {cut->side, {zone->core[LEFT], zone->core[RIGHT], 0}};
        for (int32_t k = 0; k < zone->count; k++)
            trial.weight[cuts[c][k]] += graph->weight[zone->node[k]];
        if (bisection_cost(trial.weight) < bisection_cost(cut->weight)) {
            *cut = trial;
            best = cuts[c];
        }
    }
    for (int32_t k = 0; k < zone->count; k++) {
        const int32_t old_side = k < zone->left_end ? LEFT : RIGHT;
        cut->side[zone->node[k]] = best ? best[k] : k < zone->separator_end ? SEPARATOR : old_side;
    }
}

static bool refine_in_band(const weighted_graph *graph, int32_t reach, bisection *cut, arena *scratch)
{
    band zone = {.node = ARENA_NEW(scratch, int32_t, 2 * (int64_t)graph->edges.rows)};
    if (!zone.node)
        return false;
    find_band(graph, cut, reach, &zone);
    int8_t *const cuts[2] = {ARENA_NEW(scratch, int8_t, zone.count), ARENA_NEW(scratch, int8_t, zone.count)};
    flow_network network;
    if (!cuts[0] || !cuts[1] || !build_network(graph, cut->side, &zone, &network, scratch) ||
        !minimum_vertex_cuts(&network, cuts, scratch))
        return false;
    adopt_best(graph, &zone, cuts, cut);
    return true;
}

bool refine_separator(const weighted_graph *graph, bisection *cut, arena *scratch)
{
    for (int32_t round = 0; round < MOST_ROUNDS; round++) {
        const double before = bisection_cost(cut->weight);
        const arena_mark mark = arena_save(scratch);
        const bool refined = refine_in_band(graph, round == 0 ? FIRST_REACH : LATER_REACH, cut, scratch);
        arena_restore(scratch, mark);
        if (!refined)
            return false;
        if (!(bisection_cost(cut->weight) < (1.0 - LEAST_GAIN) * before))
            break;
    }
    return true;
}
