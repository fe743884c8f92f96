/* Phases: how items are dealt, claimed and stolen. */
#include "runtime/float_mode.h"
#include "runtime/minmax.h"
#include "runtime/numa.h"
#include "runtime/spin_lock.h"
#include "runtime/team_state.h"

#include <math.h>
#include <omp.h>

enum {
    /* A task outlives its phase by this many polls, since the next one usually follows within microseconds
     * and waking a thread through libgomp's single queue costs more. */
    LINGER_POLLS = 4096,
    POLLS_BEFORE_YIELD = 256,
    MOST_NAPS = 10,
    NAP_NANOSECONDS = 400000
};

_Thread_local struct task_log *team_task_log;

double clock_seconds(void)
{
    return omp_get_wtime();
}

void team_begins(thread_team *team, activity next)
{
    stopwatch *watch = &team->watch;
    const double now = clock_seconds();
    watch->seconds[watch->current] += now - watch->since;
    watch->current = next;
    watch->since = now;
}

stopwatch *team_stopwatch(thread_team *team)
{
    return &team->watch;
}

/* The home thread takes from the front and thieves from the back, so that each streams through memory. */
static bool claim(seat *home, bool stealing, int32_t *item)
{
    uint64_t items = atomic_load_explicit(&home->items, memory_order_relaxed);
    while ((uint32_t)items < (uint32_t)(items >> 32)) {
        const uint64_t rest = stealing ? items - (UINT64_C(1) << 32) : items + 1;
        if (atomic_compare_exchange_weak(&home->items, &items, rest)) {
            *item = stealing ? (int32_t)(rest >> 32) : (int32_t)(uint32_t)items;
            return true;
        }
    }
    return false;
}

/* Runs what is left of one thread's items. Returns the number that have yet to be counted as settled. */
static int32_t drain(thread_team *team, int32_t home, int32_t thread)
{
    int32_t done = 0;
    int32_t item = 0;
    while (claim(&team->seats[home], home != thread, &item)) {
        const team_body body = team->body;
        void *context = team->context;
        if (team->impatient == 0) {
            body(context, item);
            done++;
            continue;
        }
        atomic_store(&team->seats[thread].running, team->impatient);
        atomic_fetch_add(&team->settled, 1);
        body(context, item);
        atomic_store(&team->seats[thread].running, 0);
    }
    return done;
}

/* A phase's items are cut into `width` shares, whose homes are spread evenly over the team. So a part of an
 * array stays with the same NUMA node, into however many items a phase cuts it. */
static int32_t home_of(const thread_team *team, int32_t share, int32_t width)
{
    return width == team->size ? share : share * team->size / width;
}

void team_note_node(thread_team *team, int32_t thread)
{
    const int32_t node = numa_current_node();
    if (node != node_of(team, thread))
        atomic_store_explicit(&team->nodes[thread], node, memory_order_relaxed);
}

static bool is_kept(const thread_team *team)
{
    return atomic_load_explicit(&team->kept, memory_order_relaxed);
}

static void book_time(seat *own, double since)
{
    const double before = atomic_load_explicit(&own->seconds, memory_order_relaxed);
    atomic_store_explicit(&own->seconds, before + (clock_seconds() - since), memory_order_relaxed);
}

/* The thread's own share, then those of its node, then the rest. A thread without a share touches no seat. */
static void work(thread_team *team, int32_t thread, int32_t width)
{
    const int32_t own = pieces_of(thread * width, team->size);
    if (home_of(team, own, width) != thread ||
        atomic_load_explicit(&team->seats[thread].absent, memory_order_relaxed))
        return;
    const bool timed = is_kept(team) && (thread != 0 || !team->in_timed_task);
    const double started = timed ? clock_seconds() : 0.0;
    int32_t done = 0;
    bool passed_over = false;
    for (int32_t k = 0; k < width; k++) {
        const int32_t home = home_of(team, (own + k) % width, width);
        if (node_of(team, home) == node_of(team, thread))
            done += drain(team, home, thread);
        else
            passed_over = true;
    }
    for (int32_t k = 1; k < width && passed_over; k++)
        done += drain(team, home_of(team, (own + k) % width, width), thread);
    if (done > 0 && timed)
        book_time(&team->seats[thread], started);
    if (done > 0)
        atomic_fetch_add(&team->settled, done);
}

static void help(thread_team *team);

