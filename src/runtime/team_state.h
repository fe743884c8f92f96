/* The inside of a team, for this folder alone. */
#ifndef RUNTIME_TEAM_STATE_H
#define RUNTIME_TEAM_STATE_H

#include "runtime/team.h"

#include <stdatomic.h>
#include <time.h>

enum { CACHE_LINE = 64 };

typedef struct phase_job {
    int32_t count;
    team_body body;
    void *context;
    bool impatient;
    const bool *absent; /* by thread, or NULL: those that leave all the items to the others */
} phase_job;

/* While the team is kept, this runs the phases that the driver starts outside any task. */
typedef bool (*phase_keeper)(thread_team *team, const phase_job *job);

typedef struct seat {
    /* The unclaimed items of this home thread, as end << 32 | next. Because both bounds change in one word, a
     * successful claim is always an item of the current phase, however long the claimant has slept. */
    _Alignas(CACHE_LINE) _Atomic uint64_t items;
    _Atomic uint32_t running; /* the number of the impatient phase whose body this thread is in, or 0 */
    atomic_bool absent;       /* see phase_job */
    _Atomic double seconds;   /* that this thread has spent in tasks while the team was timed */
} seat;

struct thread_team {
    int32_t capacity, size;
    clockid_t drivers_clock; /* of its processor time */
    _Atomic int32_t *nodes;  /* where each thread last began to work; seldom written, unlike the seats */
    /* The driver's own. */
    _Alignas(CACHE_LINE) bool in_phase;
    bool in_turns;
    bool in_task;                            /* the phase under way, if any, is the keeper's */
    bool in_timed_task;                      /* one that the driver runs alone, and which may start phases */
    phase_keeper keeper;                     /* the ledger's */
    struct ledger *ledger;                   /* NULL unless one is open */
    int32_t next_width;                      /* see team_narrow_next_phase() */
    int32_t callers_threads, callers_levels; /* OpenMP's settings outside the run */
    team_profile *profile;
    stopwatch watch;
    /* The current phase, as width << 32 | number. Its width is the number of threads that it needs. */
    _Alignas(CACHE_LINE) _Atomic uint64_t phase;
    atomic_bool closing;
    atomic_bool kept; /* the keeper is in charge, and tasks are timed */
    /* A thread reads these only between claiming an item and counting it as settled. */
    team_body body;
    void *context;
    uint32_t impatient; /* the phase's number if it is impatient, else 0 */
    _Alignas(CACHE_LINE) _Atomic int32_t settled;
    _Atomic int32_t helpers;
    seat seats[];
};

/* Runs a phase. Returns whether other threads were asked to help. */
bool team_run_phase(thread_team *team, const phase_job *job);

/* Records the NUMA node on which the calling thread finds itself; and the last such record. */
void team_note_node(thread_team *team, int32_t thread);
static inline int32_t node_of(const thread_team *team, int32_t thread)
{
    return atomic_load_explicit(&team->nodes[thread], memory_order_relaxed);
}

/* Where the calling thread's task declares its output, or NULL. */
extern _Thread_local struct task_log *team_task_log;

#endif
