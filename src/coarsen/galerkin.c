/* One coarse node at a time: its rows of R A go into one accumulator, and from there times P into another, so
 * the product R A, which is several times larger than the result, is never stored. */
#include "coarsen/galerkin.h"

#include "runtime/minmax.h"
#include "sparse/accumulator.h"
#include "sparse/row_stream.h"
#include "sparse/sort.h"

#include <math.h>
#include <string.h>

enum { FEWEST_NODES = 4, MOST_NODES = 256 }; /* to an item */

/* Beside the energy of a coarse function's largest fine entry. */
static const double no_energy = 1e-15;
static const double rounding_energy = 3e-14; /* which a shift must outweigh, however small the diagonal */
static const double dropped_mode = 1e-100;
static const double negative_energy = -1e-6;

typedef struct product {
    const galerkin_input *in;
    const kernel_table *kernels;
    int32_t width; /* of a row of sums: 1, or the block padded for the kernels */
    thread_tables fine_tables, coarse_tables;
    uint32_t fine_mask, coarse_mask;
    row_stream out;
    double *least_energy; /* by thread */
} product;

/* With one unknown to a node, a sum is its own mark: it is zero until touched, and never afterwards, since a
 * negligible amount is added last. */
static inline int32_t add_scalar(double *restrict sum, int32_t *restrict touched, int32_t count,
                                 uint32_t mask, int32_t column, double value)
{
    double *place = sum + ((uint32_t)column & mask);
    uint64_t before = 0;
    memcpy(&before, place, sizeof before);
    touched[count] = column;
    *place = *place + value + 0x1p-1000;
    return count + (before == 0);
}

static __attribute__((noinline)) void restrict_scalars(const csr a, const transfer r, int32_t node,
                                                       accumulator *fine)
{
    enum { ROWS_AHEAD = 4 };
    const accumulator row = *fine;
    const int32_t final = r.start[r.rows] - 1;
    int32_t count = 0;
    for (int32_t e = r.start[node], last = r.start[node + 1]; e < last; e++) {
        const double weight = r.value[e];
        const int64_t end = a.start[r.column[e] + 1];
        const int64_t ahead = a.start[r.column[min_int(e + ROWS_AHEAD, final)]];
        __builtin_prefetch(a.value + ahead);
        __builtin_prefetch(a.value + ahead + 8);
        __builtin_prefetch(a.column + ahead);
        /* The next nodes tend to need the rows that follow. */
        __builtin_prefetch(a.value + end + 64, 0, 2);
        __builtin_prefetch(a.column + end + 64, 0, 2);
        for (int64_t k = a.start[r.column[e]]; k < end; k++)
            count = add_scalar(row.sum, row.touched, count, row.mask, a.column[k], weight * a.value[k]);
    }
    fine->count = count;
}

static inline void copy_scaled(int32_t count, const int32_t *restrict from, const float *restrict value,
                               double weight, int32_t *restrict column, double *restrict term)
{
    memcpy(column, from, (size_t)count * sizeof *column);
#pragma omp simd
    for (int32_t k = 0; k < count; k++)
        term[k] = weight * value[k];
}

static void add_terms(accumulator *sums, int32_t size, const int32_t *column, const double *term)
{
    const accumulator row = *sums;
    int32_t count = row.count;
    for (int32_t k = 0; k < size; k++)
        count = add_scalar(row.sum, row.touched, count, row.mask, column[k], term[k]);
    sums->count = count;
}

/* The rows of P are short and of any length, so a loop over one would end at a mispredicted branch. They are
 * copied in whole runs instead, each over the end of the one before, and summed in one long loop. */
static __attribute__((noinline)) void interpolate_scalars(const transfer p, const accumulator *fine,
                                                          accumulator *coarse)
{
    enum { RUN = 8, ROOM = 512 };
    const accumulator from = *fine;
    const int32_t last_run = p.start[p.rows] - RUN;
    int32_t column[ROOM + RUN];
    double term[ROOM + RUN];
    int32_t size = 0;
    for (int32_t t = 0; t < from.count; t++) {
        const int32_t j = from.touched[t];
        const double weight = from.sum[(uint32_t)j & from.mask];
        const int32_t end = p.start[j + 1];
        from.sum[(uint32_t)j & from.mask] = 0.0;
        for (int32_t e = p.start[j]; e < end; e += RUN) {
            const int32_t length = min_int(RUN, end - e);
            if (e <= last_run)
                copy_scaled(RUN, p.column + e, p.value + e, weight, column + size, term + size);
            else
                copy_scaled(length, p.column + e, p.value + e, weight, column + size, term + size);
            size += length;
            if (size > ROOM) {
                add_terms(coarse, size, column, term);
                size = 0;
            }
        }
    }
    add_terms(coarse, size, column, term);
}

