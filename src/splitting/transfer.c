#include "splitting/transfer.h"

#include "runtime/minmax.h"
#include "sparse/row_stream.h"

#include <math.h>
#include <string.h>

/* Each part of a transposition needs a counter for every column. */
enum { MOST_PARTS = 16 };

bool transfer_from_csr(const workshop *shop, const csr *basis, transfer *interpolation)
{
    const int32_t entries = csr_entries(basis);
    *interpolation = (transfer){basis->rows,
                                basis->columns,
                                1,
                                ARENA_NEW(shop->keep, int32_t, basis->rows + 1),
                                ARENA_NEW(shop->keep, int32_t, entries),
                                ARENA_NEW(shop->keep, float, entries)};
    double *largest = ARENA_ZEROED(shop->scratch, double, basis->columns);
    if (!workshop_ok(shop))
        return false;
    /* Scaling a column keeps the space, and brings it into the range of single precision. */
    for (int32_t k = 0; k < entries; k++)
        largest[basis->column[k]] = max_real(largest[basis->column[k]], fabs(basis->value[k]));
    int32_t used = 0;
    for (int32_t i = 0; i < basis->rows; i++) {
        interpolation->start[i] = used;
        for (int32_t k = basis->start[i]; k < basis->start[i + 1]; k++) {
            interpolation->column[used] = basis->column[k];
            interpolation->value[used] = (float)(basis->value[k] / largest[basis->column[k]]);
            used += basis->value[k] != 0.0 && interpolation->value[used] != 0.0F;
        }
    }
    interpolation->start[basis->rows] = used;
    return true;
}

typedef struct unpacking {
    const sliced *up;
    int32_t block;
    row_stream out;
} unpacking;

static void unpack_rows(void *context, int32_t begin, int32_t end, int32_t thread)
{
    unpacking *job = context;
    for (int32_t i = begin; i < end; i++) {
        const int32_t length = sliced_row_length(job->up, i);
        row_piece *piece = row_stream_room(&job->out, thread, length);
        if (!piece)
            return;
        const int64_t before = piece->count;
        for (int32_t k = 0; k < length; k += job->block) {
            float *value = (float *)piece->value + piece->count * job->block;
            int32_t column = 0;
            bool any = false;
            for (int32_t c = 0; c < job->block; c++) {
                value[c] = (float)sliced_entry(job->up, i, k + c, &column);
                any |= value[c] != 0.0F;
            }
            piece->column[piece->count] = job->block == 1 ? column : column / job->block;
            piece->count += any;
        }
        job->out.start[i + 1] = (int32_t)(piece->count - before);
    }
    row_stream_close_item(&job->out, thread, begin);
}

bool transfer_from_slices(const workshop *shop, const sliced *up, transfer *interpolation)
{
    unpacking job = {.up = up, .block = interpolation->block};
    if (!row_stream_open(&job.out, shop, up->rows, ROW_GRAIN, (size_t)job.block * sizeof(float)))
        return false;
    team_for_ranges(shop->crew, up->rows, ROW_GRAIN, unpack_rows, &job);
    if (!row_stream_join(&job.out))
        return false;
    *interpolation =
        (transfer){up->rows, interpolation->columns, job.block, job.out.start, job.out.column, job.out.value};
    return true;
}

typedef struct transposition {
    const transfer *from;
    transfer *to;
    int32_t grain;
    int32_t *next; /* by part and column */
} transposition;

static void count_part(void *context, int32_t begin, int32_t end, int32_t thread)
{
    const transposition *job = context;
    int32_t *count = job->next + (int64_t)(begin / job->grain) * job->from->columns;
    (void)thread;
    memset(count, 0, (size_t)job->from->columns * sizeof *count);
    const int32_t last = job->from->start[end];
    for (int32_t k = job->from->start[begin]; k < last; k++)
        count[job->from->column[k]]++;
}

static void place_part(void *context, int32_t begin, int32_t end, int32_t thread)
{
    const transposition *job = context;
    const transfer from = *job->from;
    const transfer to = *job->to;
    int32_t *next = job->next + (int64_t)(begin / job->grain) * from.columns;
    (void)thread;
    for (int32_t i = begin; i < end; i++) {
        const int32_t last = from.start[i + 1];
        for (int32_t k = from.start[i]; k < last; k++) {
            const int64_t at = next[from.column[k]]++;
            to.column[at] = i;
            if (from.block == 1)
                to.value[at] = from.value[k];
            else
                memcpy(to.value + at * from.block, from.value + (int64_t)k * from.block,
                       (size_t)from.block * sizeof(float));
        }
    }
}

