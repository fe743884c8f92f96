#include "partition/partition.h"
#include "runtime/minmax.h"
#include "sparse/accumulator.h"
#include "sparse/row_stream.h"
#include "sparse/transpose.h"

#include <math.h>

enum {
    CLUSTER_GRAIN = 256,
    /* A coarser graph is cut in place of a finer one while a part would hold this many of its nodes: the
     * shapes are as good, and the work is many times less. */
    FEWEST_NODES_TO_A_PART = 6
};

/* Shares of a level's nodes. With few outside the clusters, as at a fixed boundary, those follow their
 * neighbours. With many, as where a mass term outweighs the stiffness, the clusters are no guide. */
static const double few_left_out = 1.0 / 16.0, many_left_out = 0.25;
/* Shares of the size asked for: clusters that serve as they are, parts that are done, the largest pair, and
 * remnants that are swept together. */
static const double large_enough = 2.0 / 3.0, done_share = 0.8, largest_share = 1.125, remnant_share = 0.25;
/* Shares of a cluster's longest border: too short for a compact pair, and as good as the longest. */
static const double short_border = 0.3, equal_border = 0.8;
/* Pairing ends when a round joins fewer of the clusters than this, as in a star. */
static const double least_gain = 1.0 / 16.0;

/* Clusters of nodes, and the weights of the borders between them. */
typedef struct cluster_graph {
    csr borders;
    int32_t *size;
} cluster_graph;

typedef struct contraction {
    const csr *graph;
    const double *threshold; /* on the first contraction, which weighs the edges; else NULL */
    const int32_t *size;
    const int32_t *label;
    int32_t *start, *member;
    int32_t *joined_size;
    uint32_t mask;
    row_stream out;
} contraction;

/* All strong edges weigh the same, so that a varying coefficient does not bend the shapes. */
static inline double edge_weight(const contraction *job, int32_t i, int32_t k)
{
    const double size = fabs(job->graph->value[k]);
    if (!job->threshold)
        return size;
    const double bar = max_real(job->threshold[i], job->threshold[job->graph->column[k]]);
    return size >= bar || isinf(bar) ? 1.0 : size / bar;
}

static void contract_clusters(void *context, int32_t begin, int32_t end)
{
    contraction *job = context;
    const csr *graph = job->graph;
    void *table = thread_table(&job->out.tables);
    for (int32_t c = begin; c < end && table; c++) {
        accumulator row = accumulator_on(table, job->mask, 1, 1);
        int32_t size = 0;
        for (int32_t m = job->start[c]; m < job->start[c + 1]; m++) {
            const int32_t i = job->member[m];
            const int32_t last = graph->start[i + 1];
            size += job->size ? job->size[i] : 1;
            for (int32_t k = graph->start[i]; k < last; k++)
                if (job->label[graph->column[k]] != c)
                    *accumulator_touch(&row, job->label[graph->column[k]]) += edge_weight(job, i, k);
        }
        row_piece *piece = row_stream_room(&job->out, row.count);
        if (!piece)
            return;
        for (int32_t t = 0; t < row.count; t++, piece->count++) {
            piece->column[piece->count] = row.touched[t];
            accumulator_take(&row, row.touched[t], (double *)piece->value + piece->count);
        }
        job->out.start[c + 1] = row.count;
        job->joined_size[c] = size;
    }
}

/* The result goes to work->keep, which is reset first, and so is work->scratch. */
static bool contract(const workspace *work, const cluster_graph *from, const double *threshold,
                     const labelling *joins, cluster_graph *to)
{
    arena_reset(work->keep);
    arena_reset(work->scratch);
    const int32_t rows = from->borders.rows;
    contraction job = {&from->borders, threshold, from->size, joins->label,
                       .mask = window_mask(INT32_MAX, joins->count)};
    job.start = ARENA_NEW(work->scratch, int32_t, joins->count + 1);
    job.member = ARENA_NEW(work->scratch, int32_t, rows);
    job.joined_size = ARENA_NEW(work->keep, int32_t, joins->count);
    if (!workspace_ok(work) || !group_by_label(work, rows, joins->label, joins->count, job.start, job.member))
        return false;
    job.out = (row_stream){work, joins->count, CLUSTER_GRAIN, .value_size = sizeof(double)};
    job.out.tables = thread_tables_create(work, accumulator_bytes(job.mask, 1));
    if (!row_stream_fill(&job.out, contract_clusters, &job))
        return false;
    *to = (cluster_graph){{joins->count, joins->count, job.out.start, job.out.column, job.out.value},
                          job.joined_size};
    return true;
}

