/* Solves, and the calls that a monitor may make. */
#include "api/solver.h"
#include "iterate/head_start.h"
#include "runtime/minmax.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct solve_call {
    int32_t count;
    const double *b, *x0;
    double *x;
} solve_call;

static void merge_result(solve_result *all, const solve_result *one)
{
    if (all->outcome == SHINGLE_CONVERGED ||
        (all->outcome == one->outcome && one->residual > all->residual)) {
        all->outcome = one->outcome;
        memcpy(all->message, one->message, sizeof all->message);
    }
    all->steps += one->steps;
    all->residual = fmax(all->residual, one->residual);
    all->probe_steps += one->probe_steps;
    all->backward_error = fmax(all->backward_error, one->backward_error);
    all->error_estimate = isnan(all->error_estimate + one->error_estimate)
                              ? NAN
                              : fmax(all->error_estimate, one->error_estimate);
    all->indicator = fmax(all->indicator, one->indicator);
    round_counts_add(&all->counts, one->counts);
    all->escalations += one->escalations;
    all->null_vectors = max_int(all->null_vectors, one->null_vectors);
    all->alarms += one->alarms;
    all->refactored += one->refactored;
    all->repairs += one->repairs;
    all->rebuilt += one->rebuilt;
}

static shingle_error solve_each(shingle_solver *solver, const solve_call *call)
{
    const int64_t rows = solver->core.system->rows;
    iteration_settings options = solver->options.iteration;
    shingle_error error = SHINGLE_OK;
    emulator_reset(&solver->faults, &solver->options.faults);
    solver->faults_bound = false;
    if (!emulator_watch_tasks(&solver->faults, solver->core.work.team, &solver->hints))
        return FAIL_MEMORY(&solver->why);
    head_start head = {0};
    solve_result one;
    for (int32_t k = 0; k < call->count && error == SHINGLE_OK; k++) {
        if (!call->x0 && head.next == head.count)
            head_start_make(&solver->context, &options, k > 0 ? &one : NULL, call->count - k,
                            call->b + k * rows, &head);
        solver->context.head = head.next < head.count ? &head : NULL;
        error = solve_system(&solver->context, &options, call->b + k * rows,
                             call->x0 ? call->x0 + k * rows : NULL, call->x + k * rows, &one, &solver->why);
        solver->columns[k] =
            (column_result){one.outcome, one.steps, one.residual, one.backward_error, one.error_estimate};
        if (k == 0)
            solver->result = one;
        else
            merge_result(&solver->result, &one);
        if (one.outcome == SHINGLE_CANCELLED) /* the other columns get their starts */
            options.max_steps = 0;
    }
    solver->result.discarded_time_share = emulator_stop_watching(solver->core.work.team);
    solver->context.head = NULL;
    head_start_free(&head);
    return error;
}

/* What was reported lost stays so until a solve has run: after an error the caller will pass the same x0. */
static shingle_error solve_with_losses(shingle_solver *solver, const solve_call *call)
{
    solve_context *context = &solver->context;
    bool *lost = context->lost;
    context->lost = NULL;
    context->lost_in_start = lost;
    const shingle_error error = solve_each(solver, call);
    context->lost_in_start = NULL;
    if (error == SHINGLE_OK)
        free(lost);
    else
        context->lost = lost;
    return error;
}

static shingle_error solve_all(shingle_solver *solver, void *call)
{
    shingle_error error = solver_update_hierarchy(solver, false);
    const double started = clock_seconds();
    if (error == SHINGLE_OK)
        error = solve_with_losses(solver, call);
    report_setup(&solver->figures, &solver->core);
    if (error != SHINGLE_OK) {
        solver->result = (solve_result){.outcome = SHINGLE_NOT_SOLVED};
        return error;
    }
    report_solve(&solver->figures, &solver->result, &solver->faults);
    solver->figures.status = shingle_outcome_name(solver->result.outcome);
    solver->figures.message = solver->result.message;
    solver->figures.solve_seconds = clock_seconds() - started;
    return SHINGLE_OK;
}

