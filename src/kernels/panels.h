/* Dense Cholesky within a panel, and the table of all the panel's kernels. Unlike LAPACK's dpotrf, the
 * elimination sees every pivot, and goes on past a bad one. */
#ifndef KERNELS_PANELS_H
#define KERNELS_PANELS_H

#include "kernels/panel_product.h"
#include "kernels/panel_vectors.h"

/* 1 / sqrt(pivot), and the pivot as a fraction of the diagonal. Putting the diagonal in the place of a
 * vanishing pivot adds a spring that pins the unknown, and leaves a consistent system's residual as it is. */
KERNEL_INLINE double invert_pivot(double pivot, double diagonal, double *fraction)
{
    if (!(diagonal > 0.0)) {
        *fraction = diagonal == 0.0 && pivot == 0.0 ? 0.0 : __builtin_nan("");
        return 1.0;
    }
    *fraction = pivot / diagonal;
    return 1.0 / __builtin_sqrt(*fraction > SMALLEST_PIVOT ? pivot : diagonal);
}

/* The rows become the columns of a block. If they are too few, the last fills it up. */
KERNEL_INLINE void rows_to_block(const double *rows, int32_t width, int32_t count, int32_t end, double *block)
{
    const double *row[BUNDLE_COLUMNS];
    for (int32_t r = 0; r < BUNDLE_COLUMNS; r++)
        row[r] = rows + (r < count ? r : count - 1) * width;
    for (int32_t k = 0; k < end; k++) {
        for (int32_t c = 0; c < BUNDLE_COLUMNS; c += WIDTH) {
            vector part = {0};
            for (int32_t l = 0; l < WIDTH; l++)
                part[l] = row[c + l][k];
            vector_store(block + k * BUNDLE_COLUMNS + c, part);
        }
    }
}

KERNEL_INLINE void block_to_rows(const double *block, int32_t begin, int32_t end, double *rows, int32_t width,
                                 int32_t count)
{
    if (count == BUNDLE_COLUMNS) {
        for (int32_t k = begin; k < end; k++)
            for (int32_t r = 0; r < BUNDLE_COLUMNS; r++)
                rows[r * width + k] = block[k * BUNDLE_COLUMNS + r];
        return;
    }
    for (int32_t r = 0; r < count; r++)
        for (int32_t k = begin; k < end; k++)
            rows[r * width + k] = block[k * BUNDLE_COLUMNS + r];
}

/* Factors the corner where a block's rows meet the diagonal. Column c of the block is row c of the corner. */
KERNEL_INLINE void factor_corner(double *corner, int32_t size, const double *diagonal, double *pivots)
{
    for (int32_t j = 0; j < size; j++) {
        substitute_row(corner + j, BUNDLE_COLUMNS, 0, j, 1.0, j, corner);
        const double inverse = invert_pivot(corner[j * BUNDLE_COLUMNS + j], diagonal[j], &pivots[j]);
        substitute_row(corner, 0, 0, 0, inverse, j, corner);
        corner[j * BUNDLE_COLUMNS + j] = inverse;
    }
}

/* Row i of L solves D l_i^T = s_i^T, so BUNDLE_COLUMNS rows at a time are a triangular solve for a block. */
static void eliminate(double *panel, int32_t width, int32_t begin, int32_t end, const double *diagonal,
                      double *pivots)
{
    _Alignas(64) double block[PANEL_WIDTH * BUNDLE_COLUMNS];
    for (int32_t top = begin; top < end; top += BUNDLE_COLUMNS) {
        double *rows = panel + (int64_t)top * width;
        const int32_t count = end - top < BUNDLE_COLUMNS ? end - top : BUNDLE_COLUMNS;
        const int32_t known = top < width ? top : width;
        const int32_t reach = top + count < width ? top + count : width;
        rows_to_block(rows, width, count, reach, block);
        solve_block_triangle(panel, width, known, block);
        block_to_rows(block, 0, known, rows, width, count);
        if (known == reach)
            continue;
        double *corner = block + known * BUNDLE_COLUMNS;
        if (known > 0)
            subtract_rows(rows, width, reach - known, known, block, NULL, corner);
        factor_corner(corner, reach - known, diagonal + known, pivots + known);
        block_to_rows(block, known, reach, rows, width, count);
    }
}

static void solve_triangle(const double *panel, int32_t width, int32_t columns, double *y)
{
    if (columns == 1)
        solve_vector_triangle(panel, width, y);
    else
        solve_block_triangle(panel, width, width, y);
}

static void solve_transposed(const double *panel, int32_t width, int32_t columns, double *y)
{
    (columns == 1 ? solve_vector_transposed : solve_block_transposed)(panel, width, y);
}

static void push(const double *l, int32_t width, int32_t count, const int32_t *index, int32_t columns,
                 const double *y, double *x)
{
    if (columns == 1)
        push_vector(l, width, count, width, y, index, x);
    else
        subtract_rows(l, width, count, width, y, index, x);
}

static void pull(const double *l, int32_t width, int32_t count, const int32_t *index, int32_t columns,
                 const double *x, double *y)
{
    (columns == 1 ? pull_vector : pull_block)(l, width, count, index, x, y);
}

static const panel_kernels panel_table = {subtract_product, eliminate, solve_triangle,
                                          solve_transposed, push,      pull};

#endif
