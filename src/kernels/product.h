/* The product of slices with a real vector. table.h includes this once for each kind of product, having
 * defined NUMBER (the matrix's type), PACK (a vector of those), PACK_LOAD and PACK_GATHER (a PACK from
 * reals), FOUR_LOAD (four NUMBERs from reals), RESULT (the type of addend and y), RESULT_LOAD and NAMED. */

#include "kernels/node_product.h"

typedef RESULT NAMED(results) VECTOR_OF(RESULT, sizeof(PACK) / sizeof(NUMBER));

/* sum += the off-diagonal part of a mirrored slice times x, where `own` is x at its first row. */
KERNEL_INLINE void NAMED(add_mirrored)(const slice *rows, const real *own, PACK *sum)
{
    enum { STEP = sizeof(PACK) / sizeof(NUMBER), COUNT = LANES / STEP };
    const int32_t *offset = rows->index;
    const NUMBER *value = rows->values;
    for (int32_t k = 0; k < rows->width; k++) {
        const int32_t d = offset[k];
        value += rows->base;
#pragma GCC unroll 8
        for (int32_t p = 0; p < COUNT; p++) {
            PACK mirror;
            __builtin_memcpy(&mirror, value + p * STEP - d, sizeof mirror);
            if ((size_t)p * sizeof(PACK) % 64 == 0) {
                __builtin_prefetch(value + p * STEP + 4 * LANES, 0, 2);
                __builtin_prefetch(value + p * STEP + 4 * LANES - d, 0, 2);
            }
            sum[p] += *(const PACK *)(value + p * STEP) * PACK_LOAD(own + p * STEP + d) +
                      mirror * PACK_LOAD(own + p * STEP - d);
        }
    }
}

/* sum += the off-diagonal part of the slice times (x - centre). */
KERNEL_INLINE void NAMED(add_columns)(const slice *rows, slice_layout layout, bool centred,
                                      const NUMBER *value, const real *x, const PACK *centre, PACK *sum)
{
    enum { STEP = sizeof(PACK) / sizeof(NUMBER), COUNT = LANES / STEP };
    const real *from = x + rows->base;
    const int32_t *far = rows->index;
    const uint16_t *near = rows->index;
    __asm__("" : "+r"(from)); /* or GCC adds the base to each index anew */
    for (int32_t k = 0; k < rows->width; k++) {
        /* A slice's indices lie between its values and the next one's. */
        if (layout != SLICE_DIAGONALS)
            prefetch_ahead(layout == SLICE_NEAR ? (const void *)(near + k * LANES) : far + k * LANES, 4096);
#pragma GCC unroll 8
        for (int32_t p = 0; p < COUNT; p++) {
            const int32_t at = k * LANES + p * STEP;
            if ((size_t)p * sizeof(PACK) % 64 == 0)
                prefetch_ahead(value + at, 4096);
            const PACK term = layout == SLICE_DIAGONALS ? PACK_LOAD(from + far[k] + p * STEP)
                              : layout == SLICE_NEAR    ? PACK_GATHER(from, near + at, true)
                                                        : PACK_GATHER(from, far + at, false);
            sum[p] += *(const PACK *)(value + at) * (centred ? term - centre[p] : term);
        }
    }
}

/* Four entries at a time, in double precision. The last four of a row are read backwards from its end, and
 * those that have been counted are masked, so a row has one loop and reads nothing past the slice. */