bool transfer_transpose(const workshop *shop, const transfer *interpolation, transfer *restriction)
{
    const int32_t entries = interpolation->start[interpolation->rows];
    const int32_t columns = interpolation->columns;
    const int32_t grain = pieces_of(interpolation->rows, min_int(team_size(shop->crew), MOST_PARTS));
    const int32_t parts = pieces_of(interpolation->rows, grain);
    *restriction = (transfer){columns,
                              interpolation->rows,
                              interpolation->block,
                              ARENA_NEW(shop->keep, int32_t, columns + 1),
                              ARENA_NEW(shop->keep, int32_t, entries),
                              ARENA_NEW(shop->keep, float, (int64_t)entries * interpolation->block)};
    transposition job = {interpolation, restriction, grain,
                         ARENA_NEW(shop->scratch, int32_t, (int64_t)parts * columns)};
    if (!workshop_ok(shop))
        return false;
    team_for_ranges(shop->crew, interpolation->rows, grain, count_part, &job);
    int32_t placed = 0;
    for (int32_t j = 0; j < columns; j++) {
        restriction->start[j] = placed;
        for (int32_t *next = job.next + j; next < job.next + (int64_t)parts * columns; next += columns) {
            placed += *next;
            *next = placed - *next;
        }
    }
    restriction->start[columns] = placed;
    team_for_ranges(shop->crew, interpolation->rows, grain, place_part, &job);
    return true;
}

typedef struct scalar_rows {
    int32_t *start, *column;
    double *value;
} scalar_rows;

static bool reserve_rows(arena *scratch, int32_t rows, int64_t entries, scalar_rows *out, csr *view)
{
    *out = (scalar_rows){ARENA_NEW(scratch, int32_t, rows + 1), ARENA_NEW(scratch, int32_t, entries),
                         ARENA_NEW(scratch, double, entries)};
    *view = (csr){rows, 0, out->start, out->column, out->value};
    return out->start && out->column && out->value;
}

static bool fetch_interpolation(const void *context, int32_t begin, int32_t end, arena *scratch, csr *view)
{
    const transfer p = *(const transfer *)context;
    const int32_t first = p.start[begin];
    const int32_t entries = p.start[end] - first;
    scalar_rows out;
    if (!reserve_rows(scratch, end - begin, (int64_t)entries * p.block, &out, view))
        return false;
    for (int32_t i = begin; i <= end; i++)
        out.start[i - begin] = (p.start[i] - first) * p.block;
    for (int32_t k = 0; k < entries * p.block; k++)
        out.value[k] = p.value[(int64_t)first * p.block + k];
    if (p.block == 1)
        view->column = p.column + first;
    for (int32_t k = 0; k < entries && p.block > 1; k++)
        for (int32_t c = 0; c < p.block; c++)
            out.column[k * p.block + c] = p.column[first + k] * p.block + c;
    return true;
}

static bool fetch_restriction(const void *context, int32_t begin, int32_t end, arena *scratch, csr *view)
{
    const transfer r = *(const transfer *)context;
    if (r.block == 1)
        return fetch_interpolation(context, begin, end, scratch, view);
    const int64_t room = (int64_t)(r.start[pieces_of(end, r.block)] - r.start[begin / r.block]) * r.block;
    scalar_rows out;
    if (!reserve_rows(scratch, end - begin, room, &out, view))
        return false;
    int32_t used = 0;
    for (int32_t i = begin; i < end; i++) {
        const int32_t node = i / r.block;
        const float *value = r.value + i % r.block;
        out.start[i - begin] = used;
        for (int32_t k = r.start[node]; k < r.start[node + 1]; k++) {
            out.column[used] = r.column[k];
            out.value[used++] = value[(int64_t)k * r.block];
        }
    }
    out.start[end - begin] = used;
    return true;
}

bool slice_interpolation(const workshop *shop, const transfer *interpolation, precision kind, sliced *result)
{
    const row_source source = {interpolation->rows, false, interpolation, fetch_interpolation};
    return sliced_build(shop, &source, kind, result);
}

bool slice_restriction(const workshop *shop, const transfer *restriction, precision kind, sliced *result)
{
    const row_source source = {restriction->rows * restriction->block, false, restriction, fetch_restriction};
    return sliced_build(shop, &source, kind, result);
}
