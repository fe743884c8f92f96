/* A round's local solves, a batch to a task. */
#include "local/task.h"

#include "kernels/reals.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <time.h>

static bool is_checked(const attempt *job)
{
    return job->referee && job->referee->checks;
}

void task_gather(const attempt *job, int32_t which, void *x, expectation *expected)
{
    const local_set *locals = job->round->locals;
    const batch *group = &locals->batches[which];
    const kernel_table *kernels = job->round->kernels;
    if (locals->in_order)
        memcpy(x, real_from(kernels, job->r, group->offset - LANES), real_bytes(kernels, group->slots));
    else
        kernels->gather(group->slots, locals->unknown_at + group->offset, 1.0, job->r, NULL, x);
    if (is_checked(job))
        checksum_expect(locals, group, x, expected);
}

void task_stall(double seconds)
{
    struct timespec rest = {(time_t)seconds, (long)((seconds - floor(seconds)) * 1e9)};
    while (nanosleep(&rest, &rest) != 0 && errno == EINTR) {
    }
}

/* e_i = r_i . d_i, the subproblem's term of the error indicator. */
static double energy_of(const attempt *job, int32_t s)
{
    const local_set *locals = job->round->locals;
    const precision kind = locals->kernels->precision;
    const subdomain_place place = locals->place[s];
    double energy = 0.0;
    for (int32_t i = 0, slot = place.first; i < place.rows; i++, slot += place.stride)
        energy += real_get(kind, job->r, locals->unknown_at[slot]) * real_get(kind, job->round->slots, slot);
    return energy;
}

/* Solving again for one lane overwrites the others, so an earlier survivor can fail its check after all. */
static int32_t settle_lane(const attempt *job, int32_t s, bool good)
{
    round_state *round = job->round;
    if (job->referee && round->fate[s] != FATE_CHOSEN && (good || round->fate[s] != FATE_SURVIVED))
        return 0;
    round->fate[s] = good ? FATE_SURVIVED : FATE_LOST;
    if (!good || round->strikes[s] > 0)
        round->strikes[s] =
            (uint8_t)min_int(round->strikes[s] + (good ? -1 : STRIKES_FOR_FAILING), UINT8_MAX);
    if (good && round->energy)
        round->energy[s] = energy_of(job, s);
    return !good;
}

/* The usual case, at a fraction of the cost: right results from subdomains with a clean record. Returns the
 * first lane that is not like that. */
static int32_t settle_plainly(const round_state *round, const batch *group, uint32_t wrong)
{
    uint8_t *fate = round->fate;
    const uint8_t *strikes = round->strikes;
    const int32_t size = wrong == 0 && !round->energy ? group->size : 0;
    for (int32_t lane = 0; lane < size; lane++) {
        const int32_t s = group->subdomain[lane];
        if (fate[s] != FATE_CHOSEN || strikes[s] != 0)
            return lane;
        fate[s] = FATE_SURVIVED;
    }
    return size;
}

void task_finish(const attempt *job, int32_t which, const expectation *expected)
{
    round_state *round = job->round;
    const batch *group = &round->locals->batches[which];
    const round_referee *referee = job->referee;
    if ((!referee || job->presumed) && !round->energy)
        return;
    for (int32_t lane = 0; referee && referee->tamper && lane < group->size; lane++)
        if (round->fate[group->subdomain[lane]] == FATE_CHOSEN)
            referee->tamper(referee->context, round, group->subdomain[lane]);
    const uint32_t wrong = is_checked(job)
                               ? checksum_test(round->locals, group,
                                               real_at(round->kernels, round->slots, group->offset), expected)
                               : 0;
    int32_t rejected = 0;
    for (int32_t lane = settle_plainly(round, group, wrong); lane < group->size; lane++)
        rejected += settle_lane(job, group->subdomain[lane], (wrong >> lane & 1U) == 0);
    if (rejected > 0)
        atomic_fetch_add(&round->rejections, rejected);
}

int32_t task_give_up(const attempt *job, int32_t which)
{
    const batch *group = &job->round->locals->batches[which];
    int32_t lost = 0;
    for (int32_t lane = 0; lane < group->size; lane++) {
        uint8_t *fate = &job->round->fate[group->subdomain[lane]];
        if (job->referee && *fate != FATE_CHOSEN)
            continue;
        *fate = FATE_LOST;
        lost++;
    }
    return lost;
}

void task_run(const attempt *job, int32_t which)
{
    const round_state *round = job->round;
    const batch *group = &round->locals->batches[which];
    void *x = real_at(round->kernels, round->slots, group->offset);
    expectation expected;
    if (!job->referee) /* otherwise it is for the referee to say what is lost */
        task_writes(x, real_bytes(round->kernels, group->slots));
    round->batches[which].solver = team_thread(round->team);
    task_gather(job, which, x, &expected);
    if (batch_solve(round->team, round->locals, round->kernels, group, x, round->batches[which].space))
        task_finish(job, which, &expected);
    else
        (void)task_give_up(job, which);
}

void task_run_listed(void *job, int32_t item)
{
    const round_state *round = ((const attempt *)job)->round;
    const round_referee *referee = ((const attempt *)job)->referee;
    const int32_t which = referee ? round->listed[item] : item;
    if (referee && referee->delay && team_thread(round->team) != 0 && round->batches[which].delay > 0.0)
        task_stall(round->batches[which].delay);
    task_run(job, which);
}

/* The batches with a pending subdomain, in time proportional to those. */
static int32_t list_pending_batches(const round_state *round)
{
    const local_set *locals = round->locals;
    int32_t count = 0;
    for (int32_t k = 0; k < round->pending_count; k++) {
        const int32_t s = round->pending[k];
        if (s >= locals->count)
            continue;
        batch_state *group = &round->batches[locals->place[s].batch];
        if (!group->listed)
            round->listed[count++] = locals->place[s].batch;
        group->listed = true;
    }
    if (4 * count > locals->batch_count) { /* in order, so that they meet their home threads */
        count = 0;
        for (int32_t which = 0; which < locals->batch_count; which++)
            if (round->batches[which].listed)
                round->listed[count++] = which;
    }
    for (int32_t k = 0; k < count; k++)
        round->batches[round->listed[k]].listed = false;
    return count;
}

int32_t tasks_list(round_state *round, const round_referee *referee)
{
    const bool all = round->pending_count == round->count;
    const int32_t count = all ? round->locals->batch_count : list_pending_batches(round);
    for (int32_t k = 0; k < count && all; k++)
        round->listed[k] = k;
    for (int32_t k = 0; k < count && referee->delay; k++)
        round->batches[round->listed[k]].delay = referee->delay(referee->context, round, round->listed[k]);
    return count;
}
