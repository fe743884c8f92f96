#include "sparse/row_stream.h"

#include "runtime/minmax.h"
#include "runtime/random.h"

#include <math.h>
#include <string.h>

enum {
    /* The room that each of two threads takes beyond its need. A larger team shares the same total. */
    SPARE_ENTRIES = 1 << 17,
    WAVES = 4,
    ITEMS_TO_A_SAMPLE = 16
};

/* The result gets room for the sample's forecast plus so many standard errors. If that proves too little, it
 * moves to a place with the second share to spare. */
static const double standard_errors = 3.0, second_margin = 0.25;

typedef struct filling {
    row_stream *stream;
    team_range_body body;
    void *context;
    int32_t items;
    row_piece *closed; /* by item; once it is placed, a piece's `room` is its place in the result */
    bool *done;
    int32_t first; /* the item that a phase starts from */
    atomic_llong made;
    int64_t placed, capacity;
} filling;

row_piece *row_stream_room(row_stream *stream, int64_t more)
{
    row_piece *piece = &stream->open[team_thread(stream->work->team)];
    if (piece->column && piece->count + more <= piece->room)
        return piece;
    const int64_t spare =
        2 * min_int(stream->rows, SPARE_ENTRIES) / max_int(team_size(stream->work->team), 2);
    const int64_t room = 2 * (piece->count + more) + spare;
    int32_t *column = ARENA_NEW(stream->pieces, int32_t, room);
    char *value = ARENA_NEW(stream->pieces, char, room *(int64_t)stream->value_size);
    if (!column || !value)
        return NULL;
    if (piece->column) {
        memcpy(column, piece->column, (size_t)piece->count * sizeof *column);
        memcpy(value, piece->value, (size_t)piece->count * stream->value_size);
    }
    *piece = (row_piece){column, value, piece->count, room};
    return piece;
}

static bool exceeds(const row_stream *stream, double entries)
{
    return stream->most_entries > 0 && entries > (double)stream->most_entries;
}

static int32_t end_of(const row_stream *stream, int32_t begin)
{
    return begin + min_int(stream->grain, stream->rows - begin);
}

static void make_piece(void *context, int32_t k)
{
    filling *job = context;
    const row_stream *stream = job->stream;
    const int32_t item = job->first + k;
    if (job->done[item] || exceeds(stream, (double)atomic_load(&job->made)))
        return;
    job->body(job->context, item * stream->grain, end_of(stream, item * stream->grain));
    row_piece *piece = &stream->open[team_thread(stream->work->team)];
    job->closed[item] = *piece;
    job->done[item] = true;
    atomic_fetch_add(&job->made, piece->count);
    if (piece->count > 0)
        *piece = (row_piece){piece->column + piece->count,
                             piece->value + (size_t)piece->count * stream->value_size, 0,
                             piece->room - piece->count};
}

static int32_t sampled_item(int32_t sample)
{
    return sample * ITEMS_TO_A_SAMPLE + random_below(0, sample, ITEMS_TO_A_SAMPLE);
}

static void make_sampled_piece(void *context, int32_t sample)
{
    make_piece(context, sampled_item(sample));
}

static bool make_pieces(filling *job, int32_t count, team_body body)
{
    row_stream *stream = job->stream;
    memset(stream->open, 0, (size_t)team_capacity(stream->work->team) * sizeof *stream->open);
    if (stream->tables.threads > 0)
        team_narrow_next_phase(stream->work->team, stream->tables.threads);
    team_for(stream->work->team, count, body, job);
    const bool whole = workspace_ok(stream->work) && !arena_failed(stream->pieces);
    stream->too_many = whole && exceeds(stream, (double)atomic_load(&job->made));
    return whole && !stream->too_many;
}

/* Gives the result room for that many entries, and keeps those that it has. */
static bool reserve(filling *job, int64_t capacity)
{
    row_stream *stream = job->stream;
    int32_t *column = ARENA_NEW(stream->work->keep, int32_t, capacity > INT32_MAX ? -1 : capacity);
    char *value = ARENA_NEW(stream->work->keep, char,
                            (int64_t)(stream->value_size * (size_t)capacity + BLOCK_WIDTH * sizeof(float)));
    if (!column || !value)
        return false;
    if (job->placed > 0) {
        memcpy(column, stream->column, (size_t)job->placed * sizeof *column);
        memcpy(value, stream->value, (size_t)job->placed * stream->value_size);
    }
    stream->column = column;
    stream->value = value;
    job->capacity = capacity;
    return true;
}

