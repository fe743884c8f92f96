/* Greedy elimination with the approximate degrees of Amestoy, Davis and Duff (1996). The halo counts in the
 * degrees but is never eliminated (Pellegrini, Roman and Amestoy, 2000), and the pivot is the variable with
 * the least approximate fill for each of its rows (Rothberg and Eisenstat, 1998). */
#include "direct/quotient_graph.h"
#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

/* Scoring and queueing a variable again takes as long as that many visits to entries of its list. */
enum { NONE = -1, VISITS_TO_A_VARIABLE = 8 };

/* Scores are rounded to whole numbers, and finer steps than this tell no more pivots apart. */
static const float SCORES_PER_DEGREE = 2.0F;

/* Once a long clique holds this share of the remaining rows, they go in the order of their present scores. A
 * random graph would spend nine tenths of its time from there on, to spare a few hundredths of the flops. */
enum { LONG_CLIQUE = 4096 };
static const double NEARLY_DENSE = 0.6;

typedef struct elimination {
    quotient_graph graph;
    int32_t *cliques; /* the elements' lists, in the order of their pivots */
    int64_t cliques_used, cliques_room;
    int32_t *pivots, pivot_count;
    int32_t *ring;     /* links the variables that are eliminated together into a cycle */
    int32_t *by_score; /* the heads of the lists of equal scores */
    int32_t least_score, greatest_score;
    int32_t *by_hash;   /* all NONE between pivots */
    int32_t inner_left; /* the part's nodes that are still variables of their own */
    uint32_t mark;
    int64_t visits; /* to the entries of lists */
} elimination;

/* The variables next to the pivot, which its elimination joins to each other. */
typedef struct clique {
    int32_t pivot, length, rows;
    int32_t *member;
    uint32_t hash_mask;
} clique;

/* A value that no node's mark has. */
static uint32_t fresh_mark(elimination *state)
{
    if (++state->mark == 0) {
        for (int32_t i = 0; i < state->graph.count; i++)
            state->graph.nodes[i].mark = 0;
        state->mark = 1;
    }
    return state->mark;
}

/* Eliminating a variable joins its d neighbours, of which `joined` already form a clique. The root of the
 * fill is on the scale of a degree, and so can index a table. */
static inline int32_t score_of(const elimination *state, const quotient_node *variable, int32_t joined)
{
    const float d = (float)variable->degree;
    const float c = (float)joined;
    const float fill = (d - c) * (d + c) / (float)variable->weight;
    return (int32_t)min_real(SCORES_PER_DEGREE * sqrtf(fill), state->greatest_score);
}

static inline void enqueue(elimination *state, int32_t i, int32_t score)
{
    quotient_node *nodes = state->graph.nodes;
    nodes[i].next = state->by_score[score];
    nodes[i].previous = ~score;
    if (nodes[i].next != NONE)
        nodes[nodes[i].next].previous = i;
    state->by_score[score] = i;
    state->least_score = min_int(score, state->least_score);
}

static void dequeue(elimination *state, int32_t i)
{
    quotient_node *nodes = state->graph.nodes;
    const int32_t next = nodes[i].next;
    const int32_t previous = nodes[i].previous;
    if (next != NONE)
        nodes[next].previous = previous;
    *(previous < 0 ? &state->by_score[~previous] : &nodes[previous].next) = next;
}

static int32_t take_pivot(elimination *state)
{
    while (state->by_score[state->least_score] == NONE)
        state->least_score++;
    const int32_t pivot = state->by_score[state->least_score];
    dequeue(state, pivot);
    state->inner_left--;
    return pivot;
}

/* Closes the gaps that absorbed elements have left. */
static void compact_cliques(elimination *state)
{
    state->cliques_used = 0;
    for (int32_t k = 0; k < state->pivot_count; k++) {
        quotient_node *element = &state->graph.nodes[state->pivots[k]];
        if (element->degree == 0)
            continue;
        memmove(state->cliques + state->cliques_used, state->cliques + element->start,
                (size_t)element->length * sizeof *state->cliques);
        element->start = (uint32_t)state->cliques_used;
        state->cliques_used += element->length;
    }
}

static inline void add_to_clique(elimination *state, clique *joined, const int32_t *list, int32_t length)
{
    quotient_node *nodes = state->graph.nodes;
    for (int32_t k = 0; k < length; k++) {
        const int32_t i = list[k];
        const int32_t weight = nodes[i].weight;
        if (weight <= 0)
            continue;
        nodes[i].weight = -weight;
        joined->rows += weight;
        joined->member[joined->length++] = i;
        if (i < state->graph.inner)
            dequeue(state, i);
    }
}

