#include "iterate/head_start.h"

#include "iterate/exchange.h"
#include "iterate/iteration.h"
#include "kernels/reals.h"
#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

enum {
    /* A step for a bundle costs about three for one vector. */
    FEWEST_COLUMNS = 4,
    /* What a bundle and its cycle take for each row. */
    BUNDLE_BYTES = 600,
    /* Beside the earlier solve's steps. A column that needs more goes on alone, where `auto` can help it. */
    PATIENCE = 2,
    /* With one factor, a column that needs more is at the level of rounding. */
    REFINING_STEPS = 3,
    FIRST_BUNDLE_STEPS = 60
};

/* Of tol, to leave room for the drift of an updated residual. */
static const double aim = 0.9;

static bool is_plain(const solve_context *context, const iteration_settings *settings)
{
    const engine *e = context->engine;
    const bool wanted =
        settings->together == TOGETHER_AUTO ? !context->monitor : settings->together == TOGETHER_ON;
    return wanted && !context->method && !context->referee->rounds && !context->referee->checks &&
           !e->system->apply && !e->hints->callback.solve && !e->hints->weights.values &&
           settings->method <= METHOD_FCG && settings->parameters.directions <= 1 &&
           settings->stop == STOP_RESIDUAL && settings->atol == 0.0 && settings->time_limit == 0.0;
}

static bool open_bundle(const engine *e, head_start *start)
{
    if (start->memory && start->generation == e->generation)
        return true;
    head_start_free(start);
    if (!budget_has_room(e->account, (int64_t)BUNDLE_BYTES * e->system->rows))
        return false;
    start->memory = arena_sibling(e->work.keep);
    start->generation = e->generation;
    const bool opened = start->memory && preconditioner_open_cg(workspace_keeping(&e->work, start->memory),
                                                                e->system, &e->m, BUNDLE_COLUMNS, &start->cg);
    arena_release(e->work.scratch);
    if (!opened)
        head_start_free(start);
    return opened;
}

/* Between steps the direction's image is free, and holds the columns one after another. So the interleaved
 * bundles are passed over once for all of them. */
static double *column_of(const cg_run *cg, int32_t c)
{
    return cg->old.image[0] + (int64_t)c * cg->now.length;
}

static void interleave_rows(void *context, int32_t begin, int32_t end)
{
    const head_start *start = context;
    const cg_run *cg = &start->cg;
    for (int64_t i = begin; i < end; i++)
        for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
            cg->now.r[i * BUNDLE_COLUMNS + c] = start->loaded[c] ? column_of(cg, c)[i] : 0.0;
    memset(cg->now.x + (int64_t)begin * BUNDLE_COLUMNS, 0, BUNDLE_COLUMNS * doubles_in(begin, end));
}

/* A right-hand side that cannot be loaded is left at zero, for its own solve to refuse. */
static void load_bundle(const solve_context *context, const double *b, double tol, head_start *start,
                        double *goal)
{
    const engine *e = context->engine;
    const workspace keeping = workspace_keeping(&e->work, context->vectors);
    approximation now;
    right_hand_side rhs = {.given = b};
    failure why;
    const bool opened = open_vectors(&keeping, e->system, &now, &rhs, "b", &why) != SHINGLE_ERROR_MEMORY;
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++) {
        rhs.given = c < start->count ? b + (int64_t)c * now.rows : NULL;
        rhs.b = column_of(&start->cg, c);
        memset(rhs.b + e->system->rows, 0, doubles_in(e->system->rows, start->cg.now.length));
        start->loaded[c] = opened && rhs.given && load_right_hand_side(&now, &rhs, "b", &why) == SHINGLE_OK;
        goal[c] = start->loaded[c] ? aim * tol * rhs.norm : 0.0;
    }
    team_for_ranges(e->work.team, start->cg.now.length, ROW_GRAIN, interleave_rows, start);
    cg_restart(&start->cg);
}

/* Also sums the squares of the last corrections. If it is lost, it writes the same columns again. */
static void separate_rows(void *context, int32_t begin, int32_t end)
{
    const cg_run *cg = context;
    double squares[BUNDLE_COLUMNS] = {0};
    for (int64_t i = begin; i < end; i++) {
        for (int32_t c = 0; c < BUNDLE_COLUMNS; c++) {
            const double d = real_get(cg->now.pair.kernels->precision, cg->now.d, i * BUNDLE_COLUMNS + c);
            column_of(cg, c)[i] = cg->now.x[i * BUNDLE_COLUMNS + c];
            squares[c] += d * d;
        }
    }
    memcpy(sums_of_piece(&cg->now, begin), squares, sizeof squares);
}

/* The largest of the columns' residuals, each in units of its goal. */
static double worst_excess(const cg_run *cg, const double *goal)
{
    double worst = 0.0;
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
        worst = cg->now.norms[c] > goal[c] ? max_real(cg->now.norms[c] / goal[c], worst) : worst;
    return worst;
}

/* False if the bundle has stopped since it is slow. */
static bool take_steps(const engine *e, const double *goal, int64_t most, bool watched, head_start *start)
{
    const setup_input in = engine_input(e, NULL);
    progress_watch watch = watch_from_here();
    for (start->steps = 0; start->steps < most && worst_excess(&start->cg, goal) > 0.0; start->steps++) {
        if (watched && start->steps > 0 &&
            is_slow(&in, watch_step(&watch, 1.0, worst_excess(&start->cg, goal), 1.0)))
            return false;
        for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
            start->norm_before[c] = start->cg.now.norms[c];
        (void)cg_step(&start->cg);
    }
    return true;
}

static bool may_start(const solve_context *context, const solve_result *earlier)
{
    failure why; /* which the first column's own solve will meet again */
    if (earlier)
        return earlier->outcome == SHINGLE_CONVERGED && earlier->steps > 0;
    return hierarchy_is_usable(context->engine->m.h) && bind_referee(context, &why) == SHINGLE_OK;
}

void head_start_make(const solve_context *context, const iteration_settings *settings,
                     const solve_result *earlier, int32_t count, const double *b, head_start *start)
{
    const engine *e = context->engine;
    start->count = start->next = 0;
    if (count < FEWEST_COLUMNS || !may_start(context, earlier) || !is_plain(context, settings) ||
        !open_bundle(e, start))
        return;
    const int64_t usual = earlier                       ? PATIENCE * earlier->steps
                          : hierarchy_is_direct(e->m.h) ? REFINING_STEPS
                                                        : FIRST_BUNDLE_STEPS;
    double goal[BUNDLE_COLUMNS];
    start->count = min_int(count, BUNDLE_COLUMNS);
    load_bundle(context, b, settings->tol, start, goal);
    /* After a slow start, the first column goes on alone, and the others wait for what `auto` makes of it. */
    if (!take_steps(e, goal, settings->max_steps >= 0 ? min_long(usual, settings->max_steps) : usual,
                    !earlier, start))
        start->count = 1;
    for_pieces_of_rows(&start->cg.now, separate_rows, &start->cg);
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++)
        start->correction[c] = sqrt(total_of(&start->cg.now, c));
    start->counts = cycle_take_counts(start->cg.now.pair.context);
    start->count = start->steps > 0 ? start->count : 0;
}

void head_start_free(head_start *start)
{
    arena_destroy(start->memory);
    *start = (head_start){0};
}

void head_start_take(head_start *start, const approximation *now)
{
    copy_vector(now, column_of(&start->cg, start->next++), now->x);
    (void)remove_null_part(now, now->x);
}
