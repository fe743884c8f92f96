#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/slice_pack.h"
#include "sparse/sliced.h"

#include <string.h>

enum { REMEMBERED = 1024, SAMPLES = 12, SLICE_GRAIN = 32 };

/* The blocks that a thread has stored lately, by a hash of some of their words. */
typedef struct stored_block {
    const void *bytes;
    size_t size;
    uint64_t hash;
} stored_block;

typedef struct building {
    const workspace *work;
    const row_source *source;
    int32_t first;
    sliced *result;
    thread_tables stored;
} building;

/* A lasting copy of the block: an equal one stored earlier, or a new one. NULL when out of memory. */
static const void *store_once(arena *keep, stored_block *stored, const void *block, size_t size)
{
    const size_t words = size / sizeof(uint32_t);
    const size_t stride = words / SAMPLES | 1;
    uint64_t hash = size;
    for (size_t k = 0; k + 1 < words; k += stride) {
        uint64_t word = 0;
        memcpy(&word, (const uint32_t *)block + k, sizeof word);
        hash = (hash << 7 | hash >> 57) + word;
    }
    hash = random_mix(hash);
    stored_block *place = &stored[hash % REMEMBERED];
    if (place->bytes && place->hash == hash && place->size == size && memcmp(place->bytes, block, size) == 0)
        return place->bytes;
    void *copy = arena_alloc(keep, (int64_t)size, 1);
    if (copy)
        *place = (stored_block){memcpy(copy, block, size), size, hash};
    return copy;
}

static slice_input input_of(const building *job, const csr *view, int32_t first, int32_t s)
{
    const row_source *source = job->source;
    const int32_t count = min_int(LANES, source->rows - s * LANES);
    return (slice_input){
        view,         (s - first) * LANES, count,         s * LANES,
        source->rows, source->square,      source->block, job->result->precision == PRECISION_DOUBLE};
}

static void pack_fetched(const building *job, stored_block *stored, const csr *view, int32_t first,
                         int32_t last)
{
    arena *keep = job->work->keep;
    int64_t room = 0;
    for (int32_t s = first; s < last; s++) {
        const slice_input in = input_of(job, view, first, s);
        room = slice_room(&in) > room ? slice_room(&in) : room;
    }
    double *values = ARENA_NEW(job->work->scratch, double, room);
    float *rounded = ARENA_NEW(job->work->scratch, float, room);
    int32_t *index = ARENA_NEW(job->work->scratch, int32_t, room);
    for (int32_t s = first; s < last && values && rounded && index; s++) {
        const slice_input in = input_of(job, view, first, s);
        slice rows = slice_pack(&in, values, index);
        const size_t count = (size_t)slice_value_count(&rows);
        if (job->result->precision == PRECISION_SINGLE) {
            rows.diagonal = (uint8_t)slice_round(&rows, rounded);
            rows.values = store_once(keep, stored, rounded, count * sizeof *rounded);
        } else {
            rows.values = store_once(keep, stored, values, count * sizeof *values);
        }
        rows.index = store_once(keep, stored, index, slice_index_bytes(&rows));
        job->result->slices[s] = rows;
    }
}

static void build_slices(void *context, int32_t begin, int32_t end)
{
    const building *job = context;
    const int32_t first = job->first + begin;
    const int32_t last = job->first + end;
    const row_source *source = job->source;
    stored_block *stored = thread_table(&job->stored);
    const arena_mark mark = arena_save(job->work->scratch);
    csr view;
    if (stored && source->fetch(source->context, first * LANES, min_int(last * LANES, source->rows),
                                job->work->scratch, &view))
        pack_fetched(job, stored, &view, first, last);
    arena_restore(job->work->scratch, mark);
}

bool sliced_fill(const workspace *work, const row_source *source, int32_t first, int32_t last, sliced *result)
{
    building job = {work, source, first, result,
                    thread_tables_create(work, REMEMBERED * sizeof(stored_block))};
    if (workspace_ok(work))
        team_for_ranges(work->team, last - first, SLICE_GRAIN, build_slices, &job);
    return workspace_ok(work);
}

bool sliced_build(const workspace *work, const row_source *source, precision kind, sliced *result)
{
    const int32_t count = padded_length(source->rows) / LANES;
    *result = (sliced){source->rows, count, kind, ARENA_NEW(work->keep, slice, count), NULL, 0};
    return sliced_fill(work, source, 0, count, result);
}

static bool fetch_csr(const void *context, int32_t begin, int32_t end, arena *scratch, csr *view)
{
    const csr *a = context;
    (void)scratch;
    *view = (csr){end - begin, a->columns, a->start + begin, a->column, a->value};
    return true;
}

row_source rows_of_square(const csr *a)
{
    return (row_source){a->rows, true, a, fetch_csr, 1};
}

bool sliced_from_nodes(const workspace *work, const csr *a, int32_t block, precision kind, sliced *result)
{
    row_source source = rows_of_square(a);
    source.block = block <= BLOCK_WIDTH ? block : block % 2 == 0 ? block / 2 : 1;
    return sliced_build(work, &source, kind, result);
}

/* In single precision a scalar problem needs its row sums, which blocks do not keep. */
bool sliced_from_square(const workspace *work, const csr *a, precision kind, sliced *result)
{
    return sliced_from_nodes(work, a, kind == PRECISION_DOUBLE ? dense_block_width(a) : 1, kind, result);
}
