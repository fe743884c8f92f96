/* The kernels for bundles of BUNDLE_COLUMNS vectors. A row of a bundle fills ROW_PARTS registers, so each
 * number of a matrix is read once for all the columns, and nothing is gathered. */
#ifndef KERNELS_COLUMNS_H
#define KERNELS_COLUMNS_H

#include "kernels/lanes.h"
#include "kernels/streams.h"

enum { ROW_PARTS = BUNDLE_COLUMNS / WIDTH, WIDE_ROW_PARTS = BUNDLE_COLUMNS / WIDE_WIDTH };

static void dot_each(int32_t count, const void *x, const double *y, double *products)
{
    wide sum[2 * WIDE_ROW_PARTS] = {0}; /* even and odd rows apart, which hides the additions' latency */
    for (int64_t k = 0; k < (int64_t)count * WIDE_ROW_PARTS; k += 2 * WIDE_ROW_PARTS)
#pragma GCC unroll 8
        for (int32_t p = 0; p < 2 * WIDE_ROW_PARTS; p++)
            sum[p] += wide_load((const real *)x + (k + p) * WIDE_WIDTH) * ((const wide *)y)[k + p];
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
        products[c] = (sum[c / WIDE_WIDTH] + sum[WIDE_ROW_PARTS + c / WIDE_WIDTH])[c % WIDE_WIDTH];
}

static void add_each(int32_t count, const void *x, const double *a, const void *w, void *y)
{
    vector factor[ROW_PARTS];
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
        factor[c / WIDTH][c % WIDTH] = (real)a[c];
    for (int64_t k = 0; k < (int64_t)count * ROW_PARTS; k += ROW_PARTS)
        for (int32_t p = 0; p < ROW_PARTS; p++)
            ((vector *)y)[k + p] = ((const vector *)x)[k + p] + factor[p] * ((const vector *)w)[k + p];
}

static void advance_each(int32_t count, const double *a, const void *p, const double *q, double *x, double *r,
                         void *rounded, double *squares)
{
    wide length[WIDE_ROW_PARTS];
    wide sum[WIDE_ROW_PARTS] = {0};
    __builtin_memcpy(length, a, sizeof length);
    for (int64_t k = 0; k < (int64_t)count * WIDE_ROW_PARTS; k += WIDE_ROW_PARTS) {
#pragma GCC unroll 4
        for (int32_t part = 0; part < WIDE_ROW_PARTS; part++) {
            const int64_t at = k + part;
            const wide residual = ((wide *)r)[at] - length[part] * ((const wide *)q)[at];
            ((wide *)x)[at] += length[part] * wide_load((const real *)p + at * WIDE_WIDTH);
            ((wide *)r)[at] = residual;
            sum[part] += residual * residual;
            if (rounded)
                ((wide_real *)rounded)[at] = __builtin_convertvector(residual, wide_real);
        }
    }
    __builtin_memcpy(squares, sum, sizeof sum);
}

static void gather_columns(int32_t count, const int32_t *index, double a, const void *x, const void *addend,
                           void *y)
{
    for (int64_t k = 0; k < count; k++) {
        for (int32_t p = 0; p < ROW_PARTS; p++) {
            const vector found = (real)a * ((const vector *)x)[(int64_t)index[k] * ROW_PARTS + p];
            ((vector *)y)[k * ROW_PARTS + p] =
                addend ? ((const vector *)addend)[k * ROW_PARTS + p] + found : found;
        }
    }
}

/* In x, WIDTH lanes of one row take BUNDLE_COLUMNS registers, and the rows lie this many apart. */
enum { LANE_ROW = LANES * ROW_PARTS };

/* x = L^-1 S x on WIDTH lanes. Returns the end of the factor. */
KERNEL_INLINE const char *forward_columns(const envelope *shape, const vector *diagonal, const char *row,
                                          bool is_compact, vector *x)
{
    const real unit = is_compact ? (real)1 / COMPACT_ONE : (real)1;
    for (int32_t i = 0; i < shape->rows; i++) {
        const int32_t width = shape->width[i];
        vector sum[BUNDLE_COLUMNS] = {0};
        for (int32_t k = 0; k < width; k++) {
            const vector entry = lower_entry(row, is_compact, k);
#pragma GCC unroll 8
            for (int32_t m = 0; m < BUNDLE_COLUMNS; m++)
                sum[m] += entry[m / ROW_PARTS] * x[(i - width + k) * LANE_ROW + m];
        }
        const vector own = diagonal[2 * i * PARTS] * diagonal[(2 * i + 1) * PARTS];
        const vector rest = unit * diagonal[(2 * i + 1) * PARTS];
#pragma GCC unroll 8
        for (int32_t m = 0; m < BUNDLE_COLUMNS; m++)
            x[i * LANE_ROW + m] = x[i * LANE_ROW + m] * own[m / ROW_PARTS] - sum[m] * rest[m / ROW_PARTS];
        row += (size_t)width * LANES * (is_compact ? sizeof(int16_t) : sizeof(real));
    }
    return row;
}

