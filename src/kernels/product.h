/* The product of slices with a real vector. table.h includes this once for each type of matrix value, having
 * defined NUMBER (that type), PACK (its vector type), PACK_LOAD and PACK_GATHER (from real x), and NAMED. */

/* sum += the off-diagonal part of the slice times (x - centre). */
KERNEL_INLINE void NAMED(add_columns)(const slice *rows, slice_layout layout, bool centred,
                                      const NUMBER *value, const real *x, const PACK *centre, PACK *sum)
{
    enum { STEP = sizeof(PACK) / sizeof(NUMBER), COUNT = LANES / STEP };
    const real *from = x + rows->base;
    const int32_t *far = rows->index;
    const uint16_t *near = rows->index;
    for (int32_t k = 0; k < rows->width; k++) {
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

static void NAMED(multiply_uneven)(const slice *rows, const real *x, const NUMBER *addend, NUMBER sign,
                                   NUMBER *y)
{
    const NUMBER *value = rows->values;
    const int32_t *start = rows->index;
    const int32_t *column = start + LANES + 1;
    for (int32_t l = 0; l < LANES; l++) {
        double sum = 0.0;
        for (int32_t k = start[l]; k < start[l + 1]; k++)
            sum += (double)value[k] * x[column[k]];
        y[l] = (addend ? addend[l] : 0) + sign * (NUMBER)sum;
    }
}

KERNEL_INLINE void NAMED(multiply_padded)(const slice *rows, bool centred, const real *x, const real *own,
                                          const NUMBER *addend, NUMBER sign, NUMBER *y)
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
    if (rows->layout == SLICE_DIAGONALS)
        NAMED(add_columns)(rows, SLICE_DIAGONALS, centred, value, x, centre, sum);
    else if (rows->layout == SLICE_NEAR)
        NAMED(add_columns)(rows, SLICE_NEAR, centred, value, x, centre, sum);
    else
        NAMED(add_columns)(rows, SLICE_FAR, centred, value, x, centre, sum);
#pragma GCC unroll 8
    for (int32_t p = 0; p < COUNT; p++)
        *(PACK *)(y + p * STEP) = addend ? *(const PACK *)(addend + p * STEP) + sign * sum[p] : sign * sum[p];
}

static void NAMED(multiply)(const slice *slices, int32_t first, int32_t last, const void *x,
                            const void *addend, double sign, void *y)
{
    for (int32_t s = first; s < last; s++) {
        const slice *rows = &slices[s];
        const size_t row = (size_t)s * LANES;
        const NUMBER *plus = addend ? (const NUMBER *)addend + row : NULL;
        const real *own = rows->diagonal == DIAGONAL_NONE ? NULL : (const real *)x + row;
        NUMBER *result = (NUMBER *)y + row;
        if (rows->layout == SLICE_ROWS)
            NAMED(multiply_uneven)(rows, x, plus, (NUMBER)sign, result);
        else if (sizeof(NUMBER) == sizeof(float) && rows->diagonal == DIAGONAL_ROW_SUM)
            NAMED(multiply_padded)(rows, true, x, own, plus, (NUMBER)sign, result);
        else
            NAMED(multiply_padded)(rows, false, x, own, plus, (NUMBER)sign, result);
    }
}

#undef NUMBER
#undef PACK
#undef PACK_LOAD
#undef PACK_GATHER
#undef NAMED
