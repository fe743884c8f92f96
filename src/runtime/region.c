/* A team's life, and the parallel region in which its driver runs. */
#include "runtime/arena.h"
#include "runtime/float_mode.h"
#include "runtime/minmax.h"
#include "runtime/team_state.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Threads that are not bound may move, so no page has a right place, and huge pages are the better bet. */
static bool threads_are_bound(void)
{
    return omp_get_proc_bind() != omp_proc_bind_false;
}

static bool spans_nodes(const thread_team *team)
{
    bool several = false;
    for (int32_t thread = 1; thread < team->size; thread++)
        several |= node_of(team, thread) != node_of(team, 0);
    return several;
}

static void run_driver(thread_team *team, void (*drive)(void *context), void *context)
{
    team->next_width = team->capacity;
    if (team->size > 1)
        team_note_node(team, 0);
    team_begins(team, DOING_IMPORT);
    arena_serve_several_nodes(threads_are_bound() && spans_nodes(team));
    drive(context);
    arena_serve_several_nodes(false);
    team_begins(team, DOING_NOTHING);
}

static void note_callers_settings(thread_team *team)
{
    team->callers_threads = omp_get_max_threads();
    team->callers_levels = omp_get_max_active_levels();
}

void team_run(thread_team *team, int32_t threads, void (*drive)(void *context), void *context)
{
    note_callers_settings(team);
    if (pthread_getcpuclockid(pthread_self(), &team->drivers_clock) != 0)
        team->drivers_clock = CLOCK_MONOTONIC;
    atomic_store(&team->closing, false);
#pragma omp parallel default(none) shared(team, drive, context)                                              \
    num_threads(team->profile ? 1 : min_int(threads, team->capacity))
    {
        /* OpenBLAS asks OpenMP how many threads it may start. The setting ends with the region, and tasks
         * inherit it. */
        omp_set_num_threads(1);
        const float_mode callers = float_mode_enter();
        if (threads_are_bound()) {
            team_note_node(team, omp_get_thread_num());
#pragma omp barrier
        }
        if (omp_get_thread_num() == 0) {
            team->size =
                team->profile ? min_int(team->profile->threads, team->capacity) : omp_get_num_threads();
            run_driver(team, drive, context);
            atomic_store(&team->closing, true);
        }
#pragma omp barrier
        float_mode_leave(&callers);
    }
    team->size = 1;
}

void team_run_in_turns(thread_team *team, int32_t threads, void (*drive)(void *context), void *context)
{
    if (omp_get_level() > 0 || team->profile) { /* the driver must be thread 0 */
        team_run(team, threads, drive, context);
        return;
    }
    note_callers_settings(team);
    team->size = min_int(min_int(threads, team->capacity), omp_get_thread_limit());
    team->in_turns = true;
    omp_set_num_threads(1);
    const float_mode callers = float_mode_enter();
    run_driver(team, drive, context);
    float_mode_leave(&callers);
    omp_set_num_threads(team->callers_threads);
    team->in_turns = false;
    team->size = 1;
}

/* The team's own region, if it is active, uses up one of the levels that the caller has allowed. */
static bool occupies_a_level(const thread_team *team)
{
    return !team->in_turns && team->size > 1;
}

void team_begin_callback(thread_team *team)
{
    omp_set_num_threads(team->callers_threads);
    if (occupies_a_level(team) && team->callers_levels <= omp_get_active_level())
        omp_set_max_active_levels(team->callers_levels + 1);
}

void team_end_callback(thread_team *team)
{
    omp_set_num_threads(1);
    if (occupies_a_level(team))
        omp_set_max_active_levels(team->callers_levels);
}

thread_team *team_create(int32_t capacity)
{
    const size_t size = sizeof(thread_team) + (size_t)capacity * sizeof(seat);
    const size_t nodes = (size_t)pieces_of(capacity * (int32_t)sizeof(int32_t), CACHE_LINE) * CACHE_LINE;
    thread_team *team = aligned_alloc(CACHE_LINE, size + nodes);
    if (team) {
        memset(team, 0, size + nodes);
        team->capacity = capacity;
        team->size = 1;
        team->nodes = (_Atomic int32_t *)&team->seats[capacity];
    }
    return team;
}

void team_measure(thread_team *team, team_profile *profile)
{
    team->profile = profile;
}

void team_destroy(thread_team *team)
{
    free(team);
}
