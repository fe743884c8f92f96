/* Gathers a tile of the Schur complement: its entries of A, less the products of earlier panels. */
#include "direct/blas.h"
#include "direct/layout.h"

#include <string.h>

/* Rows of A are fetched this far ahead, since the ordering scatters them over memory. */
enum { AHEAD = 6 };
/* In multiplications. Smaller calls of BLAS spend their time on its lock and its packing. */
enum { LEAST_BLAS_PRODUCT = 1 << 16 };

/* Left to itself, gcc takes this for a function without effect, and drops the call. */
static inline __attribute__((always_inline)) void prefetch_rows(const cholesky *factor, const csr *a,
                                                                int32_t k)
{
    if (k + 2 * AHEAD >= factor->size)
        return;
    __builtin_prefetch(a->start + factor->original[k + 2 * AHEAD]);
    const int32_t *bounds = a->start + factor->original[k + AHEAD];
    __builtin_prefetch(a->column + bounds[0]);
    __builtin_prefetch(a->column + bounds[1]);
    __builtin_prefetch(a->value + bounds[0]);
    __builtin_prefetch(a->value + bounds[0] + (bounds[1] - bounds[0]) / 2);
    __builtin_prefetch(a->value + bounds[1]);
}

/* Column j of P A P^T is row original[j] of A. */
void load_tile(const cholesky *factor, const csr *a, tile part, const tile_space *space, double *diagonal)
{
    const panel p = *part.owner;
    const int32_t *rows = factor->rows + p.rows;
    double *values = factor->values + p.value;
    for (int32_t i = part.begin; i < part.end; i++)
        space->place[rows[i]] = i;
    memset(values + (int64_t)part.begin * p.width, 0,
           (size_t)(part.end - part.begin) * (size_t)p.width * sizeof *values);
    const int32_t lowest = rows[part.begin];
    const uint32_t span = (uint32_t)(rows[part.end - 1] - lowest);
    for (int32_t j = 0; j < p.width; j++) {
        prefetch_rows(factor, a, p.first + j);
        const int32_t source = factor->original[p.first + j];
        const int32_t end = a->start[source + 1];
        for (int32_t e = a->start[source]; e < end; e++) {
            const int32_t row = factor->position[a->column[e]];
            if ((uint32_t)(row - lowest) <= span)
                values[(int64_t)space->place[row] * p.width + j] = a->value[e];
        }
        if (part.begin == 0)
            diagonal[p.first + j] = values[j * p.width + j];
    }
}

/* The buffer holds n rows of the product at least. */
static void subtract_with_blas(const panel_product *p, int32_t room, double *buffer)
{
    for (int32_t top = 0; top < p->m; top += room / p->n) {
        const int32_t count = min_int(room / p->n, p->m - top);
        blas_multiply(count, p->n, p->depth, p->left + (int64_t)top * p->depth, p->right, buffer);
        for (int32_t i = 0; i < count; i++) {
            double *row = p->target + (int64_t)p->place[p->rows[top + i]] * p->width;
            for (int32_t j = 0; j < p->n; j++)
                row[p->columns[j] - p->first] -= buffer[i * p->n + j];
        }
    }
}

/* T_IJ -= S_I S_J^T, where I are the source's rows in the tile T, and J those among its columns. */
void update_tile(const cholesky *factor, panel_update update, tile part, const tile_space *space)
{
    const panel *target = part.owner;
    const panel *source = &factor->panels[update.source];
    const int32_t *target_rows = factor->rows + target->rows;
    const int32_t *rows = factor->rows + source->rows;
    int32_t begin = update.begin;
    int32_t end = source->height;
    if (part.begin > 0)
        begin = lower_bound(rows, begin, end, target_rows[part.begin]);
    if (part.end < target->height)
        end = lower_bound(rows, begin, end, target_rows[part.end]);
    if (begin == end)
        return;
    int32_t columns_end = update.begin + 1;
    while (columns_end < source->height && rows[columns_end] < target->first + target->width)
        columns_end++;
    const panel_product product = {.m = end - begin,
                                   .n = columns_end - update.begin,
                                   .depth = source->width,
                                   .left = panel_row(factor, source, begin),
                                   .right = panel_row(factor, source, update.begin),
                                   .rows = rows + begin,
                                   .columns = rows + update.begin,
                                   .place = space->place,
                                   .target = panel_row(factor, target, 0),
                                   .first = target->first,
                                   .width = target->width};
    if (factor->uses_blas && (int64_t)product.m * product.n * product.depth >= LEAST_BLAS_PRODUCT &&
        blas_enter()) {
        subtract_with_blas(&product, product_buffer_size(factor->widest), space->product);
        blas_leave();
    } else {
        factor->kernels->subtract_product(&product, space->product);
    }
}