/* The unpaired neighbour with the longest border that keeps the pair within `limit`, or -1. Near ties go to
 * the lowest number, which on a grid repeats one shape; a short border would make a poor one. */
static int32_t best_partner(const cluster_graph *now, const int32_t *label, int32_t c, int32_t limit)
{
    const csr *borders = &now->borders;
    double longest = 0.0;
    double longest_free = 0.0;
    for (int32_t k = borders->start[c]; k < borders->start[c + 1]; k++) {
        longest = max_real(longest, borders->value[k]);
        if (label[borders->column[k]] < 0 && now->size[c] + now->size[borders->column[k]] <= limit)
            longest_free = max_real(longest_free, borders->value[k]);
    }
    if (!(longest_free > short_border * longest))
        return -1;
    int32_t best = INT32_MAX;
    for (int32_t k = borders->start[c]; k < borders->start[c + 1]; k++)
        if (label[borders->column[k]] < 0 && now->size[c] + now->size[borders->column[k]] <= limit &&
            borders->value[k] >= equal_border * longest_free)
            best = min_int(best, borders->column[k]);
    return best;
}

static void pair_up(const cluster_graph *now, int32_t limit, labelling *pairs)
{
    for (int32_t c = 0; c < now->borders.rows; c++)
        pairs->label[c] = -1;
    pairs->count = 0;
    for (int32_t c = 0; c < now->borders.rows; c++) {
        if (pairs->label[c] >= 0)
            continue;
        pairs->label[c] = pairs->count++;
        const int32_t partner = best_partner(now, pairs->label, c, limit);
        if (partner >= 0)
            pairs->label[partner] = pairs->label[c];
    }
}

/* Small clusters that found no partner, such as isolated nodes, share parts in the order of their numbers. */
static void sweep_up(const cluster_graph *now, int32_t size, labelling *parts)
{
    int32_t bin = -1;
    int32_t filled = 0;
    parts->count = 0;
    for (int32_t c = 0; c < now->borders.rows; c++) {
        if (now->size[c] > remnant_share * size) {
            parts->label[c] = parts->count++;
            continue;
        }
        if (bin < 0 || 2 * filled >= size) {
            bin = parts->count++;
            filled = 0;
        }
        parts->label[c] = bin;
        filled += now->size[c];
    }
}

static void relabel(int32_t count, int32_t *label, const labelling *joins)
{
    for (int32_t k = 0; k < count; k++)
        label[k] = joins->label[label[k]];
}

typedef struct inheritance {
    const csr *graph;
    const int32_t *aggregate, *coarse_label;
    int32_t *label;
} inheritance;

/* A node outside the aggregates follows a neighbour, if it has one inside. */
static void inherit_labels(void *context, int32_t begin, int32_t end)
{
    const inheritance *job = context;
    for (int32_t i = begin; i < end; i++) {
        int32_t aggregate = job->aggregate[i];
        for (int32_t k = 0; aggregate == UNLABELLED && job->graph->start[i] + k < job->graph->start[i + 1];
             k++)
            aggregate = job->aggregate[job->graph->column[job->graph->start[i] + k]];
        job->label[i] =
            aggregate == UNLABELLED || !job->coarse_label ? aggregate : job->coarse_label[aggregate];
    }
}

/* Turns the parts of a coarse level into those of the finer `graph` whose aggregates its nodes are. Without
 * labels, each of those nodes is a part. */
