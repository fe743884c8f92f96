/* The loop that every method, network and policy shares. */
#include "iterate/iteration.h"
#include "runtime/ledger.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In epochs, the steps in which every subproblem is chosen about once. */
enum { USUAL_STEP_LIMIT = 20000, MOST_VOID_STEPS = 200, MOST_FRUITLESS_STEPS = 3000 };
/* A factor of the present matrix has no plateaus to get past. */
enum { MOST_FRUITLESS_REFINEMENTS = 100 };

/* The growth of the residual that counts as divergence. */
static const double divergence = 1e12;

static void expose_to_flips(iteration *it, const fault_target *target)
{
    double *const own[] = {it->now.x, it->now.r, it->rhs.b, it->record.best_x, it->audit.checkpoint};
    region vectors[sizeof own / sizeof *own + sizeof it->now.carried / sizeof *it->now.carried];
    int32_t count = it->now.carried_count;
    memcpy(vectors, it->now.carried, (size_t)count * sizeof *vectors);
    for (size_t k = 0; k < sizeof own / sizeof *own; k++)
        if (own[k])
            vectors[count++] = (region){own[k], it->now.rows, sizeof(double), NULL};
    referee_flip_bits(it->referee, target, vectors, count);
}

/* Lets this step's faults happen, and computes the correction: choose, solve, judge and combine. */
static void correct(iteration *it)
{
    approximation *now = &it->now;
    if (it->record.from_zero) {
        it->record.from_zero = false;
        clear_vector(now, now->x);
        trusted_residual(it);
    }
    const fault_target target = target_of_faults(it->engine);
    if (referee_begin_step(it->referee, &target, now->x, now->r))
        rebuild_lost_entries(it, NULL);
    expose_to_flips(it, &target);
    it->round = it->method->correct ? it->method->correct(it->state, &it->input)
                                    : cycle_apply(it->input.cycle, it->input.referee, now->rounded, now->d);
    now->corrected = true;
    it->record.corrected_norm = now->norm;
    if (it->settings.stop == STOP_INDICATOR)
        indicator_update(it);
}

static bool monitor_cancels(iteration *it)
{
    solve_context *context = it->context;
    if (!context->monitor || it->record.monitored_step == it->result->steps)
        return false;
    it->record.monitored_step = it->result->steps;
    collect_counts(it);
    const shingle_progress progress = {it->result->steps,
                                       hypot(it->now.norm, it->rhs.stray) / it->rhs.norm,
                                       it->result->indicator,
                                       it->result->counts.attempted,
                                       it->result->counts.discarded,
                                       clock_seconds() - it->started};
    context->running = it;
    const bool cancelled = context->monitor(context->monitor_context, &progress) != 0;
    context->running = NULL;
    if (context->lost)
        rebuild_lost_entries(it, context->lost);
    free(context->lost);
    context->lost = NULL;
    return cancelled;
}

static void check_limits(iteration *it)
{
    const int64_t steps = it->result->steps;
    const int64_t epoch = it->input.epoch;
    const int64_t most = it->settings.max_steps >= 0 ? it->settings.max_steps : USUAL_STEP_LIMIT * epoch;
    const bool refines = hierarchy_is_direct(it->m->h) && !it->m->inherited && !it->referee->rounds &&
                         it->method == &flexible_cg;
    if (ledger_is_hopeless(it->work->team))
        finish(it, SHINGLE_TOO_MANY_FAULTS, "too many faults: a task was lost every time that it ran");
    else if (it->record.void_steps >= MOST_VOID_STEPS ||
             (steps >= most && steps > 0 && it->record.void_steps == steps))
        finish(it, SHINGLE_TOO_MANY_FAULTS,
               "too many faults: no subdomain's result survived in %" PRId64 " steps", it->record.void_steps);
    else if (steps >= most)
        finish(it, SHINGLE_STEP_LIMIT, "reached the step limit of %" PRId64 "%s", most, singular_advice(it));
    else if (is_out_of_time(it))
        finish(it, SHINGLE_TIME_LIMIT, "reached the time limit of %g seconds", it->settings.time_limit);
    else if (steps - it->record.best_step >
             (refines ? MOST_FRUITLESS_REFINEMENTS : MOST_FRUITLESS_STEPS * epoch))
        finish(it, SHINGLE_STAGNATED, "stagnated: no progress since step %" PRId64 "%s", it->record.best_step,
               singular_advice(it));
}

