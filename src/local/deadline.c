/* Local solves that a step need not wait for.
 *
 * A task that may be late works on a staged copy of its residual, and on nothing else that changes. Staging
 * and collecting are ordinary phases, and both pass over a batch whose task is still running. So a late task
 * reads nothing that is being written, and what it writes is never read.
 *
 * While it runs, later attempts solve a group of lanes in its own slots, which takes only the factor. Any
 * other batch has one work space, and stays lost. */
#include "kernels/reals.h"
#include "local/task.h"

#include <math.h>
#include <string.h>

/* Without a subdomain the iteration cannot get far, so after this many attempts it waits. That
 * is just in time for the last of the usual retries. */
enum { MOST_MISSES = 32 };

typedef enum stage { STAGE_IDLE, STAGE_READY, STAGE_RUNNING, STAGE_DONE } stage;

typedef struct staged_batch {
    _Atomic int32_t stage;
    /* Late tasks never touch these: */
    bool current;   /* staged in this attempt */
    int32_t late;   /* results lost in this attempt */
    int32_t misses; /* attempts in a row that lost any */
    expectation expected;
    /* These are the running task's: */
    void *values; /* like its slots */
    double delay;
    bool solved;
    int32_t solver;
} staged_batch;

bool round_prepare_deadline(arena *keep, round_state *round)
{
    if (round->late)
        return true;
    void *values = arena_alloc(keep, round->locals->slot_count, round->kernels->real_size);
    round->late = values ? ARENA_ZEROED(keep, staged_batch, round->locals->batch_count) : NULL;
    for (int32_t k = 0; k < round->locals->batch_count && round->late; k++)
        round->late[k].values = real_at(round->kernels, values, round->locals->batches[k].offset);
    return round->late != NULL;
}

static void stage_batch(void *context, int32_t item)
{
    const attempt *job = context;
    const int32_t which = job->round->listed[item];
    staged_batch *staged = &job->round->late[which];
    staged->current = atomic_load(&staged->stage) != STAGE_RUNNING;
    if (!staged->current)
        return;
    task_gather(job, which, staged->values, &staged->expected);
    staged->delay = job->referee->delay ? job->round->batches[which].delay : 0.0;
    atomic_store(&staged->stage, STAGE_READY);
}

static void solve_staged(void *context, int32_t which)
{
    const round_state *round = context;
    staged_batch *staged = &round->late[which];
    int32_t ready = STAGE_READY;
    if (!atomic_compare_exchange_strong(&staged->stage, &ready, STAGE_RUNNING))
        return;
    staged->solver = team_thread(round->team);
    if (staged->solver != 0 && staged->delay > 0.0)
        task_stall(staged->delay);
    staged->solved = batch_solve(round->team, round->locals, round->kernels, &round->locals->batches[which],
                                 staged->values, round->batches[which].space);
    atomic_store(&staged->stage, STAGE_DONE);
}

static void take_result(const attempt *job, int32_t which, const staged_batch *staged)
{
    const round_state *round = job->round;
    const batch *group = &round->locals->batches[which];
    round->batches[which].solver = staged->solver;
    if (!staged->solved) {
        (void)task_give_up(job, which);
        return;
    }
    memcpy(real_at(round->kernels, round->slots, group->offset), staged->values,
           (size_t)group->slots * round->kernels->real_size);
    task_finish(job, which, &staged->expected);
}

static void collect_batch(void *context, int32_t item)
{
    const attempt *job = context;
    const int32_t which = job->round->listed[item];
    staged_batch *staged = &job->round->late[which];
    /* A task that has not begun must not begin later. */
    int32_t found = STAGE_READY;
    (void)atomic_compare_exchange_strong(&staged->stage, &found, STAGE_IDLE);
    staged->late = 0;
    if (staged->current && found == STAGE_DONE)
        take_result(job, which, staged);
    else if (!staged->current && job->round->locals->batches[which].kind == BATCH_LANES)
        task_run(job, which);
    else
        staged->late = task_give_up(job, which);
    staged->misses = staged->late > 0 ? staged->misses + 1 : 0;
}

void solve_with_deadline(const attempt *job, int32_t listed)
{
    round_state *round = job->round;
    attempt phase = *job;
    bool overdue = false;
    for (int32_t k = 0; k < listed; k++)
        overdue |= round->late[round->listed[k]].misses >= MOST_MISSES;
    if (overdue)
        team_wait_for_stragglers(round->team);
    team_for(round->team, listed, stage_batch, &phase);
    team_for_impatiently(round->team, round->locals->batch_count, solve_staged, round,
                         overdue ? INFINITY : job->referee->deadline);
    team_for(round->team, listed, collect_batch, &phase);
    for (int32_t k = 0; k < listed; k++)
        round->counts.late += round->late[round->listed[k]].late;
}

void reclaim_work_space(const attempt *job, int32_t listed)
{
    const round_state *round = job->round;
    for (int32_t k = 0; k < listed; k++) {
        const int32_t which = job->referee ? round->listed[k] : k;
        if (round->batches[which].space && atomic_load(&round->late[which].stage) == STAGE_RUNNING)
            team_wait_for_stragglers(round->team);
    }
}
