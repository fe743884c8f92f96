/* The ranks that share a distributed hierarchy, and how they keep in step when one of them fails.
 *
 * In this folder, a function that takes the group is called by all the ranks together. False means that
 * this rank has failed, or has learnt that another has. Its caller then returns at once, without any further
 * communication, up to the one call of ranks_conclude(). Every message of a set-up is preceded by
 * ranks_agree(), which is where the others learn of it. */
#ifndef RANKS_GROUP_H
#define RANKS_GROUP_H

#include "runtime/arena.h"
#include "runtime/failure.h"

#include <string.h>

typedef struct rank_group {
    shingle_ranks calls;
    failure *why; /* borrowed; a failure that leaves no cause here is a lack of memory */
    bool failed;  /* all the ranks know it */
} rank_group;

/* Records why this rank has failed, and yields false. */
#define RANK_FAILS(group, code, ...) (failure_record((group)->why, (code), __VA_ARGS__), false)

/* Whether no rank has failed so far. */
bool ranks_agree(rank_group *group);

/* Ends a call. If any rank has failed, all of them get the error and the message of the first such rank. */
shingle_error ranks_conclude(rank_group *group, bool succeeded);

/* Replace each value by its sum, or its largest, over the ranks. */
bool ranks_sum(rank_group *group, int32_t count, double *values);
bool ranks_max(rank_group *group, int32_t count, double *values);

/* Numbers items through all the ranks, of which this one has `own`. Rank p has those from ranges[p] up to
 * ranges[p + 1]. The result lies in `memory`, and is NULL after a failure. */
const int64_t *ranks_number(rank_group *group, arena *memory, int32_t own);

/* How many ranks have any items, and the rank whose range holds that item. */
int32_t ranks_holding(const rank_group *group, const int64_t *ranges);
int32_t ranks_find(const rank_group *group, const int64_t *ranges, int64_t item);

static inline int64_t range_first(const rank_group *group, const int64_t *ranges)
{
    return ranges[group->calls.rank];
}

static inline int32_t range_length(const rank_group *group, const int64_t *ranges)
{
    return (int32_t)(ranges[group->calls.rank + 1] - ranges[group->calls.rank]);
}

static inline int64_t range_total(const rank_group *group, const int64_t *ranges)
{
    return ranges[group->calls.count];
}

static inline bool ranges_are_equal(const rank_group *group, const int64_t *ranges, const int64_t *others)
{
    return memcmp(ranges, others, ((size_t)group->calls.count + 1) * sizeof *ranges) == 0;
}

#endif