static void multiply_scalars(const product *job, int32_t node, accumulator *fine, accumulator *coarse)
{
    coarse->count = add_scalar(coarse->sum, coarse->touched, 0, coarse->mask, node, 0.0);
    restrict_scalars(*job->in->a, *job->in->restriction, node, fine);
    interpolate_scalars(*job->in->interpolation, fine, coarse);
}

/* Whether FUSED_ROWS rows from i on have the same columns, as those of a node in a solid do. */
static bool share_a_pattern(const csr *a, int32_t i)
{
    const int32_t length = a->start[i + 1] - a->start[i];
    for (int32_t m = 1; m < FUSED_ROWS; m++)
        if (a->start[i + m + 1] - a->start[i + m] != length)
            return false;
    const int32_t *column = a->column + a->start[i];
    return memcmp(column, column + length, (size_t)(FUSED_ROWS - 1) * (size_t)length * sizeof *column) == 0;
}

/* The coarse row's entries come out transposed. */
static void multiply_blocks(const product *job, int32_t node, accumulator *fine, accumulator *coarse)
{
    const csr *a = job->in->a;
    const transfer *r = job->in->restriction;
    const transfer *p = job->in->interpolation;
    const float nothing[MOST_BLOCK] = {0};
    double weight[FUSED_ROWS][MOST_BLOCK] = {{0}};
    job->kernels->add_outer_products(coarse, weight[0], 1, &node, nothing);
    for (int32_t e = r->start[node], depth = 1; e < r->start[node + 1]; e += depth) {
        const int32_t i = r->column[e];
        const bool consecutive =
            e + FUSED_ROWS <= r->start[node + 1] && r->column[e + FUSED_ROWS - 1] == i + FUSED_ROWS - 1;
        depth = consecutive && share_a_pattern(a, i) ? FUSED_ROWS : 1;
        for (int32_t m = 0; m < depth; m++)
            for (int32_t c = 0; c < r->block; c++)
                weight[m][c] = r->value[(int64_t)(e + m) * r->block + c];
        job->kernels->add_scaled_rows(fine, (const double(*)[MOST_BLOCK])weight, depth,
                                      a->start[i + 1] - a->start[i], a->column + a->start[i],
                                      a->value + a->start[i]);
    }
    for (int32_t t = 0; t < fine->count; t++) {
        const int32_t j = fine->touched[t];
        job->kernels->add_outer_products(coarse, accumulator_at(fine, j), p->start[j + 1] - p->start[j],
                                         p->column + p->start[j], p->value + (int64_t)p->start[j] * p->block);
        accumulator_clear(fine, j);
    }
}

/* r^2 a_ii at the largest entry r of the coarse function, or any diagonal entry nearby if that is zero. */
static double reference_energy(const galerkin_input *in, int32_t node, int32_t c)
{
    const transfer *r = in->restriction;
    int32_t row = r->start[node] < r->start[node + 1] ? r->column[r->start[node]] : 0;
    double largest = 0.0;
    for (int32_t e = r->start[node]; e < r->start[node + 1]; e++) {
        const double size = fabs((double)r->value[(int64_t)e * r->block + c]);
        row = size > largest ? r->column[e] : row;
        largest = max_real(size, largest);
    }
    return (largest > 0.0 ? largest * largest : 1.0) * csr_find(in->a, row, row);
}

static void mend_diagonal(const product *job, int32_t node, const accumulator *coarse)
{
    double *least = &job->least_energy[team_thread(job->out.work->team)];
    for (int32_t c = 0; c < coarse->height; c++) {
        double *diagonal = accumulator_at(coarse, node) + c * coarse->width + c;
        const double reference = reference_energy(job->in, node, c);
        const double energy = isnan(*diagonal) ? -1.0 : *diagonal / reference;
        if (energy < *least && fabs(energy) > dropped_mode)
            *least = energy;
        if (energy <= no_energy)
            *diagonal = reference;
        else if (job->in->shift > 0.0)
            *diagonal += job->in->shift * *diagonal + rounding_energy * reference;
    }
}