/* Starts up to two of the missing helpers, each of which does the same. So waking a team of any size costs
 * the driver two tasks. */
static void recruit(thread_team *team)
{
    for (int32_t k = 0; k < 2; k++) {
        int32_t helpers = atomic_load(&team->helpers);
        while (helpers < team->size - 1 &&
               !atomic_compare_exchange_weak(&team->helpers, &helpers, helpers + 1)) {
        }
        if (helpers >= team->size - 1)
            return;
#pragma omp task default(none) firstprivate(team)
        help(team);
    }
}

static bool is_closing(const thread_team *team)
{
    return atomic_load_explicit(&team->closing, memory_order_relaxed);
}

/* Whether the driver's processor time stands still, as when another process has taken its core. */
static bool driver_is_held_up(const thread_team *team)
{
    struct timespec before = {0};
    struct timespec after = {0};
    return clock_gettime(team->drivers_clock, &before) == 0 &&
           clock_gettime(team->drivers_clock, &after) == 0 && before.tv_nsec == after.tv_nsec;
}

/* Nothing moves without the driver. A helper that sleeps, where it would otherwise spin, leaves a core idle,
 * and the scheduler moves the driver there. Returns whether a new phase has come. */
static bool make_room_for_driver(const thread_team *team, uint64_t served)
{
    for (int32_t naps = 0; naps < MOST_NAPS && atomic_load(&team->phase) == served && !is_closing(team) &&
                           driver_is_held_up(team);
         naps++)
        (void)nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    return atomic_load(&team->phase) != served;
}

static void help(thread_team *team)
{
    const int32_t thread = omp_get_thread_num();
    /* The runtime may run a task on the spot, on the driver, which has better things to do than to linger. */
    if (thread != 0 && !is_closing(team)) {
        recruit(team);
        team_note_node(team, thread);
    }
    uint64_t served = 0;
    for (int32_t polls = 0;
         thread != 0 && !is_closing(team) && (polls < LINGER_POLLS || make_room_for_driver(team, served));) {
        const uint64_t phase = atomic_load(&team->phase);
        if (phase == served) {
            spin_pause(++polls % POLLS_BEFORE_YIELD == 0);
            continue;
        }
        served = phase;
        work(team, thread, (int32_t)(phase >> 32));
        polls = 0;
    }
    atomic_fetch_sub(&team->helpers, 1);
}

static void work_in_a_region(thread_team *team, int32_t width)
{
#pragma omp parallel default(none) shared(team, width) num_threads(team->size)
    {
        omp_set_num_threads(1);
        const float_mode callers = float_mode_enter();
        team_note_node(team, omp_get_thread_num());
        work(team, omp_get_thread_num(), width);
        float_mode_leave(&callers);
    }
}

static uint64_t first_item(int32_t share, int32_t width, int32_t count)
{
    return (uint64_t)(((int64_t)count * share + width - 1) / width);
}

static void mark_absent(thread_team *team, const bool *absent, bool marked)
{
    for (int32_t thread = 0; absent && thread < team->size; thread++)
        atomic_store_explicit(&team->seats[thread].absent, marked && absent[thread], memory_order_relaxed);
}

static void share_out(thread_team *team, int32_t width, const phase_job *job)
{
    const uint32_t number = (uint32_t)atomic_load(&team->phase) % UINT32_MAX + 1;
    const int32_t count = job->count;
    team->body = job->body;
    team->context = job->context;
    team->impatient = job->impatient ? number : 0;
    mark_absent(team, job->absent, true);
    atomic_store_explicit(&team->settled, 0, memory_order_relaxed);
    for (int32_t share = 0; share < width; share++)
        atomic_store_explicit(&team->seats[home_of(team, share, width)].items,
                              first_item(share + 1, width, count) << 32 | first_item(share, width, count),
                              memory_order_release);
    atomic_store(&team->phase, (uint64_t)width << 32 | number);
    if (team->in_turns) {
        work_in_a_region(team, width);
    } else {
        recruit(team);
        work(team, 0, width);
    }
    for (int32_t polls = 0; atomic_load(&team->settled) < count; polls %= POLLS_BEFORE_YIELD) {
        if (job->absent) /* the one helper that can do the items may have been about to leave */
            recruit(team);
        spin_pause(++polls % POLLS_BEFORE_YIELD == 0);
    }
    mark_absent(team, job->absent, false);
}

