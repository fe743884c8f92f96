/* The product of slices with a block of real vectors. product.h includes this, and so it has the same three
 * forms. */

/* sum += a (row j of x - centre), where centre may be NULL. */
KERNEL_INLINE void NAMED(add_row)(NUMBER a, const real *x, int64_t j, const PACK *centre, PACK *sum)
{
    enum { STEP = sizeof(PACK) / sizeof(NUMBER) };
#pragma GCC unroll 4
    for (int32_t p = 0; p < BUNDLE_COLUMNS / STEP; p++) {
        const PACK term = PACK_LOAD(x + j * BUNDLE_COLUMNS + p * STEP);
        sum[p] += a * (centre ? term - centre[p] : term);
    }
}

/* Row i of y = addend + sign sum */
KERNEL_INLINE void NAMED(store_row)(const PACK *sum, const RESULT *addend, NUMBER sign, int64_t i, RESULT *y)
{
    enum { STEP = sizeof(PACK) / sizeof(NUMBER) };
    for (int64_t p = 0, at = i * BUNDLE_COLUMNS; p < BUNDLE_COLUMNS / STEP; p++, at += STEP)
        *(NAMED(results) *)(y + at) = __builtin_convertvector(
            addend ? RESULT_LOAD(addend + at) + sign * sum[p] : sign * sum[p], NAMED(results));
}

static void NAMED(multiply_uneven_columns)(const slice *rows, int64_t origin, const real *x,
                                           const RESULT *addend, NUMBER sign, RESULT *y)
{
    const int32_t *start = rows->index;
    for (int32_t l = 0; l < LANES; l++) {
        double sum[BUNDLE_COLUMNS] = {0}; /* since a row may be very long */
        for (int32_t k = start[l]; k < start[l + 1]; k++)
#pragma omp simd
            for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
                sum[c] += (double)((const NUMBER *)rows->values)[k] *
                          x[(int64_t)start[LANES + 1 + k] * BUNDLE_COLUMNS + c];
        for (int64_t c = 0, at = (origin + l) * BUNDLE_COLUMNS; c < BUNDLE_COLUMNS; c++, at++)
            y[at] = (RESULT)((addend ? addend[at] : 0) + sign * sum[c]);
    }
}

KERNEL_INLINE void NAMED(multiply_group_columns)(const slice *rows, int32_t l, int32_t height, int64_t origin,
                                                 const real *x, const RESULT *addend, NUMBER sign, RESULT *y)
{
    enum { COUNT = BUNDLE_COLUMNS * sizeof(NUMBER) / sizeof(PACK) };
    const node_row group = ((const node_row *)rows->index)[l];
    const int64_t width = rows->width;
    const int32_t *column = (const int32_t *)((const node_row *)rows->index + LANES) + group.list;
    const NUMBER *value = (const NUMBER *)rows->values + group.value;
    PACK sum[NODE_ROWS][COUNT] = {0};
    for (int32_t k = 0; k < group.blocks; k++, value += height * width) {
        prefetch_ahead(value, 4096);
        for (int64_t c = 0; c < width; c++)
#pragma GCC unroll 3
            for (int64_t m = 0; m < height; m++)
                NAMED(add_row)(value[m * width + c], x, column[k] + c, NULL, sum[m]);
    }
#pragma GCC unroll 3
    for (int32_t m = 0; m < height; m++)
        NAMED(store_row)(sum[m], addend, sign, origin + l + m, y);
}

static void NAMED(multiply_node_columns)(const slice *rows, int64_t origin, const real *x,
                                         const RESULT *addend, NUMBER sign, RESULT *y)
{
    const node_row *row = rows->index;
    for (int32_t l = 0; l < LANES; l += row[l].rows) {
        if (row[l].rows == NODE_ROWS)
            NAMED(multiply_group_columns)(rows, l, NODE_ROWS, origin, x, addend, sign, y);
        else if (row[l].rows == 2)
            NAMED(multiply_group_columns)(rows, l, 2, origin, x, addend, sign, y);
        else
            NAMED(multiply_group_columns)(rows, l, 1, origin, x, addend, sign, y);
    }
}

