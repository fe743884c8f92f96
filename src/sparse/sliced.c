#include "sparse/sliced.h"

#include "kernels/reals.h"
#include "runtime/minmax.h"

#include <math.h>

int32_t slice_value_count(const slice *rows)
{
    if (rows->layout == SLICE_ROWS)
        return ((const int32_t *)rows->index)[LANES];
    return (rows->width + (rows->diagonal != DIAGONAL_NONE)) * LANES;
}

size_t slice_index_bytes(const slice *rows)
{
    switch ((slice_layout)rows->layout) {
    case SLICE_DIAGONALS:
        return rows->width * sizeof(int32_t);
    case SLICE_NEAR:
        return rows->width * sizeof(uint16_t) * LANES;
    case SLICE_FAR:
        return rows->width * sizeof(int32_t) * LANES;
    default:
        return ((size_t)slice_value_count(rows) + LANES + 1) * sizeof(int32_t);
    }
}

double sliced_diagonal(const sliced *a, int32_t i)
{
    const slice *rows = &a->slices[i / LANES];
    const int32_t l = i % LANES;
    if (rows->layout == SLICE_ROWS) {
        const int32_t *start = rows->index;
        int32_t k = start[l];
        while (start[LANES + 1 + k] != i)
            k++;
        return real_get(a->precision, rows->values, k);
    }
    double diagonal = real_get(a->precision, rows->values, l);
    for (int32_t k = 1; k <= rows->width && rows->diagonal == DIAGONAL_ROW_SUM; k++)
        diagonal -= real_get(a->precision, rows->values, k * LANES + l);
    return diagonal;
}

double sliced_row_size(const sliced *a, int32_t i)
{
    const slice *rows = &a->slices[i / LANES];
    const int32_t l = i % LANES;
    const int32_t *start = rows->index;
    double size = 0.0;
    if (rows->layout == SLICE_ROWS) {
        for (int32_t k = start[l]; k < start[l + 1]; k++)
            size += fabs(real_get(a->precision, rows->values, k));
        return size;
    }
    for (int32_t k = 1; k <= rows->width; k++)
        size += fabs(real_get(a->precision, rows->values, k * LANES + l));
    return size + sliced_diagonal(a, i);
}

typedef struct product {
    const kernel_table *kernels;
    const sliced *a;
    const void *x, *addend;
    double sign;
    void *y;
} product;

static void multiply_slices(void *context, int32_t first, int32_t last, int32_t thread)
{
    const product *job = context;
    (void)thread;
    job->kernels->multiply(job->a->slices, first, last, job->x, job->addend, job->sign, job->y);
}

void sliced_multiply(team *crew, const kernel_set *kernels, const sliced *a, const void *x,
                     const void *addend, double sign, void *y)
{
    product job = {kernels->in[a->precision], a, x, addend, sign, y};
    /* Small matrices are coarse ones with long rows, and need finer items to occupy the team. */
    const int32_t grain = min_int(ROW_GRAIN / LANES, max_int(a->count / 32, 16));
    team_for_ranges(crew, a->count, grain, multiply_slices, &job);
}

/* The k-th off-diagonal column of lane l. */
static int32_t column_of(const slice *rows, int32_t k, int32_t l)
{
    if (rows->layout == SLICE_DIAGONALS)
        return rows->base + ((const int32_t *)rows->index)[k] + l;
    if (rows->layout == SLICE_NEAR)
        return rows->base + ((const uint16_t *)rows->index)[k * LANES + l];
    return rows->base + ((const int32_t *)rows->index)[k * LANES + l];
}

typedef struct row_writer {
    int32_t *column; /* NULL to count only */
    double *value;
    int32_t count;
} row_writer;

static void put_entry(row_writer *out, int32_t column, double value)
{
    if (value == 0.0)
        return;
    if (out->column) {
        out->column[out->count] = column;
        out->value[out->count] = value;
    }
    out->count++;
}

static void unpack_row(const sliced *a, int32_t i, row_writer *out)
{
    const slice *rows = &a->slices[i / LANES];
    const double *value = rows->values;
    const int32_t l = i % LANES;
    if (rows->layout == SLICE_ROWS) {
        const int32_t *start = rows->index;
        for (int32_t k = start[l]; k < start[l + 1]; k++)
            put_entry(out, start[LANES + 1 + k], value[k]);
        return;
    }
    int32_t k = 0;
    for (; k < rows->width && column_of(rows, k, l) < i; k++)
        put_entry(out, column_of(rows, k, l), value[(k + 1) * LANES + l]);
    put_entry(out, i, value[l]);
    for (; k < rows->width; k++)
        put_entry(out, column_of(rows, k, l), value[(k + 1) * LANES + l]);
}

typedef struct unpacking {
    const sliced *a;
    int32_t *start, *column;
    double *value;
} unpacking;

static void unpack_rows(void *context, int32_t begin, int32_t end, int32_t thread)
{
    const unpacking *job = context;
    (void)thread;
    for (int32_t i = begin; i < end; i++) {
        row_writer out = {job->column, job->value, job->column ? job->start[i] : 0};
        unpack_row(job->a, i, &out);
        if (!job->column)
            job->start[i + 1] = out.count;
    }
}

bool sliced_to_csr(const workshop *shop, const sliced *a, csr *result)
{
    unpacking job = {.a = a, .start = ARENA_NEW(shop->keep, int32_t, a->rows + 1)};
    if (!job.start)
        return false;
    team_for_ranges(shop->crew, a->rows, ROW_GRAIN, unpack_rows, &job);
    (void)starts_from_counts(job.start, a->rows);
    job.column = ARENA_NEW(shop->keep, int32_t, job.start[a->rows]);
    job.value = ARENA_NEW(shop->keep, double, job.start[a->rows]);
    if (!job.column || !job.value)
        return false;
    team_for_ranges(shop->crew, a->rows, ROW_GRAIN, unpack_rows, &job);
    *result = (csr){a->rows, a->rows, job.start, job.column, job.value};
    return true;
}