static void time_phase(thread_team *team, int32_t width, int32_t count, team_body body, void *context)
{
    const double start = clock_seconds();
    double longest = 0.0;
    double now = start;
    for (int32_t item = 0; item < count; item++) {
        const double before = now;
        body(context, item);
        now = clock_seconds();
        longest = max_real(longest, now - before);
    }
    team_profile *profile = team->profile;
    if (profile->count < profile->room)
        profile->phases[profile->count] = (phase_record){team->watch.current, width, now - start, longest};
    profile->count++;
}

static bool may_start_a_phase(const thread_team *team)
{
    return team->size > 1 && omp_get_thread_num() == 0 && !team->in_phase;
}

void team_narrow_next_phase(thread_team *team, int32_t threads)
{
    if (may_start_a_phase(team))
        team->next_width = min_int(team->next_width, threads);
}

static void run_alone(thread_team *team, const phase_job *job)
{
    const bool timed = is_kept(team) && team_thread(team) == 0 && !team->in_phase && !team->in_timed_task;
    const double started = timed ? clock_seconds() : 0.0;
    if (timed)
        team->in_timed_task = true;
    for (int32_t item = 0; item < job->count; item++)
        job->body(job->context, item);
    if (timed) {
        team->in_timed_task = false;
        book_time(&team->seats[0], started);
    }
}

bool team_run_phase(thread_team *team, const phase_job *job)
{
    int32_t width = 1;
    if (may_start_a_phase(team)) {
        width = job->absent ? team->size : min_int(min_int(team->size, team->next_width), job->count);
        team->next_width = team->capacity;
    }
    if (width <= 1) {
        run_alone(team, job);
        return false;
    }
    team->in_phase = true;
    if (team->profile)
        time_phase(team, width, job->count, job->body, job->context);
    else
        share_out(team, width, job);
    team->in_phase = false;
    return !team->profile;
}

static bool run_items(thread_team *team, const phase_job *job)
{
    struct task_log *outer = team_task_log;
    const bool for_keeper = is_kept(team) && team_thread(team) == 0 && !team->in_task;
    team_task_log = NULL;
    if (for_keeper)
        team->in_task = true;
    const bool shared = for_keeper ? team->keeper(team, job) : team_run_phase(team, job);
    if (for_keeper)
        team->in_task = false;
    team_task_log = outer;
    return shared;
}

void team_for(thread_team *team, int32_t count, team_body body, void *context)
{
    (void)run_items(team, &(phase_job){count, body, context, .impatient = false});
}

typedef struct range_phase {
    team_range_body body;
    void *context;
    int32_t count, grain;
} range_phase;

static void run_range(void *context, int32_t item)
{
    const range_phase *phase = context;
    const int32_t begin = item * phase->grain;
    phase->body(phase->context, begin, begin + min_int(phase->grain, phase->count - begin));
}

void team_for_ranges(thread_team *team, int32_t count, int32_t grain, team_range_body body, void *context)
{
    range_phase phase = {body, context, count, grain};
    team_for(team, pieces_of(count, grain), run_range, &phase);
}

/* Waits for the bodies of one impatient phase, or of all for phase 0. */
static void wait_for_bodies(thread_team *team, uint32_t phase, double deadline)
{
    for (int32_t t = 1; t < team->size; t++) {
        for (int32_t polls = 0;; polls %= POLLS_BEFORE_YIELD) {
            const uint32_t running = atomic_load(&team->seats[t].running);
            if (running == 0 || (phase != 0 && running != phase) || clock_seconds() > deadline)
                break;
            spin_pause(++polls % POLLS_BEFORE_YIELD == 0);
        }
    }
}

void team_for_impatiently(thread_team *team, int32_t count, team_body body, void *context, double patience)
{
    if (run_items(team, &(phase_job){count, body, context, .impatient = true}))
        wait_for_bodies(team, team->impatient, clock_seconds() + patience);
}

void team_wait_for_stragglers(thread_team *team)
{
    wait_for_bodies(team, 0, INFINITY);
}

int32_t team_capacity(const thread_team *team)
{
    return team->capacity;
}

int32_t team_size(const thread_team *team)
{
    return team->size;
}

int32_t team_thread(const thread_team *team)
{
    return team->size == 1 ? 0 : omp_get_thread_num();
}
