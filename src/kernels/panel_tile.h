/* The register tile under all of a panel's products, in the manner of Goto and van de Geijn (2008). */
#ifndef KERNELS_PANEL_TILE_H
#define KERNELS_PANEL_TILE_H

#include "kernels/panel_kernels.h"
#include "kernels/vector.h"

enum {
    /* Twelve sums, two loads and a broadcast fill sixteen registers, and hide the latency of two multipliers.
     */
    TILE_ROWS = 6,
    TILE_VECTORS = 2,
    TILE_COLUMNS = TILE_VECTORS * WIDTH,
    /* The vectors of a tile that works on a block of BUNDLE_COLUMNS. */
    BLOCK_VECTORS = BUNDLE_COLUMNS < (int)TILE_COLUMNS ? 1 : TILE_VECTORS,
    LINE_NUMBERS = 8 /* doubles in a cache line */
};

/* Entry (r, k) lies at at[r row_step + k depth_step]. */
typedef struct tile_factor {
    const double *at;
    int64_t row_step, depth_step;
} tile_factor;

typedef struct tile_sums {
    vector of[TILE_ROWS][TILE_VECTORS];
} tile_sums;

/* Calls function(rows, ...) with `rows` as a constant, so that the tile stays in registers. */
#define WITH_TILE_ROWS(rows, function, ...)                                                                  \
    switch (rows) {                                                                                          \
    case 1:                                                                                                  \
        function(1, __VA_ARGS__);                                                                            \
        break;                                                                                               \
    case 2:                                                                                                  \
        function(2, __VA_ARGS__);                                                                            \
        break;                                                                                               \
    case 3:                                                                                                  \
        function(3, __VA_ARGS__);                                                                            \
        break;                                                                                               \
    case 4:                                                                                                  \
        function(4, __VA_ARGS__);                                                                            \
        break;                                                                                               \
    case 5:                                                                                                  \
        function(5, __VA_ARGS__);                                                                            \
        break;                                                                                               \
    default:                                                                                                 \
        function(TILE_ROWS, __VA_ARGS__);                                                                    \
    }

KERNEL_INLINE void vector_store(double *x, vector value)
{
    __builtin_memcpy(x, &value, sizeof value);
}

KERNEL_INLINE void subtract_from(double *x, vector value)
{
    vector_store(x, vector_load(x) - value);
}

/* For a row that is shorter than a register. */
KERNEL_INLINE void subtract_lanes(double *x, vector value, int32_t count)
{
#pragma GCC unroll 8
    for (int32_t l = 0; l < WIDTH - 1; l++)
        if (l < count)
            x[l] -= value[l];
}

KERNEL_INLINE void prefetch_numbers(const double *x, int32_t count)
{
    for (int32_t k = 0; k < count; k += LINE_NUMBERS)
        __builtin_prefetch(x + k, 0, 2);
}

/* A B, where the rows of B lie b_step apart. */
KERNEL_INLINE void multiply_tile(int32_t rows, int32_t vectors, int32_t depth, tile_factor a, const double *b,
                                 int32_t b_step, tile_sums *sums)
{
#pragma GCC unroll 6
    for (int32_t r = 0; r < rows; r++)
        sums->of[r][0] = sums->of[r][1] = (vector){0};
#pragma GCC unroll 2
    for (int32_t k = 0; k < depth; k++, a.at += a.depth_step, b += b_step) {
        const vector first = vector_load(b);
        const vector second = vectors > 1 ? vector_load(b + WIDTH) : first;
#pragma GCC unroll 6
        for (int32_t r = 0; r < rows; r++) {
            sums->of[r][0] += a.at[r * a.row_step] * first;
            if (vectors > 1)
                sums->of[r][1] += a.at[r * a.row_step] * second;
        }
    }
}

/* Row index[r] of the block X loses row r of A Y; without `index`, row r does. */
KERNEL_INLINE void subtract_block_tile(int32_t rows, int32_t depth, tile_factor a, const double *y,
                                       const int32_t *index, double *x)
{
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c += BLOCK_VECTORS * WIDTH) {
        tile_sums sums;
        multiply_tile(rows, BLOCK_VECTORS, depth, a, y + c, BUNDLE_COLUMNS, &sums);
#pragma GCC unroll 6
        for (int32_t r = 0; r < rows; r++)
            for (int32_t v = 0; v < BLOCK_VECTORS; v++)
                subtract_from(x + (int64_t)(index ? index[r] : r) * BUNDLE_COLUMNS + c + v * WIDTH,
                              sums.of[r][v]);
    }
}

#endif
