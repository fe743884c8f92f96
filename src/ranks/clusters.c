#include "ranks/clusters.h"

#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/sort.h"

typedef struct growth {
    const workspace *work;
    rank_group *group;
    const rank_rows *graph;
    graph_clusters *found; /* with room for a cluster in every column */
    int32_t *queue;        /* this rank's nodes, as they are reached */
    int32_t reached;
} growth;

/* Tells a node's rank that a cluster has reached it. */
typedef struct claim {
    int32_t node, cluster;
} claim;

static void reach(growth *job, int32_t node, int32_t cluster)
{
    if (job->found->cluster[node] != NO_CLUSTER)
        return;
    job->found->cluster[node] = cluster;
    job->found->distance[node] = job->found->depth;
    job->queue[job->reached++] = node;
}

/* Cluster c has its seed somewhere among the c-th `stride` nodes. */
static void plant_seeds(growth *job, int64_t stride)
{
    const int64_t first = range_first(job->group, job->graph->ranges);
    const int32_t nodes = job->graph->own.count;
    for (int64_t c = first / stride; c < job->found->count && c * stride < first + nodes; c++) {
        const int64_t node = c * stride + (int64_t)(random_uniform(0, c) * (double)stride) - first;
        if (node >= 0 && node < nodes)
            reach(job, (int32_t)node, (int32_t)c);
    }
}

/* Passes the clusters of queue[begin .. end - 1] on to their neighbours. Each ghost is claimed only once. */
static bool grow_layer(growth *job, int32_t begin, int32_t end, claim *claims, int32_t *rank)
{
    const sparse_rows *own = &job->graph->own;
    int32_t *cluster = job->found->cluster;
    int32_t count = 0;
    for (const int32_t *i = job->queue + begin; i < job->queue + end; i++) {
        for (int32_t k = own->start[*i]; k < own->start[*i + 1]; k++) {
            const int32_t j = own->column[k];
            if (j < own->count) {
                reach(job, j, cluster[*i]);
            } else if (cluster[j] == NO_CLUSTER) {
                const int64_t node = global_number(&job->graph->columns, j);
                cluster[j] = cluster[*i];
                rank[count] = ranks_find(job->group, job->graph->ranges, node);
                claims[count] = (claim){(int32_t)(node - job->graph->ranges[rank[count]]), cluster[j]};
                count++;
            }
        }
    }
    route way;
    const claim *arrivals = route_send(job->work, job->group, count, rank, sizeof *claims, claims, &way);
    for (int32_t m = 0; arrivals && m < way.arriving.items; m++)
        reach(job, arrivals[m].node, arrivals[m].cluster);
    return arrivals != NULL;
}

static bool grow_to_the_end(growth *job)
{
    arena *scratch = job->work->scratch;
    const local_numbering *columns = &job->graph->columns;
    const int32_t ghosts = columns->count - columns->run;
    claim *claims = ARENA_NEW(scratch, claim, ghosts);
    int32_t *rank = ARENA_NEW(scratch, int32_t, ghosts);
    if (!claims || !rank)
        return false;
    double growing = 1.0;
    for (int32_t begin = 0, end = job->reached; growing > 0.0; begin = end, end = job->reached) {
        const arena_mark mark = arena_save(scratch);
        job->found->depth++;
        if (!grow_layer(job, begin, end, claims, rank))
            return false;
        arena_restore(scratch, mark);
        growing = job->reached - end;
        if (!ranks_max(job->group, 1, &growing))
            return false;
    }
    fetch_plan plan;
    return fetch_plan_create(job->work, job->group, job->graph->ranges, ghosts, columns->other, &plan) &&
           fetch_entries(job->work, job->group, &plan, sizeof(int32_t), job->found->cluster,
                         job->found->cluster + columns->run);
}

/* Connections from one cluster to another. */
typedef struct border {
    int32_t from, to;
    double length;
} border;

typedef struct border_list {
    int32_t count;
    border *border;
} border_list;

