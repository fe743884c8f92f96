/* Kernels that run once along vectors. */
#ifndef KERNELS_STREAMS_H
#define KERNELS_STREAMS_H

#include "kernels/vector.h"

static void dot(int32_t count, const void *x, const double *y, double *product)
{
    wide even = {0};
    wide odd = {0};
    for (int32_t k = 0; k < count; k += 2 * WIDE_WIDTH) {
        even += wide_load((const real *)x + k) * *(const wide *)(y + k);
        odd += wide_load((const real *)x + k + WIDE_WIDTH) * *(const wide *)(y + k + WIDE_WIDTH);
    }
    *product = wide_sum(even + odd);
}

static void add(int32_t count, const void *x, const double *a, const void *w, void *y)
{
    const real factor = (real)*a;
    for (int32_t k = 0; k < count / WIDTH; k++)
        ((vector *)y)[k] = ((const vector *)x)[k] + factor * ((const vector *)w)[k];
}

static void advance(int32_t count, const double *alpha, const void *p, const double *q, double *x, double *r,
                    void *rounded, double *square)
{
    const double a = *alpha;
    wide squares = {0};
    for (int32_t k = 0; k < count; k += WIDE_WIDTH) {
        const wide residual = *(wide *)(r + k) - a * *(const wide *)(q + k);
        *(wide *)(x + k) += a * wide_load((const real *)p + k);
        *(wide *)(r + k) = residual;
        squares += residual * residual;
        if (rounded)
            *(wide_real *)((real *)rounded + k) = __builtin_convertvector(residual, wide_real);
    }
    *square = wide_sum(squares);
}

static void from_double(int64_t count, const double *x, void *y)
{
    for (int64_t k = 0; k < count / WIDE_WIDTH; k++)
        ((wide_real *)y)[k] = __builtin_convertvector(((const wide *)x)[k], wide_real);
}

static void to_double(int64_t count, const void *x, double *y)
{
    for (int64_t k = 0; k < count; k += WIDE_WIDTH)
        *(wide *)(y + k) = wide_load((const real *)x + k);
}

static void gather(int32_t count, const int32_t *index, double a, const void *x, const void *addend, void *y)
{
    for (int32_t k = 0; k < count; k += WIDTH) {
        prefetch_ahead(index + k, 4096);
        const vector found = (real)a * vector_gather(x, index + k, false);
        *(vector *)((real *)y + k) = addend ? vector_load((const real *)addend + k) + found : found;
    }
}

static double stream(int64_t count, const void *x)
{
    const vector *front = x;
    const vector *back = front + count / WIDTH / 2;
    vector first = {0};
    vector second = {0};
    for (int64_t k = 0; k < count / WIDTH / 2; k++) {
        prefetch_ahead(front + k, 4096);
        prefetch_ahead(back + k, 4096);
        first += front[k];
        second += back[k];
    }
    double sum = 0.0;
    for (int32_t l = 0; l < WIDTH; l++)
        sum += first[l] + second[l];
    return sum;
}

#endif