/* The union of the pivot's variables and of its elements, which it absorbs. */
static clique form_clique(elimination *state, int32_t pivot)
{
    quotient_node *nodes = state->graph.nodes;
    if (state->cliques_room - state->cliques_used < state->graph.count)
        compact_cliques(state);
    clique joined = {.pivot = pivot, .member = state->cliques + state->cliques_used};
    const int32_t *list = state->graph.lists + nodes[pivot].start;
    const int32_t elements = nodes[pivot].elements;
    state->graph.rows -= nodes[pivot].weight;
    nodes[pivot].weight = 0;
    for (int32_t k = 0; k < elements; k++) {
        quotient_node *element = &nodes[list[k]];
        if (element->degree > 0)
            add_to_clique(state, &joined, state->cliques + element->start, element->length);
        element->degree = 0;
    }
    add_to_clique(state, &joined, list + elements, nodes[pivot].length - elements);
    joined.hash_mask = UINT32_MAX >> __builtin_clz((uint32_t)joined.length | 1U);
    return joined;
}

/* For every element that meets the clique, the rows that it has outside it. An absorbed one gets fewer than
 * 0. */
static void measure_elements(elimination *state, const clique *joined)
{
    quotient_node *nodes = state->graph.nodes;
    const uint32_t mark = fresh_mark(state);
    for (int32_t m = 0; m < joined->length; m++) {
        const quotient_node variable = nodes[joined->member[m]];
        const int32_t *list = state->graph.lists + variable.start;
        for (int32_t k = 0; k < variable.elements; k++) {
            quotient_node *element = &nodes[list[k]];
            const int32_t known = element->outside;
            const int32_t whole = element->degree;
            element->outside = (element->mark == mark ? known : whole) + variable.weight;
            element->mark = mark;
        }
    }
}

/* Drops from a variable's list all that the clique covers, and puts the pivot there. There is room, since the
 * pivot or one of its elements has gone. Returns a bound on the neighbours' rows outside the clique. */
static int64_t prune_list(elimination *state, const clique *joined, quotient_node *variable)
{
    quotient_node *nodes = state->graph.nodes;
    int32_t *list = state->graph.lists + variable->start;
    const int32_t old_elements = variable->elements;
    const int32_t old_length = variable->length;
    state->visits += old_length + old_elements + VISITS_TO_A_VARIABLE;
    int64_t outside = 0;
    uint32_t hash = 0;
    int32_t kept = 0;
    for (int32_t k = 0; k < old_elements; k++) {
        const int32_t e = list[k];
        const int32_t stays = -(nodes[e].outside > 0); /* a mask, since a branch would be mispredicted */
        nodes[e].degree &= stays;
        outside += nodes[e].outside & stays;
        hash += (uint32_t)(e & stays);
        list[kept] = e;
        kept -= stays;
    }
    const int32_t elements = kept;
    for (int32_t k = old_elements; k < old_length; k++) {
        const int32_t j = list[k];
        const int32_t stays = -(nodes[j].weight > 0);
        outside += nodes[j].weight & stays;
        hash += (uint32_t)(j & stays);
        list[kept] = j;
        kept -= stays;
    }
    list[kept] = list[elements];
    list[elements] = list[0];
    list[0] = joined->pivot;
    variable->elements = elements + 1;
    variable->length = kept + 1;
    variable->hash = (int32_t)(hash & INT32_MAX);
    return outside;
}

/* From now on, variable j is eliminated whenever i is. */
static void attach(elimination *state, int32_t i, int32_t j)
{
    state->graph.nodes[j].weight = 0;
    if (j >= state->graph.inner)
        return;
    const int32_t after = state->ring[i];
    state->ring[i] = state->ring[j];
    state->ring[j] = after;
    state->inner_left--;
}

/* A variable with no neighbour outside the clique follows the pivot without fill. The rest are sorted by
 * hash. */
static void update_variables(elimination *state, clique *joined)
{
    for (int32_t m = 0; m < joined->length; m++) {
        const int32_t i = joined->member[m];
        quotient_node *variable = &state->graph.nodes[i];
        const int64_t outside = prune_list(state, joined, variable);
        if (outside == 0 && i < state->graph.inner) {
            joined->rows += variable->weight;
            state->graph.rows += variable->weight;
            attach(state, joined->pivot, i);
            continue;
        }
        variable->degree = outside < variable->degree ? (int32_t)outside : variable->degree;
        int32_t *head = &state->by_hash[(uint32_t)variable->hash & joined->hash_mask];
        variable->next = *head;
        *head = i;
    }
}

static bool same_list(elimination *state, const quotient_node *a, const quotient_node *b)
{
    if (a->hash != b->hash || a->length != b->length)
        return false;
    const uint32_t mark = fresh_mark(state);
    const int32_t *list = state->graph.lists + a->start;
    for (int32_t k = 1; k < a->length; k++)
        state->graph.nodes[list[k]].mark = mark;
    list = state->graph.lists + b->start;
    for (int32_t k = 1; k < b->length; k++)
        if (state->graph.nodes[list[k]].mark != mark)
            return false;
    return true;
}

/* Merges variables with equal lists, but never one of the part with one of the halo. */
static void merge_twins(elimination *state, const clique *joined)
{
    quotient_node *nodes = state->graph.nodes;
    const int32_t inner = state->graph.inner;
    for (int32_t m = 0; m < joined->length; m++) {
        const int32_t i = joined->member[m];
        state->by_hash[(uint32_t)nodes[i].hash & joined->hash_mask] = NONE;
    }
    for (int32_t m = joined->length - 1; m >= 0; m--) {
        const int32_t i = joined->member[m];
        if (nodes[i].weight == 0)
            continue;
        for (int32_t *link = &nodes[i].next; *link != NONE;) {
            const int32_t j = *link;
            if (nodes[j].weight != 0 && (i < inner) == (j < inner) &&
                same_list(state, &nodes[i], &nodes[j])) {
                nodes[i].weight += nodes[j].weight;
                attach(state, i, j);
            }
            link = &nodes[j].next;
        }
    }
}

