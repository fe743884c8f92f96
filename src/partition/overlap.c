/* From parts to overlapping subdomains. */
#include "partition/partition.h"
#include "sparse/breadth_first.h"

#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/row_stream.h"
#include "sparse/sort.h"
#include "sparse/transpose.h"

#include <math.h>

enum { BALL = 96, LARGEST_BALL = 8 * BALL, BALL_SAMPLES = 8, BALL_TABLE = 4096 };

typedef struct ball_search {
    const strength *links;
    int32_t table[BALL_TABLE]; /* the nodes plus one, by open hashing */
} ball_search;

/* False if the node was there already. */
static bool enter_node(int32_t *table, int32_t node)
{
    uint32_t at = (uint32_t)node * UINT32_C(2654435761) >> 20;
    for (; table[at] != 0; at = (at + 1) % BALL_TABLE)
        if (table[at] == node + 1)
            return false;
    table[at] = node + 1;
    return true;
}

static bool joins_ball(void *context, int32_t i, int32_t k)
{
    ball_search *ball = context;
    const csr *graph = &ball->links->graph;
    return !is_hub(ball->links, i) && graph->value[k] != 0.0 && enter_node(ball->table, graph->column[k]);
}

double overlap_growth(const strength *links)
{
    int32_t added = 0;
    for (int32_t sample = 0; sample < BALL_SAMPLES; sample++) {
        ball_search search = {links, {0}};
        int32_t ball[LARGEST_BALL] = {random_below(0, sample, links->graph.rows)};
        const int32_t size = enter_node(search.table, ball[0]);
        added += max_int(
            breadth_first_search(&links->graph, ball, 0, size, LARGEST_BALL, BALL, joins_ball, &search) -
                BALL,
            0);
    }
    return (double)added / (BALL * BALL_SAMPLES);
}

/* On meshes at most a sixth do. The growth that can be measured ends at 7. */
bool is_sprawling(const strength *links)
{
    const double new_share = 0.3, most_growth = 6.0;
    return overlap_growth(links) >
           min_real(new_share * csr_entries(&links->graph) / links->graph.rows, most_growth);
}

typedef struct growing {
    const strength *links;
    const int32_t *label;
    overlap_rule rule;
    int32_t *start, *owned;
    uint32_t mask;
    row_stream out;
} growing;

/* The nodes added to a part so far, and a window in which they are marked. */
typedef struct fringe {
    int32_t *node;
    bool *seen;
    int32_t count;
} fringe;

static inline void add_neighbours(const growing *job, int32_t part, int32_t i, fringe *added)
{
    const csr *graph = &job->links->graph;
    const int32_t *label = job->label;
    const int32_t end = graph->start[i + 1];
    int32_t foreign = 0;
    for (int32_t k = graph->start[i]; k < end; k++)
        foreign |= label[graph->column[k]] ^ part;
    if (foreign == 0 || is_hub(job->links, i))
        return;
    const double least = job->rule.strong_only ? least_followed(job->links, i) : 0.0;
    int32_t *restrict node = added->node;
    bool *restrict seen = added->seen;
    int32_t count = added->count;
    for (int32_t k = graph->start[i]; k < end; k++) {
        const int32_t j = graph->column[k];
        if (label[j] == part || seen[(uint32_t)j & job->mask] || fabs(graph->value[k]) <= least ||
            is_hub(job->links, j))
            continue;
        seen[(uint32_t)j & job->mask] = true;
        node[count++] = j;
    }
    added->count = count;
}

static bool grow_part(growing *job, int32_t part, void *table)
{
    const int32_t *owned = job->owned + job->start[part];
    const int32_t size = job->start[part + 1] - job->start[part];
    fringe added = {table, (bool *)((int32_t *)table + job->mask + 1), 0};
    if (job->rule.layers > 0)
        csr_prefetch(&job->links->graph, size, owned, 1, true);
    for (int32_t m = 0; m < size && job->rule.layers > 0; m++)
        add_neighbours(job, part, owned[m], &added);
    for (int32_t layer = 1, m = 0; layer < job->rule.layers && m < added.count; layer++)
        for (const int32_t end = added.count; m < end; m++)
            add_neighbours(job, part, added.node[m], &added);
    sort_entries(added.count, added.node, NULL);
    const int32_t block = job->links->block;
    row_piece *piece = row_stream_room(&job->out, (int64_t)(size + added.count) * block);
    if (!piece)
        return false;
    int32_t *member = piece->column + piece->count;
    for (int32_t own = 0, other = 0; own < size || other < added.count;) {
        const bool from_owned = other == added.count || (own < size && owned[own] < added.node[other]);
        const int32_t node = from_owned ? owned[own++] : added.node[other++];
        added.seen[(uint32_t)node & job->mask] = false;
        for (int32_t c = 0; c < block; c++)
            *member++ = node * block + c;
    }
    job->out.start[part + 1] = (size + added.count) * block;
    piece->count += job->out.start[part + 1];
    return true;
}

static void grow_parts(void *context, int32_t begin, int32_t end)
{
    growing *job = context;
    void *table = thread_table(&job->out.tables);
    for (int32_t part = begin; part < end; part++)
        if (!table || !grow_part(job, part, table))
            return;
}

static const int32_t *owners_of_unknowns(arena *keep, const strength *links, const labelling *parts)
{
    if (links->block == 1)
        return parts->label;
    int32_t *owner = ARENA_NEW(keep, int32_t, links->graph.rows * links->block);
    for (int32_t i = 0; i < links->graph.rows * links->block && owner; i++)
        owner[i] = parts->label[i / links->block];
    return owner;
}

bool overlap_parts(const workspace *work, const strength *links, const labelling *parts, overlap_rule rule,
                   subdomains *sets)
{
    const int32_t nodes = links->graph.rows;
    const int32_t grain = min_int(pieces_of(parts->count, 64), 64);
    growing job = {links, parts->label, rule, .start = ARENA_NEW(work->scratch, int32_t, parts->count + 1),
                   .owned = ARENA_NEW(work->scratch, int32_t, nodes)};
    const int32_t *owner = owners_of_unknowns(work->keep, links, parts);
    if (!workspace_ok(work) || !group_by_label(work, nodes, parts->label, parts->count, job.start, job.owned))
        return false;
    int32_t span = 0;
    for (int32_t part = 0; part < parts->count; part++)
        span = max_int(span, job.owned[job.start[part + 1] - 1] - job.owned[job.start[part]]);
    job.mask = window_mask(span + 2 * (int64_t)rule.layers * links->bandwidth, nodes);
    job.out = (row_stream){work, parts->count, grain, .value_size = 0};
    job.out.tables = thread_tables_create(work, ((size_t)job.mask + 1) * (sizeof(int32_t) + sizeof(bool)));
    if (!row_stream_fill(&job.out, grow_parts, &job))
        return false;
    *sets = (subdomains){parts->count, job.out.start, job.out.column, owner, true, false};
    return true;
}
