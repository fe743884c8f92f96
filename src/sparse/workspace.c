#include "sparse/workspace.h"

#include "runtime/ledger.h"
#include "runtime/minmax.h"

#include <string.h>

/* Vectors that start at the same place in a page make a load wait for an unrelated store. */
enum { STAGGER = 1344 };

/* Beyond the first two, a phase's tables take at most this fraction of the handle's memory. */
enum { TABLES_SHARE = 12 };

typedef struct clearing {
    char *bytes;
    size_t entry_size;
} clearing;

static void clear_rows(void *context, int32_t begin, int32_t end)
{
    const clearing *job = context;
    char *start = job->bytes + (size_t)begin * job->entry_size;
    task_writes(start, (size_t)(end - begin) * job->entry_size);
    memset(start, 0, (size_t)(end - begin) * job->entry_size);
}

void *vector_create(thread_team *team, arena *memory, int32_t rows, size_t entry_size)
{
    clearing job = {arena_alloc(memory, padded_length(rows) + (int64_t)(STAGGER / entry_size), entry_size),
                    entry_size};
    if (job.bytes)
        team_for_ranges(team, padded_length(rows), ROW_GRAIN, clear_rows, &job);
    return job.bytes;
}

bool starts_from_counts(int32_t *start, int32_t rows)
{
    int64_t total = 0;
    start[0] = 0;
    for (int32_t i = 1; i <= rows; i++) {
        total += start[i];
        start[i] = (int32_t)total;
    }
    return total <= INT32_MAX;
}

typedef struct trying {
    arena *scratch;
    fallible_body body;
    void *context;
    atomic_bool failed;
} trying;

static void try_item(void *context, int32_t item)
{
    trying *job = context;
    const arena_mark mark = arena_save(job->scratch);
    if (!atomic_load(&job->failed) && !job->body(job->context, item))
        atomic_store(&job->failed, true);
    arena_restore(job->scratch, mark);
}

bool team_try(thread_team *team, arena *scratch, int32_t count, fallible_body body, void *context)
{
    trying job = {scratch, body, context, false};
    team_for(team, count, try_item, &job);
    return !atomic_load(&job.failed);
}

thread_tables thread_tables_create(const workspace *work, size_t bytes)
{
    const size_t allowed = atomic_load(&arena_budget(work->scratch)->peak) / TABLES_SHARE;
    const int32_t threads = (int32_t)min_long(2 + (int64_t)(allowed / (bytes + 1)), INT32_MAX);
    team_narrow_next_phase(work->team, threads);
    return (thread_tables){work->team, work->scratch, bytes,
                           ARENA_ZEROED(work->scratch, void *, team_capacity(work->team)), threads};
}

void *thread_table(const thread_tables *tables)
{
    void **own = tables->table ? &tables->table[team_thread(tables->team)] : NULL;
    if (own && !*own)
        *own = arena_zeroed(tables->memory, 1, tables->bytes);
    return own ? *own : NULL;
}

uint32_t window_mask(int64_t span, int32_t count)
{
    uint32_t mask = 15;
    while (mask < span && mask < (uint32_t)count)
        mask = 2 * mask + 1;
    return mask;
}
