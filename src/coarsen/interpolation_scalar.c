#include "coarsen/smoothed_aggregation.h"
#include "runtime/minmax.h"
#include "sparse/accumulator.h"
#include "sparse/row_stream.h"

#include <math.h>

typedef struct smoothing {
    const strength *links;
    const labelling *aggregates;
    const bool *plain;
    uint32_t mask;
    row_stream out;
} smoothing;

/* A weight for another aggregate is dropped if it is below the first, and below the second times the largest
 * such weight; the others take over its share. On tetrahedra and graphs that thins the coarse matrices by a
 * quarter, for at most one more step. */
static const double small_weight = 0.1, small_share = 0.4;
/* Nothing is dropped from a short row or among few weights, as on a 2D grid, where it would cost a step in 6.
 */
enum { SHORT_ROW = 12, FEWEST_OTHERS = 3 };

/* These reproduce linear functions along a line, and on a bilinear or trilinear grid. */
static double damping_for(int32_t strong_neighbours)
{
    return strong_neighbours <= 2 ? 2.0 / 3.0 : 8.0 / 9.0;
}

static inline void smooth_row(const smoothing *job, int32_t i, accumulator *row, row_piece *piece)
{
    const csr *a = &job->links->graph;
    const int32_t *label = job->aggregates->label;
    const double threshold = job->plain && job->plain[label[i]] ? INFINITY : job->links->threshold[i];
    const int32_t end = a->start[i + 1];
    int32_t *column = piece->column + piece->count;
    float *value = (float *)piece->value + piece->count;
    double sum = 0.0;
    int32_t neighbours = 0;
    /* Strong entries come at random, so they are listed without a branch, where the row will go. */
    for (int32_t k = a->start[i]; k < end; k++) {
        sum += a->value[k];
        column[neighbours] = k;
        neighbours += -a->value[k] >= threshold;
    }
    double strong = 0.0;
    double own = 0.0;
    for (int32_t m = 0; m < neighbours; m++) {
        const int32_t other = label[a->column[column[m]]];
        const double pull = -a->value[column[m]];
        strong += pull;
        if (other == label[i])
            own += pull;
        else if (other != UNLABELLED)
            *accumulator_touch(row, other) += pull;
    }
    const double lumped = sum + strong; /* the diagonal and the weak entries */
    /* In a row that is not diagonally dominant, lumping may leave less than the couplings that remain. */
    const double omega = neighbours > 0 ? damping_for(neighbours) : 0.0;
    const double scale = neighbours > 0 ? omega / (lumped > strong ? lumped : strong) : 0.0;
    column[0] = label[i];
    value[0] = (float)(1.0 - omega + scale * own);
    double largest = 0.0;
    for (int32_t k = 0; k < row->count; k++)
        largest = max_real(largest, *accumulator_at(row, row->touched[k]));
    const double least = row->count < FEWEST_OTHERS || end - a->start[i] <= SHORT_ROW
                             ? 0.0
                             : min_real(small_weight, small_share * scale * largest);
    double all = 0.0;
    double kept = 0.0;
    int32_t count = 1;
    for (int32_t k = 0; k < row->count; k++) {
        double pull = 0.0;
        accumulator_take(row, row->touched[k], &pull);
        const double weight = scale * pull;
        column[count] = row->touched[k];
        value[count] = (float)weight;
        all += weight;
        kept += (weight >= least) * weight;
        count += weight >= least;
    }
    for (int32_t k = 1; k < count && count <= row->count; k++)
        value[k] = (float)(value[k] * (all / kept));
    job->out.start[i + 1] = count;
    piece->count += count;
}

static void smooth_rows(void *context, int32_t begin, int32_t end)
{
    smoothing *job = context;
    const csr *a = &job->links->graph;
    void *table = thread_table(&job->out.tables);
    row_piece *piece = row_stream_room(&job->out, a->start[end] - a->start[begin]);
    for (int32_t i = begin; i < end && table && piece; i++) {
        accumulator row = accumulator_on(table, job->mask, 1, 1);
        job->out.start[i + 1] = 0;
        __builtin_prefetch(a->value + a->start[i] + 512, 0, 2);
        if (job->aggregates->label[i] != UNLABELLED)
            smooth_row(job, i, &row, piece);
    }
}

bool interpolate_scalar(const workspace *work, const strength *links, const labelling *aggregates,
                        const double *mode, const bool *plain, transfer *p)
{
    enum { GRAIN = 1024 };
    const int32_t rows = links->graph.rows;
    const int32_t span =
        span_of_labels(work, links->graph.columns, NULL, aggregates->label, 2 * (int64_t)links->bandwidth);
    smoothing job = {links, aggregates, plain, .mask = window_mask(span, aggregates->count)};
    job.out = (row_stream){work, rows, GRAIN, .value_size = sizeof(float)};
    job.out.tables = thread_tables_create(work, accumulator_bytes(job.mask, 1));
    if (!row_stream_fill(&job.out, smooth_rows, &job))
        return false;
    *p = (transfer){rows, aggregates->count, 1, job.out.start, job.out.column, job.out.value};
    for (int32_t i = 0; i < rows && mode; i++)
        for (int32_t k = p->start[i]; k < p->start[i + 1]; k++)
            p->value[k] = (float)(p->value[k] * mode[i]);
    return true;
}
