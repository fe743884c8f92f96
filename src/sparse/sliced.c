#include "sparse/sliced.h"

#include "kernels/reals.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

static const node_row *node_row_of(const slice *rows, int32_t l)
{
    return (const node_row *)rows->index + l;
}

/* The entries of a row of blocks lie in runs of `width`, `stride` apart. */
typedef struct block_runs {
    int64_t first, stride;
    int32_t count, width;
    const int32_t *column;
} block_runs;

static block_runs runs_of(const slice *rows, int32_t l)
{
    const node_row *row = node_row_of(rows, l);
    return (block_runs){row->value, (int64_t)row->rows * rows->width, row->blocks, rows->width,
                        (const int32_t *)node_row_of(rows, LANES) + row->list};
}

int32_t slice_value_count(const slice *rows)
{
    if (rows->layout == SLICE_NODES)
        return rows->base;
    if (rows->layout == SLICE_ROWS)
        return ((const int32_t *)rows->index)[LANES];
    return rows->layout == SLICE_MIRRORED ? 0 : (rows->width + (rows->diagonal != DIAGONAL_NONE)) * LANES;
}

size_t slice_index_bytes(const slice *rows)
{
    switch ((slice_layout)rows->layout) {
    case SLICE_NEAR:
        return rows->width * sizeof(uint16_t) * LANES;
    case SLICE_FAR:
        return rows->width * sizeof(int32_t) * LANES;
    case SLICE_ROWS:
        return ((size_t)slice_value_count(rows) + LANES + 1) * sizeof(int32_t);
    case SLICE_NODES:
        return LANES * sizeof(node_row) +
               (size_t)(node_row_of(rows, LANES - 1)->list + node_row_of(rows, LANES - 1)->blocks) *
                   sizeof(int32_t);
    default:
        return rows->width * sizeof(int32_t);
    }
}

int32_t sliced_row_length(const sliced *a, int32_t i)
{
    const slice *rows = &a->slices[i / LANES];
    const int32_t *start = rows->index;
    if (rows->layout == SLICE_ROWS)
        return start[i % LANES + 1] - start[i % LANES];
    if (rows->layout == SLICE_NODES)
        return node_row_of(rows, i % LANES)->blocks * rows->width;
    return rows->layout == SLICE_MIRRORED ? 2 * rows->width : rows->width;
}

static inline __attribute__((always_inline)) double entry_of(const sliced *a, int32_t i, int32_t k,
                                                             int32_t *column)
{
    const slice *rows = &a->slices[i / LANES];
    const int32_t *index = rows->index;
    const int32_t l = i % LANES;
    int64_t at = (k + (rows->diagonal != DIAGONAL_NONE)) * LANES + l;
    if (rows->layout == SLICE_ROWS) {
        at = index[l] + k;
        *column = index[LANES + 1 + at];
    } else if (rows->layout == SLICE_NODES) {
        const block_runs runs = runs_of(rows, l);
        at = runs.first + k / runs.width * runs.stride + k % runs.width;
        *column = runs.column[k / runs.width] + k % runs.width;
    } else if (rows->layout == SLICE_MIRRORED) {
        const bool left = k < rows->width;
        const int32_t which = left ? rows->width - 1 - k : k - rows->width;
        at = (which + 1) * (int64_t)rows->base + l - (left ? index[which] : 0);
        *column = left ? i - index[which] : i + index[which];
    } else {
        *column = rows->base + (rows->layout == SLICE_DIAGONALS ? index[k] + l
                                : rows->layout == SLICE_FAR     ? index[k * LANES + l]
                                                            : ((const uint16_t *)rows->index)[k * LANES + l]);
    }
    return real_get(a->precision, rows->values, at);
}

int32_t sliced_copy_row(const sliced *a, int32_t i, int32_t *column, float *value)
{
    int32_t count = 0;
    for (int32_t k = 0, length = sliced_row_length(a, i); k < length; k++) {
        value[count] = (float)entry_of(a, i, k, &column[count]);
        count += value[count] != 0.0F;
    }
    return count;
}