/* x = S L^-T x, from the end of the factor. */
KERNEL_INLINE void backward_columns(const envelope *shape, const vector *diagonal, const char *row,
                                    bool is_compact, vector *x)
{
    const real unit = is_compact ? (real)1 / COMPACT_ONE : (real)1;
    for (int32_t i = shape->rows - 1; i >= 0; i--) {
        const int32_t width = shape->width[i];
        const vector own = diagonal[2 * i * PARTS] * diagonal[(2 * i + 1) * PARTS];
        const vector rest = unit * diagonal[(2 * i + 1) * PARTS];
        vector share[BUNDLE_COLUMNS];
#pragma GCC unroll 8
        for (int32_t m = 0; m < BUNDLE_COLUMNS; m++) {
            share[m] = x[i * LANE_ROW + m] * rest[m / ROW_PARTS];
            x[i * LANE_ROW + m] *= own[m / ROW_PARTS];
        }
        row -= (size_t)width * LANES * (is_compact ? sizeof(int16_t) : sizeof(real));
        for (int32_t k = width - 1; k >= 0; k--) {
            const vector entry = lower_entry(row, is_compact, k);
#pragma GCC unroll 8
            for (int32_t m = 0; m < BUNDLE_COLUMNS; m++)
                x[(i - width + k) * LANE_ROW + m] -= entry[m / ROW_PARTS] * share[m];
        }
    }
}

KERNEL_INLINE void solve_lanes(const envelope *shape, const vector *diagonal, const char *lower,
                               bool is_compact, vector *x)
{
    for (int32_t p = 0; p < PARTS; p++, diagonal++, x += BUNDLE_COLUMNS) {
        const char *first = lower + (size_t)p * (is_compact ? sizeof(vector_compact) : sizeof(vector));
        backward_columns(shape, diagonal, forward_columns(shape, diagonal, first, is_compact, x), is_compact,
                         x);
    }
}

static void solve_columns(const envelope *shape, const void *diagonal, const void *lower, void *x)
{
    solve_lanes(shape, diagonal, lower, false, x);
}

static void solve_compact_columns(const envelope *shape, const void *diagonal, const void *lower, void *x)
{
    solve_lanes(shape, diagonal, lower, true, x);
}

static void interpolate_columns(const transfer *p, int32_t first, int32_t last, const void *x,
                                const void *addend, void *y)
{
    const transfer own = *p;
    for (int64_t at = (int64_t)first * ROW_PARTS; at < (int64_t)last * ROW_PARTS; at++) {
        vector total = addend ? ((const vector *)addend)[at] : (vector){0};
        for (int64_t k = own.start[at / ROW_PARTS]; k < own.start[at / ROW_PARTS + 1]; k++) {
            const vector *node = (const vector *)x + (int64_t)own.column[k] * own.block * ROW_PARTS;
            vector sum = {0};
            for (int32_t c = 0; c < own.block; c++)
                sum += (real)own.value[k * own.block + c] * node[c * ROW_PARTS + at % ROW_PARTS];
            total += sum;
        }
        ((vector *)y)[at] = total;
    }
}

/* A node's unknowns are summed BLOCK_WIDTH at a time, whether or not it has that many. */
static void restrict_columns(const transfer *r, int32_t first, int32_t last, const void *x, void *y)
{
    const transfer own = *r;
    for (int64_t at = (int64_t)first * ROW_PARTS; at < (int64_t)last * ROW_PARTS; at++) {
        const int64_t node = at / ROW_PARTS;
        for (int32_t c = 0; c < own.block; c += BLOCK_WIDTH) {
            vector sum[BLOCK_WIDTH] = {0};
            for (int64_t k = own.start[node]; k < own.start[node + 1]; k++) {
                const vector fine = ((const vector *)x)[(int64_t)own.column[k] * ROW_PARTS + at % ROW_PARTS];
#pragma GCC unroll 8
                for (int32_t m = 0; m < BLOCK_WIDTH; m++)
                    sum[m] += (real)own.value[k * own.block + c + m] * fine;
            }
            for (int32_t m = 0; m < BLOCK_WIDTH && c + m < own.block; m++)
                ((vector *)y)[(node * own.block + c + m) * ROW_PARTS + at % ROW_PARTS] = sum[m];
        }
    }
}

#endif
