/* Carries out the moves that the strategy proposes for a solve that goes badly. */
#include "iterate/iteration.h"
#include "runtime/ledger.h"
#include "strategy/learning.h"

#include <math.h>

static bool time_is_up(void *it)
{
    return is_out_of_time(it);
}

/* A build that the time limit may stop is made beside the old preconditioner, if there is room for both. */
static bool may_stop_in_time(iteration *it, const move *next)
{
    setup_input in = engine_input(it->engine, NULL);
    setup_quote quote = {QUOTE_NONE, .fits = false};
    in.plan = &next->plan;
    if (it->settings.time_limit > 0.0 && next->plan.strategy != STRATEGY_DIRECT)
        (void)preconditioner_quote(it->work, &in, &quote);
    return it->settings.time_limit > 0.0 && (quote.fits || next->most_price > 0.0);
}

/* Goes back to the old plan if the new preconditioner has taken its place and then met memory-limit. */
static bool change_preconditioner(iteration *it, move *next)
{
    engine *e = it->engine;
    const move back = {next->kind == MOVE_LEARN ? MOVE_FORGET : MOVE_BUILD, .plan = e->m.plan};
    const int64_t generation = e->generation;
    allowance in_time = {INFINITY, .cancelled = time_is_up, .context = it};
    if (next->kind == MOVE_LEARN && !budget_has_room(e->account, (int64_t)LEARNING_BYTES * it->now.rows))
        return false;
    const setup_status status =
        engine_make_move(e, next, may_stop_in_time(it, next) ? &in_time : NULL, it->why);
    const bool refused = status == SETUP_OVER_BUDGET ? next->most_price == 0.0 || !e->m.h
                                                     : it->why->code == SHINGLE_ERROR_MEMORY &&
                                                           atomic_load(&e->account->limit_reached);
    if (!refused)
        return has_built(status) || e->generation != generation || !e->m.h;
    it->why->code = SHINGLE_OK;
    if (!has_built(engine_make_move(e, &back, NULL, it->why)) && !has_failed(it))
        (void)FAIL_MEMORY(it->why);
    it->escalates = false;
    next->name = "no-room";
    next->words = "no change, because of memory-limit";
    return true;
}

static bool keep_more_directions(iteration *it)
{
    const int64_t bytes = (int64_t)it->now.length * 2 * (int64_t)sizeof(double) * MORE_DIRECTIONS;
    if (it->settings.parameters.directions > 0 || !budget_has_room(it->engine->account, bytes))
        return false;
    it->settings.parameters.directions = MORE_DIRECTIONS;
    return true;
}

/* False if the move is not possible. */
static bool make_move(iteration *it, move *next)
{
    switch (next->kind) {
    case MOVE_DAMP:
        return hierarchy_damp_more(it->m->h);
    case MOVE_KEEP_DIRECTIONS:
        return keep_more_directions(it);
    case MOVE_RETRY:
        return it->result->counts.discarded > 0 && referee_start_retrying(it->referee);
    default:
        return change_preconditioner(it, next);
    }
}

static situation situation_of(const iteration *it, double steps_to_go, bool broke_down)
{
    const engine *e = it->engine;
    return (situation){engine_input(e, NULL),
                       e->m.h,
                       &e->quote,
                       &it->so_far,
                       &e->seen,
                       .method_is_given = it->settings.method != METHOD_AUTO,
                       .inherited = e->m.inherited,
                       .work = it->watch.work,
                       .steps_to_go = steps_to_go,
                       .broke_down = broke_down,
                       .uphill = it->now.uphill,
                       .loses_work = it->referee->drops};
}

static bool escalate(iteration *it, double steps_to_go, bool broke_down)
{
    engine *e = it->engine;
    const situation now = situation_of(it, steps_to_go, broke_down);
    const double going_on = price_of_going_on(&now);
    const move quoting = quote_needed(&now);
    move moves[MOST_MOVES];
    const move *made = NULL;
    release_hierarchy(it);
    ledger_pause(e->work.team, true); /* a set-up loses nothing */
    if (quoting.kind != MOVE_NONE)
        (void)engine_make_move(e, &quoting, NULL, it->why);
    const int32_t count = has_failed(it) ? 0 : list_moves(&now, moves);
    for (int32_t k = 0; k < count && !made && !has_failed(it) && !is_out_of_time(it); k++) {
        it->so_far = course_after(&now, &moves[k]);
        made = make_move(it, &moves[k]) ? &moves[k] : NULL;
    }
    ledger_pause(e->work.team, false);
    if (!made || has_failed(it))
        return false;
    record_move(&now, made, it->result->steps, going_on, &e->record);
    it->result->escalations++;
    /* A factor removes all but a share of any error, and the old iterate's may be far larger than the
     * solution. */
    if (hierarchy_is_direct(e->m.h)) {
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
    const double steps_to_go = watch_step(&it->watch, share, it->now.norm, goal);
    const setup_input in = engine_input(it->engine, NULL);
    it->so_far.spent += price_of_step(&in, it->m->h);
    if (is_slow(&in, steps_to_go) && !(it->referee->checks && audit_now(it, true)))
        (void)escalate(it, steps_to_go, false);
}

bool probe_should_escalate(const iteration *it, double steps_to_go)
{
    const situation now = situation_of(it, steps_to_go, false);
    move moves[MOST_MOVES];
    const bool may = it->escalates && is_solved(it) && is_slow(&now.setup, steps_to_go);
    const int32_t count = may ? list_moves(&now, moves) : 0;
    for (const move *next = moves; next < moves + count; next++)
        if (next->kind == MOVE_BUILD && next->price > 0.0)
            return true;
    return false;
}

double watch_probe(iteration *it, double norm, double goal)
{
    const double steps_to_go = watch_step(&it->watch, 1.0, norm, goal);
    const setup_input in = engine_input(it->engine, NULL);
    it->so_far.spent += price_of_step(&in, it->m->h);
    return probe_should_escalate(it, steps_to_go) ? steps_to_go : 0.0;
}

void escalate_for_probe(iteration *it, double steps_to_go)
{
    it->escalates = escalate(it, steps_to_go, false) && is_solved(it);
}
