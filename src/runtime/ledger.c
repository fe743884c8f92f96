#include "runtime/ledger.h"

#include "runtime/random.h"
#include "runtime/team_state.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

/* At a rate of 0.9, one task in 10^11 is lost this often. */
enum { MOST_ATTEMPTS = 256 };

/* One declaration. That of an update is followed by the old bytes. */
typedef struct entry {
    void *start;
    size_t bytes, saved;
} entry;

/* A thread's record of the task that it is running. */
typedef struct task_log {
    _Alignas(CACHE_LINE) char *entries;
    size_t used, room;
    bool incomplete; /* for want of memory; such a task is not lost */
    double discarded;
} task_log;

typedef struct ledger {
    thread_team *team;
    loss_rule *rule;
    bool hopeless;

    /* The attempt under way. An item that is done leaves -1 in its place. */
    const phase_job *job;
    int32_t *items;
    int32_t item_room;
    uint64_t key;
    bool by_outage;
    task_log logs[];
} ledger;

static size_t size_of(const entry *declared)
{
    return sizeof *declared + (declared->saved + alignof(entry) - 1) / alignof(entry) * alignof(entry);
}

static void declare(entry declared)
{
    task_log *log = team_task_log;
    if (!log)
        return;
    const size_t needed = log->used + size_of(&declared);
    if (needed > log->room) {
        char *grown = realloc(log->entries, 2 * needed);
        log->incomplete |= !grown;
        if (!grown)
            return;
        log->entries = grown;
        log->room = 2 * needed;
    }
    memcpy(log->entries + log->used, &declared, sizeof declared);
    if (declared.saved > 0)
        memcpy(log->entries + log->used + sizeof declared, declared.start, declared.saved);
    log->used = needed;
}

bool task_is_at_risk(void)
{
    return team_task_log != NULL;
}

void task_writes(void *start, size_t bytes)
{
    declare((entry){start, bytes, 0});
}

void task_updates(void *start, size_t bytes)
{
    declare((entry){start, bytes, bytes});
}

/* Bytes of all ones are NaN in either precision. */
static void undo(const task_log *log, bool poison)
{
    entry declared;
    for (size_t at = 0; at < log->used; at += size_of(&declared)) {
        memcpy(&declared, log->entries + at, sizeof declared);
        if (declared.saved > 0)
            memcpy(declared.start, log->entries + at + sizeof declared, declared.saved);
        else if (poison && declared.bytes > 0)
            memset(declared.start, UINT8_MAX, declared.bytes);
    }
}

static bool is_lost(const ledger *book, int32_t item, int32_t thread)
{
    const loss_rule *rule = book->rule;
    return book->by_outage ? rule->down[thread]
                           : random_uniform(book->key, rule->down ? thread : item) < rule->rate;
}

static void attempt_item(void *context, int32_t place)
{
    ledger *book = context;
    const int32_t thread = team_thread(book->team);
    const int32_t item = book->items[place];
    task_log *log = &book->logs[thread];
    const double started = clock_seconds();
    log->used = 0;
    log->incomplete = false;
    team_task_log = log;
    book->job->body(book->job->context, item);
    team_task_log = NULL;
    if (log->used == 0 || log->incomplete || book->hopeless || !is_lost(book, item, thread)) {
        book->items[place] = -1;
        return;
    }
    log->discarded += clock_seconds() - started;
    undo(log, book->rule->poison);
}

static bool list_items(ledger *book, int32_t count)
{
    if (count > book->item_room) {
        int32_t *grown = realloc(book->items, (size_t)count * sizeof *grown);
        if (!grown)
            return false;
        book->items = grown;
        book->item_room = count;
    }
    for (int32_t item = 0; item < count; item++)
        book->items[item] = item;
    return true;
}

static int32_t keep_lost_items(const ledger *book, int32_t count)
{
    int32_t lost = 0;
    for (int32_t place = 0; place < count; place++) {
        book->items[lost] = book->items[place];
        lost += book->items[place] >= 0;
    }
    return lost;
}

/* Threads can stand in for each other only where they share one long region. */
static bool some_thread_is_up(const thread_team *team, const bool *down)
{
    bool up = false;
    for (int32_t thread = 0; down && thread < team->size; thread++)
        up |= !down[thread];
    return up && !team->in_turns && !team->profile;
}

/* The tasks of an impatient phase outlive it, and are a round's own to judge. */
static bool run_at_risk(thread_team *team, const phase_job *job)
{
    ledger *book = team->ledger;
    loss_rule *rule = book->rule;
    if (job->impatient || !(rule->rate > 0.0) || book->hopeless || !list_items(book, job->count))
        return team_run_phase(team, job);
    const bool some_are_up = some_thread_is_up(team, rule->down);
    book->job = job;
    for (int32_t attempt = 0, count = job->count; count > 0; attempt++) {
        book->hopeless = attempt == MOST_ATTEMPTS;
        book->key = random_key(rule->key, rule->draws++);
        book->by_outage = rule->down && (attempt == 0 || some_are_up);
        (void)team_run_phase(team, &(phase_job){count, attempt_item, book,
                                                .absent = attempt > 0 && some_are_up ? rule->down : NULL});
        count = keep_lost_items(book, count);
    }
    return false;
}

bool ledger_open(thread_team *team, loss_rule *rule)
{
    const size_t size = sizeof(ledger) + (size_t)team->capacity * sizeof(task_log);
    ledger *book = aligned_alloc(CACHE_LINE, size);
    if (!book)
        return false;
    memset(book, 0, size);
    book->team = team;
    book->rule = rule;
    team->ledger = book;
    team->keeper = run_at_risk;
    for (int32_t thread = 0; thread < team->capacity; thread++)
        atomic_store_explicit(&team->seats[thread].seconds, 0.0, memory_order_relaxed);
    ledger_pause(team, false);
    return true;
}

void ledger_close(thread_team *team)
{
    ledger *book = team->ledger;
    if (!book)
        return;
    ledger_pause(team, true);
    team->ledger = NULL;
    for (int32_t thread = 0; thread < team->capacity; thread++)
        free(book->logs[thread].entries);
    free(book->items);
    free(book);
}

void ledger_pause(thread_team *team, bool paused)
{
    atomic_store(&team->kept, team->ledger && !paused);
}

task_times ledger_times(const thread_team *team)
{
    const ledger *book = team->ledger;
    task_times times = {0.0, 0.0};
    for (int32_t thread = 0; book && thread < team->size; thread++) {
        times.all += atomic_load_explicit(&team->seats[thread].seconds, memory_order_relaxed);
        times.discarded += book->logs[thread].discarded;
    }
    return times;
}

void ledger_discard(thread_team *team, double seconds)
{
    if (team->ledger)
        team->ledger->logs[0].discarded += seconds;
}

bool ledger_is_hopeless(const thread_team *team)
{
    return team->ledger && team->ledger->hopeless;
}
