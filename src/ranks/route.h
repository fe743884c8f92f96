/* The two patterns of communication: sending items to the ranks that they are meant for, and fetching entries
 * of a distributed vector by their numbers. Both are planned once, in work->keep. */
#ifndef RANKS_ROUTE_H
#define RANKS_ROUTE_H

#include "ranks/group.h"
#include "sparse/workspace.h"

/* Items in the order of the ranks at the other end: rank[k] has those from start[k] up to start[k + 1]. */
typedef struct route_end {
    int32_t items, peers;
    int32_t *rank, *start;
} route_end;

typedef struct route {
    route_end leaving, arriving;
    int32_t *place; /* of each of this rank's items among those that are leaving */
    shingle_parcel *parcels;
} route;

/* Creates a route, and sends item k, of `size` bytes, to rank[k], which may be this one. The result holds the
 * arrivals, in work->scratch, and is NULL after a failure. */
void *route_send(const workspace *work, rank_group *group, int32_t count, const int32_t *rank, size_t size,
                 const void *items, route *way);

/* Creates a route to the ranks whose ranges hold the items `wanted`, and sends the requests. Each arrival is
 * a place in this rank's range. */
const int32_t *route_ask(const workspace *work, rank_group *group, const int64_t *ranges, int32_t count,
                         const int64_t *wanted, route *way);

/* A list of numbers for each item: that of item k runs from start[k] up to start[k + 1]. Without starts, each
 * item is one number. */
typedef struct item_lists {
    const int32_t *start;
    void *numbers;
} item_lists;

/* Sends back an answer to each arrival. Both ends know the starts. That for item k is received at its place.
 */
bool route_answer(rank_group *group, const route *way, size_t size, item_lists answers, item_lists received);

typedef struct fetch_plan {
    int32_t run_first, run; /* the first entries that are wanted, if they are a run of this rank's own */
    route way;              /* of the requests for the rest */
    int32_t *asked;         /* the entry that each arrival asks for */
    double *buffer;
} fetch_plan;

/* For the entries `wanted` of a vector that is distributed by `ranges`. */
bool fetch_plan_create(const workspace *work, rank_group *group, const int64_t *ranges, int32_t count,
                       const int64_t *wanted, fetch_plan *plan);

/* to[k] = entry wanted[k] of the vector whose own part is `from`. The first is for set-up, and takes entries
 * of any size. The second is for a cycle: it takes floats or doubles, cannot fail, and involves only the
 * ranks that have something to tell each other. */
bool fetch_entries(const workspace *work, rank_group *group, const fetch_plan *plan, size_t size,
                   const void *from, void *to);
void fetch_reals(const rank_group *group, const fetch_plan *plan, size_t size, const void *from, void *to);

#endif
