/* The inner loops of a Galerkin product with several unknowns to a coarse node. */
#ifndef KERNELS_BLOCKS_H
#define KERNELS_BLOCKS_H

#include "kernels/vector.h"

enum { BLOCK_PARTS = BLOCK_WIDTH / WIDE_WIDTH };

KERNEL_INLINE wide *touch_block(block_row *row, int32_t column, int32_t parts)
{
    const uint32_t at = (uint32_t)column & row->mask;
    row->touched[row->count] = column;
    row->count += !row->seen[at];
    row->seen[at] = true;
    return (wide *)row->sum + (size_t)at * (size_t)parts;
}

KERNEL_INLINE void add_scaled_parts(block_row *row, const double *w, int32_t parts, int32_t count,
                                    const int32_t *column, const double *value)
{
    block_row own = *row;
    wide weight[2 * BLOCK_PARTS];
    __builtin_memcpy(weight, w, (size_t)parts * sizeof *weight);
    for (int32_t k = 0; k < count; k++) {
        const double factor = value[k];
        wide *sum = touch_block(&own, column[k], parts);
        for (int32_t p = 0; p < parts; p++)
            sum[p] += factor * weight[p];
    }
    row->count = own.count;
}

static void add_scaled_row(block_row *row, const double *w, int32_t count, const int32_t *column,
                           const double *value)
{
    if (row->width == BLOCK_WIDTH)
        add_scaled_parts(row, w, BLOCK_PARTS, count, column, value);
    else
        add_scaled_parts(row, w, 2 * BLOCK_PARTS, count, column, value);
}

KERNEL_INLINE void add_outer_parts(block_row *row, const double *w, int32_t parts, int32_t count,
                                   const int32_t *column, const float *value)
{
    block_row own = *row;
    wide weight[2 * BLOCK_PARTS];
    __builtin_memcpy(weight, w, (size_t)parts * sizeof *weight);
    for (int32_t k = 0; k < count; k++) {
        wide *sum = touch_block(&own, column[k], parts * own.height);
        for (int32_t d = 0; d < own.height; d++, sum += parts) {
            const double factor = *value++;
            for (int32_t p = 0; p < parts; p++)
                sum[p] += factor * weight[p];
        }
    }
    row->count = own.count;
}

static void add_outer_products(block_row *row, const double *w, int32_t count, const int32_t *column,
                               const float *value)
{
    if (row->width == BLOCK_WIDTH)
        add_outer_parts(row, w, BLOCK_PARTS, count, column, value);
    else
        add_outer_parts(row, w, 2 * BLOCK_PARTS, count, column, value);
}

#endif
