/* A breadth-first order of the nodes, which goes from node to node by way of each one's first row. */
#include "runtime/minmax.h"
#include "sparse/renumber.h"
#include "sparse/sort.h"

enum {
    /* Rows are sorted by length within windows of this many, since a slice is as wide as its longest row. On
     * quadratic tetrahedra that takes the padding from 138% to 9%. */
    SORTING_WINDOW = 16 * LANES,
    LONGEST_SORTED = 255
};

typedef struct sorting {
    const csr *a;
    int32_t *order;
} sorting;

static void sort_windows(void *context, int32_t begin, int32_t end)
{
    const sorting *job = context;
    for (int32_t first = begin; first < end; first += SORTING_WINDOW) {
        const int32_t count = min_int(SORTING_WINDOW, end - first);
        int32_t *order = job->order + first;
        int32_t given[SORTING_WINDOW];
        int32_t shortness[SORTING_WINDOW];
        int32_t start[LONGEST_SORTED + 2];
        for (int32_t k = 0; k < count; k++) {
            given[k] = order[k];
            shortness[k] = max_int(LONGEST_SORTED - csr_row_length(job->a, order[k]), 0);
        }
        sort_by_label(count, shortness, LONGEST_SORTED + 1, start, order);
        for (int32_t k = 0; k < count; k++)
            order[k] = given[order[k]];
    }
}

/* A level that is shared out is read three times, so that takes a large team and a large level. */
enum { FEWEST_THREADS = 8, FEWEST_SHARED_NODES = 512, LEVEL_GRAIN = 32 };

/* In a shared level, a new node goes to the first item that reaches it, just as in the serial search. Its
 * claim is that item's number, and then COUNTED minus that. */
enum { UNCLAIMED = INT32_MAX, LISTED = -1, COUNTED = -2 };

typedef struct search {
    const csr *a;
    uint32_t block;
    bool *reached;
    int32_t *queue;
    int32_t begin, end;     /* of the level in the queue */
    _Atomic int32_t *claim; /* by node; NULL if no level is shared */
    int32_t *found_before;  /* by item */
} search;

static inline uint32_t node_at(const csr *a, uint32_t block, int32_t k)
{
    return block == 1 ? (uint32_t)a->column[k] : (uint32_t)a->column[k] / block;
}

/* Appends the next level to the queue, and returns its end. */
static int32_t search_level(const search *job)
{
    enum { AHEAD = 8 };
    const search own = *job;
    const csr a = *job->a;
    int32_t size = own.end;
    for (int32_t next = own.begin; next < own.end; next++) {
        if (next + 2 * AHEAD < size)
            __builtin_prefetch(a.start + (size_t)own.queue[next + 2 * AHEAD] * own.block);
        if (next + AHEAD < size) {
            const int32_t *row = a.column + a.start[(size_t)own.queue[next + AHEAD] * own.block];
            __builtin_prefetch(row);
            __builtin_prefetch(row + LANES);
        }
        const size_t i = (size_t)own.queue[next] * own.block;
        /* Without a branch, since new nodes come at random. The queue has room for one more. */
        for (int32_t k = a.start[i], end = a.start[i + 1]; k < end; k += (int32_t)own.block) {
            const uint32_t node = node_at(&a, own.block, k);
            own.queue[size] = (int32_t)node;
            size += !own.reached[node];
            own.reached[node] = true;
        }
    }
    return size;
}

typedef enum pass { CLAIMING, COUNTING, LISTING } pass;

