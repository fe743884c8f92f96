/* What a piece of set-up works with. It borrows all four. */
#ifndef SPARSE_WORKSPACE_H
#define SPARSE_WORKSPACE_H

#include "kernels/kernels.h"
#include "runtime/arena.h"
#include "runtime/team.h"

typedef struct workspace {
    thread_team *team;
    const kernel_set *kernels;
    arena *keep;    /* for results */
    arena *scratch; /* for all else */
} workspace;

/* Rows to an item of a parallel phase. Sums are formed item by item, so this fixes their rounding. */
enum { ROW_GRAIN = 4096 };

static inline workspace workspace_keeping(const workspace *work, arena *keep)
{
    return (workspace){work->team, work->kernels, keep, work->scratch};
}

/* The results of a phase may be used only if this holds after it. */
static inline bool workspace_ok(const workspace *work)
{
    return !arena_failed(work->keep) && !arena_failed(work->scratch);
}

/* A zeroed vector of padded_length(rows) entries, each page first touched by its home thread, or NULL. */
void *vector_create(thread_team *team, arena *memory, int32_t rows, size_t entry_size);

/* Turns counts in start[1 .. rows] into row starts. False if the total exceeds INT32_MAX. */
bool starts_from_counts(int32_t *start, int32_t rows);

/* team_for() over a body that may lack memory, and then returns false, as does the whole. What an item takes
 * from `scratch` is given back after it. */
typedef bool (*fallible_body)(void *context, int32_t item);
bool team_try(thread_team *team, arena *scratch, int32_t count, fallible_body body, void *context);

/* Work space that is zero between uses, one piece for each thread, made on that thread's first request. */
typedef struct thread_tables {
    const thread_team *team;
    arena *memory;
    size_t bytes;
    void **table;
    int32_t threads; /* the most that should have one */
} thread_tables;

/* For the next phase. If the tables are large, that phase gets fewer threads: a table as long as a vector,
 * for each of a hundred threads, would cost more to clear than they could save. */
thread_tables thread_tables_create(const workspace *work, size_t bytes);
/* The calling thread's, or NULL when out of memory. Ask before taking an arena mark. */
void *thread_table(const thread_tables *tables);

/* A table indexed by `column & mask` tells apart all columns below `count` that are at most `span` apart. It
 * stays in the cache, and its size does not grow with the matrix. */
uint32_t window_mask(int64_t span, int32_t count);

#endif
