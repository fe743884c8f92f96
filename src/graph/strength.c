#include "graph/strength.h"

#include "runtime/minmax.h"
#include "sparse/accumulator.h"
#include "sparse/row_stream.h"
#include "sparse/sort.h"

#include <math.h>

/* Of the strongest coupling in the row. */
static const double scalar_fraction = 0.2;
static const double block_fraction = 0.1;

/* A stretched bilinear element couples its corners with a quarter of the strongest entry, but its positive
 * entries cancel that. So the threshold rises with the largest positive entry, up to a share of the
 * strongest. */
static const double positive_share = 0.5;
static const double highest_fraction = 0.6;

/* A scalar row whose sum is this share of its diagonal has no smooth error to speak of. */
static const double anchored_share = 0.75;

/* Dividing by a mode's entries is safe if they are all at least this share of the largest. */
static const double vanishing_entry = 1e-12;

/* A hub has more neighbours than any node of a mesh, and several times the mean. */
enum { NODE_GRAIN = 256, HUB_DEGREE = 128, HUB_FACTOR = 8 };

typedef struct condensing {
    const csr *a;
    int32_t block;
    uint32_t mask;
    row_stream out;
} condensing;

static void condense_nodes(void *context, int32_t begin, int32_t end)
{
    condensing *job = context;
    const csr *a = job->a;
    void *table = thread_table(&job->out.tables);
    const uint32_t block = (uint32_t)job->block;
    for (int32_t node = begin; node < end && table; node++) {
        accumulator row = accumulator_on(table, job->mask, 1, 1);
        const int32_t first = a->start[node * job->block];
        const int32_t last = a->start[(node + 1) * job->block];
        row_piece *piece = row_stream_room(&job->out, last - first);
        if (!piece)
            return;
        /* Relative to a diagonal entry, so that the squares stay in range. */
        const double unit = csr_find(a, node * job->block, node * job->block);
        const double inverse = 1.0 / unit;
        for (int32_t k = first; k < last;) {
            const int32_t other = (int32_t)((uint32_t)a->column[k] / block);
            double squares = 0.0;
            for (; k < last && (uint32_t)(a->column[k] - other * job->block) < block; k++)
                squares += (a->value[k] * inverse) * (a->value[k] * inverse);
            *accumulator_touch(&row, other) += squares;
        }
        sort_entries(row.count, row.touched, NULL);
        for (int32_t k = 0; k < row.count; k++) {
            double squares = 0.0;
            accumulator_take(&row, row.touched[k], &squares);
            piece->column[piece->count] = row.touched[k];
            ((double *)piece->value)[piece->count++] =
                (row.touched[k] == node ? unit : -unit) * sqrt(squares);
        }
        job->out.start[node + 1] = row.count;
    }
}

static bool condense(const workspace *work, const csr *a, strength *links)
{
    const int32_t nodes = a->rows / links->block;
    condensing job = {
        .a = a, .block = links->block, .mask = window_mask(2 * (int64_t)links->bandwidth, nodes)};
    job.out = (row_stream){work, nodes, NODE_GRAIN, .value_size = sizeof(double)};
    job.out.tables = thread_tables_create(work, accumulator_bytes(job.mask, 1));
    if (!row_stream_fill(&job.out, condense_nodes, &job))
        return false;
    links->graph = (csr){nodes, nodes, job.out.start, job.out.column, job.out.value};
    return true;
}

typedef struct thresholding {
    const strength *links;
    bool scalar;
    double *threshold;
} thresholding;

static void set_thresholds(void *context, int32_t begin, int32_t end)
{
    const thresholding *job = context;
    const csr *graph = &job->links->graph;
    for (int32_t i = begin; i < end; i++) {
        double least = 0.0;
        double most = 0.0;
        double positive = 0.0; /* the largest after the diagonal */
        double sum = 0.0;
        __builtin_prefetch(graph->value + graph->start[i] + 512, 0, 2);
        for (int32_t k = graph->start[i]; k < graph->start[i + 1]; k++) {
            least = min_real(least, graph->value[k]);
            positive = max_real(positive, min_real(most, graph->value[k]));
            most = max_real(most, graph->value[k]);
            sum += graph->value[k];
        }
        const bool independent =
            least == 0.0 || (job->scalar && sum >= anchored_share * most) || is_hub(job->links, i);
        job->threshold[i] = independent
                                ? INFINITY
                                : min_real(positive_share * positive -
                                               (job->scalar ? scalar_fraction : block_fraction) * least,
                                           -highest_fraction * least);
    }
}

bool is_scalar_problem(int32_t block, const dense *modes)
{
    double least = INFINITY;
    double most = 0.0;
    for (int32_t i = 0; modes->values && modes->count == 1 && i < modes->rows; i++) {
        least = min_real(least, fabs(modes->values[i]));
        most = max_real(most, fabs(modes->values[i]));
    }
    return block == 1 && modes->count == 1 && least > vanishing_entry * most;
}

typedef struct scaling {
    csr a;
    const double *v;
    double *value;
} scaling;

static void scale_rows(void *context, int32_t begin, int32_t end)
{
    const scaling *job = context;
    for (int32_t i = begin; i < end; i++)
        for (int32_t k = job->a.start[i]; k < job->a.start[i + 1]; k++)
            job->value[k] = job->v[i] * job->v[job->a.column[k]] * job->a.value[k];
}

static bool scale_by_mode(const workspace *work, const double *v, csr *graph)
{
    scaling job = {*graph, v, ARENA_NEW(work->keep, double, csr_entries(graph))};
    if (job.value)
        team_for_ranges(work->team, graph->rows, ROW_GRAIN, scale_rows, &job);
    graph->value = job.value;
    return job.value != NULL;
}

bool strength_measure(const workspace *work, const csr *a, int32_t bandwidth, int32_t block,
                      const dense *modes, strength *result)
{
    const bool scalar = is_scalar_problem(block, modes);
    *result = (strength){.graph = *a, .block = block, .bandwidth = bandwidth / block + 1};
    if (scalar ? modes->values && !scale_by_mode(work, modes->values, &result->graph)
               : !condense(work, a, result))
        return false;
    const int32_t nodes = result->graph.rows;
    result->hub_degree = HUB_DEGREE + HUB_FACTOR * min_int(csr_entries(&result->graph) / nodes, 1 << 20);
    thresholding job = {result, scalar, ARENA_NEW(work->keep, double, nodes)};
    if (!job.threshold)
        return false;
    team_for_ranges(work->team, nodes, ROW_GRAIN, set_thresholds, &job);
    result->threshold = job.threshold;
    return true;
}