static bool inherit_parts(const workspace *work, const csr *graph, const labelling *aggregates, int32_t size,
                          labelling *parts)
{
    inheritance job = {graph, aggregates->label, parts->label, ARENA_NEW(work->keep, int32_t, graph->rows)};
    if (!job.label)
        return false;
    team_for_ranges(work->team, graph->rows, ROW_GRAIN, inherit_labels, &job);
    for (int32_t i = 0, isolated = 0; i < graph->rows && aggregates->left_out > 0; i++) {
        if (job.label[i] < 0) {
            parts->count += isolated++ % size == 0;
            job.label[i] = parts->count - 1;
        }
    }
    parts->label = job.label;
    return true;
}

/* Joins the parts until they have about that size. The rounds keep their graphs in the two workspaces by
 * turns. */
static bool join_in_rounds(const workspace *work, const workspace turns[2], const strength *links,
                           int32_t size, labelling *parts)
{
    const int32_t nodes = links->graph.rows;
    const int32_t seeds = parts->count;
    cluster_graph now = {links->graph, NULL};
    int32_t *cluster_of = ARENA_NEW(work->scratch, int32_t, seeds);
    labelling joins = {0, ARENA_NEW(work->scratch, int32_t, seeds), 0};
    if (!cluster_of || !joins.label || !contract(turns, &now, links->threshold, parts, &now))
        return false;
    for (int32_t c = 0; c < seeds; c++)
        cluster_of[c] = c;
    for (int32_t round = 1; nodes < done_share * size * now.borders.rows; round++) {
        pair_up(&now, (int32_t)(largest_share * size), &joins);
        if (now.borders.rows - joins.count <= least_gain * now.borders.rows)
            break;
        relabel(seeds, cluster_of, &joins);
        if (!contract(&turns[round % 2], &now, NULL, &joins, &now))
            return false;
    }
    sweep_up(&now, size, &joins);
    relabel(seeds, cluster_of, &joins);
    relabel(nodes, parts->label, &(labelling){joins.count, cluster_of, 0});
    parts->count = joins.count;
    return true;
}

static bool join_clusters(const workspace *work, const strength *links, const labelling *aggregates,
                          int32_t size, labelling *parts)
{
    const int32_t nodes = links->graph.rows;
    if (!aggregates->label || aggregates->left_out > many_left_out * nodes)
        return partition_by_growing(work, links, max_int(size, LANES), parts);
    if (aggregates->left_out < few_left_out * nodes && nodes >= large_enough * size * aggregates->count) {
        *parts = (labelling){aggregates->count, NULL, 0};
        return inherit_parts(work, &links->graph, aggregates, size, parts);
    }
    *parts = (labelling){aggregates->count, ARENA_NEW(work->keep, int32_t, nodes), 0};
    if (!parts->label)
        return false;
    for (int32_t i = 0; i < nodes; i++)
        parts->label[i] = aggregates->label[i] == UNLABELLED ? parts->count++ : aggregates->label[i];
    arena *passing = arena_sibling(work->scratch);
    const workspace turns[2] = {{work->team, work->kernels, arena_sibling(work->scratch), passing},
                                {work->team, work->kernels, arena_sibling(work->scratch), passing}};
    const bool joined =
        passing && turns[0].keep && turns[1].keep && join_in_rounds(work, turns, links, size, parts);
    arena_destroy(passing);
    arena_destroy(turns[0].keep);
    arena_destroy(turns[1].keep);
    return joined;
}

/* A part's size, counted in the nodes of a coarser clustering. */
static int32_t size_at(const clustering *at, const clustering *finest, double size)
{
    return max_int((int32_t)(size * at->links.graph.rows / finest->links.graph.rows), 2);
}

bool partition_by_pairing(const workspace *work, const clustering *clusters, double size, labelling *parts)
{
    const clustering *cut = clusters;
    while (cut->coarser && cut->groups.left_out < few_left_out * cut->links.graph.rows &&
           size_at(cut->coarser, clusters, size) >= FEWEST_NODES_TO_A_PART)
        cut = cut->coarser;
    bool done = join_clusters(work, &cut->links, &cut->groups, size_at(cut, clusters, size), parts);
    for (; done && cut != clusters; cut = cut->finer)
        done = inherit_parts(work, &cut->finer->links.graph, &cut->finer->groups,
                             size_at(cut->finer, clusters, size), parts);
    return done;
}
