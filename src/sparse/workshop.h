/* What a piece of set-up works with. It borrows all four. */
#ifndef SPARSE_WORKSHOP_H
#define SPARSE_WORKSHOP_H

#include "kernels/kernels.h"
#include "runtime/arena.h"
#include "runtime/team.h"

typedef struct workshop {
    team *crew;
    const kernel_set *kernels;
    arena *keep;    /* for results */
    arena *scratch; /* for all else */
} workshop;

/* Rows to an item of a parallel phase. Sums are formed item by item, so this fixes their rounding. */
enum { ROW_GRAIN = 4096 };

static inline workshop workshop_keeping(const workshop *shop, arena *keep)
{
    return (workshop){shop->crew, shop->kernels, keep, shop->scratch};
}

/* The results of a phase may be used only if this holds after it. */
static inline bool workshop_ok(const workshop *shop)
{
    return !arena_failed(shop->keep) && !arena_failed(shop->scratch);
}

/* A zeroed vector of padded_length(rows) entries, each page first touched by its home thread, or NULL. */
void *vector_create(team *crew, arena *memory, int32_t rows, size_t entry_size);

/* Turns counts in start[1 .. rows] into row starts. False if the total exceeds INT32_MAX. */
bool starts_from_counts(int32_t *start, int32_t rows);

/* Work space that is zero between uses, one piece for each thread, made on that thread's first request. */
typedef struct thread_tables {
    arena *memory;
    size_t bytes;
    void **table;
} thread_tables;

thread_tables thread_tables_create(const workshop *shop, size_t bytes);
/* NULL when out of memory. Ask before taking an arena mark. */
void *thread_table(const thread_tables *tables, int32_t thread);

/* A table indexed by `column & mask` tells apart all columns below `count` that are at most `span` apart. It
 * stays in the cache, and its size does not grow with the matrix. */
uint32_t window_mask(int64_t span, int32_t count);

#endif
