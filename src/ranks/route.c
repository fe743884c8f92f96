#include "ranks/route.h"

#include <string.h>

static bool list_peers(arena *keep, int32_t ranks, const int64_t *items, route_end *end)
{
    int32_t peers = 0;
    int64_t total = 0;
    for (int32_t p = 0; p < ranks; p++) {
        peers += items[p] > 0;
        total += items[p];
    }
    *end = (route_end){(int32_t)total, 0, ARENA_NEW(keep, int32_t, peers),
                       ARENA_ZEROED(keep, int32_t, peers + 1)};
    if (!end->rank || !end->start || total > INT32_MAX)
        return false;
    for (int32_t p = 0; p < ranks; p++) {
        if (items[p] == 0)
            continue;
        end->rank[end->peers] = p;
        end->start[end->peers + 1] = end->start[end->peers] + (int32_t)items[p];
        end->peers++;
    }
    return true;
}

static bool route_create(const workspace *work, rank_group *group, int32_t count, const int32_t *rank,
                         route *way)
{
    const int32_t ranks = group->calls.count;
    int64_t *to = ARENA_ZEROED(work->scratch, int64_t, ranks);
    int64_t *from = ARENA_NEW(work->scratch, int64_t, ranks);
    way->place = ARENA_NEW(work->keep, int32_t, count);
    if (!to || !from || !way->place || !ranks_agree(group))
        return false;
    for (int32_t k = 0; k < count; k++)
        to[rank[k]]++;
    group->calls.announce(group->calls.context, to, from);
    if (!list_peers(work->keep, ranks, to, &way->leaving) ||
        !list_peers(work->keep, ranks, from, &way->arriving))
        return false;
    int64_t *next = to;
    for (int32_t k = 0; k < way->leaving.peers; k++)
        next[way->leaving.rank[k]] = way->leaving.start[k];
    for (int32_t k = 0; k < count; k++)
        way->place[k] = (int32_t)next[rank[k]]++;
    way->parcels = ARENA_NEW(work->keep, shingle_parcel, way->leaving.peers + way->arriving.peers);
    return way->parcels != NULL;
}

/* Cuts the items at one end into a parcel for each other rank, and returns their number. */
static int32_t make_parcels(int32_t own_rank, const route_end *end, size_t size, item_lists items,
                            shingle_parcel *parcels, shingle_parcel *own)
{
    int32_t count = 0;
    for (int32_t k = 0; k < end->peers; k++) {
        const int32_t first = items.start ? items.start[end->start[k]] : end->start[k];
        const int32_t last = items.start ? items.start[end->start[k + 1]] : end->start[k + 1];
        if (last > first)
            *(end->rank[k] == own_rank ? own : &parcels[count++]) = (shingle_parcel){
                end->rank[k], (size_t)(last - first) * size, (char *)items.numbers + (size_t)first * size};
    }
    return count;
}

/* Moves the items along the route, or back. */
static void carry(const rank_group *group, const route *way, bool back, size_t size, item_lists from,
                  item_lists to)
{
    const int32_t rank = group->calls.rank;
    shingle_parcel sent = {0}, received = {0};
    const int32_t sends =
        make_parcels(rank, back ? &way->arriving : &way->leaving, size, from, way->parcels, &sent);
    const int32_t receives =
        make_parcels(rank, back ? &way->leaving : &way->arriving, size, to, way->parcels + sends, &received);
    if (sent.data && received.data)
        memcpy(received.data, sent.data, sent.bytes);
    if (sends + receives > 0)
        group->calls.exchange(group->calls.context, sends, way->parcels, receives, way->parcels + sends);
}

static inline void gather_sized(int32_t count, const int32_t *index, size_t size, const char *from, char *to)
{
    for (int32_t k = 0; k < count; k++)
        memcpy(to + (size_t)k * size, from + (size_t)index[k] * size, size);
}

