/* One solve, from the caller's vectors through the loop and back. */
#include "iterate/head_start.h"
#include "iterate/iteration.h"

#include <math.h>

/* A start whose residual is this much larger than b is worse than none, whatever its energy. */
static const double useless_start = 1e12;

/* Lost entries may lie in pages that cannot be read at all. */
static shingle_error load_surviving_start(iteration *it, const double *x0)
{
    const bool *lost = it->context->lost_in_start;
    for (int32_t i = 0; i < it->now.rows && lost; i++)
        it->now.r[i] = lost[i] ? 0.0 : x0[i];
    return load_start(&it->now, &it->rhs, lost ? it->now.r : x0, it->why);
}

/* The bundle's steps count as this solve's. */
static void take_head_start(iteration *it, head_start *head)
{
    it->record.corrected_norm = head->norm_before[head->next];
    it->record.head_correction = head->correction[head->next];
    head_start_take(head, &it->now);
    it->result->steps = it->record.head_steps = head->steps;
    round_counts_add(&it->result->counts, head->counts);
}

static void start_at_zero(iteration *it)
{
    clear_vector(&it->now, it->now.x);
    copy_vector(&it->now, it->rhs.b, it->now.r);
    residual_changed(&it->now);
}

/* Whether zero is closer by the residual and in the energy norm too, where the squared errors of x and of
 * zero differ by -x . (b + r). The residual alone would condemn a sound iterate of CG. */
static bool zero_is_better(const iteration *it)
{
    const approximation *now = &it->now;
    if (!(now->norm <= useless_start * it->rhs.norm))
        return true;
    return now->norm > it->rhs.norm && it->settings.max_steps != 0 &&
           vector_dot(now, now->x, it->rhs.b) + vector_dot(now, now->x, now->r) < 0.0;
}

static void start_from(iteration *it, bool guessed)
{
    guessed &= it->rhs.norm > 0.0;
    if (guessed && it->context->lost_in_start)
        rebuild_lost_entries(it, it->context->lost_in_start);
    else if (guessed)
        recompute_residual(it);
    if (!guessed || zero_is_better(it))
        start_at_zero(it);
    restart_method(it);
    it->record.start_norm = it->now.norm;
}

static void return_to_start(iteration *it, const double *x0)
{
    if (x0 && !it->context->lost_in_start && load_start(&it->now, &it->rhs, x0, it->why) == SHINGLE_OK)
        trusted_residual(it);
    if (!(it->now.norm <= it->rhs.norm)) {
        clear_vector(&it->now, it->now.x);
        trusted_residual(it);
    }
}

/* CG lowers the energy error while its residual may rise, so an iterate that was merely stopped is kept. But
 * without a definite matrix there is no such error. */
static bool is_worse_than_start(iteration *it)
{
    const shingle_outcome outcome = it->result->outcome;
    const bool lost = outcome == SHINGLE_DIVERGED || outcome == SHINGLE_NOT_POSITIVE_DEFINITE ||
                      it->singular || singular_advice(it)[0] != '\0';
    return !isfinite(it->now.norm) || (it->now.norm > it->record.start_norm &&
                                       (lost || (outcome != SHINGLE_STAGNATED && has_run_away(it))));
}

/* Leaves the best iterate in x, and its true residual in the result. */
static void conclude(iteration *it, const double *x0, double *x)
{
    solve_result *result = it->result;
    const bool confirmed = is_solved(it);
    if (!confirmed) {
        it->now.rounded = it->now.r;
        result->indicator = result->outcome == SHINGLE_DIVERGED ? NAN : result->indicator;
        trusted_residual(it);
        if (it->record.best_x && it->record.best_step > 0 && !(it->now.norm <= it->record.best_norm)) {
            copy_vector(&it->now, it->record.best_x, it->now.x);
            trusted_residual(it);
        }
        audit_salvage(it);
        if (is_worse_than_start(it))
            return_to_start(it, x0);
    }
    result->error_estimate = estimate_error(it);
    const double norm = hypot(it->now.norm, it->rhs.stray);
    result->residual = norm == 0.0 ? 0.0 : norm / it->rhs.norm;
    result->backward_error = norm == 0.0 ? 0.0 : norm / backward_scale(it);
    if (result->outcome == SHINGLE_STAGNATED)
        explain_stagnation(it);
    explain_null_vectors(it);
    if (!export_vector(&it->now, &it->rhs, it->now.x, x) && confirmed)
        finish(it, SHINGLE_STAGNATED, "the solution lies outside the range of double precision");
}

