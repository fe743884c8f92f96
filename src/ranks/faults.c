/* Deals the faults of an application out to the ranks. */
#include "ranks/levels.h"
#include "runtime/random.h"

static fault_target target_of(const rank_faults *faults, const rank_hierarchy *across)
{
    return (fault_target){workspace_keeping(faults->work, across->memory), NULL, across->local, across->cycle,
                          faults->hints};
}

/* Each rank has an emulator of its own, with its own draws. */
bool rank_faults_bind(const rank_faults *faults, const fault_settings *settings, rank_hierarchy *across)
{
    solve_referee *referee = &faults->emulator->referee;
    const fault_target target = target_of(faults, across);
    fault_settings own = *settings;
    own.seed = (int64_t)(random_key((uint64_t)own.seed, across->group->calls.rank) >> 1);
    emulator_reset(faults->emulator, &own);
    return !across->cycle || referee_bind(referee, &target, across->group->why) == SHINGLE_OK;
}

/* All the ranks draw the same lots, and the lowest lose. */
static bool is_lost(const rank_faults *faults, const shingle_ranks *ranks, int64_t step)
{
    const uint64_t key = random_key(random_key((uint64_t)faults->seed, DRAW_OUTAGE), step);
    int32_t lower = 0;
    for (int32_t p = 0; p < ranks->count && lower < faults->lost_ranks; p++)
        lower += random_key(key, p) < random_key(key, ranks->rank);
    return lower < faults->lost_ranks;
}

static void lose_all(void *context, round_state *round, int32_t *attempted, int32_t count)
{
    (void)context;
    for (int32_t k = 0; k < count; k++)
        round->fate[attempted[k]] = FATE_LOST;
}

bool rank_hierarchy_apply(rank_hierarchy *across, const rank_faults *faults, const double *r, double *z,
                          round_counts *counts)
{
    static const round_referee of_lost_rank = {
        .choose = round_choose_all, .judge = lose_all, .filling = FILL_NONE};
    const shingle_ranks *ranks = &across->group->calls;
    solve_referee *referee = &faults->emulator->referee;
    const fault_target target = target_of(faults, across);
    if (faults->lost_ranks >= ranks->count)
        return RANK_FAILS(across->group, SHINGLE_ERROR_OPTION,
                          "%d of the %d ranks are to be lost, but one must survive", faults->lost_ranks,
                          ranks->count);
    if (across->cycle)
        (void)referee_begin_step(referee, &target, NULL, NULL);
    const bool lost = is_lost(faults, ranks, across->applications);
    if (!rank_cycle_apply(across, target.work.team, lost ? &of_lost_rank : referee->rounds, r, z))
        return false;
    across->applications++;
    *counts = across->cycle ? cycle_take_counts(across->cycle) : (round_counts){0};
    return true;
}