static void place_piece(void *context, int32_t k)
{
    const filling *job = context;
    const row_stream *stream = job->stream;
    const row_piece *piece = &job->closed[job->first + k];
    const int32_t begin = (job->first + k) * stream->grain;
    int32_t at = (int32_t)piece->room;
    for (int32_t i = begin, end = end_of(stream, begin); i < end; i++)
        at = stream->start[i + 1] += at;
    if (piece->count == 0)
        return;
    memcpy(stream->column + piece->room, piece->column, (size_t)piece->count * sizeof *piece->column);
    memcpy((char *)stream->value + (size_t)piece->room * stream->value_size, piece->value,
           (size_t)piece->count * stream->value_size);
}

/* Makes and places the items from job->first up to `last`. */
static bool run_wave(filling *job, int32_t last)
{
    if (!make_pieces(job, last - job->first, make_piece))
        return false;
    int64_t total = job->placed;
    for (int32_t item = job->first; item < last; item++) {
        job->closed[item].room = total;
        total += job->closed[item].count;
    }
    if (total > job->capacity) {
        const double to_come = (1.0 + second_margin) * (double)total * (job->items - last) / max_int(last, 1);
        if (!reserve(job, max_long(total, min_long(total + (int64_t)to_come, INT32_MAX))))
            return false;
    }
    team_for(job->stream->work->team, last - job->first, place_piece, job);
    job->placed = total;
    job->first = last;
    return true;
}

static bool start_filling(filling *job, row_stream *stream, team_range_body body, void *context)
{
    const workspace *work = stream->work;
    const int32_t items = pieces_of(stream->rows, stream->grain);
    *job = (filling){stream,
                     body,
                     context,
                     items,
                     ARENA_NEW(work->scratch, row_piece, items),
                     ARENA_ZEROED(work->scratch, bool, items),
                     .capacity = -1};
    stream->start = ARENA_NEW(work->keep, int32_t, stream->rows + 1);
    stream->open = ARENA_NEW(work->scratch, row_piece, team_capacity(work->team));
    stream->pieces = work->scratch;
    if (stream->start)
        stream->start[0] = 0;
    return workspace_ok(work);
}

bool row_stream_fill(row_stream *stream, team_range_body body, void *context)
{
    filling job;
    return start_filling(&job, stream, body, context) && run_wave(&job, job.items);
}

static bool reserve_by_sample(filling *job)
{
    const int32_t samples = job->items / ITEMS_TO_A_SAMPLE;
    if (!make_pieces(job, samples, make_sampled_piece))
        return false;
    const double mean = (double)atomic_load(&job->made) / samples;
    double squares = 0.0;
    for (int32_t sample = 0; sample < samples; sample++)
        squares += pow((double)job->closed[sampled_item(sample)].count - mean, 2.0);
    const double margin = standard_errors * sqrt(squares) / samples;
    job->stream->too_many = exceeds(job->stream, (mean - margin) * job->items);
    return !job->stream->too_many &&
           reserve(job, min_long((int64_t)((mean + margin) * job->items), INT32_MAX));
}

bool row_stream_fill_in_waves(row_stream *stream, team_range_body body, void *context)
{
    if (stream->rows / stream->grain < ITEMS_FOR_WAVES)
        return row_stream_fill(stream, body, context);
    filling job;
    if (!start_filling(&job, stream, body, context) || !reserve_by_sample(&job))
        return false;
    bool whole = (stream->pieces = arena_sibling(stream->work->scratch)) != NULL;
    for (int32_t wave = 1; wave <= WAVES && whole; wave++) {
        arena_reset(stream->pieces);
        whole = run_wave(&job, (int32_t)((int64_t)job.items * wave / WAVES));
    }
    arena_destroy(stream->pieces);
    return whole;
}