/* From zero, and without b's part along the null vectors that have been found. The search for those has shown
 * that the hierarchy will do. */
static void solve_again(iteration *it)
{
    it->finished = it->escalates = false;
    it->result->outcome = SHINGLE_NOT_SOLVED;
    it->now.increment = NULL;
    it->stop = (stopping_state){.terms = it->stop.terms};
    it->record = (step_record){.start_norm = it->record.start_norm,
                               .best_step = it->result->steps,
                               .monitored_step = it->record.monitored_step,
                               .best_x = it->record.best_x};
    (void)load_right_hand_side(&it->now, &it->rhs, "b", it->why);
    start_at_zero(it);
    if (it->record.best_x)
        copy_vector(&it->now, it->now.x, it->record.best_x);
    restart_method(it);
    if (it->referee->checks)
        (void)audit_begin(it, false);
    stopping_begin(it);
    iterate(it);
}

static void run_method(iteration *it, const double *x0)
{
    const bool checks = it->referee->checks;
    if (refuse_indefinite(it))
        return;
    /* Estimates must not rest on what an earlier solve has left damaged. */
    if (checks && (it->settings.method >= METHOD_FIXED || it->settings.stop == STOP_INDICATOR))
        it->result->alarms += repair_stored_numbers(it);
    if (!running(it) || !bind_method(it))
        return;
    if (it->context->head)
        take_head_start(it, it->context->head);
    start_from(it, x0 || it->context->head);
    if (has_failed(it) || (checks && !audit_begin(it, x0 != NULL)))
        return;
    stopping_begin(it);
    iterate(it);
    release_hierarchy(it);
    if (finds_null_vectors(it))
        solve_again(it);
}

shingle_error solve_system(solve_context *context, const iteration_settings *settings, const double *b,
                           const double *x0, double *x, solve_result *result, failure *why)
{
    engine *e = context->engine;
    *result =
        (solve_result){SHINGLE_NOT_SOLVED, .residual = NAN,   .backward_error = NAN, .error_estimate = NAN,
                       .indicator = NAN,   .relaxation = NAN, .lambda_min = NAN,     .lambda_max = NAN};
    iteration it = {context,
                    e,
                    &e->m,
                    &e->work,
                    context->referee,
                    *settings,
                    result,
                    why,
                    clock_seconds(),
                    .rhs = {b, .unscaled = e->hints->callback.solve != NULL},
                    .record.monitored_step = -1};
    it.escalates = (settings->method == METHOD_AUTO || (settings->method < METHOD_FIXED && e->m.inherited)) &&
                   !e->hints->set_start && !it.referee->rations && !it.referee->spoils_matrix;
    why->code = SHINGLE_OK;
    const workspace keeping = workspace_keeping(&e->work, context->vectors);
    if (open_vectors(&keeping, e->system, &it.now, &it.rhs, "b", why) ||
        (x0 && load_surviving_start(&it, x0)))
        return why->code;
    run_method(&it, x0);
    release_hierarchy(&it);
    if (e->m.cycle)
        cycle_round(e->m.cycle, 0)->energy = NULL;
    if (e->system)
        conclude(&it, x0, x);
    return why->code;
}

shingle_error apply_preconditioner(solve_context *context, const double *r, double *z, failure *why)
{
    const engine *e = context->engine;
    const workspace keeping = workspace_keeping(&e->work, context->vectors);
    approximation now;
    right_hand_side rhs = {r, .unscaled = e->hints->callback.solve != NULL};
    if (open_vectors(&keeping, e->system, &now, &rhs, "r", why) != SHINGLE_OK)
        return why->code;
    /* There is no iterate, so x holds the rounded residual, and r the correction. */
    e->m.h->kernels->from_double(now.length, rhs.b, now.x);
    const fault_target target = target_of_faults(e);
    (void)referee_begin_step(context->referee, &target, NULL, NULL);
    (void)cycle_apply(e->m.cycle, context->referee->rounds, now.x, now.r);
    team_wait_for_stragglers(e->work.team);
    e->m.h->kernels->to_double(now.length, now.r, rhs.b);
    (void)null_space_remove(&e->system->null, rhs.b);
    (void)export_vector(&now, &rhs, rhs.b, z);
    return SHINGLE_OK;
}

void iteration_export(const iteration *it, double *x)
{
    (void)export_vector(&it->now, &it->rhs, it->now.x, x);
}
