/* The fast cycle: multiplicative between the levels, and restricted Schwarz within each.
 *
 * On a level that spans processes, the residual comes with its ghosts and the interpolation writes those of
 * the correction, so only a sweep leaves ghosts out of date. A process takes part in a level only if it has
 * rows there. */
#include "hierarchy/levels.h"
#include "local/combine.h"

#include <stdlib.h>

/* r - A z on level l, where z may be NULL for zero. */
static const void *remainder_of(const cycle_workspace *cycle, int32_t l, const void *r, const void *z)
{
    if (!z)
        return r;
    team_begins(cycle->team, DOING_PRODUCTS);
    sliced_multiply(cycle->team, cycle->kernels, &cycle->h->levels[l].matrix, z, r, -1.0, cycle->at[l].t);
    return cycle->at[l].t;
}

/* z = so_far + the owners' solutions for what that leaves of r. */
static void level_sweep(cycle_workspace *cycle, int32_t l, const round_referee *referee, const void *r,
                        const void *so_far, void *z)
{
    const level *at = &cycle->h->levels[l];
    round_state *round = &cycle->at[l].round;
    const void *rest = remainder_of(cycle, l, r, so_far);
    team_begins(cycle->team, DOING_LOCAL_SOLVES);
    round_play(round, referee, rest, (coarse_solver){0});
    team_begins(cycle->team, DOING_SUMS);
    if (round->survivors == round->count)
        combine_restricted(round, at->damping, so_far, z);
    else
        combine_and_fill(cycle, l, referee ? referee->filling : FILL_NONE, r, rest, so_far, z);
}

/* z = so_far + the correction that level `child` makes of its parent's residual. */
/* NOLINTNEXTLINE(misc-no-recursion): once for each level */
static void correct_from(cycle_workspace *cycle, int32_t child, const round_referee *referee,
                         const void *rest, const void *so_far, void *z)
{
    restrict_to(cycle, child, rest);
    restricted_cycle(cycle, child, referee, cycle->at[child].r, cycle->at[child].z);
    interpolate_from(cycle, child, so_far, z);
}

/* NOLINTNEXTLINE(misc-no-recursion): once for each level */
void restricted_cycle(cycle_workspace *cycle, int32_t l, const round_referee *referee, const void *r, void *z)
{
    const level *at = &cycle->h->levels[l];
    const void *so_far = NULL;
    if (at->a.rows == 0)
        return;
    if (!at->locals) {
        solve_exactly(cycle, l);
        return;
    }
    if (!at->locals->overlaps || at->children == 0) {
        level_sweep(cycle, l, referee, r, NULL, z);
        so_far = z;
    }
    if (at->role != ROLE_CORRECTS && at->children > 0) {
        correct_from(cycle, at->first_child, referee, r, z, z);
        return;
    }
    for (int32_t visit = 0; visit < at->visits && at->children > 0; visit++) {
        if (so_far && at->part)
            at->part->fetch(at->part->context, z);
        /* Through the coarse spaces and back again, so that the cycle stays symmetric. */
        const int32_t last = at->children - 1;
        for (int32_t k = -last; k <= last; k++, so_far = z)
            correct_from(cycle, at->first_child + last - abs(k), referee, remainder_of(cycle, l, r, so_far),
                         so_far, z);
        level_sweep(cycle, l, referee, r, z, z);
    }
}
