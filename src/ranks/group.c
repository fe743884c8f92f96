#include "ranks/group.h"

/* The bytes travel as numbers, so that the caller need provide no broadcast. */
static void share_failure(const rank_group *group, bool own)
{
    failure *why = group->why;
    double message[SHINGLE_MESSAGE_SIZE + 1] = {0};
    if (own && why->code == SHINGLE_OK)
        (void)FAIL_MEMORY(why);
    for (int32_t k = 0; own && why->text[k] != '\0'; k++)
        message[k] = (unsigned char)why->text[k];
    message[SHINGLE_MESSAGE_SIZE] = own ? why->code : 0;
    group->calls.combine(group->calls.context, SHINGLE_LARGEST, SHINGLE_MESSAGE_SIZE + 1, message);
    for (int32_t k = 0; k < SHINGLE_MESSAGE_SIZE; k++)
        why->text[k] = (char)(unsigned char)message[k];
    why->code = (shingle_error)message[SHINGLE_MESSAGE_SIZE];
}

static bool vote(rank_group *group, bool succeeded)
{
    const double precedence = group->calls.count - group->calls.rank;
    double first = succeeded ? 0.0 : precedence;
    group->calls.combine(group->calls.context, SHINGLE_LARGEST, 1, &first);
    group->failed = first > 0.0;
    if (group->failed)
        share_failure(group, first == precedence);
    return !group->failed;
}

bool ranks_agree(rank_group *group)
{
    return vote(group, true);
}

shingle_error ranks_conclude(rank_group *group, bool succeeded)
{
    const bool failed = group->failed || !vote(group, succeeded);
    group->failed = false;
    return failed ? group->why->code : SHINGLE_OK;
}

static bool combine(rank_group *group, shingle_combination how, int32_t count, double *values)
{
    if (!ranks_agree(group))
        return false;
    group->calls.combine(group->calls.context, how, count, values);
    return true;
}

bool ranks_sum(rank_group *group, int32_t count, double *values)
{
    return combine(group, SHINGLE_SUM, count, values);
}

bool ranks_max(rank_group *group, int32_t count, double *values)
{
    return combine(group, SHINGLE_LARGEST, count, values);
}

const int64_t *ranks_number(rank_group *group, arena *memory, int32_t own)
{
    const int32_t count = group->calls.count;
    int64_t *ranges = ARENA_ZEROED(memory, int64_t, count + 1);
    double *lengths = ARENA_ZEROED(memory, double, count);
    if (!ranges || !lengths)
        return NULL;
    lengths[group->calls.rank] = own;
    if (!ranks_sum(group, count, lengths))
        return NULL;
    for (int32_t p = 0; p < count; p++)
        ranges[p + 1] = ranges[p] + (int64_t)lengths[p];
    return ranges;
}

int32_t ranks_holding(const rank_group *group, const int64_t *ranges)
{
    int32_t holders = 0;
    for (int32_t p = 0; p < group->calls.count; p++)
        holders += ranges[p + 1] > ranges[p];
    return holders;
}

int32_t ranks_find(const rank_group *group, const int64_t *ranges, int64_t item)
{
    int32_t low = 0;
    for (int32_t left = group->calls.count; left > 1; left -= left / 2)
        low += ranges[low + left / 2] <= item ? left / 2 : 0;
    return low;
}
