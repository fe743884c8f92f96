#include "runtime/arena.h"

#include "runtime/machine.h"
#include "runtime/numa.h"
#include "runtime/spin_lock.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum {
    CACHE_LINE = 64,
    SMALLEST_CHUNK = 1 << 16,
    LARGE_PROBLEM = 1 << 24,
    LARGEST_SHARED_CHUNK = 1 << 25,
    LARGEST_CHUNK_OF_SMALL_PAGES = 1 << 28 /* beyond it, a few misplaced huge pages do not matter */
};

/* Each shelf leaves part of a huge page unused, and keeps the most that it has ever held. So only the first
 * threads map chunks of their own. The others borrow small ones from a few pools on their NUMA node. */
enum { OWNING_THREADS = 2, POOLS_PER_NODE = 2, POOLS = 32, SMALLEST_LOAN = 1 << 13, LARGEST_LOAN = 1 << 18 };

/* The sanitizers see only what malloc hands out, so under them every request is a block of its own. */
#ifdef SHINGLE_ARENA_MALLOC
static const bool separate_blocks = true;
#else
static const bool separate_blocks = false;
#endif

typedef struct arena_chunk {
    struct arena_chunk *next;
    size_t size;
    size_t used;    /* from the start of this header */
    size_t charged; /* the most ever used: untouched pages cost nothing */
    bool mapped;    /* or else it comes from malloc */
} arena_chunk;

/* A thread's or a pool's chunks: a stack of those in use, and those kept for reuse. */
typedef struct shelf {
    _Alignas(CACHE_LINE) arena_chunk *top;
    arena_chunk *spare;
    size_t reserved;
    struct shelf *pool; /* that lends this one its chunks, if it has borrowed any */
    atomic_bool locked; /* of a pool */
} shelf;

struct arena {
    budget *account;
    int32_t threads;
    atomic_bool failed;
    shelf shelves[]; /* the threads', then the pools */
};

static _Thread_local bool serves_several_nodes;

void arena_serve_several_nodes(bool several)
{
    serves_several_nodes = several;
}

static size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

static bool refused_on_purpose(budget *account)
{
    return atomic_load_explicit(&account->refuse_in, memory_order_relaxed) > 0 &&
           atomic_fetch_sub(&account->refuse_in, 1) == 1;
}

static bool charge(budget *account, size_t bytes)
{
    const size_t used = atomic_fetch_add(&account->used, bytes) + bytes;
    if (account->limit != 0 && used > account->limit) {
        atomic_fetch_sub(&account->used, bytes);
        atomic_store(&account->limit_reached, true);
        return false;
    }
    size_t peak = atomic_load(&account->peak);
    while (peak < used && !atomic_compare_exchange_weak(&account->peak, &peak, used)) {
    }
    return true;
}

bool budget_has_room(budget *account, int64_t bytes)
{
    const int64_t total = (int64_t)atomic_load(&account->used) + bytes;
    if (account->limit != 0 && (size_t)total > account->limit) {
        atomic_store(&account->plan_declined, true);
        return false;
    }
    /* Reading the limits would be a noticeable part of the work on so little memory. */
    if (bytes < HUGE_PAGE)
        return true;
    /* An eighth is kept for page tables, partly used huge pages and the error of the estimate. */
    const machine_limits machine = machine_read("");
    const int64_t spare = (int64_t)atomic_load(&account->spare.bytes);
    return bytes + bytes / 8 - spare <= machine.memory_left &&
           (account->limit != 0 || total <= machine.physical / 2);
}

/* Large chunks are mapped, because malloc may return pages that another thread has placed. */
static arena_chunk *chunk_create(budget *account, size_t size)
{
    const bool mapped = !separate_blocks && size >= HUGE_PAGE;
    void *start = NULL;
    if (mapped) {
        size = round_up(size, HUGE_PAGE);
        start =
            pages_map(&account->spare, size, !serves_several_nodes || size >= LARGEST_CHUNK_OF_SMALL_PAGES);
    }
    if (mapped ? !start : posix_memalign(&start, CACHE_LINE, size) != 0)
        return NULL;
    if (mapped)
        pages_fill(&account->spare, start, HUGE_PAGE);
    arena_chunk *chunk = start;
    *chunk = (arena_chunk){.size = size, .mapped = mapped};
    return chunk;
}

