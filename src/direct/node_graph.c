#include "direct/node_graph.h"

#include "sparse/breadth_first.h"
#include "sparse/sort.h"
#include "sparse/symmetry.h"

#include <string.h>

enum { AHEAD = 8 }; /* nodes whose rows are being fetched */

/* A node's first row is its leader. Until they are numbered, rows are in one of these states. */
enum { FOLLOWER = -1, UNSEEN = -2, SEEN = -3, HUB = -4 };

typedef struct compression {
    csr pattern;
    int32_t *leader; /* of each row's node */
    int32_t *degree; /* of each leader's node */
    int32_t *number; /* of each leader's node, or the row's state */
    int32_t *leader_of_node;
    int32_t nodes;
    int32_t *start, *neighbour;
} compression;

/* The sum of each row's columns modulo 2^31, which tells most patterns apart. It borrows `degree`. */
static void take_fingerprints(void *context, int32_t begin, int32_t end)
{
    const compression *job = context;
    const csr *a = &job->pattern;
    for (int32_t i = begin; i < end; i++) {
        uint32_t sum = 0;
        for (int32_t e = a->start[i]; e < a->start[i + 1]; e++)
            sum += (uint32_t)a->column[e];
        job->degree[i] = (int32_t)(sum & INT32_MAX);
    }
}

static bool same_pattern(const csr *a, int32_t i, int32_t j)
{
    const size_t bytes = (size_t)csr_row_length(a, i) * sizeof *a->column;
    return csr_row_length(a, i) == csr_row_length(a, j) &&
           memcmp(a->column + a->start[i], a->column + a->start[j], bytes) == 0;
}

/* Equal rows hold each other's diagonal, so a row's leader is among its own columns. */
static void find_leaders(void *context, int32_t begin, int32_t end)
{
    const compression *job = context;
    const csr *a = &job->pattern;
    const int32_t *fingerprint = job->degree;
    for (int32_t i = begin; i < end; i++) {
        int32_t leader = i;
        for (int32_t e = a->start[i]; e < a->start[i + 1] && a->column[e] < leader; e++)
            if (fingerprint[a->column[e]] == fingerprint[i] && same_pattern(a, i, a->column[e]))
                leader = a->column[e];
        job->leader[i] = leader;
        job->number[i] = leader == i ? UNSEEN : FOLLOWER;
    }
}

/* In a symmetric pattern, a row that holds one of a node's rows holds its leader too. */
static void count_neighbours(void *context, int32_t begin, int32_t end)
{
    const compression *job = context;
    const csr *a = &job->pattern;
    for (int32_t i = begin; i < end; i++) {
        if (job->leader[i] != i)
            continue;
        int32_t degree = 0;
        for (int32_t e = a->start[i]; e < a->start[i + 1]; e++)
            degree += (job->number[a->column[e]] != FOLLOWER) & (a->column[e] != i);
        job->degree[i] = degree;
    }
}

/* Numbers the nodes breadth first, then the hubs, and returns the first of those. */
static int32_t number_nodes(compression *job)
{
    const int32_t rows = job->pattern.rows;
    for (int32_t i = 0; i < rows; i++)
        job->nodes += job->leader[i] == i;
    const int32_t most = longest_sparse_row(job->nodes);
    int32_t hubs_begin = job->nodes;
    for (int32_t i = 0; i < rows; i++) {
        if (job->degree[i] > most && job->leader[i] == i) {
            job->number[i] = HUB;
            job->leader_of_node[--hubs_begin] = i;
        }
    }
    for (int32_t i = 0, placed = 0; placed < hubs_begin; i++)
        if (job->number[i] == UNSEEN)
            placed += breadth_first_flood(&job->pattern, i, job->number, UNSEEN, SEEN,
                                          job->leader_of_node + placed);
    for (int32_t v = 0; v < job->nodes; v++)
        job->number[job->leader_of_node[v]] = v;
    return hubs_begin;
}

static void list_neighbours(void *context, int32_t begin, int32_t end)
{
    const compression *job = context;
    const csr *a = &job->pattern;
    for (int32_t v = begin; v < end; v++) {
        if (v + AHEAD < end) {
            __builtin_prefetch(a->column + a->start[job->leader_of_node[v + AHEAD]]);
            __builtin_prefetch(a->column + a->start[job->leader_of_node[v + AHEAD] + 1]);
        }
        const int32_t *column = a->column + a->start[job->leader_of_node[v]];
        const int32_t list_end = job->start[v + 1];
        for (int32_t next = job->start[v]; next < list_end; column++) {
            const int32_t w = job->number[*column];
            job->neighbour[next] = w;
            next += (w != FOLLOWER) & (w != v);
        }
    }
}

static bool connect_nodes(thread_team *team, compression *job, arena *keep)
{
    job->start = ARENA_NEW(keep, int32_t, (int64_t)job->nodes + 1);
    if (!job->start)
        return false;
    for (int32_t v = 0; v < job->nodes; v++)
        job->start[v + 1] = job->degree[job->leader_of_node[v]];
    (void)starts_from_counts(job->start, job->nodes);
    job->neighbour = ARENA_NEW(keep, int32_t, job->start[job->nodes]);
    if (job->neighbour)
        team_for_ranges(team, job->nodes, ROW_GRAIN, list_neighbours, job);
    return job->neighbour != NULL;
}

static bool list_members(const compression *job, node_graph *graph, arena *keep)
{
    int32_t *start = ARENA_NEW(keep, int32_t, (int64_t)job->nodes + 1);
    int32_t *member = ARENA_NEW(keep, int32_t, job->pattern.rows);
    if (!start || !member)
        return false;
    int32_t *node_of_row = job->leader;
    for (int32_t i = 0; i < job->pattern.rows; i++)
        node_of_row[i] = job->number[job->leader[i]];
    sort_by_label(job->pattern.rows, node_of_row, job->nodes, start, member);
    graph->member_start = start;
    graph->member = member;
    return true;
}

static bool compress(thread_team *team, const csr *a, node_graph *graph, arena *keep, arena *scratch)
{
    compression job = {.leader = ARENA_NEW(scratch, int32_t, a->rows),
                       .degree = ARENA_NEW(scratch, int32_t, a->rows),
                       .number = ARENA_NEW(scratch, int32_t, a->rows),
                       .leader_of_node = ARENA_NEW(scratch, int32_t, a->rows)};
    if (!job.leader || !job.degree || !job.number || !job.leader_of_node ||
        !symmetric_pattern(&(workspace){.team = team, .keep = scratch, .scratch = scratch}, a, &job.pattern))
        return false;
    team_for_ranges(team, a->rows, ROW_GRAIN, take_fingerprints, &job);
    team_for_ranges(team, a->rows, ROW_GRAIN, find_leaders, &job);
    team_for_ranges(team, a->rows, ROW_GRAIN, count_neighbours, &job);
    const int32_t hubs_begin = number_nodes(&job);
    if (!connect_nodes(team, &job, keep))
        return false;
    *graph = (node_graph){
        .nodes = job.nodes, .hubs_begin = hubs_begin, .start = job.start, .neighbour = job.neighbour};
    return list_members(&job, graph, keep);
}

bool node_graph_create(thread_team *team, const csr *a, node_graph *graph, arena *keep, arena *scratch)
{
    const arena_mark mark = arena_save(scratch);
    const bool compressed = compress(team, a, graph, keep, scratch);
    arena_restore(scratch, mark);
    return compressed;
}