static inline __attribute__((always_inline)) void visit_neighbours(const search *job, int32_t begin,
                                                                   int32_t end, pass kind)
{
    const int32_t item = begin / LEVEL_GRAIN;
    int32_t found = kind == LISTING ? job->end + job->found_before[item] : 0;
    for (int32_t next = job->begin + begin; next < job->begin + end; next++) {
        const size_t i = (size_t)job->queue[next] * job->block;
        for (int32_t k = job->a->start[i]; k < job->a->start[i + 1]; k += (int32_t)job->block) {
            const uint32_t node = node_at(job->a, job->block, k);
            int32_t claim = atomic_load_explicit(&job->claim[node], memory_order_relaxed);
            while (kind == CLAIMING && item < claim && !job->reached[node] &&
                   !atomic_compare_exchange_weak(&job->claim[node], &claim, item)) {
            }
            if (kind == CLAIMING || claim != (kind == COUNTING ? item : COUNTED - item))
                continue;
            atomic_store_explicit(&job->claim[node], kind == COUNTING ? COUNTED - item : LISTED,
                                  memory_order_relaxed);
            if (kind == LISTING) {
                job->queue[found] = (int32_t)node;
                job->reached[node] = true;
            }
            found++;
        }
    }
    if (kind == COUNTING)
        job->found_before[item + 1] = found;
}

static void claim_nodes(void *context, int32_t begin, int32_t end)
{
    visit_neighbours(context, begin, end, CLAIMING);
}

static void count_nodes(void *context, int32_t begin, int32_t end)
{
    visit_neighbours(context, begin, end, COUNTING);
}

static void list_nodes(void *context, int32_t begin, int32_t end)
{
    visit_neighbours(context, begin, end, LISTING);
}

/* The same as search_level(), on the team. */
static int32_t share_level(thread_team *team, search *job)
{
    const int32_t count = job->end - job->begin;
    team_for_ranges(team, count, LEVEL_GRAIN, claim_nodes, job);
    team_for_ranges(team, count, LEVEL_GRAIN, count_nodes, job);
    (void)starts_from_counts(job->found_before, pieces_of(count, LEVEL_GRAIN));
    team_for_ranges(team, count, LEVEL_GRAIN, list_nodes, job);
    return job->end + job->found_before[pieces_of(count, LEVEL_GRAIN)];
}

static void open_claims(void *context, int32_t begin, int32_t end)
{
    for (int32_t node = begin; node < end; node++)
        atomic_init(&((const search *)context)->claim[node], UNCLAIMED);
}

/* Locality does not depend on the root, so one search of each component will do. */
int32_t *order_for_locality(const workspace *work, const csr *a, int32_t block)
{
    const int32_t nodes = a->rows / block;
    int32_t *order = ARENA_NEW(work->keep, int32_t, a->rows + 1);
    search job = {a, (uint32_t)block, ARENA_ZEROED(work->scratch, bool, nodes), order, .claim = NULL};
    if (team_size(work->team) >= FEWEST_THREADS) {
        job.claim = ARENA_NEW(work->scratch, _Atomic int32_t, nodes);
        job.found_before = ARENA_NEW(work->scratch, int32_t, pieces_of(nodes, LEVEL_GRAIN) + 1);
    }
    if (!workspace_ok(work))
        return NULL;
    team_for_ranges(work->team, job.claim ? nodes : 0, ROW_GRAIN, open_claims, &job);
    /* Dense rows go first, and the search does not pass through them. */
    for (int32_t node = 0, longest = longest_sparse_row(a->rows); node < nodes; node++) {
        if (csr_row_length(a, node * block) > longest)
            job.reached[order[job.end++] = node] = true;
    }
    job.begin = job.end;
    for (int32_t root = 0; job.end < nodes; root++) {
        if (job.reached[root])
            continue;
        job.reached[root] = true;
        order[job.end++] = root;
        while (job.begin < job.end) {
            const bool shared = job.claim && job.end - job.begin >= FEWEST_SHARED_NODES;
            const int32_t end = shared ? share_level(work->team, &job) : search_level(&job);
            job.begin = job.end;
            job.end = end;
        }
    }
    for (int32_t i = a->rows - 1; i >= 0 && block > 1; i--)
        order[i] = order[i / block] * block + i % block;
    if (block == 1)
        team_for_ranges(work->team, a->rows, ROW_GRAIN, sort_windows, &(sorting){a, order});
    return order;
}