/* The bytes of a mapped chunk that have pages under them, or may have. */
static size_t filled_bytes(const arena_chunk *chunk)
{
    return round_up(chunk->charged > 0 ? chunk->charged : CACHE_LINE, HUGE_PAGE);
}

static void chunk_destroy(budget *account, arena_chunk *chunk)
{
    atomic_fetch_sub(&account->used, chunk->charged);
    if (chunk->mapped)
        pages_unmap(&account->spare, (char *)chunk, chunk->size, filled_bytes(chunk));
    else
        free(chunk);
}

/* The first spare chunk that fits. They lie in the order of their last use, so a repeated run of requests
 * finds the same pages again. */
static arena_chunk *reuse_chunk(shelf *own, size_t bytes)
{
    arena_chunk **link = &own->spare;
    while (*link && (*link)->size < bytes + CACHE_LINE)
        link = &(*link)->next;
    arena_chunk *chunk = *link;
    if (chunk)
        *link = chunk->next;
    return chunk;
}

/* Small pages cost several times as much to touch, so in a large problem only a shelf's first chunk has them.
 */
static arena_chunk *new_chunk(budget *account, shelf *own, size_t bytes)
{
    const size_t size = bytes + CACHE_LINE;
    const bool large = atomic_load(&account->peak) >= LARGE_PROBLEM && own->reserved + size > SMALLEST_CHUNK;
    const size_t grown = 3 * own->reserved + (large ? HUGE_PAGE : SMALLEST_CHUNK);
    const size_t usual = grown < LARGEST_SHARED_CHUNK ? grown : LARGEST_SHARED_CHUNK;
    arena_chunk *chunk = separate_blocks || size >= usual ? NULL : chunk_create(account, usual);
    if (!chunk) /* or the address space is too tight for the usual size */
        chunk = chunk_create(account, size);
    own->reserved += chunk ? chunk->size : 0;
    return chunk;
}

static bool has_room(const shelf *own, size_t bytes)
{
    return own->top && !separate_blocks && own->top->size - own->top->used >= bytes;
}

static bool push_chunk(shelf *own, arena_chunk *chunk)
{
    if (chunk) {
        chunk->used = CACHE_LINE;
        chunk->next = own->top;
        own->top = chunk;
    }
    return chunk != NULL;
}

/* From the top chunk, which has room. */
static void *cut_block(budget *account, arena_chunk *chunk, size_t bytes)
{
    const size_t end = chunk->used + bytes;
    if (end > chunk->charged) {
        /* Charging ahead keeps the threads off the shared counter. */
        const size_t ahead = round_up(end, SMALLEST_CHUNK);
        const size_t charged = ahead < chunk->size ? ahead : chunk->size;
        if (!charge(account, charged - chunk->charged))
            return NULL;
        const size_t filled = filled_bytes(chunk);
        chunk->charged = charged;
        if (chunk->mapped)
            pages_fill(&account->spare, (char *)chunk + filled, filled_bytes(chunk) - filled);
    }
    void *block = (char *)chunk + chunk->used;
    chunk->used = end;
    return block;
}

static void *take_owned(budget *account, shelf *own, size_t bytes)
{
    if (!has_room(own, bytes) && !push_chunk(own, reuse_chunk(own, bytes)) &&
        !push_chunk(own, new_chunk(account, own, bytes)))
        return NULL;
    return cut_block(account, own->top, bytes);
}

/* The bytes for blocks in a new loan. If the spare ones were too small, twice as many, so that growing
 * requests leave few loans behind. Else room for a whole number of such requests, and for about an eighth of
 * what the thread has borrowed so far. */
static size_t loan_size(const shelf *own, size_t bytes)
{
    size_t size = bytes;
    for (const arena_chunk *spare = own->spare; spare; spare = spare->next)
        size = size > 2 * spare->size ? size : 2 * spare->size;
    const size_t grown = own->reserved / 8 + SMALLEST_LOAN;
    const size_t usual = grown < LARGEST_LOAN ? grown : LARGEST_LOAN;
    return size > 0 && size < usual ? usual / size * size : size;
}

