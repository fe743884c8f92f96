/* Deals a matrix out anew, in compact regions. Aggregates and subdomains grow within a rank, so they need
 * most of a node's neighbours to be there too. */
#include "partition/partition.h"
#include "ranks/clusters.h"
#include "ranks/share.h"
#include "runtime/minmax.h"
#include "sparse/sort.h"

enum { CLUSTER_NODES = 512, FEWEST_CLUSTERS_TO_A_RANK = 64, MOST_CLUSTERS = 1 << 21 };

/* The share of the entries in other ranks' columns from which regions are tried: a graph partitioner leaves
 * that many only on a few thousand nodes, and a scattered numbering at least a half. */
static const double poor_cut = 0.15;
/* Regions are taken if they cut at most this share of what the given ranges do, and none has more than this
 * multiple of the mean work. A graph with hubs has no such regions. */
static const double better_cut = 0.7, most_imbalance = 2.0;

static bool measure_cut(rank_group *group, const sparse_rows *own, double *cut)
{
    int32_t foreign = 0;
    for (int32_t k = 0; k < own->start[own->count]; k++)
        foreign += own->column[k] >= own->count;
    double entries[2] = {foreign, own->start[own->count]};
    const bool summed = ranks_sum(group, 2, entries);
    *cut = entries[0] / entries[1];
    return summed;
}

/* A node belongs to the rank that has its first row, and has the neighbours of that row. */
static bool graph_of_nodes(const workspace *work, const rank_group *group, const rank_rows *matrix,
                           int32_t block, rank_rows *graph)
{
    const sparse_rows *own = &matrix->own;
    int64_t *ranges = ARENA_NEW(work->keep, int64_t, group->calls.count + 1);
    if (!ranges)
        return false;
    for (int32_t p = 0; p <= group->calls.count; p++)
        ranges[p] = (matrix->ranges[p] + block - 1) / block;
    const int32_t nodes = range_length(group, ranges);
    int32_t *node_of = ARENA_NEW(work->scratch, int32_t, matrix->columns.count);
    int32_t *start = ARENA_ZEROED(work->scratch, int32_t, nodes + 1);
    int32_t *column = ARENA_NEW(work->scratch, int32_t, own->start[own->count]);
    if (!node_of || !start || !column)
        return false;
    *graph = (rank_rows){ranges,
                         {.count = nodes, .start = start, .column = column},
                         numbering_of_run(work->scratch, range_first(group, ranges), nodes)};
    for (int32_t j = 0; j < matrix->columns.count; j++)
        if ((node_of[j] = local_number(&graph->columns, global_number(&matrix->columns, j) / block, 1)) < 0)
            return false;
    const int64_t first_row = graph->columns.first * block - matrix->columns.first;
    for (int32_t node = 0, count = 0; node < nodes; start[++node] = count) {
        const int64_t i = first_row + (int64_t)node * block;
        for (int32_t k = own->start[i]; k < own->start[i + 1]; k++)
            if (count == start[node] || column[count - 1] != node_of[own->column[k]])
                column[count++] = node_of[own->column[k]];
    }
    return true;
}

/* What rank 0 decides, as numbers that can be told to the others. */
typedef struct verdict {
    double *taken;
    double *turn,
        *rank; /* of each cluster: its place in an order that keeps neighbours close, and its rank */
} verdict;

static double connections_of(const csr *borders, int32_t c)
{
    double sum = 0.0;
    for (int32_t k = borders->start[c]; k < borders->start[c + 1]; k++)
        sum += borders->value[k];
    return sum;
}

/* Bisects the clusters recursively down to single ones, and cuts that order into runs of equal work. */
static bool deal_clusters(const workspace *work, const csr *borders, int32_t ranks, double given_cut,
                          const verdict *decided)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    int32_t *order = ARENA_NEW(work->scratch, int32_t, borders->rows);
    labelling turns;
    if (!order || !partition_by_count(&passing, borders, borders->rows, &turns))
        return false;
    double total = 0.0, heaviest = 0.0, dealt = 0.0, cut = 0.0;
    for (int32_t c = 0; c < borders->rows; c++) {
        order[turns.label[c]] = c;
        decided->turn[c] = turns.label[c];
        total += connections_of(borders, c);
        heaviest = max_real(heaviest, connections_of(borders, c));
    }
    for (const int32_t *c = order; c < order + borders->rows; c++) {
        const double own = connections_of(borders, *c);
        decided->rank[*c] = min_int((int32_t)((dealt + 0.5 * own) / total * ranks), ranks - 1);
        dealt += own;
    }
    for (int32_t c = 0; c < borders->rows; c++)
        for (int32_t k = borders->start[c]; k < borders->start[c + 1]; k++)
            cut += decided->rank[c] != decided->rank[borders->column[k]] ? borders->value[k] : 0.0;
    *decided->taken =
        cut <= better_cut * given_cut * total && heaviest * ranks <= (most_imbalance - 1.0) * total;
    return true;
}

/* A node on the way to its new rank. */
typedef struct migrant {
    int64_t node;
    int32_t turn, distance;
} migrant;

