/* First-touch arenas. Each thread of the team allocates from chunks of its own without a lock, and these come
 * from pages that only its NUMA node uses, so what a thread allocates and writes lies on its own node. Memory
 * is returned an arena at a time, which leaves an error path nothing to free. */
#ifndef RUNTIME_ARENA_H
#define RUNTIME_ARENA_H

#include "runtime/pages.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The account of all the arenas of one handle. All zeros is a valid account without a limit. */
typedef struct budget {
    atomic_size_t used, peak;
    size_t limit;              /* in bytes, or 0 */
    atomic_bool limit_reached; /* the limit, not the system, refused a request */
    atomic_bool plan_declined; /* the limit has made budget_has_room() say no */
    atomic_llong refuse_in;    /* for tests: when positive, the request that many from now is refused */
    spare_pages spare;
} budget;

/* Whether it is safe to plan on that many bytes more: within the account's limit, or else half of the
 * machine's memory, and within what the limits on the process leave. */
bool budget_has_room(budget *account, int64_t bytes);

typedef struct arena arena;

/* A point in the calling thread's allocations. */
typedef struct arena_mark {
    struct arena_chunk *chunk;
    size_t used;
} arena_mark;

/* For a team of at most `threads`. NULL when out of memory. The budget must outlive the arena. */
arena *arena_create(budget *account, int32_t threads);
/* Another for the same budget and team. */
arena *arena_sibling(const arena *memory);
budget *arena_budget(const arena *memory);
void arena_destroy(arena *memory);
/* Whether the driver has allocated from it since it was made or released. */
bool arena_holds_pages(const arena *memory);

/* Uninitialised, aligned to a cache line, or NULL. Any thread of the team may call it. */
void *arena_alloc(arena *memory, int64_t count, size_t size) __attribute__((malloc));
void *arena_zeroed(arena *memory, int64_t count, size_t size) __attribute__((malloc));
#define ARENA_NEW(memory, type, count) ((type *)arena_alloc((memory), (count), sizeof(type)))
#define ARENA_ZEROED(memory, type, count) ((type *)arena_zeroed((memory), (count), sizeof(type)))

/* Says whether threads on several NUMA nodes will fill what the calling thread allocates. Its new chunks then
 * get small pages, since a huge page lies on one node, and a vector of a million entries has only four. */
void arena_serve_several_nodes(bool several);

/* Whether any request has been refused since the last reset or pardon: one test serves a run of allocations,
 * or a whole parallel phase. */
bool arena_failed(const arena *memory);
void arena_clear_failure(arena *memory);

/* Takes back what the calling thread has allocated since the mark, keeping the pages for reuse. */
arena_mark arena_save(arena *memory);
void arena_restore(arena *memory, arena_mark mark);

/* Take back everything, between phases only. The first keeps the pages, since page faults are dear. */
void arena_reset(arena *memory);
void arena_release(arena *memory);

#endif