static void NAMED(multiply_uneven)(const slice *rows, const real *x, const RESULT *addend, double sign,
                                   RESULT *y)
{
    typedef double pair VECTOR_OF(double, 2);
    static const double tail[] = {0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0};
    const NUMBER *value = rows->values;
    const int32_t *start = rows->index;
    const int32_t *column = start + LANES + 1;
#define TERMS(k) ((pair){value[k], value[(k) + 1]} * (pair){x[column[k]], x[column[(k) + 1]]})
    for (int32_t l = 0; l < LANES; l++) {
        const int32_t end = start[l + 1];
        pair low = {0}, high = {0};
        int32_t k = start[l];
        for (; k + 4 < end; k += 4) {
            prefetch_ahead(value + k, 2048);
            prefetch_ahead(column + k, 2048);
            low += TERMS(k);
            high += TERMS(k + 2);
        }
        if (end - start[l] >= 4) {
            low += TERMS(end - 4) * (pair){tail[end - k], tail[end - k + 1]};
            high += TERMS(end - 2) * (pair){tail[end - k + 2], tail[end - k + 3]};
            k = end;
        }
        for (; k < end; k++)
            low[0] += (double)value[k] * x[column[k]];
        low += high;
        y[l] = (RESULT)((addend ? addend[l] : 0) + sign * (low[0] + low[1]));
    }
#undef TERMS
}

KERNEL_INLINE void NAMED(multiply_padded)(const slice *rows, bool centred, const real *x, const real *own,
                                          const RESULT *addend, NUMBER sign, RESULT *y)
{
    enum { STEP = sizeof(PACK) / sizeof(NUMBER), COUNT = LANES / STEP };
    const NUMBER *value = rows->values;
    PACK sum[COUNT];
    PACK centre[COUNT];
#pragma GCC unroll 8
    for (int32_t p = 0; p < COUNT; p++) {
        centre[p] = own ? PACK_LOAD(own + p * STEP) : (PACK){0};
        sum[p] = own ? *(const PACK *)(value + p * STEP) * centre[p] : (PACK){0};
    }
    if (own) {
        prefetch_ahead(value, 4096);
        prefetch_ahead(value + LANES / 2, 4096);
        value += LANES;
    }
    if (sizeof(NUMBER) > sizeof(float) && own && rows->layout == SLICE_MIRRORED)
        NAMED(add_mirrored)(rows, own, sum);
    else if (rows->layout == SLICE_DIAGONALS)
        NAMED(add_columns)(rows, SLICE_DIAGONALS, centred, value, x, centre, sum);
    else if (rows->layout == SLICE_NEAR)
        NAMED(add_columns)(rows, SLICE_NEAR, centred, value, x, centre, sum);
    else
        NAMED(add_columns)(rows, SLICE_FAR, centred, value, x, centre, sum);
#pragma GCC unroll 8
    for (int32_t p = 0; p < COUNT; p++)
        *(NAMED(results) *)(y + p * STEP) = __builtin_convertvector(
            addend ? RESULT_LOAD(addend + p * STEP) + sign * sum[p] : sign * sum[p], NAMED(results));
}

static void NAMED(multiply)(const slice *slices, int32_t first, int32_t last, const void *x,
                            const void *addend, double sign, void *y)
{
    for (int32_t s = first; s < last; s++) {
        const slice *rows = &slices[s];
        const size_t row = (size_t)s * LANES;
        const RESULT *plus = addend ? (const RESULT *)addend + row : NULL;
        const real *own = rows->diagonal == DIAGONAL_NONE ? NULL : (const real *)x + row;
        RESULT *result = (RESULT *)y + row;
        if (rows->layout == SLICE_ROWS)
            NAMED(multiply_uneven)(rows, x, plus, sign, result);
        else if (rows->layout == SLICE_NODES)
            NAMED(multiply_nodes)(rows, x, plus, (NUMBER)sign, result);
        else if (sizeof(NUMBER) == sizeof(float) && rows->diagonal == DIAGONAL_ROW_SUM)
            NAMED(multiply_padded)(rows, true, x, own, plus, (NUMBER)sign, result);
        else
            NAMED(multiply_padded)(rows, false, x, own, plus, (NUMBER)sign, result);
    }
}

#ifdef COLUMN_TABLE
#include "kernels/column_product.h"
#endif

#undef NUMBER
#undef PACK
#undef PACK_LOAD
#undef PACK_GATHER
#undef FOUR_LOAD
#undef RESULT
#undef RESULT_LOAD
#undef NAMED
