/* Left-looking supernodal factorisation (Ng and Peyton, 1993) as a flow of tasks. Workers draw the tasks in
 * order from one counter, so a task waits only for tasks that some thread is already running. A tile takes
 * its updates in a fixed order, which makes the bits independent of who runs it and when. */
#include "direct/layout.h"
#include "runtime/spin_lock.h"

#include <string.h>

enum {
    POLLS_BEFORE_YIELD = 64,
    PAGE_VALUES = 4096 / sizeof(double),
    HUGE_PAGE_VALUES = (1 << 21) / sizeof(double)
};

typedef struct factoring {
    cholesky *factor;
    const csr *a;
    arena *scratch;
    double *diagonal, *pivots;
    _Atomic int32_t *tiles_left; /* for each panel */
    _Atomic int32_t next_task;
} factoring;

static void wait_until_at_most(_Atomic int32_t *counter, int32_t bound)
{
    for (uint32_t polls = 1; atomic_load_explicit(counter, memory_order_acquire) > bound; polls++)
        spin_pause(polls % POLLS_BEFORE_YIELD == 0);
}

/* L_Ij = (A_Ij - sum over earlier panels k of L_Ik L_jk^T) L_jj^-T for the rows I of tile t of panel j. */
static void factor_tile(factoring *job, int32_t j, int32_t t, const tile_space *space)
{
    const cholesky *factor = job->factor;
    const panel *p = &factor->panels[j];
    const int32_t tiles = panel_tiles(p);
    tile part = {p, 0, p->height};
    if (tiles > 1) {
        part.begin = (int32_t)((int64_t)p->height * t / tiles);
        part.end = (int32_t)((int64_t)p->height * (t + 1) / tiles);
    }
    load_tile(factor, job->a, part, space, job->diagonal);
    for (int64_t u = factor->update_start[j]; u < factor->update_start[j + 1]; u++) {
        wait_until_at_most(&job->tiles_left[factor->updates[u].source], 0);
        update_tile(factor, factor->updates[u], part, space);
    }
    if (t > 0) /* the first tile to finish is always the one with L_jj */
        wait_until_at_most(&job->tiles_left[j], tiles - 1);
    factor->kernels->eliminate(panel_row(factor, p, 0), p->width, part.begin, part.end,
                               job->diagonal + p->first, job->pivots + p->first);
    if (tiles == 1)
        atomic_store_explicit(&job->tiles_left[j], 0, memory_order_release);
    else
        atomic_fetch_sub(&job->tiles_left[j], 1);
}

static void run_task(factoring *job, const panel_task *task, const tile_space *space)
{
    if (task->tile != EVERY_TILE) {
        factor_tile(job, task->begin, task->tile, space);
        return;
    }
    for (int32_t j = task->begin; j < task->end; j++)
        for (int32_t t = 0; t < panel_tiles(&job->factor->panels[j]); t++)
            factor_tile(job, j, t, space);
}

static bool run_worker(void *context, int32_t item)
{
    (void)item;
    factoring *job = context;
    const cholesky *factor = job->factor;
    if (atomic_load(&job->next_task) >= factor->task_count)
        return true;
    const tile_space space = {ARENA_NEW(job->scratch, int32_t, factor->size),
                              ARENA_NEW(job->scratch, double, product_buffer_size(factor->widest))};
    if (!space.place || !space.product)
        return false;
    for (int32_t k = atomic_fetch_add(&job->next_task, 1); k < factor->task_count;
         k = atomic_fetch_add(&job->next_task, 1))
        run_task(job, &factor->tasks[k], &space);
    return true;
}

/* Item 0 lists the rows while the others page in the values, each a huge page of its own. */
static bool prepare_item(void *context, int32_t item)
{
    factoring *job = context;
    cholesky *factor = job->factor;
    if (item == 0)
        return list_panel_rows(factor, job->scratch);
    const int64_t end = (int64_t)item * HUGE_PAGE_VALUES;
    for (int64_t k = end - HUGE_PAGE_VALUES; k < end && k < factor->cost.entries; k += PAGE_VALUES)
        factor->values[k] = 0.0;
    return true;
}

static bool prepare(thread_team *team, factoring *job, arena *keep)
{
    cholesky *factor = job->factor;
    if (!factor->rows)
        factor->rows = ARENA_NEW(keep, int32_t, factor->row_count);
    if (!factor->values)
        factor->values = ARENA_NEW(keep, double, factor->cost.entries + PANEL_SLACK);
    if (!factor->rows || !factor->values)
        return false;
    memset(factor->values + factor->cost.entries, 0, PANEL_SLACK * sizeof *factor->values);
    const int32_t items = 1 + (int32_t)(factor->cost.entries / HUGE_PAGE_VALUES);
    factor->prepared = team_try(team, job->scratch, items, prepare_item, job) &&
                       list_panel_updates(factor, keep, job->scratch) &&
                       plan_spill(factor, keep, job->scratch);
    return factor->prepared;
}

static bool run_factoring(thread_team *team, factoring *job)
{
    const cholesky *factor = job->factor;
    job->diagonal = ARENA_NEW(job->scratch, double, factor->size);
    job->pivots = ARENA_NEW(job->scratch, double, factor->size);
    job->tiles_left = ARENA_NEW(job->scratch, _Atomic int32_t, factor->panel_count);
    if (!job->diagonal || !job->pivots || !job->tiles_left)
        return false;
    for (int32_t j = 0; j < factor->panel_count; j++)
        atomic_init(&job->tiles_left[j], panel_tiles(&factor->panels[j]));
    return team_try(team, job->scratch, min_int(team_size(team), factor->task_count), run_worker, job);
}

cholesky_verdict cholesky_factor(thread_team *team, cholesky *factor, const csr *a, arena *keep,
                                 arena *scratch, int32_t *row)
{
    factoring job = {.factor = factor, .a = a, .scratch = scratch};
    const arena_mark mark = arena_save(scratch);
    cholesky_verdict verdict = CHOLESKY_NO_MEMORY;
    if ((factor->prepared || prepare(team, &job, keep)) && run_factoring(team, &job))
        verdict = judge_pivots(factor, job.diagonal, job.pivots, scratch, row);
    arena_restore(scratch, mark);
    return verdict;
}

double *cholesky_values(cholesky *factor)
{
    return factor->values;
}
