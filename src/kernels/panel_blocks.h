/* A panel's solves for a block of BUNDLE_COLUMNS vectors. */
#ifndef KERNELS_PANEL_BLOCKS_H
#define KERNELS_PANEL_BLOCKS_H

#include "kernels/panel_tile.h"

enum {
    ROW_VECTORS = BUNDLE_COLUMNS / WIDTH,
    PULLED_ROWS = 24, /* of the widest panel, they fit the first-level cache */
    /* Doubles of a panel between those in use and those being fetched: about a microsecond of memory's
       stream. */
    PANEL_LEAD = 1024
};

/* X -= A Y for the first `count` rows of a panel, in their first `depth` columns. */
static void subtract_rows(const double *l, int32_t width, int32_t count, int32_t depth, const double *y,
                          const int32_t *index, double *x)
{
    for (int32_t i = 0; i < count; i += TILE_ROWS) {
        const tile_factor a = {l + (int64_t)i * width, width, 1};
        if (index)
            prefetch_numbers(a.at + PANEL_LEAD, TILE_ROWS * width);
        WITH_TILE_ROWS(count - i, subtract_block_tile, depth, a, y, index ? index + i : NULL,
                       index ? x : x + i * BUNDLE_COLUMNS)
    }
}

/* Y -= A^T X for `count` rows of a panel, in their first `columns`. Meanwhile it fetches as much from `next`.
 */
static void subtract_columns(const double *l, int32_t width, int32_t count, int32_t columns, const double *x,
                             double *y, const double *next)
{
    for (int32_t k = 0; k < columns; k += TILE_ROWS) {
        const tile_factor a = {l + k, 1, width};
        prefetch_numbers(next + k * count, TILE_ROWS * count);
        WITH_TILE_ROWS(columns - k, subtract_block_tile, count, a, x, NULL, y + k * BUNDLE_COLUMNS)
    }
}

/* y_j = (y_j - sum over begin <= k < end of l[k step] y_k) scale */
KERNEL_INLINE void substitute_row(const double *l, int32_t step, int32_t begin, int32_t end, double scale,
                                  int32_t j, double *y)
{
    vector rest[ROW_VECTORS];
    for (int32_t v = 0; v < ROW_VECTORS; v++)
        rest[v] = vector_load(y + j * BUNDLE_COLUMNS + v * WIDTH);
    for (int32_t k = begin; k < end; k++)
        for (int32_t v = 0; v < ROW_VECTORS; v++)
            rest[v] -= l[k * step] * vector_load(y + k * BUNDLE_COLUMNS + v * WIDTH);
    for (int32_t v = 0; v < ROW_VECTORS; v++)
        vector_store(y + j * BUNDLE_COLUMNS + v * WIDTH, rest[v] * scale);
}

/* Y = D^-1 Y for the leading `size` rows of the diagonal block. */
static void solve_block_triangle(const double *panel, int32_t width, int32_t size, double *y)
{
    for (int32_t top = 0; top < size; top += TILE_ROWS) {
        const int32_t end = top + TILE_ROWS < size ? top + TILE_ROWS : size;
        if (top > 0)
            subtract_rows(panel + top * width, width, end - top, top, y, NULL, y + top * BUNDLE_COLUMNS);
        for (int32_t j = top; j < end; j++)
            substitute_row(panel + j * width, 1, top, j, panel[j * width + j], j, y);
    }
}

static void solve_block_transposed(const double *panel, int32_t width, double *y)
{
    for (int32_t top = (width - 1) / TILE_ROWS * TILE_ROWS; top >= 0; top -= TILE_ROWS) {
        const int32_t end = top + TILE_ROWS < width ? top + TILE_ROWS : width;
        if (end < width)
            subtract_columns(panel + end * width + top, width, width - end, TILE_ROWS,
                             y + end * BUNDLE_COLUMNS, y + top * BUNDLE_COLUMNS, panel);
        for (int32_t j = end - 1; j >= top; j--)
            substitute_row(panel + j, width, j + 1, end, panel[j * width + j], j, y);
    }
}

/* The rows go from last to first, as the panels do, so that the whole sweep is one descending stream. */
static void pull_block(const double *l, int32_t width, int32_t count, const int32_t *index, const double *x,
                       double *y)
{
    _Alignas(64) double gathered[PULLED_ROWS * BUNDLE_COLUMNS];
    for (int32_t end = count; end > 0; end -= PULLED_ROWS) {
        const int32_t top = end > PULLED_ROWS ? end - PULLED_ROWS : 0;
        for (int32_t i = top; i < end; i++)
            for (int32_t c = 0; c < BUNDLE_COLUMNS; c += WIDTH)
                vector_store(gathered + (i - top) * BUNDLE_COLUMNS + c,
                             vector_load(x + (int64_t)index[i] * BUNDLE_COLUMNS + c));
        const double *rows = l + (int64_t)top * width;
        subtract_columns(rows, width, end - top, width, gathered, y,
                         rows - (PANEL_LEAD + PULLED_ROWS * width));
    }
}

#endif