double sliced_diagonal(const sliced *a, int32_t i)
{
    const slice *rows = &a->slices[i / LANES];
    if (rows->layout == SLICE_NODES)
        return real_get(a->precision, rows->values, node_row_of(rows, i % LANES)->diagonal);
    double diagonal = rows->diagonal == DIAGONAL_NONE ? 0.0 : real_get(a->precision, rows->values, i % LANES);
    for (int32_t k = 0; rows->diagonal != DIAGONAL_STORED && k < sliced_row_length(a, i); k++) {
        int32_t column = 0;
        const double value = entry_of(a, i, k, &column);
        diagonal += rows->diagonal == DIAGONAL_ROW_SUM ? -value : column == i ? value : 0.0;
    }
    return diagonal;
}

void sliced_diagonals(const sliced *a, int32_t s, double diagonal[LANES])
{
    enum { AHEAD = 8 };
    const slice *rows = &a->slices[s];
    if (s + AHEAD < a->count) {
        __builtin_prefetch(rows[AHEAD].values);
        __builtin_prefetch((const char *)rows[AHEAD].values + 64);
    }
    if (rows->diagonal == DIAGONAL_STORED && rows->layout != SLICE_NODES && a->precision == PRECISION_DOUBLE)
        memcpy(diagonal, rows->values, LANES * sizeof *diagonal);
    else
        for (int32_t l = 0; l < min_int(LANES, a->rows - s * LANES); l++)
            diagonal[l] = sliced_diagonal(a, s * LANES + l);
}

double sliced_row_size(const sliced *a, int32_t i)
{
    const slice *rows = &a->slices[i / LANES];
    if (rows->layout == SLICE_NODES) {
        const block_runs runs = runs_of(rows, i % LANES);
        double sum = 0.0;
        for (int32_t k = 0; k < runs.count; k++)
            for (int32_t c = 0; c < runs.width; c++)
                sum += fabs(real_get(a->precision, rows->values, runs.first + k * runs.stride + c));
        return sum;
    }
    double size = sliced_diagonal(a, i);
    for (int32_t k = 0; k < sliced_row_length(a, i); k++) {
        int32_t column = 0;
        const double value = entry_of(a, i, k, &column);
        size += column == i ? 0.0 : fabs(value);
    }
    return size;
}

void sliced_measure(const sliced *a, int32_t s, double diagonal[LANES], double size[LANES])
{
    const slice *rows = &a->slices[s];
    const bool mirrored = rows->layout == SLICE_MIRRORED;
    double sum[LANES] = {0}; /* of the entries off the diagonal */
    for (int32_t l = 0; l < LANES; l++)
        size[l] = diagonal[l] = 0.0;
    if (rows->layout == SLICE_ROWS || rows->layout == SLICE_NODES) {
        for (int32_t l = 0; l < min_int(LANES, a->rows - s * LANES); l++) {
            diagonal[l] = sliced_diagonal(a, s * LANES + l);
            size[l] = sliced_row_size(a, s * LANES + l);
        }
        return;
    }
    for (int64_t k = 1; k <= rows->width && a->precision == PRECISION_SINGLE; k++) {
        const float *value = (const float *)rows->values + k * LANES;
        for (int32_t l = 0; l < LANES; l++) {
            sum[l] += value[l];
            size[l] += fabsf(value[l]);
        }
    }
    for (int64_t k = 1; k <= rows->width && a->precision == PRECISION_DOUBLE; k++) {
        const double *value = (const double *)rows->values + k * (mirrored ? rows->base : LANES);
        const double *mirror = value - (mirrored ? ((const int32_t *)rows->index)[k - 1] : 0);
        for (int32_t l = 0; l < LANES; l++)
            size[l] += fabs(value[l]) + mirrored * fabs(mirror[l]);
    }
    for (int32_t l = 0; l < LANES; l++) {
        diagonal[l] =
            real_get(a->precision, rows->values, l) - (rows->diagonal == DIAGONAL_ROW_SUM ? sum[l] : 0.0);
        size[l] += diagonal[l];
    }
}

