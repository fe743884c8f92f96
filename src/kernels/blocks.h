/* The Galerkin product and the transfers, where a coarse node has several unknowns. */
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

KERNEL_INLINE void add_scaled_parts(block_row *row, const double (*w)[2 * BLOCK_WIDTH], int32_t depth,
                                    int32_t parts, int32_t count, const int32_t *column, const double *value)
{
    block_row own = *row;
    wide weight[FUSED_ROWS][2 * BLOCK_PARTS];
    __builtin_memcpy(weight, w, (size_t)depth * sizeof *weight);
    for (int32_t k = 0; k < count; k++) {
        wide *sum = touch_block(&own, column[k], parts);
        for (int32_t p = 0; p < parts; p++) {
            wide term = value[k] * weight[0][p];
            for (int32_t m = 1; m < depth; m++)
                term += value[m * count + k] * weight[m][p];
            sum[p] += term;
        }
    }
    row->count = own.count;
}

static void add_scaled_rows(block_row *row, const double (*w)[2 * BLOCK_WIDTH], int32_t depth, int32_t count,
                            const int32_t *column, const double *value)
{
    if (row->width > BLOCK_WIDTH)
        add_scaled_parts(row, w, depth, 2 * BLOCK_PARTS, count, column, value);
    else if (depth == FUSED_ROWS)
        add_scaled_parts(row, w, FUSED_ROWS, BLOCK_PARTS, count, column, value);
    else
        add_scaled_parts(row, w, 1, BLOCK_PARTS, count, column, value);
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

/* Four numbers fit a register of every instruction set in single precision, and eight those that have AVX. */
enum { RUN = VECTOR_BYTES >= 8 * REAL_BYTES ? 8 : 4 };
typedef float stored_run VECTOR_OF(float, RUN) __attribute__((aligned(4)));
typedef real run VECTOR_OF(real, RUN) __attribute__((aligned(4)));

static void interpolate_blocks(const transfer *p, int32_t first, int32_t last, const void *x,
                               const void *addend, void *y)
{
    const transfer own = *p;
    for (int32_t i = first; i < last; i++) {
        real total = addend ? ((const real *)addend)[i] : 0;
        prefetch_ahead(own.value + (int64_t)own.start[i] * own.block, 2048);
        prefetch_ahead(own.value + (int64_t)own.start[i] * own.block, 2048 + 64);
        for (int32_t c = 0; c < own.block; c += RUN) {
            run sum = {0};
            for (int64_t k = own.start[i]; k < own.start[i + 1]; k++)
                sum += __builtin_convertvector(*(const stored_run *)(own.value + k * own.block + c), run) *
                       *(const run *)((const real *)x + own.column[k] * own.block + c);
            for (int32_t l = 0; l < RUN && c + l < own.block; l++)
                total += sum[l];
        }
        ((real *)y)[i] = total;
    }
}

static void restrict_blocks(const transfer *r, int32_t first, int32_t last, const void *x, void *y)
{
    const transfer own = *r;
    for (int32_t i = first; i < last; i++) {
        for (int32_t c = 0; c < own.block; c += RUN) {
            run sum = {0};
            for (int64_t k = own.start[i]; k < own.start[i + 1]; k++) {
                prefetch_ahead(own.value + k * own.block, 4096);
                sum += __builtin_convertvector(*(const stored_run *)(own.value + k * own.block + c), run) *
                       ((const real *)x)[own.column[k]];
            }
            for (int32_t l = 0; l < RUN && c + l < own.block; l++)
                ((real *)y)[i * own.block + c + l] = sum[l];
        }
    }
}

#endif
