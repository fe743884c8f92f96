/* The fault emulator: the referee of every round. Its workers are virtual and its draws are keyed by seed,
 * step and worker, so the faults do not depend on the threads, except in the threads network. */
#ifndef FAULTS_EMULATOR_H
#define FAULTS_EMULATOR_H

#include "faults/local_network.h"
#include "faults/pool.h"
#include "faults/referee.h"
#include "runtime/ledger.h"
#include "runtime/random.h"

typedef struct emulator {
    solve_referee referee; /* first, so that it stands for the whole */
    fault_settings settings;
    arena *memory; /* borrowed, and reset by each binding */
    round_referee rounds;
    loss_rule tasks; /* for all the others */

    int64_t step;
    int32_t plays[MOST_LEVELS]; /* of each level's round in this step; each has draws of its own */
    int32_t play, attempt;      /* those under way */
    double down_share;          /* of the workers, in the long run */
    pool *pools[MOST_LEVELS];
    int32_t pool_count[MOST_LEVELS];
    outages threads;
    local_network net;
    atomic_llong injected;
} emulator;

/* The key of the draws for that purpose and level, in the attempt under way. */
static inline uint64_t key_for(const emulator *faults, int32_t purpose, int32_t depth)
{
    const uint64_t step = random_key(random_key((uint64_t)faults->settings.seed, purpose), faults->step);
    return random_key(random_key(step, depth), ((int64_t)faults->play << 32) + faults->attempt);
}

/* A round's `tamper`: flips a bit of the subdomain's fresh result, with the chance corrupt_rate. */
void corrupt_result(void *context, const round_state *round, int32_t subdomain);

/* Starts afresh from the options, in the same memory. */
void emulator_reset(emulator *faults, const fault_settings *settings);

/* Between these two, tasks are timed if any result can be thrown away, and lost as the scope says. The first
 * returns false when out of memory; the second gives the share of their time that was discarded. */
bool emulator_watch_tasks(emulator *faults, thread_team *team, const problem_hints *hints);
double emulator_stop_watching(thread_team *team);

#endif
