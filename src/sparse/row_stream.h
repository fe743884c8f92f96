/* Rows of unknown length, built in parallel. Each item of a phase appends its rows to its thread's stream,
 * and the pieces are then joined into compressed rows. */
#ifndef SPARSE_ROW_STREAM_H
#define SPARSE_ROW_STREAM_H

#include "sparse/workspace.h"

/* Where the current item's entries lie, and how much room follows them. */
typedef struct row_piece {
    _Alignas(64) int32_t *column;
    char *value;
    int64_t count, room;
} row_piece;

typedef struct row_stream {
    /* The builder sets these, of which the last three may be zero. */
    const workspace *work;
    int32_t rows, grain;
    size_t value_size;    /* in bytes for each entry */
    thread_tables tables; /* that the body uses */
    int64_t most_entries;

    /* The result, in work->keep. The body writes each row's length to start[row + 1]. */
    int32_t *start, *column;
    void *value;
    bool too_many; /* entries, as counted or as a sample foretells */

    row_piece *open; /* by thread */
    arena *pieces;
} row_stream;

/* Runs the body over the rows, cut at the multiples of the grain. False when out of memory, or if too_many.
 */
bool row_stream_fill(row_stream *stream, team_range_body body, void *context);

/* The same for a result that is large beside the rest of the set-up. A sample of the items foretells its
 * size, and the others then go in waves, so that only a quarter of it is ever held twice. */
bool row_stream_fill_in_waves(row_stream *stream, team_range_body body, void *context);
enum { ITEMS_FOR_WAVES = 512 }; /* with fewer, there is one wave */

/* For the body: the thread's piece, with room for `more` entries after its count, which the body then raises.
 * NULL when out of memory. It may take scratch memory, so not under an arena mark. */
row_piece *row_stream_room(row_stream *stream, int64_t more);

#endif
