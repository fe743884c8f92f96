/* A node with a frame has it as its block of P. A few nodes among those have none: two that passed for one,
 * or the halves of one that has been split. Left out, they would hold every field down. So a small cluster of
 * them is adopted: it becomes one node, whose block of P is the harmonic extension of the frames around it.
 * Any other unknown without a frame is a node by itself, in the first field. */
#include "coarsen/fields.h"
#include "coarsen/transfer.h"
#include "sparse/breadth_first.h"
#include "sparse/small.h"

#include <string.h>

enum { MOST_ADOPTED_ROWS = 128, NODE_GRAIN = 256, FRAMED = 0, UNFRAMED = 1, CLUSTERED = 2 };

typedef struct adoption {
    const workspace *work;
    const csr *a;
    const node_set *all;
    const frame_set *frames;
    const field_layout *layout;
    int32_t *twin;   /* by unknown: the first of its new node */
    uint8_t *fields; /* by that first */
} adoption;

static frame_kind kind_of(const adoption *job, int32_t i)
{
    return (frame_kind)job->frames->kind[job->all->label[i]];
}

/* A cluster gets as many fields as the largest frame beside it has. */
static void place_cluster(const adoption *job, const csr *graph, const int32_t *cluster, int32_t count)
{
    const node_set *all = job->all;
    int32_t rows = 0, fields = 1, first = INT32_MAX;
    for (const int32_t *v = cluster; v < cluster + count && rows <= MOST_ADOPTED_ROWS; v++) {
        rows += node_size(all, *v);
        first = min_int(all->member[all->start[*v]], first);
        for (int32_t k = graph->start[*v]; k < graph->start[*v + 1]; k++)
            if (job->frames->kind[graph->column[k]] != FRAME_NONE)
                fields = max_int(node_size(all, graph->column[k]), fields);
    }
    const bool adopted = rows <= MOST_ADOPTED_ROWS && fields > 1 && rows >= fields;
    for (const int32_t *v = cluster; v < cluster + count; v++) {
        for (const int32_t *i = all->member + all->start[*v]; i < all->member + all->start[*v + 1]; i++) {
            job->twin[*i] = adopted ? first : *i;
            job->fields[*i] = (uint8_t)(adopted ? fields : 1);
        }
    }
}

static bool regroup(const adoption *job, const node_structure *found, node_structure *framed)
{
    const node_set *all = job->all;
    int32_t *state = ARENA_NEW(job->work->scratch, int32_t, all->count);
    int32_t *cluster = ARENA_NEW(job->work->scratch, int32_t, all->count);
    if (!state || !cluster)
        return false;
    for (int32_t v = 0; v < all->count; v++) {
        state[v] = job->frames->kind[v] == FRAME_NONE ? UNFRAMED : FRAMED;
        for (const int32_t *i = all->member + all->start[v]; i < all->member + all->start[v + 1]; i++) {
            job->twin[*i] = all->member[all->start[v]];
            job->fields[*i] = (uint8_t)node_size(all, v);
        }
    }
    for (int32_t v = 0; v < all->count; v++)
        if (state[v] == UNFRAMED)
            place_cluster(job, &found->graph, cluster,
                          breadth_first_flood(&found->graph, v, state, UNFRAMED, CLUSTERED, cluster));
    *framed = *found;
    if (!nodes_from_twins(job->work, job->a->rows, job->twin, &framed->nodes))
        return false;
    return memcmp(framed->nodes.label, all->label, (size_t)job->a->rows * sizeof *all->label) == 0 ||
           graph_of_nodes(job->work, job->a, &framed->nodes, &framed->graph);
}

