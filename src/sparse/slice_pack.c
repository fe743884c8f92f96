#include "sparse/slice_pack.h"

#include "runtime/minmax.h"
#include "sparse/sliced.h"

#include <math.h>
#include <string.h>

/* Padding may cost this much before a slice falls back to plain rows. */
enum { PADDING_FACTOR = 4, PADDING_ALLOWANCE = 4 * LANES, MOST_DIAGONALS = 256 };

/* Plain rows take this many times as long for each entry, and PADDING_ALLOWANCE more for their ends. */
static const double worthwhile_padding = 1.3;

int64_t slice_room(const slice_input *in)
{
    const int32_t *start = in->a->start + in->first;
    return (int64_t)PADDING_FACTOR * (start[in->count] - start[0]) + PADDING_ALLOWANCE + 2 * LANES;
}

/* Whether each row is the one before, moved along by one column: the inside of a stencil. */
static bool rows_are_shifted(const slice_input *in, int32_t length)
{
    const int32_t *start = in->a->start + in->first;
    if (in->count < LANES || start[LANES] - start[0] != (int64_t)length * LANES)
        return false;
    const int32_t *column = in->a->column + start[0];
    int32_t differences = 0;
    for (int32_t k = 0; k < (LANES - 1) * length; k++)
        differences |= column[k + length] - column[k] - 1;
    return differences == 0;
}

static slice pack_shifted(const slice_input *in, int32_t length, double *values, int32_t *index)
{
    const int32_t *column = in->a->column + in->a->start[in->first];
    const double *value = in->a->value + in->a->start[in->first];
    int32_t width = 0;
    for (int32_t k = 0; k < length; k++) {
        double *target = values;
        if (column[k] != in->origin) {
            index[width++] = column[k] - in->origin;
            target += width * LANES;
        }
        for (int32_t l = 0; l < LANES; l++)
            target[l] = value[l * length + k];
    }
    return (slice){values, index, in->origin, (uint16_t)width, SLICE_DIAGONALS, DIAGONAL_STORED};
}

int32_t merge_offsets(const csr *a, int32_t first, int32_t end, int32_t row, int32_t most, int32_t *offset,
                      int32_t count)
{
    for (int32_t k = first, at = 0; k < end; k++, at++) {
        const int32_t distance = a->column[k] - row;
        while (at < count && offset[at] < distance)
            at++;
        if (at < count && offset[at] == distance)
            continue;
        if (count == most)
            return -1;
        memmove(offset + at + 1, offset + at, (size_t)(count++ - at) * sizeof *offset);
        offset[at] = distance;
    }
    return count;
}

static slice pack_diagonals(const slice_input *in, const int32_t *offset, int32_t count, double *values,
                            int32_t *index)
{
    memset(values, 0, (size_t)count * LANES * sizeof *values);
    for (int32_t l = 0; l < in->count; l++) {
        int32_t at = 0;
        for (int32_t k = in->a->start[in->first + l]; k < in->a->start[in->first + l + 1]; k++, at++) {
            const int32_t distance = in->a->column[k] - in->origin - l;
            while (at + 1 < count && offset[at] < distance)
                at++;
            values[(distance == 0 ? 0 : at + (distance < 0)) * LANES + l] = in->a->value[k];
        }
    }
    int32_t width = 0;
    for (int32_t at = 0; at < count; at++)
        if (offset[at] != 0)
            index[width++] = offset[at];
    return (slice){values, index, in->origin, (uint16_t)width, SLICE_DIAGONALS, DIAGONAL_STORED};
}