shingle_error shingle_solve_many(shingle_solver *solver, int32_t count, const double *b, const double *x0,
                                 double *x)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    solver->result.outcome = SHINGLE_NOT_SOLVED;
    if (!b || !x || count < 1)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE,
                    "a solve needs b, x and at least one right-hand side");
    column_result *columns = realloc(solver->columns, (size_t)count * sizeof *columns);
    if (!columns)
        return FAIL_MEMORY(&solver->why);
    solver->columns = columns;
    solver->column_count = count;
    return solver_run_on_system(solver, solve_all, &(solve_call){count, b, x0, x});
}

shingle_error shingle_solve(shingle_solver *solver, const double *b, double *x)
{
    return shingle_solve_many(solver, 1, b, NULL, x);
}

shingle_outcome shingle_last_outcome(const shingle_solver *solver)
{
    return solver ? solver->result.outcome : SHINGLE_NOT_SOLVED;
}

static shingle_error precondition(shingle_solver *solver, void *arguments)
{
    const solve_call *call = arguments;
    engine *core = &solver->core;
    if (solver_update_hierarchy(solver, false) != SHINGLE_OK ||
        solver_prepare_to_precondition(solver) != SHINGLE_OK || solver_require_definite(solver) != SHINGLE_OK)
        return solver->why.code;
    if (!solver->faults_bound) {
        if (solver->options.faults.sampling == SAMPLING_GREEDY)
            return FAIL(&solver->why, SHINGLE_ERROR_OPTION, "sampling greedy works in a solve only");
        if (solver_bind_faults(solver) != SHINGLE_OK)
            return solver->why.code;
        solver->faults_bound = true;
        solver->figures.solves_attempted = solver->figures.solves_discarded = 0.0;
    }
    if (!emulator_watch_tasks(&solver->faults, solver->core.work.team, &solver->hints))
        return FAIL_MEMORY(&solver->why);
    const shingle_error error = apply_preconditioner(&solver->context, call->b, call->x, &solver->why);
    solver->figures.discarded_time_share = emulator_stop_watching(core->work.team);
    const round_counts counts = cycle_take_counts(core->m.cycle);
    solver->figures.solves_attempted += (double)counts.attempted;
    solver->figures.solves_discarded += (double)counts.discarded;
    return error;
}

shingle_error shingle_precondition(shingle_solver *solver, const double *r, double *z)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (solver->across)
        return solver_precondition_distributed(solver, r, z);
    if (!r || !z)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "r or z is NULL");
    return solver_run_on_system(solver, precondition, &(solve_call){1, r, NULL, z});
}

shingle_error shingle_set_monitor(shingle_solver *solver, shingle_monitor monitor, void *context)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    solver->context.monitor = monitor;
    solver->context.monitor_context = context;
    return SHINGLE_OK;
}

shingle_error shingle_get_iterate(shingle_solver *solver, double *x)
{
    if (solver && solver->context.running && x) {
        iteration_export(solver->context.running, x);
        return SHINGLE_OK;
    }
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "the iterate can be read inside a monitor only");
}

shingle_error shingle_report_lost(shingle_solver *solver, int64_t first, int64_t count)
{
    if (!solver)
        return SHINGLE_ERROR_MISUSE;
    const bool monitored = solver->context.running != NULL;
    if (!monitored && solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    failure unseen; /* a monitor's mistake is not the running solve's error */
    failure *why = monitored ? &unseen : &solver->why;
    const int32_t rows = solver->core.system ? solver->core.system->rows : 0;
    if (rows == 0 || first < 0 || count < 0 || first > rows || count > rows - first)
        return FAIL(why, SHINGLE_ERROR_MISUSE, "the lost range lies outside the %d unknowns that are set up",
                    rows);
    if (!solver->context.lost)
        solver->context.lost = calloc((size_t)rows, sizeof(bool));
    if (!solver->context.lost)
        return FAIL_MEMORY(why);
    memset(solver->context.lost + first, true, (size_t)count);
    return SHINGLE_OK;
}
