/* A cycle's workspace, and what its faults need. */
#include "hierarchy/levels.h"
#include "local/checksum.h"

static bool create_vectors(const workspace *work, cycle_workspace *cycle, int32_t l)
{
    const level *at = &cycle->h->levels[l];
    const kernel_table *kernels = cycle->kernels;
    level_vectors *own = &cycle->at[l];
    if (at->a.rows == 0) /* other processes have them all */
        return true;
    if (l > 0) {
        own->r = vector_create(work->team, work->keep, at->a.rows, kernels->real_size);
        own->z = vector_create(work->team, work->keep, at->a.rows, kernels->real_size);
    }
    if (at->children > 0 && at->role == ROLE_CORRECTS)
        own->t = vector_create(work->team, work->keep, at->a.rows, kernels->real_size);
    if (at->locals)
        return round_create(work, at->locals, kernels, l, cycle->h->additive && l == 0 && at->children > 0,
                            &own->round);
    own->exact = ARENA_NEW(work->keep, double,
                           (int64_t)padded_length(at->a.rows) * kernels->columns +
                               cholesky_work_size(at->exact, kernels->columns));
    return !arena_failed(work->keep);
}

cycle_workspace *cycle_workspace_create(const workspace *work, const hierarchy *h, int32_t columns)
{
    cycle_workspace *cycle =
        arena_zeroed(work->keep, 1, sizeof *cycle + (size_t)h->level_count * sizeof *cycle->at);
    if (cycle)
        *cycle = (cycle_workspace){
            work->team, h, columns == 1 ? h->kernels : work->kernels->for_bundles[h->kernels->precision]};
    for (int32_t l = 0; cycle && l < h->level_count; l++)
        if (!create_vectors(work, cycle, l))
            return NULL;
    return cycle;
}

bool cycle_prepare(const workspace *work, hierarchy *h, cycle_workspace *cycle, const round_referee *referee)
{
    const workspace keeping = workspace_keeping(work, h->structure);
    for (int32_t l = 0; l < h->level_count && referee; l++) {
        level *at = &h->levels[l];
        round_state *round = cycle_round(cycle, l);
        if (round &&
            ((!h->additive && !filling_prepare(work, h, l, &cycle->at[l], referee->filling)) ||
             (referee->checks && !at->locals->checksum && !checksums_compute(&keeping, at->locals)) ||
             (referee->deadline > 0.0 && !round_prepare_deadline(work->keep, round))))
            return false;
    }
    return true;
}

round_summary cycle_apply(cycle_workspace *cycle, const round_referee *referee, const void *r, void *d)
{
    const round_state *round = &cycle->at[0].round;
    round_summary summary;
    if (cycle->h->additive) {
        summary = additive_solve(cycle, referee, r);
        additive_combine(cycle, d);
    } else {
        restricted_cycle(cycle, 0, referee, r, d);
        /* Whoever asks for Jacobi steps by name may want to see what they achieve alone. */
        const bool nothing = round->survivors == 0 && !(referee && referee->filling == FILL_JACOBI);
        summary = (round_summary){round->count, round->survivors, nothing, nothing, false};
    }
    team_begins(cycle->team, DOING_VECTORS);
    return summary;
}

static bool apply_reliably(void *cycle, void *r, void *d)
{
    const round_summary round = cycle_apply(cycle, NULL, r, d);
    return round.survivors == round.subproblems;
}

operator_pair cycle_pair(const workspace *work, const linear_system *system, cycle_workspace *cycle)
{
    return (operator_pair){*work, cycle->kernels, system, apply_reliably, cycle, NULL};
}

round_state *cycle_round(cycle_workspace *cycle, int32_t l)
{
    const bool can_fail = l < (cycle->h->additive ? 1 : cycle->h->level_count) && cycle->h->levels[l].locals;
    return can_fail ? &cycle->at[l].round : NULL;
}

round_counts cycle_take_counts(cycle_workspace *cycle)
{
    round_counts total = {0};
    for (int32_t l = 0; l < cycle->h->level_count; l++) {
        if (cycle_round(cycle, l))
            round_counts_add(&total, cycle->at[l].round.counts);
        cycle->at[l].round.counts = (round_counts){0};
    }
    return total;
}