/* Scores the clique's variables anew, and stores it as the pivot's element. */
static void close_clique(elimination *state, const clique *joined)
{
    quotient_node *nodes = state->graph.nodes;
    int32_t kept = 0;
    for (int32_t m = 0; m < joined->length; m++) {
        const int32_t i = joined->member[m];
        const int32_t weight = -nodes[i].weight;
        if (weight == 0)
            continue;
        nodes[i].weight = weight;
        joined->member[kept++] = i;
        if (i >= state->graph.inner)
            continue;
        nodes[i].degree = min_int(nodes[i].degree, state->graph.rows - joined->rows) + joined->rows - weight;
        nodes[i].score = score_of(state, &nodes[i], joined->rows - weight);
    }
    for (int32_t m = 0; m < kept; m++) /* apart, so that no link waits for a square root */
        if (joined->member[m] < state->graph.inner)
            enqueue(state, joined->member[m], nodes[joined->member[m]].score);
    nodes[joined->pivot] =
        (quotient_node){.start = (uint32_t)state->cliques_used, .length = kept, .degree = joined->rows};
    state->cliques_used += kept;
    state->pivots[state->pivot_count++] = joined->pivot;
}

/* False if it has given up. */
static bool eliminate_all(elimination *state, const ordering *order)
{
    double flops = 0.0; /* of the columns so far */
    while (state->inner_left > 0) {
        const int32_t rows_before = state->graph.rows;
        clique joined = form_clique(state, take_pivot(state));
        measure_elements(state, &joined);
        update_variables(state, &joined);
        merge_twins(state, &joined);
        close_clique(state, &joined);
        if (joined.length >= LONG_CLIQUE && joined.rows >= NEARLY_DENSE * state->graph.rows)
            break;
        /* The rows that are left have about as many neighbours as this clique has members, or more. */
        const int32_t width = rows_before - state->graph.rows;
        const double rest = (double)state->graph.rows * joined.length * joined.length / 3.0;
        flops += flops_of_columns(width, width + joined.rows);
        if (order->most_flops > 0.0 &&
            (flops + rest > order->most_flops || (double)state->visits > order->most_visits))
            return false;
    }
    while (state->inner_left > 0)
        state->pivots[state->pivot_count++] = take_pivot(state);
    return true;
}

/* Each entry of a live element took the place of an edge, so those and one more clique always fit. */
static bool start_elimination(const ordering *order, graph_part part, elimination *state, arena *scratch)
{
    const quotient_graph *graph = &state->graph;
    if (!quotient_graph_create(order, part, &state->graph, scratch))
        return false;
    state->cliques_room = (int64_t)graph->edges + graph->count;
    state->greatest_score = state->least_score = graph->rows;
    state->inner_left = graph->inner;
    state->cliques = ARENA_NEW(scratch, int32_t, state->cliques_room);
    state->pivots = ARENA_NEW(scratch, int32_t, graph->inner);
    state->ring = ARENA_NEW(scratch, int32_t, graph->inner);
    state->by_score = ARENA_NEW(scratch, int32_t, (int64_t)graph->rows + 1);
    state->by_hash = ARENA_NEW(scratch, int32_t, 2 * (int64_t)graph->count);
    if (!state->cliques || !state->pivots || !state->ring || !state->by_score || !state->by_hash)
        return false;
    memset(state->by_score, NONE, ((size_t)graph->rows + 1) * sizeof *state->by_score);
    memset(state->by_hash, NONE, 2 * (size_t)graph->count * sizeof *state->by_hash);
    for (int32_t i = 0; i < graph->inner; i++) {
        state->ring[i] = i;
        enqueue(state, i, score_of(state, &graph->nodes[i], 0));
    }
    return true;
}

static void record_order(const elimination *state, const ordering *order, graph_part part)
{
    int32_t *old_node = state->by_hash; /* which has served its purpose */
    memcpy(old_node, order->node + part.begin, (size_t)state->graph.inner * sizeof *old_node);
    int32_t rank = part.begin;
    for (int32_t k = 0; k < state->pivot_count; k++) {
        int32_t i = state->pivots[k];
        do {
            order->node[rank] = old_node[i];
            order->rank[old_node[i]] = rank++;
            i = state->ring[i];
        } while (i != state->pivots[k]);
    }
}

bool order_by_minimum_degree(const ordering *order, graph_part part, arena *scratch)
{
    const arena_mark mark = arena_save(scratch);
    elimination state = {0};
    const bool started = start_elimination(order, part, &state, scratch);
    if (started && eliminate_all(&state, order))
        record_order(&state, order, part);
    else if (started)
        *order->gave_up = true;
    arena_restore(scratch, mark);
    return started;
}