/* The coarse unknowns are numbered field by field, so that each field keeps the order of the nodes. */
static bool lay_out(const adoption *job, arena *entries, transfer *p)
{
    const node_set *nodes = &job->layout->framed.nodes;
    int32_t next[MOST_FIELDS + 1] = {0};
    int64_t total = 0;
    for (int32_t v = 0; v < nodes->count; v++) {
        const int32_t fields = job->fields[first_row_of(job->layout, v)];
        total += (int64_t)node_size(nodes, v) * fields;
        for (int32_t c = 0; c < fields; c++)
            next[c + 1]++;
    }
    (void)starts_from_counts(next, MOST_FIELDS);
    /* The product reads, but does not use, as many values as a node can have past the last row.*/
    if (!transfer_create(entries, job->a->rows, next[MOST_FIELDS], 1, total + MOST_FIELDS, p))
        return false;
    memset(p->value + total, 0, MOST_FIELDS * sizeof *p->value);
    p->start[0] = 0;
    for (int32_t i = 0; i < job->a->rows; i++)
        p->start[i + 1] = p->start[i] + job->fields[i];
    for (int32_t v = 0; v < nodes->count; v++) {
        const int32_t first = first_row_of(job->layout, v), fields = job->fields[first];
        const frame_kind kind = kind_of(job, first);
        const double *basis =
            kind == FRAME_NONE ? NULL : job->frames->basis + job->frames->start[job->all->label[first]];
        for (int32_t m = 0; m < node_size(nodes, v); m++) {
            const int32_t at = p->start[nodes->member[nodes->start[v] + m]];
            for (int32_t c = 0; c < fields; c++) {
                p->column[at + c] = next[c];
                p->value[at + c] = basis ? (float)basis[m * fields + c] : 1.0F;
            }
        }
        for (int32_t c = 0; c < fields; c++)
            job->layout->unknown_size[next[c]++] = kind == FRAME_NORMALISED;
    }
    return true;
}

/* Its neighbours all have frames, so it reads nothing that another task writes. */
static void extend_into(const adoption *job, int32_t v, const tableau *t)
{
    const csr *a = job->a;
    const node_set *nodes = &job->layout->framed.nodes;
    const transfer *p = job->layout->p;
    const int32_t *member = nodes->member + nodes->start[v];
    bool unknown_size = false;
    for (int32_t r = 0; r < t->rows; r++) {
        double *row = t->entry + (int64_t)r * t->width;
        for (int32_t k = a->start[member[r]]; k < a->start[member[r] + 1]; k++) {
            const int32_t j = a->column[k];
            if (nodes->label[j] == v)
                row[lower_bound(member, 0, t->rows, j)] = a->value[k];
            for (int32_t c = 0; nodes->label[j] != v && c < job->fields[j]; c++)
                row[t->rows + c] += a->value[k] * p->value[p->start[j] + c];
            unknown_size |= kind_of(job, j) == FRAME_NORMALISED;
        }
    }
    solve_tableau(t);
    for (int32_t c = 0; c < t->width - t->rows; c++) {
        for (int32_t r = 0; r < t->rows; r++)
            p->value[p->start[member[r]] + c] = (float)t->entry[(int64_t)r * t->width + t->rows + c];
        job->layout->unknown_size[fields_of(job->layout, v)[c]] = unknown_size;
    }
}

static void extend_into_adopted(void *context, int32_t begin, int32_t end)
{
    const adoption *job = context;
    for (int32_t v = begin; v < end; v++) {
        const int32_t rows = node_size(&job->layout->framed.nodes, v), fields = field_count(job->layout, v);
        if (fields == 1 || kind_of(job, first_row_of(job->layout, v)) != FRAME_NONE)
            continue;
        const arena_mark mark = arena_save(job->work->scratch);
        const tableau t = {rows, rows + fields,
                           ARENA_ZEROED(job->work->scratch, double, (int64_t)rows *(rows + fields))};
        if (t.entry)
            extend_into(job, v, &t);
        arena_restore(job->work->scratch, mark);
    }
}

bool interpolate_fields(const workspace *work, const csr *a, const node_structure *found,
                        const frame_set *frames, arena *entries, transfer *p, field_layout *layout)
{
    const adoption job = {work,
                          a,
                          &found->nodes,
                          frames,
                          layout,
                          ARENA_NEW(work->keep, int32_t, a->rows),
                          ARENA_NEW(work->keep, uint8_t, a->rows)};
    *layout = (field_layout){.p = p, .unknown_size = ARENA_NEW(work->keep, bool, a->rows)};
    if (!workspace_ok(work) || !regroup(&job, found, &layout->framed) || !lay_out(&job, entries, p))
        return false;
    team_for_ranges(work->team, layout->framed.nodes.count, NODE_GRAIN, extend_into_adopted, (void *)&job);
    return workspace_ok(work);
}