/* The slice begins at row `origin`. Its rows go a few at a time, whose sums stay in registers. */
KERNEL_INLINE void NAMED(multiply_padded_columns)(const slice *rows, slice_layout layout, bool centred,
                                                  int64_t origin, const real *x, const RESULT *addend,
                                                  NUMBER sign, RESULT *y)
{
    enum { COUNT = BUNDLE_COLUMNS * sizeof(NUMBER) / sizeof(PACK), GROUP = COUNT > 2 ? 2 : 4 };
    const int32_t *far = rows->index;
    const uint16_t *near = rows->index;
    const int64_t stride = layout == SLICE_MIRRORED ? rows->base : LANES;
    const bool square = rows->diagonal != DIAGONAL_NONE;
    for (int32_t l = 0; l < LANES; l += GROUP) {
        const NUMBER *value = (const NUMBER *)rows->values + l;
        PACK sum[GROUP][COUNT] = {0};
        PACK centre[GROUP][COUNT] = {0};
#pragma GCC unroll 4
        for (int32_t m = 0; m < GROUP; m++) {
            if (centred)
                NAMED(add_row)(1, x, origin + l + m, NULL, centre[m]);
            if (square)
                NAMED(add_row)(value[m], x, origin + l + m, NULL, sum[m]);
        }
        value += square ? stride : 0;
        for (int32_t k = 0; k < rows->width; k++, value += stride) {
            prefetch_ahead(value + l, 4096);
            if (l == 0 && (layout == SLICE_NEAR || layout == SLICE_FAR))
                prefetch_ahead(layout == SLICE_NEAR ? (const void *)(near + k * LANES) : far + k * LANES,
                               4096);
#pragma GCC unroll 4
            for (int32_t m = 0; m < GROUP; m++) {
                const int64_t j = layout == SLICE_MIRRORED    ? origin + l + m + far[k]
                                  : layout == SLICE_DIAGONALS ? (int64_t)rows->base + l + m + far[k]
                                  : layout == SLICE_NEAR      ? (int64_t)rows->base + near[k * LANES + l + m]
                                                              : (int64_t)rows->base + far[k * LANES + l + m];
                NAMED(add_row)(value[m], x, j, centred ? centre[m] : NULL, sum[m]);
                if (layout == SLICE_MIRRORED)
                    NAMED(add_row)(value[m - far[k]], x, j - 2 * (int64_t)far[k], NULL, sum[m]);
            }
        }
#pragma GCC unroll 4
        for (int32_t m = 0; m < GROUP; m++)
            NAMED(store_row)(sum[m], addend, sign, origin + l + m, y);
    }
}

KERNEL_INLINE void NAMED(multiply_any_columns)(const slice *rows, bool centred, int64_t origin, const real *x,
                                               const RESULT *addend, NUMBER sign, RESULT *y)
{
    if (rows->layout == SLICE_DIAGONALS)
        NAMED(multiply_padded_columns)(rows, SLICE_DIAGONALS, centred, origin, x, addend, sign, y);
    else if (rows->layout == SLICE_NEAR)
        NAMED(multiply_padded_columns)(rows, SLICE_NEAR, centred, origin, x, addend, sign, y);
    else
        NAMED(multiply_padded_columns)(rows, SLICE_FAR, centred, origin, x, addend, sign, y);
}

static void NAMED(multiply_columns)(const slice *slices, int32_t first, int32_t last, const void *x,
                                    const void *addend, double sign, void *y)
{
    for (int64_t s = first; s < last; s++) {
        const slice *rows = &slices[s];
        if (rows->layout == SLICE_ROWS)
            NAMED(multiply_uneven_columns)(rows, s * LANES, x, addend, (NUMBER)sign, y);
        else if (rows->layout == SLICE_NODES)
            NAMED(multiply_node_columns)(rows, s * LANES, x, addend, (NUMBER)sign, y);
        else if (sizeof(NUMBER) > sizeof(float) && rows->layout == SLICE_MIRRORED)
            NAMED(multiply_padded_columns)
        (rows, SLICE_MIRRORED, false, s * LANES, x, addend, (NUMBER)sign, y);
        else if (sizeof(NUMBER) == sizeof(float) && rows->diagonal == DIAGONAL_ROW_SUM)
            NAMED(multiply_any_columns)(rows, true, s * LANES, x, addend, (NUMBER)sign, y);
        else NAMED(multiply_any_columns)(rows, false, s * LANES, x, addend, (NUMBER)sign, y);
    }
}
