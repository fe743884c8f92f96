/* Laying out a slice as dense blocks. */
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/slice_pack.h"

#include <string.h>

enum { SAMPLES = 24, MOST_BLOCKS = 4096 };

/* Explicit zeros that complete the blocks may add this much. With more, an index for each entry is cheaper.
 */
static const double most_fill = 1.3;

/* Lists the first columns of the blocks in which any of `count` rows from i on has an entry, by merging the
 * rows. Returns their number, or -1 if that would exceed `most`. */
static int32_t list_blocks(const csr *a, int32_t i, int32_t count, int32_t width, int32_t most, int32_t *list)
{
    int32_t next[BLOCK_WIDTH];
    memcpy(next, a->start + i, (size_t)count * sizeof *next);
    for (int32_t blocks = 0;; blocks++) {
        int32_t least = INT32_MAX;
        for (int32_t m = 0; m < count; m++)
            least = next[m] < a->start[i + m + 1] ? min_int(least, a->column[next[m]]) : least;
        if (least == INT32_MAX || blocks == most)
            return least == INT32_MAX ? blocks : -1;
        list[blocks] = least - least % width;
        for (int32_t m = 0; m < count; m++)
            while (next[m] < a->start[i + m + 1] && a->column[next[m]] < list[blocks] + width)
                next[m]++;
    }
}

int32_t dense_block_width(const csr *a)
{
    static const int32_t widths[] = {6, 4, 3, 2};
    int32_t list[MOST_BLOCKS];
    for (size_t w = 0; w < sizeof widths / sizeof *widths; w++) {
        const int32_t width = widths[w];
        double entries = 0.0;
        double filled = 0.0;
        for (int32_t sample = 0; sample < SAMPLES && a->rows % width == 0; sample++) {
            const int32_t i = random_below(0, sample, a->rows / width) * width;
            const int32_t blocks = list_blocks(a, i, width, width, MOST_BLOCKS, list);
            entries += blocks > 0 ? a->start[i + width] - a->start[i] : 0;
            filled += blocks > 0 ? blocks * width * width : 0;
        }
        if (filled < most_fill * entries)
            return width;
    }
    return 1;
}

/* Whether the rows have the same columns, in whole blocks: the usual case, which needs no merging. */
static bool blocks_are_full(const csr *a, int32_t i, int32_t count, int32_t width)
{
    const int32_t length = csr_row_length(a, i);
    const int32_t *column = a->column + a->start[i];
    bool full = length % width == 0;
    for (int32_t m = 1; m < count; m++)
        full &= csr_row_length(a, i + m) == length;
    for (int32_t k = 0; k < length && full; k += width)
        full = column[k] % width == 0 && column[k + width - 1] == column[k] + width - 1;
    return full &&
           memcmp(column, column + length, (size_t)(count - 1) * (size_t)length * sizeof *column) == 0;
}

static void copy_full_row(const csr *a, int32_t i, int32_t width, int32_t stride, double *to)
{
    for (const double *from = a->value + a->start[i]; from < a->value + a->start[i + 1];
         from += width, to += stride)
        for (int32_t c = 0; c < width; c++)
            to[c] = from[c];
}

static void spread_row(const csr *a, int32_t i, int32_t width, int32_t stride, const int32_t *list,
                       double *to)
{
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        for (; a->column[k] >= *list + width; to += stride)
            list++;
        to[a->column[k] - *list] = a->value[k];
    }
}

/* Returns the number of the group's blocks, or -1 if there are more than `most`. */
static int32_t pack_group(const csr *a, int32_t i, int32_t count, int32_t width, int32_t most, int32_t *list,
                          double *values)
{
    const bool full = blocks_are_full(a, i, count, width);
    const int32_t blocks = full ? csr_row_length(a, i) / width : list_blocks(a, i, count, width, most, list);
    if (blocks < 0 || blocks > most)
        return -1;
    for (int32_t k = 0; k < blocks && full; k++)
        list[k] = a->column[a->start[i] + k * width];
    if (!full)
        memset(values, 0, (size_t)(blocks * count * width) * sizeof *values);
    for (int32_t m = 0; m < count; m++) {
        if (full)
            copy_full_row(a, i + m, width, count * width, values + (int64_t)m * width);
        else
            spread_row(a, i + m, width, count * width, list, values + (int64_t)m * width);
    }
    return blocks;
}

bool pack_nodes(const slice_input *in, double *values, int32_t *index, slice *packed)
{
    const int32_t width = in->block;
    const int32_t entries = in->a->start[in->first + in->count] - in->a->start[in->first];
    const int32_t room = min_int(entries + entries / 2, UINT16_MAX - BLOCK_WIDTH);
    node_row row[LANES];
    int32_t *lists = index + LANES * sizeof *row / sizeof *index;
    int32_t listed = 0;
    int32_t stored = 0;
    for (int32_t l = 0, count = 1; l < LANES; l += count) {
        const int32_t within = (in->origin + l) % width;
        count = max_int(min_int(min_int(NODE_ROWS, width - within), in->count - l), 1);
        const int32_t blocks =
            l < in->count ? pack_group(in->a, in->first + l, count, width, (room - stored) / (count * width),
                                       lists + listed, values + stored)
                          : 0;
        if (blocks < 0)
            return false;
        int32_t own = 0;
        while (own < blocks && lists[listed + own] < in->origin + l - within)
            own++;
        for (int32_t m = 0; m < count; m++)
            row[l + m] = (node_row){
                (uint16_t)count, (uint16_t)blocks, (uint16_t)listed, (uint16_t)(stored + m * width),
                (uint16_t)(stored + (own * count + m) * width + (blocks > 0 ? within + m : 0))};
        listed += blocks;
        stored += blocks * count * width;
    }
    memcpy(index, row, sizeof row);
    memset(values + stored, 0, BLOCK_WIDTH * sizeof *values);
    *packed = (slice){values, index, stored + BLOCK_WIDTH, (uint16_t)width, SLICE_NODES, DIAGONAL_NONE};
    return true;
}
