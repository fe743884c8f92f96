#include "ranks/share.h"

#include "runtime/minmax.h"

/* With fewer nodes than this, a rank fills less than one group of subdomains, its aggregates are cut short
 * on every side, and it has more ghosts than rows. */
enum { FEWEST_NODES = 400 };

bool share_in_order(const workspace *work, const rank_group *group, const int64_t *given, int32_t block,
                    bool single, level_share *share)
{
    const int32_t ranks = group->calls.count;
    int64_t *ranges = ARENA_NEW(work->keep, int64_t, ranks + 1);
    if (!ranges)
        return false;
    const int64_t holders = ranks_holding(group, given);
    const int64_t worthwhile = single ? 1 : max_long(given[ranks] / block / FEWEST_NODES, 1);
    const int64_t groups = 2 * worthwhile <= holders ? worthwhile : holders;
    /* The first holder of each group takes all rows up to those of the next group. */
    ranges[ranks] = given[ranks];
    for (int64_t p = ranks - 1, holder = holders; p >= 0; p--) {
        const bool holds = given[p + 1] > given[p];
        holder -= holds;
        const bool leads =
            holds && (holder <= 0 || holder * groups / holders != (holder - 1) * groups / holders);
        ranges[p] = leads ? (given[p] + block - 1) / block * block : ranges[p + 1];
    }
    *share = (level_share){.ranges = ranges};
    return true;
}

bool share_find_positions(const workspace *work, rank_group *group, const level_share *share, int32_t block,
                          int32_t count, int64_t *numbers)
{
    if (!share->own_numbers)
        return true;
    const workspace passing = workspace_keeping(work, work->scratch);
    int64_t *node = ARENA_NEW(work->scratch, int64_t, count);
    fetch_plan plan;
    if (!node)
        return false;
    for (int32_t k = 0; k < count; k++)
        node[k] = numbers[k] / block;
    if (!fetch_plan_create(&passing, group, share->node_ranges, count, node, &plan) ||
        !fetch_entries(work, group, &plan, sizeof *node, share->node_position, node))
        return false;
    for (int32_t k = 0; k < count; k++)
        numbers[k] = node[k] + numbers[k] % block;
    return true;
}