static slice pack_gathered(const slice_input *in, int32_t longest, double *values, int32_t *index)
{
    const int32_t *start = in->a->start + in->first;
    const int32_t *column = in->a->column;
    int32_t lowest = longest > 0 ? INT32_MAX : 0;
    int32_t highest = 0;
    for (int32_t k = start[0]; k < start[in->count]; k++) {
        lowest = min_int(lowest, column[k]);
        highest = max_int(highest, column[k]);
    }
    const bool near = highest - lowest <= UINT16_MAX;
    const int32_t lead = in->square ? LANES : 0;
    const int32_t width = max_int(longest - in->square, 0);
    uint16_t *short_index = (uint16_t *)index;
    memset(values, 0, (size_t)(width * LANES + lead) * sizeof *values);
    memset(index, 0, (size_t)width * LANES * (near ? sizeof *short_index : sizeof *index));
    for (int32_t l = 0; l < in->count; l++) {
        const int32_t diagonal = in->square ? in->origin + l : -1;
        const int32_t end = start[l + 1];
        for (int32_t k = start[l], at = l; k < end; k++) {
            if (column[k] == diagonal) {
                values[l] = in->a->value[k];
                continue;
            }
            values[lead + at] = in->a->value[k];
            if (near)
                short_index[at] = (uint16_t)(column[k] - lowest);
            else
                index[at] = column[k] - lowest;
            at += LANES;
        }
    }
    return (slice){values,
                   index,
                   lowest,
                   (uint16_t)width,
                   near ? SLICE_NEAR : SLICE_FAR,
                   in->square ? DIAGONAL_STORED : DIAGONAL_NONE};
}

static slice pack_rows(const slice_input *in, double *values, int32_t *index)
{
    const int32_t *start = in->a->start + in->first;
    const size_t entries = (size_t)(start[in->count] - start[0]);
    for (int32_t l = 0; l <= LANES; l++)
        index[l] = start[min_int(l, in->count)] - start[0];
    memcpy(index + LANES + 1, in->a->column + start[0], entries * sizeof *index);
    memcpy(values, in->a->value + start[0], entries * sizeof *values);
    return (slice){values, index, 0, 0, SLICE_ROWS, DIAGONAL_NONE};
}

slice slice_pack(const slice_input *in, double *values, int32_t *index)
{
    const int32_t *start = in->a->start + in->first;
    int32_t longest = 0;
    for (int32_t l = 0; l < in->count; l++)
        longest = max_int(longest, start[l + 1] - start[l]);
    const int64_t widest = (slice_room(in) - 2 * LANES) / LANES;
    const bool uneven = longest > widest || longest > UINT16_MAX;
    if (in->square && !uneven && rows_are_shifted(in, longest))
        return pack_shifted(in, longest, values, index);
    if (in->square && !uneven && in->count > 0) {
        /* A diagonal needs neither indices nor a gather, which pays for a third more of them. */
        int32_t offset[MOST_DIAGONALS];
        const int32_t most = (int32_t)min_long(min_int(longest + longest / 3 + 1, MOST_DIAGONALS), widest);
        int32_t count = 0;
        for (int32_t l = 0; l < in->count && count >= 0; l++)
            count = merge_offsets(in->a, start[l], start[l + 1], in->origin + l, most, offset, count);
        if (count > 0 && in->origin + offset[0] >= 0 &&
            in->origin + offset[count - 1] <= padded_length(in->total) - LANES)
            return pack_diagonals(in, offset, count, values, index);
    }
    slice nodes;
    if (in->block > 1 && pack_nodes(in, values, index, &nodes))
        return nodes;
    const bool wasteful =
        in->may_be_ragged &&
        (double)longest * LANES > worthwhile_padding * (start[in->count] - start[0]) + PADDING_ALLOWANCE;
    return uneven || wasteful ? pack_rows(in, values, index) : pack_gathered(in, longest, values, index);
}

slice_diagonal slice_round(const slice *wide, float *values)
{
    const double *value = wide->values;
    const int32_t count = slice_value_count(wide);
    for (int32_t k = 0; k < count; k++)
        values[k] = (float)value[k];
    if (wide->diagonal == DIAGONAL_NONE)
        return DIAGONAL_NONE;
    double sum[LANES] = {0};
    double size[LANES] = {0};
    for (int32_t k = 0; k < count; k += LANES) {
#pragma omp simd
        for (int32_t l = 0; l < LANES; l++) {
            sum[l] += value[k + l];
            size[l] += fabs(value[k + l]);
        }
    }
    /* Where the diagonal is small beside its row, a row sum would drown it. */
    for (int32_t l = 0; l < LANES; l++)
        if (size[l] > 8.0 * value[l])
            return DIAGONAL_STORED;
    for (int32_t l = 0; l < LANES; l++)
        values[l] = (float)sum[l];
    return DIAGONAL_ROW_SUM;
}