static arena_chunk *borrow_chunk(arena *memory, shelf *own, size_t bytes)
{
    if (!own->pool) {
        const int32_t pool = numa_current_node() * POOLS_PER_NODE + omp_get_thread_num() % POOLS_PER_NODE;
        own->pool = &memory->shelves[memory->threads + pool % POOLS];
    }
    const size_t size = CACHE_LINE + loan_size(own, bytes);
    spin_lock(&own->pool->locked);
    arena_chunk *chunk = take_owned(memory->account, own->pool, size);
    spin_unlock(&own->pool->locked);
    if (chunk) {
        *chunk = (arena_chunk){.size = size, .charged = size};
        own->reserved += size;
    }
    return chunk;
}

static shelf *own_shelf(arena *memory)
{
    return &memory->shelves[omp_get_thread_num() % memory->threads];
}

static void *take(arena *memory, size_t bytes)
{
    shelf *own = own_shelf(memory);
    if (memory->account->limit != 0 && bytes > memory->account->limit) {
        atomic_store(&memory->account->limit_reached, true);
        return NULL;
    }
    if (separate_blocks || own - memory->shelves < OWNING_THREADS)
        return take_owned(memory->account, own, bytes);
    if (!has_room(own, bytes) && !push_chunk(own, reuse_chunk(own, bytes)) &&
        !push_chunk(own, borrow_chunk(memory, own, bytes)))
        return NULL;
    return cut_block(memory->account, own->top, bytes);
}

arena *arena_create(budget *account, int32_t threads)
{
    const size_t size = sizeof(arena) + (size_t)(threads + POOLS) * sizeof(shelf);
    arena *memory = refused_on_purpose(account) ? NULL : aligned_alloc(CACHE_LINE, size);
    if (memory) {
        memset(memory, 0, size);
        memory->account = account;
        memory->threads = threads;
    }
    return memory;
}

arena *arena_sibling(const arena *memory)
{
    return arena_create(memory->account, memory->threads);
}

budget *arena_budget(const arena *memory)
{
    return memory->account;
}

bool arena_holds_pages(const arena *memory)
{
    return memory->shelves[0].reserved > 0;
}

void arena_destroy(arena *memory)
{
    if (memory)
        arena_release(memory);
    free(memory);
}

void *arena_alloc(arena *memory, int64_t count, size_t size)
{
    void *block = NULL;
    if (count >= 0 && (uint64_t)count <= SIZE_MAX / 4 / size && !refused_on_purpose(memory->account)) {
        const size_t bytes = (size_t)count * size;
        block = take(memory, separate_blocks ? bytes : round_up(bytes, CACHE_LINE));
    }
    if (!block)
        atomic_store(&memory->failed, true);
    return block;
}

void *arena_zeroed(arena *memory, int64_t count, size_t size)
{
    void *block = arena_alloc(memory, count, size);
    return block ? memset(block, 0, (size_t)count * size) : NULL;
}

bool arena_failed(const arena *memory)
{
    return atomic_load(&memory->failed);
}

void arena_clear_failure(arena *memory)
{
    atomic_store(&memory->failed, false);
}

arena_mark arena_save(arena *memory)
{
    arena_chunk *top = own_shelf(memory)->top;
    return (arena_mark){top, top ? top->used : 0};
}

static void rewind_shelf(budget *account, shelf *own, arena_mark mark)
{
    while (own->top != mark.chunk) {
        arena_chunk *chunk = own->top;
        own->top = chunk->next;
        if (separate_blocks) {
            chunk_destroy(account, chunk);
        } else {
            chunk->next = own->spare;
            own->spare = chunk;
        }
    }
    if (own->top)
        own->top->used = mark.used;
}

void arena_restore(arena *memory, arena_mark mark)
{
    rewind_shelf(memory->account, own_shelf(memory), mark);
}

void arena_reset(arena *memory)
{
    for (shelf *own = memory->shelves; own < memory->shelves + memory->threads + POOLS; own++) {
        if (own->pool) /* its loans go back as the pool is rewound */
            *own = (shelf){0};
        rewind_shelf(memory->account, own, (arena_mark){NULL, 0});
    }
    atomic_store(&memory->failed, false);
}

void arena_release(arena *memory)
{
    arena_reset(memory);
    for (int32_t t = 0; t < memory->threads + POOLS; t++) {
        shelf *own = &memory->shelves[t];
        while (own->spare) {
            arena_chunk *chunk = own->spare;
            own->spare = chunk->next;
            chunk_destroy(memory->account, chunk);
        }
        own->reserved = 0;
    }
}