/* False when out of memory. */
static bool multiply_node(product *job, int32_t node, void *const tables[2])
{
    const int32_t block = job->in->interpolation->block;
    accumulator fine = accumulator_on(tables[0], job->fine_mask, 1, job->width);
    accumulator coarse = accumulator_on(tables[1], job->coarse_mask, block, job->width);
    (block == 1 ? multiply_scalars : multiply_blocks)(job, node, &fine, &coarse);
    mend_diagonal(job, node, &coarse);
    sort_entries(coarse.count, coarse.touched, NULL);
    const int32_t length = coarse.count * block;
    row_piece *piece = row_stream_room(&job->out, (int64_t)length * block);
    if (!piece)
        return false;
    int32_t *column = piece->column + piece->count;
    double *value = (double *)piece->value + piece->count;
    for (int32_t t = 0; t < coarse.count; t++) {
        double *sums = accumulator_at(&coarse, coarse.touched[t]);
        for (int32_t c = 0; c < block; c++) {
            for (int32_t d = 0; d < block; d++) {
                column[(int64_t)c * length + t * block + d] = coarse.touched[t] * block + d;
                value[(int64_t)c * length + t * block + d] = sums[d * coarse.width + c];
            }
        }
        if (block == 1)
            *sums = 0.0;
        else
            accumulator_clear(&coarse, coarse.touched[t]);
    }
    for (int32_t c = 0; c < block; c++)
        job->out.start[node * block + c + 1] = length;
    piece->count += (int64_t)length * block;
    return true;
}

static void multiply_nodes(void *context, int32_t begin, int32_t end)
{
    product *job = context;
    const int32_t block = job->in->interpolation->block;
    void *const tables[2] = {thread_table(&job->fine_tables), thread_table(&job->coarse_tables)};
    for (int32_t node = begin / block; node < end / block && tables[0] && tables[1]; node++)
        if (!multiply_node(job, node, tables))
            return;
}

/* How far apart the fine columns of one coarse row can lie. */
static int64_t fine_span(const galerkin_input *in)
{
    const transfer *r = in->restriction;
    int32_t span = 0;
    for (int32_t node = 0; node < r->rows; node++)
        if (r->start[node] < r->start[node + 1])
            span = max_int(span, r->column[r->start[node + 1] - 1] - r->column[r->start[node]]);
    return span + 2 * (int64_t)in->bandwidth;
}

galerkin_result galerkin_product(const workspace *work, const galerkin_input *in, csr *coarse,
                                 double *least_energy)
{
    const int32_t nodes = in->restriction->rows;
    const int32_t block = in->restriction->block;
    const int32_t rows = nodes * block;
    const int32_t grain = min_int(max_int(nodes / ITEMS_FOR_WAVES, FEWEST_NODES), MOST_NODES) * block;
    const transfer *p = in->interpolation;
    const int64_t reach = fine_span(in);
    product job = {
        in, work->kernels->in[PRECISION_DOUBLE], block == 1 ? 1 : pieces_of(block, BLOCK_WIDTH) * BLOCK_WIDTH,
        .fine_mask = window_mask(reach, in->a->rows),
        .coarse_mask = window_mask(span_of_labels(work, p->rows, p->start, p->column, reach), p->columns)};
    job.fine_tables = thread_tables_create(work, accumulator_bytes(job.fine_mask, job.width));
    job.coarse_tables = thread_tables_create(work, accumulator_bytes(job.coarse_mask, block * job.width));
    job.fine_tables.threads = min_int(job.fine_tables.threads, job.coarse_tables.threads);
    job.least_energy = ARENA_NEW(work->scratch, double, team_size(work->team));
    if (!workspace_ok(work))
        return GALERKIN_NO_MEMORY;
    for (int32_t t = 0; t < team_size(work->team); t++)
        job.least_energy[t] = 1.0;
    job.out = (row_stream){work, rows, grain, sizeof(double), .tables = job.fine_tables, in->most_entries};
    if (!row_stream_fill_in_waves(&job.out, multiply_nodes, &job))
        return job.out.too_many ? GALERKIN_TOO_DENSE : GALERKIN_NO_MEMORY;
    *coarse = (csr){rows, rows, job.out.start, job.out.column, job.out.value};
    for (int32_t t = 0; t < team_size(work->team); t++)
        *least_energy = min_real(job.least_energy[t], *least_energy);
    return *least_energy <= negative_energy ? GALERKIN_INDEFINITE : GALERKIN_DONE;
}
