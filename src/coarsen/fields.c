/* Coupled fields, taken apart. P is block diagonal and holds the nodes' frames; see graph/frames.h. Field c
 * is the subspace of every node's c-th direction. The coarse matrix has each field's own P_c^T A P_c and
 * nothing between them, so it is definite whatever the frames, scalar, and sparser than A by the size of a
 * node. Small subdomains on the fine level see to what is left out. */
#include "coarsen/fields.h"

#include <math.h>
#include <string.h>

enum { NODE_GRAIN = 256, RELAXATIONS = 12 };

/* Of a Jacobi step; and the least entry of a mode, beside its start, by which the hierarchy can still divide.
 */
static const double jacobi_length = 2.0 / 3.0, least_entry = 1e-6;

typedef struct decoupling {
    const csr *a;
    field_layout layout;
    int32_t *start, *column; /* of the coarse matrix */
    double *value;
    thread_tables slots;
} decoupling;

static void count_entries(void *context, int32_t begin, int32_t end)
{
    const decoupling *job = context;
    const csr *graph = &job->layout.framed.graph;
    for (int32_t v = begin; v < end; v++) {
        int32_t with_fields[MOST_FIELDS + 1] = {0};
        for (int32_t k = graph->start[v]; k < graph->start[v + 1]; k++)
            with_fields[field_count(&job->layout, graph->column[k])]++;
        for (int32_t c = 0, left = csr_row_length(graph, v); c < field_count(&job->layout, v); c++)
            job->start[fields_of(&job->layout, v)[c] + 1] = left -= with_fields[c];
    }
}

/* Writes node v's sums, which come neighbour by neighbour, into its coarse rows. */
static void emit_sums(const decoupling *job, int32_t v, const double *sums)
{
    const field_layout *layout = &job->layout;
    const csr *graph = &layout->framed.graph;
    const int32_t fields = field_count(layout, v);
    int32_t next[MOST_FIELDS] = {0};
    for (int32_t c = 0; c < fields; c++)
        next[c] = job->start[fields_of(layout, v)[c]];
    for (int32_t k = graph->start[v]; k < graph->start[v + 1]; k++, sums += fields) {
        const int32_t u = graph->column[k];
        const int32_t *other = fields_of(layout, u);
        for (int32_t c = 0; c < min_int(fields, field_count(layout, u)); c++) {
            const bool is_void = u == v && sums[c] == 0.0; /* an adopted node may have no part in a field */
            job->column[next[c]] = other[c];
            job->value[next[c]++] =
                is_void ? csr_find(job->a, first_row_of(layout, v), first_row_of(layout, v)) : sums[c];
        }
    }
}

/* `slot` maps a neighbour to its place among the sums. With a constant number of fields the loops unroll. */
static inline __attribute__((always_inline)) void sum_node(const decoupling *job, int32_t v, int32_t fields,
                                                           const int32_t *slot, double *restrict sums)
{
    const node_set *nodes = &job->layout.framed.nodes;
    const csr a = *job->a;
    const transfer p = *job->layout.p;
    for (const int32_t *i = nodes->member + nodes->start[v]; i < nodes->member + nodes->start[v + 1]; i++) {
        double own[MOST_FIELDS];
        for (int32_t c = 0; c < fields; c++)
            own[c] = p.value[p.start[*i] + c];
        for (int32_t k = a.start[*i]; k < a.start[*i + 1]; k++) {
            const int32_t j = a.column[k];
            const float *other = p.value + p.start[j];
            double *restrict sum = sums + slot[nodes->label[j]];
            /* A neighbour with fewer fields adds to sums that are never read. */
            for (int32_t c = 0; c < fields; c++)
                sum[c] += a.value[k] * (own[c] * other[c]);
        }
    }
}

static void multiply_nodes(void *context, int32_t begin, int32_t end)
{
    const decoupling *job = context;
    const csr *graph = &job->layout.framed.graph;
    arena *scratch = job->slots.memory;
    int32_t *slot = thread_table(&job->slots);
    const arena_mark mark = arena_save(scratch);
    int32_t most = 0;
    for (int32_t v = begin; v < end; v++)
        most = max_int(csr_row_length(graph, v) * field_count(&job->layout, v), most);
    double *sums = ARENA_NEW(scratch, double, most);
    for (int32_t v = begin; v < end && slot && sums; v++) {
        const int32_t fields = field_count(&job->layout, v);
        for (int32_t k = graph->start[v]; k < graph->start[v + 1]; k++)
            slot[graph->column[k]] = (k - graph->start[v]) * fields;
        memset(sums, 0, (size_t)csr_row_length(graph, v) * (size_t)fields * sizeof *sums);
        if (fields == 2)
            sum_node(job, v, 2, slot, sums);
        else if (fields == 3)
            sum_node(job, v, 3, slot, sums);
        else
            sum_node(job, v, fields, slot, sums);
        emit_sums(job, v, sums);
    }
    arena_restore(scratch, mark);
}