static bool list_borders(const growth *job, border_list *list)
{
    const sparse_rows *own = &job->graph->own;
    const int32_t *cluster = job->found->cluster;
    *list =
        (border_list){0, ARENA_NEW(job->work->scratch, border, (int64_t)own->start[own->count] + own->count)};
    for (int32_t i = 0; i < own->count && list->border; i++) {
        if (cluster[i] == NO_CLUSTER)
            continue;
        border *within = &list->border[list->count++];
        *within = (border){cluster[i], cluster[i], 0.0};
        for (int32_t k = own->start[i]; k < own->start[i + 1]; k++) {
            const int32_t other = cluster[own->column[k]];
            if (other == cluster[i] || other == NO_CLUSTER)
                within->length++;
            else
                list->border[list->count++] = (border){cluster[i], other, 1.0};
        }
    }
    return list->border != NULL;
}

/* Adds up the borders between the same two clusters, in place. */
static bool merge_borders(arena *scratch, int32_t clusters, border_list *list)
{
    local_numbering pairs = numbering_of_run(scratch, 0, 0);
    int32_t distinct = 0;
    for (int32_t k = 0; k < list->count; k++) {
        const border next = list->border[k];
        const int32_t place = local_number(&pairs, (int64_t)next.from * clusters + next.to, 1);
        if (place == NOT_NUMBERED)
            return false;
        if (place < distinct)
            list->border[place].length += next.length;
        else
            list->border[distinct++] = next;
    }
    list->count = distinct;
    return true;
}

/* Merges the borders, and sends each cluster's to one of the first `ranks` ranks. */
static bool collect_borders(const growth *job, int32_t ranks, border_list *list)
{
    if (!merge_borders(job->work->scratch, job->found->count, list))
        return false;
    int32_t *rank = ARENA_NEW(job->work->scratch, int32_t, list->count);
    route way;
    for (int32_t k = 0; k < list->count && rank; k++)
        rank[k] = list->border[k].from % ranks;
    list->border =
        rank ? route_send(job->work, job->group, list->count, rank, sizeof(border), list->border, &way)
             : NULL;
    list->count = list->border ? way.arriving.items : 0;
    return list->border != NULL;
}

static bool compress_borders(arena *scratch, int32_t clusters, const border_list *list, csr *borders)
{
    int32_t *start = ARENA_NEW(scratch, int32_t, clusters + 1);
    int32_t *from = ARENA_NEW(scratch, int32_t, list->count);
    int32_t *column = ARENA_NEW(scratch, int32_t, list->count);
    double *length = ARENA_NEW(scratch, double, list->count);
    if (!start || !from || !column || !length)
        return false;
    for (int32_t k = 0; k < list->count; k++)
        from[k] = list->border[k].from;
    sort_by_label(list->count, from, clusters, start, column);
    for (int32_t k = 0; k < list->count; k++) {
        length[k] = list->border[column[k]].length;
        column[k] = list->border[column[k]].to;
    }
    *borders = (csr){clusters, clusters, start, column, length};
    return true;
}

bool grow_clusters(const workspace *work, rank_group *group, const rank_rows *graph, int32_t count,
                   graph_clusters *found)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    const int64_t nodes = range_total(group, graph->ranges);
    const int64_t stride = max_long(nodes / count, 1);
    *found = (graph_clusters){.count = (int32_t)(nodes / stride),
                              .cluster = ARENA_NEW(work->scratch, int32_t, graph->columns.count),
                              .distance = ARENA_ZEROED(work->scratch, int32_t, graph->own.count)};
    growth job = {&passing, group, graph, found, ARENA_NEW(work->scratch, int32_t, graph->own.count), 0};
    if (!found->cluster || !found->distance || !job.queue)
        return false;
    for (int32_t j = 0; j < graph->columns.count; j++)
        found->cluster[j] = NO_CLUSTER;
    plant_seeds(&job, stride);
    /* Every rank may have met every border, so they are merged on all the ranks before one gets them. */
    border_list list;
    return grow_to_the_end(&job) && list_borders(&job, &list) &&
           collect_borders(&job, group->calls.count, &list) && collect_borders(&job, 1, &list) &&
           compress_borders(work->scratch, found->count, &list, &found->borders);
}
