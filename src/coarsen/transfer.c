#include "coarsen/transfer.h"

#include "sparse/row_stream.h"
#include "sparse/transpose.h"

bool transfer_create(arena *memory, int32_t rows, int32_t columns, int32_t block, int64_t entries,
                     transfer *map)
{
    *map = (transfer){rows,
                      columns,
                      block,
                      .start = ARENA_NEW(memory, int32_t, rows + 1),
                      .column = ARENA_NEW(memory, int32_t, entries > INT32_MAX ? -1 : entries),
                      .value = ARENA_NEW(memory, float, entries *block + BLOCK_WIDTH)};
    return !arena_failed(memory);
}

bool transfer_transpose(const workspace *work, const transfer *p, transfer *restriction)
{
    return transfer_create(work->keep, p->columns, p->rows, p->block, p->start[p->rows], restriction) &&
           transpose_into(work, p, restriction);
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
    job.out = (row_stream){work, slices->rows, ROW_GRAIN, .value_size = sizeof(float)};
    if (!row_stream_fill(&job.out, unpack_rows, &job))
        return false;
    *map = (transfer){slices->rows, map->columns, 1, job.out.start, job.out.column, job.out.value};
    return true;
}
