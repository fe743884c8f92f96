/* Envelope Cholesky on LANES matrices in lockstep, one to a vector lane. A narrow register takes the lanes in
 * PARTS passes, so consecutive entries of one pass lie PARTS vectors apart. */
#ifndef KERNELS_LANES_H
#define KERNELS_LANES_H

#include "kernels/vector.h"

/* Two sums hide the latency of the additions. */
KERNEL_INLINE vector row_product(const vector *a, const vector *b, int32_t length)
{
    vector even = {0};
    vector odd = {0};
    int32_t k = 0;
    for (; k + 1 < length; k += 2) {
        even += a[k * PARTS] * b[k * PARTS];
        odd += a[(k + 1) * PARTS] * b[(k + 1) * PARTS];
    }
    if (k < length)
        even += a[k * PARTS] * b[k * PARTS];
    return even + odd;
}

/* l_ij = (s_i a_ij s_j - sum_k<j l_ik l_jk) / l_jj and l_ii^2 = 1 - sum_j<i l_ij^2. Returns least pivots. */
static vector factor_part(const envelope *shape, vector *diagonal, vector *lower, real floor)
{
    const vector one = (vector){0} + 1;
    vector least = one;
    vector *row = lower;
    for (int32_t i = 0; i < shape->rows; i++) {
        const int32_t width = shape->width[i];
        const vector scale = one / vector_root(diagonal[2 * i * PARTS]);
        const vector *other = row;
        for (int32_t j = i - width; j < i; j++)
            other -= shape->width[j] * PARTS;
        vector pivot = one;
        for (int32_t k = 0; k < width; k++) {
            const int32_t j = i - width + k;
            const int32_t shared = shape->width[j] < k ? shape->width[j] : k;
            other += shape->width[j] * PARTS;
            const vector entry = (row[k * PARTS] * scale * diagonal[2 * j * PARTS] -
                                  row_product(row + (k - shared) * PARTS, other - shared * PARTS, shared)) *
                                 diagonal[(2 * j + 1) * PARTS];
            row[k * PARTS] = entry;
            pivot -= entry * entry;
        }
        pivot = vector_select(pivot > -one, pivot, -one); /* also catches NaN */
        least = vector_select(pivot < least, pivot, least);
        diagonal[2 * i * PARTS] = scale;
        diagonal[(2 * i + 1) * PARTS] = one / vector_root(vector_select(pivot > floor * one, pivot, one));
        row += width * PARTS;
    }
    return least;
}

static void factor(const envelope *shape, void *diagonal, void *lower, double floor, double least[LANES])
{
    for (int32_t p = 0; p < PARTS; p++) {
        const vector pivots = factor_part(shape, (vector *)diagonal + p, (vector *)lower + p, (real)floor);
        for (int32_t l = 0; l < WIDTH; l++)
            least[p * WIDTH + l] = pivots[l];
    }
}

static void compact(int32_t count, const void *lower, int16_t *result)
{
    const vector half = (vector){0} + (real)0.5;
    for (int32_t k = 0; k < count / WIDTH; k++) {
        const vector scaled = ((const vector *)lower)[k] * (real)COMPACT_ONE;
        const vector rounded = scaled + vector_select(scaled < (vector){0}, -half, half);
        ((vector_compact *)result)[k] =
            __builtin_convertvector(__builtin_convertvector(rounded, vector_index), vector_compact);
    }
}

KERNEL_INLINE vector lower_entry(const char *row, bool is_compact, int32_t k)
{
    return is_compact ? vector_expand((const int16_t *)row + k * LANES)
                      : vector_load((const real *)row + k * LANES);
}

/* x = S L^-T L^-1 S x. The forward sweep streams the factor from memory; the backward one finds it in the
 * cache, and meanwhile fetches what follows, which is the next group's factor. */
