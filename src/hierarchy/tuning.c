/* How often the restricted cycle visits each level. */
#include "hierarchy/levels.h"

/* The most work on level 1 beside that on the finest, and the same for each next level. Rough coarse spaces
 * lose more with each level, so there a second cycle pays almost anywhere: it saves a third of the steps. */
typedef struct work_shares {
    double first, next;
} work_shares;
static const work_shares usual_shares = {0.5, 0.55}, rough_shares = {8.0, 0.9};

/* For one visit. */
static double work_on(const level *at)
{
    if (!at->locals)
        return at->exact ? 2.0 * (double)cholesky_predict(at->exact).entries : 0.0;
    if (at->role != ROLE_CORRECTS)
        return (double)local_factor_entries(at->locals);
    const double sweeps = at->children > 0 && !at->locals->overlaps ? 2.0 : 1.0;
    return sweeps * (double)local_factor_entries(at->locals) +
           (at->children > 0 ? sweeps + 2.0 * (at->children - 1) : 0.0) * at->entries;
}

/* A second cycle on a coarse level keeps the step count from growing with the depth. It is made wherever all
 * the work on that level stays below a share, which shrinks with the depth, of the finest level's. */
void levels_plan_cycle(hierarchy *h, bool rough)
{
    const work_shares shares = rough ? rough_shares : usual_shares;
    double room[MOST_LEVELS] = {0}; /* in entries, for a level's children */
    double cycles[MOST_LEVELS] = {1.0};
    for (int32_t l = 0; l < h->level_count && hierarchy_is_usable(h); l++) {
        level *at = &h->levels[l];
        const bool coarse = l > 0 && !at->stands_for_finest;
        at->visits = coarse && at->children > 0 &&
                             2.0 * at->entries * h->levels[at->parent].children <= room[at->parent]
                         ? 2
                         : 1;
        room[l] = coarse ? room[at->parent] * shares.next / at->visits : shares.first * at->entries;
        const level *parent = &h->levels[at->parent];
        const bool on_way_back = l > 0 && l + 1 < parent->first_child + parent->children;
        const double calls = cycles[at->parent] * (on_way_back ? 2.0 : 1.0);
        h->cycle_work += calls * (at->visits * work_on(at) + 2.0 * at->transfer_entries);
        cycles[l] = calls * at->visits;
    }
}