/* to[k] = from[index[k]]. With a constant size, the copies are single instructions. */
static void gather(int32_t count, const int32_t *index, size_t size, const void *from, void *to)
{
    if (size == sizeof(float))
        gather_sized(count, index, sizeof(float), from, to);
    else if (size == sizeof(double))
        gather_sized(count, index, sizeof(double), from, to);
    else
        gather_sized(count, index, size, from, to);
}

void *route_send(const workspace *work, rank_group *group, int32_t count, const int32_t *rank, size_t size,
                 const void *items, route *way)
{
    if (!route_create(work, group, count, rank, way))
        return NULL;
    char *packed = arena_alloc(work->scratch, way->leaving.items, size);
    void *arrivals = arena_alloc(work->scratch, way->arriving.items, size);
    if (!packed || !arrivals || !ranks_agree(group))
        return NULL;
    for (int32_t k = 0; k < way->leaving.items; k++)
        memcpy(packed + (size_t)way->place[k] * size, (const char *)items + (size_t)k * size, size);
    carry(group, way, false, size, (item_lists){NULL, packed}, (item_lists){NULL, arrivals});
    return arrivals;
}

bool route_answer(rank_group *group, const route *way, size_t size, item_lists answers, item_lists received)
{
    if (!ranks_agree(group))
        return false;
    carry(group, way, true, size, answers, received);
    return true;
}

const int32_t *route_ask(const workspace *work, rank_group *group, const int64_t *ranges, int32_t count,
                         const int64_t *wanted, route *way)
{
    int32_t *rank = ARENA_NEW(work->scratch, int32_t, count);
    int32_t *item = ARENA_NEW(work->scratch, int32_t, count);
    if (!rank || !item)
        return NULL;
    for (int32_t k = 0; k < count; k++) {
        rank[k] = ranks_find(group, ranges, wanted[k]);
        item[k] = (int32_t)(wanted[k] - ranges[rank[k]]);
    }
    return route_send(work, group, count, rank, sizeof *item, item, way);
}

bool fetch_plan_create(const workspace *work, rank_group *group, const int64_t *ranges, int32_t count,
                       const int64_t *wanted, fetch_plan *plan)
{
    const int64_t first = range_first(group, ranges);
    const int64_t end = first + range_length(group, ranges);
    int32_t run = 0;
    while (run < count && wanted[0] >= first && wanted[run] < end && wanted[run] == wanted[0] + run)
        run++;
    *plan = (fetch_plan){.run_first = run > 0 ? (int32_t)(wanted[0] - first) : 0, .run = run};
    const int32_t *asked = route_ask(work, group, ranges, count - run, wanted + run, &plan->way);
    if (!asked)
        return false;
    const int32_t arrivals = plan->way.arriving.items;
    plan->asked = ARENA_NEW(work->keep, int32_t, arrivals);
    plan->buffer = ARENA_NEW(work->keep, double, (int64_t)arrivals + count - run);
    if (!plan->asked || !plan->buffer)
        return false;
    memcpy(plan->asked, asked, (size_t)arrivals * sizeof *asked);
    return true;
}

void fetch_reals(const rank_group *group, const fetch_plan *plan, size_t size, const void *from, void *to)
{
    const route *way = &plan->way;
    char *received = (char *)plan->buffer + (size_t)way->arriving.items * size;
    gather(way->arriving.items, plan->asked, size, from, plan->buffer);
    if (plan->run > 0)
        memcpy(to, (const char *)from + (size_t)plan->run_first * size, (size_t)plan->run * size);
    carry(group, way, true, size, (item_lists){NULL, plan->buffer}, (item_lists){NULL, received});
    if (way->leaving.items > 0)
        gather(way->leaving.items, way->place, size, received, (char *)to + (size_t)plan->run * size);
}

bool fetch_entries(const workspace *work, rank_group *group, const fetch_plan *plan, size_t size,
                   const void *from, void *to)
{
    fetch_plan sized = *plan; /* with a buffer for entries of this size */
    sized.buffer =
        arena_alloc(work->scratch, (int64_t)plan->way.arriving.items + plan->way.leaving.items, size);
    if (!sized.buffer || !ranks_agree(group))
        return false;
    fetch_reals(group, &sized, size, from, to);
    return true;
}
