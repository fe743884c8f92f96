/* Greedy elimination of the nodes of least degree, on the quotient graph: a node joins the clearings that it
 * touches into one. Leaves go first, then chains, then nodes with three neighbours. */
#include "graph/clearings.h"

enum { KEPT = -1, QUEUED = -2, NODES_TO_A_CLEARING = 4 };

typedef struct felling {
    const csr *a, *graph;
    const node_set *nodes;
    int32_t
        *parent; /* KEPT or QUEUED; or a later node of the same clearing, whose last node is its own parent */
    clearing *of; /* by that last node */
    int32_t *felled, count, rows;
} felling;

static int32_t last_of(int32_t *parent, int32_t v)
{
    while (parent[v] != v)
        v = parent[v] = parent[parent[v]];
    return v;
}

static bool add_to_border(clearing *joined, int32_t most, int32_t v)
{
    for (int32_t k = 0; k < joined->border_count; k++)
        if (joined->border[k] == v)
            return true;
    if (joined->border_count == most)
        return false;
    joined->border[joined->border_count++] = v;
    return true;
}

/* The clearing that node v would make, unless that is too large or has more than `most` nodes on its border.
 * The last nodes of those that it would swallow go to `parts`. Returns their number, or -1. */
static int32_t try_node(const felling *job, int32_t v, int32_t most, clearing *joined, int32_t *parts)
{
    const node_set *nodes = job->nodes;
    const int32_t most_rows =
        min_int(max_int(NODE_RUN, NODES_TO_A_CLEARING * node_size(nodes, v)), MOST_CLEARING_ROWS);
    int32_t count = 0;
    *joined = (clearing){.rows = node_size(nodes, v)};
    for (int32_t k = job->graph->start[v]; k < job->graph->start[v + 1] && joined->rows <= most_rows; k++) {
        const int32_t u = job->graph->column[k];
        if (job->parent[u] < 0) {
            if (u != v && !add_to_border(joined, most, u))
                return -1;
            continue;
        }
        int32_t seen = 0;
        parts[count] = last_of(job->parent, u);
        while (parts[seen] != parts[count])
            seen++;
        if (seen < count)
            continue;
        const clearing *part = &job->of[parts[count++]];
        joined->rows += part->rows;
        joined->entries += part->entries;
        for (int32_t b = 0; b < part->border_count; b++)
            if (part->border[b] != v && !add_to_border(joined, most, part->border[b]))
                return -1;
    }
    int64_t border_rows = 0;
    for (int32_t b = 0; b < joined->border_count; b++)
        border_rows += node_size(nodes, joined->border[b]);
    for (int32_t m = nodes->start[v]; m < nodes->start[v + 1]; m++)
        joined->entries += csr_row_length(job->a, nodes->member[m]);
    /* The second keeps the interpolation smaller than the rows that it stands for. */
    return joined->rows <= most_rows && joined->rows * border_rows <= joined->entries ? count : -1;
}

/* Visits every node that is left, and again each that a new clearing borders on. `stack` has room for all. */
static void fell_nodes(felling *job, int32_t most_border, int32_t *stack)
{
    int32_t parts[MOST_CLEARING_ROWS + 1];
    int32_t waiting = 0;
    for (int32_t v = 0; v < job->nodes->count; v++) {
        if (job->parent[v] == KEPT) {
            job->parent[v] = QUEUED;
            stack[waiting++] = v;
        }
    }
    while (waiting > 0) {
        const int32_t v = stack[--waiting];
        clearing joined;
        const int32_t count = try_node(job, v, most_border, &joined, parts);
        job->parent[v] = count < 0 ? KEPT : v;
        if (count < 0)
            continue;
        for (int32_t k = 0; k < count; k++)
            job->parent[parts[k]] = v;
        job->of[v] = joined;
        job->felled[job->count++] = v;
        job->rows += node_size(job->nodes, v);
        for (int32_t b = 0; b < joined.border_count; b++) {
            if (job->parent[joined.border[b]] == KEPT) {
                job->parent[joined.border[b]] = QUEUED;
                stack[waiting++] = joined.border[b];
            }
        }
    }
}

/* Numbers the clearings in the order of their last nodes. `number` has room for all the nodes. */
static bool list_clearings(const workspace *work, const felling *job, int32_t *number, clearing_set *found)
{
    const node_set *nodes = job->nodes;
    int32_t count = 0;
    for (int32_t v = 0; v < nodes->count; v++)
        number[v] = job->parent[v] == v ? count++ : -1;
    *found =
        (clearing_set){{count, ARENA_NEW(work->keep, int32_t, job->a->rows),
                        ARENA_NEW(work->keep, int32_t, count + 1), ARENA_NEW(work->keep, int32_t, job->rows)},
                       ARENA_NEW(work->keep, clearing, count)};
    if (arena_failed(work->keep))
        return false;
    const node_set *sets = &found->sets;
    sets->start[0] = 0;
    for (int32_t v = 0, passed = 0; v < nodes->count; v++) {
        if (number[v] >= 0) {
            found->of[number[v]] = job->of[v];
            sets->start[number[v] + 1] = passed; /* and its end, once it is filled */
            passed += job->of[v].rows;
        }
    }
    for (int32_t i = 0; i < job->a->rows; i++)
        sets->label[i] = -1;
    for (const int32_t *v = job->felled; v < job->felled + job->count; v++) {
        const int32_t c = number[last_of(job->parent, *v)];
        for (int32_t m = nodes->start[*v]; m < nodes->start[*v + 1]; m++) {
            sets->member[sets->start[c + 1]++] = nodes->member[m];
            sets->label[nodes->member[m]] = c;
        }
    }
    return true;
}

bool find_clearings(const workspace *work, const csr *a, const node_set *nodes, const csr *graph,
                    int32_t fewest_rows, clearing_set *found)
{
    *found = (clearing_set){.of = NULL};
    const arena_mark mark = arena_save(work->scratch);
    felling job = {a,
                   graph,
                   nodes,
                   ARENA_NEW(work->scratch, int32_t, nodes->count),
                   ARENA_NEW(work->scratch, clearing, nodes->count),
                   .felled = ARENA_NEW(work->scratch, int32_t, nodes->count)};
    int32_t *stack = ARENA_NEW(work->scratch, int32_t, nodes->count);
    if (!workspace_ok(work))
        return false;
    for (int32_t v = 0; v < nodes->count; v++)
        job.parent[v] = KEPT;
    for (int32_t most_border = 1; most_border <= MOST_BORDER; most_border++)
        fell_nodes(&job, most_border, stack);
    const bool listed = job.rows < max_int(fewest_rows, 1) || list_clearings(work, &job, stack, found);
    arena_restore(work->scratch, mark);
    return listed;
}