static void handle_breakdown(iteration *it, step_outcome outcome)
{
    if (it->referee->checks && audit_excuses(it, outcome))
        return;
    if (outcome == STEP_NEGATIVE) {
        finish(it, SHINGLE_NOT_POSITIVE_DEFINITE,
               "the matrix is not positive definite: a direction d has d.Ad < 0 at step %" PRId64 "%s",
               it->result->steps, singular_advice(it));
    } else if (outcome == STEP_NO_DIRECTION && (it->referee->rounds || it->record.idle_steps == 1)) {
        restart_method(it); /* the survivors had nothing to add */
    } else if (!escalate_after_breakdown(it) && !has_failed(it)) {
        finish(it, outcome == STEP_NO_DIRECTION ? SHINGLE_STAGNATED : SHINGLE_DIVERGED,
               "broke down at step %" PRId64 ": the correction is %s%s", it->result->steps,
               outcome == STEP_NO_DIRECTION ? "zero" : "not finite", singular_advice(it));
    }
}

static void note_progress(iteration *it)
{
    if (it->now.norm < it->record.best_norm) {
        it->record.best_step = it->result->steps;
        if (it->record.best_x && (!it->input.rows || it->now.norm < 0.5 * it->record.best_norm))
            copy_vector(&it->now, it->now.x, it->record.best_x);
        it->record.best_norm = it->input.rows && it->now.norm >= 0.5 * it->record.best_norm
                                   ? it->record.best_norm
                                   : it->now.norm;
    }
    /* The energy can fall while the residual rises by the root of the condition number. */
    const matrix_survey *survey = &it->now.pair.system->record.survey;
    if (it->now.norm <=
        divergence * sqrt(survey->most_diagonal / survey->least_diagonal) * it->record.first_norm)
        return;
    if (it->method->needs_relaxation)
        finish(it, SHINGLE_DIVERGED,
               "diverged: the relaxation %g is too large; it must be below 2 / lambda-max",
               it->result->relaxation);
    else if (it->method->needs_bounds)
        finish(it, SHINGLE_DIVERGED, "diverged: lambda-max %g is too small", it->result->lambda_max);
    else
        finish(it, SHINGLE_DIVERGED, "diverged at step %" PRId64 "%s", it->result->steps,
               singular_advice(it));
}

/* A step in which no subdomain survives is void. The coarse levels and Jacobi steps alone could still
 * converge, but that would hide a machine on which nothing works. */
static void take_step(iteration *it)
{
    const double norm_before = it->now.norm;
    it->record.void_steps = it->round.no_subdomain ? it->record.void_steps + 1 : 0;
    it->result->steps++;
    const step_outcome outcome = it->method->step(it->state, &it->input, it->round);
    it->now.corrected = false;
    it->record.idle_steps = outcome == STEP_NO_DIRECTION ? it->record.idle_steps + 1 : 0;
    if (it->result->steps % it->input.epoch == 0)
        keep_consistent(it);
    if (outcome != STEP_TAKEN)
        handle_breakdown(it, outcome);
    else
        it->audit.breakdowns = 0;
    if (running(it) && it->referee->checks)
        audit_step(it, norm_before);
    if (running(it))
        note_progress(it);
    if (running(it) && it->escalates && !looks_converged(it))
        watch_progress(it);
}

/* A residual is confirmed on the caller's matrix, but an indicator rests on the stored numbers. */
static bool may_confirm(iteration *it)
{
    return !it->referee->checks || it->settings.stop != STOP_INDICATOR || !audit_now(it, true);
}

void iterate(iteration *it)
{
    while (running(it) || audit_overturns(it)) {
        if (it->settings.stop == STOP_INDICATOR && !it->now.corrected)
            correct(it);
        const bool cancelled = monitor_cancels(it);
        if (running(it) && looks_converged(it) && may_confirm(it))
            confirm(it);
        if (running(it) && cancelled)
            finish(it, SHINGLE_CANCELLED, "cancelled at step %" PRId64, it->result->steps);
        if (running(it))
            check_limits(it);
        if (running(it) && !it->now.corrected)
            correct(it);
        if (running(it))
            take_step(it);
    }
}
