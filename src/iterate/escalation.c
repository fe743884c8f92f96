/* Carries out the moves that the strategy proposes for a solve that goes badly. */
#include "iterate/iteration.h"
#include "runtime/ledger.h"

#include <inttypes.h>
#include <math.h>

/* What the blocks of a lesson and its modes take for each row. */
enum { LESSON_BYTES = 600 };

/* Goes back to the old plan if the new hierarchy does not fit in the caller's limit. */
static const char *change_hierarchy(iteration *it, const move *next)
{
    engine *e = it->engine;
    const splitting_plan old = e->plan;
    if (next->kind == MOVE_FORGET)
        forget_modes(e);
    const shingle_error error =
        next->kind == MOVE_LEARN ? engine_learn(e, it->why) : engine_rebuild(e, &next->plan, it->why);
    if (error != SHINGLE_ERROR_MEMORY || !atomic_load(&e->account->limit_reached))
        return next->name;
    if (next->kind == MOVE_LEARN)
        forget_modes(e);
    it->why->code = engine_rebuild(e, &old, it->why);
    it->escalates = false;
    return "no change, because of memory-limit";
}

static bool keep_more_directions(iteration *it)
{
    const int64_t bytes = (int64_t)it->now.length * 2 * (int64_t)sizeof(double) * MORE_DIRECTIONS;
    if (it->settings.parameters.directions > 0 || !budget_has_room(it->engine->account, bytes))
        return false;
    it->settings.parameters.directions = MORE_DIRECTIONS;
    return true;
}

/* Returns what it did, or NULL if the move is not possible. */
static const char *make_move(iteration *it, const move *next)
{
    engine *e = it->engine;
    const int64_t lesson_bytes = (int64_t)LESSON_BYTES * it->now.rows;
    if (next->kind == MOVE_LEARN && !budget_has_room(e->account, lesson_bytes))
        return NULL;
    if (next->kind <= MOVE_LEARN)
        return change_hierarchy(it, next);
    const bool made =
        next->kind == MOVE_FACTOR
            ? engine_try_direct(e, next->most_price, it->why) == SHINGLE_OK && hierarchy_is_direct(e->h)
        : next->kind == MOVE_DAMP  ? hierarchy_damp_more(e->h)
        : next->kind == MOVE_RETRY ? it->result->counts.discarded > 0 && referee_start_retrying(it->referee)
                                   : keep_more_directions(it);
    return made ? next->name : NULL;
}

static bool escalate(iteration *it, double steps_to_go, bool broke_down)
{
    engine *e = it->engine;
    const situation now = {engine_input(e, NULL),
                           e->h,
                           &e->quote,
                           it->settings.method != METHOD_AUTO,
                           e->inherited,
                           it->watch.work,
                           steps_to_go,
                           broke_down,
                           it->now.uphill,
                           it->referee->drops,
                           e->learnable,
                           e->spent};
    const double going_on = price_of_going_on(&now);
    const double before = likely_steps(&now);
    move moves[MOST_MOVES];
    const move *made = moves;
    const char *done = NULL;
    release_hierarchy(it);
    ledger_pause(e->work.team, true); /* a set-up loses nothing */
    const int32_t count =
        needs_quote(&now) && engine_quote(e, it->why) != SHINGLE_OK ? 0 : list_moves(&now, moves);
    for (int32_t k = 0; k < count && !done && !has_failed(it); k++)
        done = make_move(it, made = &moves[k]);
    ledger_pause(e->work.team, false);
    if (!done || has_failed(it))
        return false;
    engine_explain(e, "%s at step %" PRId64 ": %s", name_trouble(&now), it->result->steps, done);
    const double price = made->kind == MOVE_FACTOR ? price_of_factor(&now.setup, &e->quote) : made->price;
    if (made->kind <= MOVE_FACTOR && !broke_down)
        engine_explain(e, "that costs about %.1g of going on", price / going_on);
    if (made->kind == MOVE_LEARN)
        e->learnt.steps_before = before;
    it->result->escalations++;
    /* A factor removes all but a share of any error, and the old iterate's may be far larger than the
     * solution. */
    if (hierarchy_is_direct(e->h)) {
        recompute_residual(it);
        it->record.from_zero = true;
    }
    if (!refuse_indefinite(it) && bind_method(it) && it->referee->checks)
        seal_stored_numbers(it->context);
    return true;
}

bool escalate_after_breakdown(iteration *it)
{
    return it->escalates && escalate(it, INFINITY, true);
}

void watch_progress(iteration *it)
{
    const double goal =
        it->settings.stop == STOP_INDICATOR ? it->settings.tol * it->rhs.norm : it->stop.target;
    const double share = (double)it->round.survivors / it->round.subproblems;
    const double steps_to_go = watch_step(&it->watch, it->engine->h, share, it->now.norm, goal);
    const setup_input in = engine_input(it->engine, NULL);
    it->engine->spent += it->result->steps > USUAL_STEPS ? price_of_step(&in, it->engine->h) : 0.0;
    if (is_slow(&in, steps_to_go) && !(it->referee->checks && audit_now(it, true)))
        (void)escalate(it, steps_to_go, false);
}
