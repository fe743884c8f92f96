#include "coarsen/transfer.h"

#include "runtime/minmax.h"
#include "sparse/row_stream.h"

#include <string.h>

/* Each part of a transposition needs a counter for every column. */
enum { MOST_PARTS = 16 };

typedef struct transposition {
    const transfer *from;
    transfer *to;
    int32_t grain;
    int32_t *next; /* by part and column */
} transposition;

static void count_part(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    int32_t *count = job->next + (int64_t)(begin / job->grain) * job->from->columns;
    memset(count, 0, (size_t)job->from->columns * sizeof *count);
    const int32_t last = job->from->start[end];
    for (int32_t k = job->from->start[begin]; k < last; k++)
        count[job->from->column[k]]++;
}

static void place_part(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    const transfer from = *job->from;
    const transfer to = *job->to;
    int32_t *next = job->next + (int64_t)(begin / job->grain) * from.columns;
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

bool transfer_transpose(const workspace *work, const transfer *interpolation, transfer *restriction)
{
    const int32_t entries = interpolation->start[interpolation->rows];
    const int32_t columns = interpolation->columns;
    const int32_t grain = pieces_of(interpolation->rows, min_int(team_size(work->team), MOST_PARTS));
    const int32_t parts = pieces_of(interpolation->rows, grain);
    *restriction =
        (transfer){columns,
                   interpolation->rows,
                   interpolation->block,
                   ARENA_NEW(work->keep, int32_t, columns + 1),
                   ARENA_NEW(work->keep, int32_t, entries),
                   ARENA_NEW(work->keep, float, (int64_t)entries * interpolation->block + BLOCK_WIDTH)};
    transposition job = {interpolation, restriction, grain,
                         ARENA_NEW(work->scratch, int32_t, (int64_t)parts * columns)};
    if (!workspace_ok(work))
        return false;
    team_for_ranges(work->team, interpolation->rows, grain, count_part, &job);
    int32_t placed = 0;
    for (int32_t j = 0; j < columns; j++) {
        restriction->start[j] = placed;
        for (int32_t *next = job.next + j; next < job.next + (int64_t)parts * columns; next += columns) {
            placed += *next;
            *next = placed - *next;
        }
    }
    restriction->start[columns] = placed;
    team_for_ranges(work->team, interpolation->rows, grain, place_part, &job);
    return true;
}

static bool fetch_rows(const void *context, int32_t begin, int32_t end, arena *scratch, csr *view)
{
    const transfer *map = context;
    const int32_t first = map->start[begin];
    const int32_t entries = map->start[end] - first;
    int32_t *start = ARENA_NEW(scratch, int32_t, end - begin + 1);
    double *value = ARENA_NEW(scratch, double, entries);
    if (!start || !value)
        return false;
    for (int32_t i = begin; i <= end; i++)
        start[i - begin] = map->start[i] - first;
    for (int32_t k = 0; k < entries; k++)
        value[k] = map->value[first + k];
    *view = (csr){end - begin, map->columns, start, map->column + first, value};
    return true;
}

bool transfer_to_slices(const workspace *work, const transfer *map, precision kind, sliced *result)
{
    return sliced_build(work, &(row_source){map->rows, false, map, fetch_rows, 1}, kind, result);
}

typedef struct unpacking {
    const sliced *slices;
    row_stream out;
} unpacking;

static void unpack_rows(void *context, int32_t begin, int32_t end)
{
    unpacking *job = context;
    for (int32_t i = begin; i < end; i++) {
        row_piece *piece = row_stream_room(&job->out, sliced_row_length(job->slices, i));
        if (!piece)
            return;
        job->out.start[i + 1] = sliced_copy_row(job->slices, i, piece->column + piece->count,
                                                (float *)piece->value + piece->count);
        piece->count += job->out.start[i + 1];
    }
}

bool transfer_from_slices(const workspace *work, const sliced *slices, transfer *map)
{
    unpacking job = {.slices = slices};
    job.out = (row_stream){work, slices->rows, ROW_GRAIN, sizeof(float), .tables = NULL};
    if (!row_stream_fill(&job.out, unpack_rows, &job))
        return false;
    *map = (transfer){slices->rows, map->columns, 1, job.out.start, job.out.column, job.out.value};
    return true;
}