long double sliced_row_times(const sliced *a, int32_t i, const double *x)
{
    const slice *rows = &a->slices[i / LANES];
    if (rows->layout == SLICE_NODES) {
        const block_runs runs = runs_of(rows, i % LANES);
        long double sum = 0.0L;
        for (int32_t k = 0; k < runs.count; k++)
            for (int32_t c = 0; c < runs.width; c++)
                sum += (long double)real_get(a->precision, rows->values, runs.first + k * runs.stride + c) *
                       x[runs.column[k] + c];
        return sum;
    }
    long double sum = (long double)sliced_diagonal(a, i) * x[i];
    for (int32_t k = 0, length = sliced_row_length(a, i); k < length; k++) {
        int32_t column = 0;
        const long double value = entry_of(a, i, k, &column);
        sum += column == i ? 0.0L : value * x[column];
    }
    return sum;
}

typedef struct product {
    const kernel_table *kernels;
    const sliced *a;
    const void *x, *addend;
    double sign;
    void *y;
} product;

void sliced_multiply_part(const kernel_table *kernels, const sliced *a, int32_t first, int32_t last,
                          const void *x, const void *addend, double sign, void *y)
{
    task_assigns(real_at(kernels, y, (int64_t)first * LANES),
                 real_bytes(kernels, (int64_t)(last - first) * LANES), addend == y);
    (a->precision == PRECISION_DOUBLE ? kernels->multiply_mixed : kernels->multiply)(a->slices, first, last,
                                                                                     x, addend, sign, y);
}

static void multiply_slices(void *context, int32_t first, int32_t last)
{
    const product *job = context;
    sliced_multiply_part(job->kernels, job->a, first, last, job->x, job->addend, job->sign, job->y);
}

/* Small matrices are coarse ones with long rows, and need finer items to occupy the team. */
int32_t sliced_grain(const sliced *a)
{
    return min_int(ROW_GRAIN / LANES, max_int(a->count / 32, 16));
}

void sliced_multiply(thread_team *team, const kernel_table *kernels, const sliced *a, const void *x,
                     const void *addend, double sign, void *y)
{
    product job = {kernels, a, x, addend, sign, y};
    team_for_ranges(team, a->count, sliced_grain(a), multiply_slices, &job);
}

typedef struct unpacking {
    const sliced *a;
    int32_t *start, *column; /* column is NULL while counting */
    double *value;
} unpacking;

static void put_entry(const unpacking *job, int32_t at, int32_t column, double value)
{
    if (job->column) {
        job->column[at] = column;
        job->value[at] = value;
    }
}

static void unpack_rows(void *context, int32_t begin, int32_t end)
{
    const unpacking *job = context;
    for (int32_t i = begin; i < end; i++) {
        int32_t at = job->column ? job->start[i] : 0;
        bool past_diagonal = false;
        for (int32_t k = 0; k < sliced_row_length(job->a, i); k++) {
            int32_t column = 0;
            const double value = entry_of(job->a, i, k, &column);
            if (value == 0.0 || column == i)
                continue;
            if (column > i && !past_diagonal)
                put_entry(job, at++, i, sliced_diagonal(job->a, i));
            past_diagonal = column > i;
            put_entry(job, at++, column, value);
        }
        if (!past_diagonal)
            put_entry(job, at++, i, sliced_diagonal(job->a, i));
        if (!job->column)
            job->start[i + 1] = at;
    }
}

bool sliced_to_csr(const workspace *work, const sliced *a, csr *result)
{
    unpacking job = {.a = a, .start = ARENA_NEW(work->keep, int32_t, a->rows + 1)};
    if (!job.start)
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, unpack_rows, &job);
    (void)starts_from_counts(job.start, a->rows);
    job.column = ARENA_NEW(work->keep, int32_t, job.start[a->rows]);
    job.value = ARENA_NEW(work->keep, double, job.start[a->rows]);
    if (!job.column || !job.value)
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, unpack_rows, &job);
    *result = (csr){a->rows, a->rows, job.start, job.column, job.value};
    return true;
}