static bool form_matrix(const workspace *work, arena *matrices, decoupling *job, csr *coarse)
{
    const int32_t rows = job->layout.p->columns, nodes = job->layout.framed.nodes.count;
    if (!(job->start = ARENA_NEW(matrices, int32_t, rows + 1)))
        return false;
    team_for_ranges(work->team, nodes, ROW_GRAIN, count_entries, job);
    const int32_t entries = starts_from_counts(job->start, rows) ? job->start[rows] : -1;
    job->column = ARENA_NEW(matrices, int32_t, entries);
    job->value = ARENA_NEW(matrices, double, entries);
    if (!job->column || !job->value)
        return false;
    job->slots = thread_tables_create(work, (size_t)nodes * sizeof(int32_t));
    if (workspace_ok(work))
        team_for_ranges(work->team, nodes, NODE_GRAIN, multiply_nodes, job);
    *coarse = (csr){rows, rows, job->start, job->column, job->value};
    return workspace_ok(work);
}

typedef struct relaxation {
    const csr *a;
    const bool *unknown_size;
    const double *mode;
    double *relaxed;
} relaxation;

/* A step at most halves an entry. */
static void relax_rows(void *context, int32_t begin, int32_t end)
{
    const relaxation *job = context;
    for (int32_t i = begin; i < end; i++) {
        const double step = job->unknown_size[i]
                                ? jacobi_length * csr_row_times(job->a, i, job->mode) / csr_find(job->a, i, i)
                                : 0.0;
        job->relaxed[i] = max_real(job->mode[i] - min_real(step, 0.5 * job->mode[i]), least_entry);
    }
}

/* The constant, after Jacobi steps wherever the frames leave the sizes unknown. */
static bool find_mode(const workspace *work, arena *lasting, const csr *a, const bool *unknown_size,
                      dense *mode)
{
    *mode = (dense){a->rows, 1, NULL};
    if (!memchr(unknown_size, true, (size_t)a->rows))
        return true;
    double *both[2] = {mode->values = ARENA_NEW(lasting, double, a->rows),
                       ARENA_NEW(work->keep, double, a->rows)};
    if (!both[0] || !both[1])
        return false;
    for (int32_t i = 0; i < a->rows; i++)
        mode->values[i] = 1.0;
    _Static_assert(RELAXATIONS % 2 == 0, "the last step writes the mode");
    for (int32_t step = 0; step < RELAXATIONS; step++)
        team_for_ranges(work->team, a->rows, ROW_GRAIN, relax_rows,
                        &(relaxation){a, unknown_size, both[step % 2], both[1 - step % 2]});
    return true;
}

coarsening_result decouple_fields(const workspace *work, arena *lasting, const coarsening_request *request,
                                  const node_structure *found, coarse_space *space)
{
    const workspace keeping = workspace_keeping(work, lasting);
    decoupling job = {.a = &request->fine->a};
    frame_set frames;
    if (!find_frames(work, job.a, &found->nodes, &found->graph, &frames))
        return COARSENING_NO_MEMORY;
    if (frames.turned <= job.a->rows / SMALLEST_PART)
        return COARSENING_STALLED;
    team_begins(work->team, DOING_INTERPOLATION);
    if (!runs_of_nodes(&keeping, job.a->rows, &found->nodes, &space->sets) ||
        !interpolate_fields(work, job.a, found, &frames, request->entries, &space->interpolation,
                            &job.layout))
        return COARSENING_NO_MEMORY;
    team_begins(work->team, DOING_GALERKIN);
    space->role = ROLE_DECOUPLES;
    return form_matrix(work, request->matrices, &job, &space->matrix) &&
                   find_mode(work, lasting, &space->matrix, job.layout.unknown_size, &space->modes)
               ? COARSENED
               : COARSENING_NO_MEMORY;
}