/* Orders the arrivals cluster by cluster, and each from its seed outwards. NULL when out of memory. */
static const int32_t *order_arrivals(arena *scratch, const graph_clusters *clusters, int32_t count,
                                     const migrant *arrivals)
{
    int32_t *key = ARENA_NEW(scratch, int32_t, count);
    int32_t *by_distance = ARENA_NEW(scratch, int32_t, count);
    int32_t *order = ARENA_NEW(scratch, int32_t, count);
    int32_t *start = ARENA_NEW(scratch, int32_t, max_int(clusters->count + 1, clusters->depth) + 1);
    if (!key || !by_distance || !order || !start)
        return NULL;
    for (int32_t m = 0; m < count; m++)
        key[m] = arrivals[m].distance;
    sort_by_label(count, key, clusters->depth, start, by_distance);
    for (int32_t m = 0; m < count; m++)
        key[m] = arrivals[by_distance[m]].turn;
    sort_by_label(count, key, clusters->count + 1, start, order);
    for (int32_t m = 0; m < count; m++)
        order[m] = by_distance[order[m]];
    return order;
}

/* A node outside the clusters stays where it is. Returns the arrivals, or NULL after a failure. */
static const migrant *send_nodes(const workspace *work, rank_group *group, const rank_rows *graph,
                                 const graph_clusters *clusters, const verdict *decided, route *way)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    const int32_t nodes = graph->own.count;
    migrant *leaving = ARENA_NEW(work->scratch, migrant, nodes);
    int32_t *rank = ARENA_NEW(work->scratch, int32_t, nodes);
    if (!leaving || !rank)
        return NULL;
    for (int32_t i = 0; i < nodes; i++) {
        const int32_t c = clusters->cluster[i];
        leaving[i] =
            (migrant){graph->columns.first + i, c == NO_CLUSTER ? clusters->count : (int32_t)decided->turn[c],
                      clusters->distance[i]};
        rank[i] = c == NO_CLUSTER ? group->calls.rank : (int32_t)decided->rank[c];
    }
    return route_send(&passing, group, nodes, rank, sizeof *leaving, leaving, way);
}

static bool move_nodes(const workspace *work, rank_group *group, const rank_rows *graph, int32_t block,
                       const graph_clusters *clusters, const verdict *decided, level_share *share)
{
    route way;
    const migrant *arrivals = send_nodes(work, group, graph, clusters, decided, &way);
    if (!arrivals)
        return false;
    const int32_t count = way.arriving.items;
    const int32_t *order = order_arrivals(work->scratch, clusters, count, arrivals);
    int64_t *position = ARENA_NEW(work->scratch, int64_t, count);
    int64_t *answer = ARENA_NEW(work->scratch, int64_t, graph->own.count);
    int64_t *numbers = ARENA_NEW(work->keep, int64_t, (int64_t)count * block);
    int64_t *node_position = ARENA_NEW(work->keep, int64_t, graph->own.count);
    if (!order || !position || !answer || !numbers || !node_position)
        return false;
    *share =
        (level_share){ranks_number(group, work->keep, count * block), numbers, node_position, graph->ranges};
    if (!share->ranges)
        return false;
    for (int32_t m = 0; m < count; m++) {
        position[order[m]] = range_first(group, share->ranges) + (int64_t)m * block;
        for (int32_t c = 0; c < block; c++)
            numbers[m * block + c] = arrivals[order[m]].node * block + c;
    }
    if (!route_answer(group, &way, sizeof *position, (item_lists){NULL, position},
                      (item_lists){NULL, answer}))
        return false;
    for (int32_t i = 0; i < graph->own.count; i++)
        node_position[i] = answer[way.place[i]];
    return true;
}

bool share_by_regions(const workspace *work, rank_group *group, const rank_rows *matrix, int32_t block,
                      level_share *share)
{
    const int32_t ranks = ranks_holding(group, share->ranges);
    const int64_t wanted = max_long(range_total(group, matrix->ranges) / block / CLUSTER_NODES,
                                    (int64_t)FEWEST_CLUSTERS_TO_A_RANK * ranks);
    double cut = 0.0;
    if (!measure_cut(group, &matrix->own, &cut))
        return false;
    if (ranks == 1 || cut < poor_cut)
        return true;
    rank_rows graph;
    graph_clusters clusters;
    if (!graph_of_nodes(work, group, matrix, block, &graph) ||
        !grow_clusters(work, group, &graph, (int32_t)min_long(wanted, MOST_CLUSTERS), &clusters))
        return false;
    const int32_t length = 1 + 2 * clusters.count;
    double *numbers = ARENA_ZEROED(work->scratch, double, length);
    if (!numbers)
        return false;
    const verdict decided = {numbers, numbers + 1, numbers + 1 + clusters.count};
    if ((group->calls.rank == 0 && !deal_clusters(work, &clusters.borders, ranks, cut, &decided)) ||
        !ranks_max(group, length, numbers))
        return false;
    return *decided.taken == 0.0 || move_nodes(work, group, &graph, block, &clusters, &decided, share);
}
