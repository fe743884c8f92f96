/* The thread team. One thread drives an algorithm and hands out phases; OpenMP tasks on the other threads
 * help.
 *
 * The items of a phase are dealt to home threads in contiguous runs. A thread claims its own items first and
 * then steals, within its NUMA node first, so the same item meets the same memory from phase to phase. A
 * phase involves no more threads than it has items, and ends when these are done, whether or not every thread
 * has turned up. */
#ifndef RUNTIME_TEAM_H
#define RUNTIME_TEAM_H

#include "runtime/stopwatch.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct thread_team thread_team;

typedef void (*team_body)(void *context, int32_t item);
typedef void (*team_range_body)(void *context, int32_t begin, int32_t end);

/* NULL when out of memory. */
thread_team *team_create(int32_t capacity);
void team_destroy(thread_team *team);
int32_t team_capacity(const thread_team *team);

/* Calls drive(context) on the calling thread inside one parallel region of at most `threads` threads. In
 * there BLAS is serial and the floating-point mode is fixed; both are as before afterwards. */
void team_run(thread_team *team, int32_t threads, void (*drive)(void *context), void *context);

/* The same, but each phase is a parallel region of its own and the driver runs outside any. That costs more
 * for each phase and waits for every straggler, but between phases the threads are free for a callback. */
void team_run_in_turns(thread_team *team, int32_t threads, void (*drive)(void *context), void *context);

/* The driver brackets a call of the caller's code with these, so that a parallel region in there has the
 * caller's number of threads: the very same threads under team_run_in_turns(), and nested ones under
 * team_run(). */
void team_begin_callback(thread_team *team);
void team_end_callback(thread_team *team);

/* The number of threads that the current region really has: 1 inside a caller's parallel region. */
int32_t team_size(const thread_team *team);

/* The calling thread's number, which is below team_capacity() and 0 for the driver. No two bodies run with
 * the same one at the same time. */
int32_t team_thread(const thread_team *team);

/* Runs body for items 0 .. count - 1, and returns when all are done. Called from within a body, it runs
 * them in order on that thread. */
void team_for(thread_team *team, int32_t count, team_body body, void *context);

/* The same over 0 .. count - 1 cut at the multiples of `grain`, so the cuts do not depend on the threads. */
void team_for_ranges(thread_team *team, int32_t count, int32_t grain, team_range_body body, void *context);

/* Deals the next phase to at most that many threads. Called from within a body, it does nothing. */
void team_narrow_next_phase(thread_team *team, int32_t threads);

/* Like team_for, but once the driver has found no item left to claim, it waits at most `patience` seconds
 * for the others. Bodies may then still be running: the context, and all that they touch, must stay theirs
 * until they say otherwise, or until team_wait_for_stragglers() or team_run() returns. */
void team_for_impatiently(thread_team *team, int32_t count, team_body body, void *context, double patience);
void team_wait_for_stragglers(thread_team *team);

/* For the driver: notes what it begins. */
void team_begins(thread_team *team, activity next);
stopwatch *team_stopwatch(thread_team *team);

/* Between runs. Until it is called again with NULL, runs take one thread, cut their work as for
 * profile->threads, and record their phases in the caller's profile. */
void team_measure(thread_team *team, team_profile *profile);

/* Seconds on a monotonic clock. */
double clock_seconds(void);

#endif