KERNEL_INLINE void solve_part(const envelope *shape, const vector *diagonal, const char *row, bool is_compact,
                              bool last_part, vector *x)
{
    const size_t stride = LANES * (is_compact ? sizeof(int16_t) : sizeof(real));
    const real unit = is_compact ? (real)1 / COMPACT_ONE : (real)1;
    for (int32_t i = 0; i < shape->rows; i++) {
        const int32_t width = shape->width[i];
        const vector *known = x + (i - width) * PARTS;
        vector even = {0};
        vector odd = {0};
        int32_t k = width % 2;
        if (k != 0)
            even = lower_entry(row, is_compact, 0) * known[0];
        for (; k < width; k += 2) {
            prefetch_ahead(row + (size_t)k * stride, 4096);
            odd += lower_entry(row, is_compact, k) * known[k * PARTS];
            even += lower_entry(row, is_compact, k + 1) * known[(k + 1) * PARTS];
        }
        const vector inverse = diagonal[(2 * i + 1) * PARTS];
        x[i * PARTS] = x[i * PARTS] * (diagonal[2 * i * PARTS] * inverse) - (even + odd) * (unit * inverse);
        row += (size_t)width * stride;
    }
    const char *next = row;
    for (int32_t i = shape->rows - 1; i >= 0; i--) {
        const int32_t width = shape->width[i];
        vector *rest = x + (i - width) * PARTS;
        const vector inverse = diagonal[(2 * i + 1) * PARTS];
        const vector share = x[i * PARTS] * (unit * inverse);
        x[i * PARTS] *= inverse * diagonal[2 * i * PARTS];
        row -= (size_t)width * stride;
        int32_t k = width - 1;
        for (; k > 0; k -= 2) {
            if (last_part)
                prefetch_ahead(next += 64, 0);
            rest[k * PARTS] -= lower_entry(row, is_compact, k) * share;
            rest[(k - 1) * PARTS] -= lower_entry(row, is_compact, k - 1) * share;
        }
        if (k == 0)
            rest[0] -= lower_entry(row, is_compact, 0) * share;
    }
}

static void solve(const envelope *shape, const void *diagonal, const void *lower, void *x)
{
    for (int32_t p = 0; p < PARTS; p++)
        solve_part(shape, (const vector *)diagonal + p, (const char *)((const vector *)lower + p), false,
                   false, (vector *)x + p);
}

static void solve_compact(const envelope *shape, const void *diagonal, const void *lower, void *x)
{
    for (int32_t p = 0; p < PARTS; p++)
        solve_part(shape, (const vector *)diagonal + p, (const char *)((const vector_compact *)lower + p),
                   true, p == PARTS - 1, (vector *)x + p);
}

KERNEL_INLINE void add_term(const vector *w, const vector *x, int32_t k, vector *total, vector *magnitude)
{
    const vector term = w ? w[k] * x[k] : x[k];
    if (w)
        prefetch_ahead(w + k, 8192);
    *total += term;
    *magnitude += (vector)((vector_mask)term & ~(vector_mask)(-(vector){0}));
}

static void lane_sums(int32_t rows, const void *w, const void *x, double sum[LANES], double size[LANES])
{
    for (int32_t p = 0; p < PARTS; p++) {
        vector total[3] = {0}; /* several sums hide the latency of the additions */
        vector magnitude[3] = {0};
        int32_t i = 0;
        for (; i + 3 <= rows; i += 3)
#pragma GCC unroll 3
            for (int32_t k = 0; k < 3; k++)
                add_term(w, x, (i + k) * PARTS + p, &total[k], &magnitude[k]);
        for (; i < rows; i++)
            add_term(w, x, i * PARTS + p, total, magnitude);
        *(lane_results *)(sum + p * WIDTH) =
            __builtin_convertvector(total[0] + total[1] + total[2], lane_results);
        *(lane_results *)(size + p * WIDTH) =
            __builtin_convertvector(magnitude[0] + magnitude[1] + magnitude[2], lane_results);
    }
}

#endif
