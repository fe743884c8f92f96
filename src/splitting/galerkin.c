/* One coarse node at a time: its rows of R A go into one accumulator, and from there times P into another, so
 * the product R A, which is several times larger than the result, is never stored. */
#include "splitting/galerkin.h"

#include "runtime/minmax.h"
#include "sparse/accumulator.h"
#include "sparse/row_stream.h"
#include "sparse/sort.h"

#include <math.h>

/* Beside the energy of a coarse function's largest fine entry. */
static const double no_energy = 1e-12;
static const double negative_energy = -1e-6;

typedef struct product {
    const galerkin_input *in;
    thread_tables fine_tables, coarse_tables;
    uint32_t fine_mask, coarse_mask;
    row_stream out;
    atomic_llong entries;
    atomic_bool indefinite;
} product;

#define PRODUCT_INLINE static inline __attribute__((always_inline))

PRODUCT_INLINE void restrict_rows(const csr a, const transfer r, int32_t node, int32_t block,
                                  accumulator *fine)
{
    for (int32_t e = r.start[node]; e < r.start[node + 1]; e++) {
        double weight[MOST_BLOCK];
        for (int32_t c = 0; c < block; c++)
            weight[c] = r.value[(int64_t)e * block + c];
        const int32_t end = a.start[r.column[e] + 1];
        for (int32_t k = a.start[r.column[e]]; k < end; k++) {
            const double value = a.value[k];
            double *sum = accumulator_touch(fine, a.column[k]);
            for (int32_t c = 0; c < block; c++)
                sum[c] += weight[c] * value;
        }
    }
}

PRODUCT_INLINE void interpolate_columns(const transfer p, int32_t block, accumulator *fine,
                                        accumulator *coarse)
{
    for (int32_t t = 0; t < fine->count; t++) {
        const int32_t j = fine->touched[t];
        double left[MOST_BLOCK];
        accumulator_take(fine, j, left);
        const int32_t end = p.start[j + 1];
        for (int32_t e = p.start[j]; e < end; e++) {
            double right[MOST_BLOCK];
            for (int32_t d = 0; d < block; d++)
                right[d] = p.value[(int64_t)e * block + d];
            double *sum = accumulator_touch(coarse, p.column[e]);
            for (int32_t c = 0; c < block; c++)
                for (int32_t d = 0; d < block; d++)
                    sum[c * block + d] += left[c] * right[d];
        }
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

PRODUCT_INLINE void mend_diagonal(product *job, int32_t node, int32_t block, accumulator *coarse)
{
    double *own = accumulator_touch(coarse, node);
    for (int32_t c = 0; c < block; c++) {
        const double reference = reference_energy(job->in, node, c);
        if (own[c * block + c] > no_energy * reference)
            continue;
        if (!(own[c * block + c] > negative_energy * reference))
            atomic_store(&job->indefinite, true);
        own[c * block + c] = reference;
    }
}

/* Returns the number of entries, or -1 when out of memory. */
PRODUCT_INLINE int32_t multiply_node(product *job, int32_t node, int32_t block, void *const tables[2],
                                     int32_t thread)
{
    accumulator fine = accumulator_on(tables[0], job->fine_mask, block);
    accumulator coarse = accumulator_on(tables[1], job->coarse_mask, block * block);
    restrict_rows(*job->in->a, *job->in->restriction, node, block, &fine);
    interpolate_columns(*job->in->interpolation, block, &fine, &coarse);
    mend_diagonal(job, node, block, &coarse);
    sort_entries(coarse.count, coarse.touched, NULL);
    const int32_t length = coarse.count * block;
    row_piece *piece = row_stream_room(&job->out, thread, (int64_t)length * block);
    if (!piece)
        return -1;
    for (int32_t t = 0; t < coarse.count; t++) {
        double sums[MOST_BLOCK * MOST_BLOCK];
        accumulator_take(&coarse, coarse.touched[t], sums);
        for (int32_t c = 0; c < block; c++) {
            for (int32_t d = 0; d < block; d++) {
                const int64_t at = piece->count + (int64_t)c * length + t * block + d;
                piece->column[at] = coarse.touched[t] * block + d;
                ((double *)piece->value)[at] = sums[c * block + d];
            }
        }
    }
    for (int32_t c = 0; c < block; c++)
        job->out.start[node * block + c + 1] = length;
    piece->count += (int64_t)length * block;
    return length * block;
}

static void multiply_nodes(void *context, int32_t begin, int32_t end, int32_t thread)
{
    product *job = context;
    const int32_t block = job->in->interpolation->block;
    void *const tables[2] = {thread_table(&job->fine_tables, thread),
                             thread_table(&job->coarse_tables, thread)};
    if (!tables[0] || !tables[1] || atomic_load(&job->entries) > job->in->most_entries)
        return;
    int64_t entries = 0;
    for (int32_t node = begin / block; node < end / block; node++) {
        /* The usual block sizes get loops of their own. */
        const int32_t added = block == 1   ? multiply_node(job, node, 1, tables, thread)
                              : block == 3 ? multiply_node(job, node, 3, tables, thread)
                              : block == 6 ? multiply_node(job, node, 6, tables, thread)
                                           : multiply_node(job, node, block, tables, thread);
        if (added < 0)
            return;
        entries += added;
    }
    atomic_fetch_add(&job->entries, entries);
    row_stream_close_item(&job->out, thread, begin);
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

galerkin_result galerkin_product(const workshop *shop, const galerkin_input *in, csr *coarse)
{
    const int32_t nodes = in->restriction->rows;
    const int32_t block = in->restriction->block;
    const int32_t rows = nodes * block;
    const int32_t grain = min_int(pieces_of(nodes, 64), 256) * block;
    product job = {in, .fine_mask = window_mask(fine_span(in), in->a->rows),
                   .coarse_mask = window_mask(INT32_MAX, nodes)};
    job.fine_tables = thread_tables_create(shop, accumulator_bytes(job.fine_mask, block));
    job.coarse_tables = thread_tables_create(shop, accumulator_bytes(job.coarse_mask, block * block));
    if (!row_stream_open(&job.out, shop, rows, grain, sizeof(double)))
        return GALERKIN_NO_MEMORY;
    team_for_ranges(shop->crew, rows, grain, multiply_nodes, &job);
    if (workshop_ok(shop) && atomic_load(&job.entries) > in->most_entries)
        return GALERKIN_TOO_DENSE;
    if (!row_stream_join(&job.out))
        return GALERKIN_NO_MEMORY;
    *coarse = (csr){rows, rows, job.out.start, job.out.column, job.out.value};
    return atomic_load(&job.indefinite) ? GALERKIN_INDEFINITE : GALERKIN_DONE;
}
