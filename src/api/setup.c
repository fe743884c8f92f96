/* Set-up and refresh. */
#include "api/solver.h"
#include "strategy/first_plan.h"

#include <stdlib.h>
#include <string.h>

/* With retries the plan is that of a run without faults, whose bits they promise. */
static expected_losses losses_under(const fault_settings *faults)
{
    if (!workers_can_fail(faults) || faults->on_fault == ON_FAULT_RETRY)
        return LOSES_NOTHING;
    return faults->scope == SCOPE_ALL ? LOSES_TASKS : LOSES_SUBPROBLEMS;
}

/* Whether faults have been asked for since `auto` chose one factor. */
static bool factor_hides_faults(const engine *core, expected_losses losses)
{
    return core->m.h && hierarchy_is_direct(core->m.h) && core->asked.strategy == STRATEGY_AUTO &&
           losses > core->losses && faults_need_subdomains(losses, core->system->rows);
}

/* Hands the options that shape a set-up to the engine. If they are new to it, hints_changed says so. */
static shingle_error take_options(shingle_solver *solver, bool theory)
{
    engine *core = &solver->core;
    splitting_plan plan;
    if (settings_resolve(&solver->options, &solver->hints, theory, &plan, &solver->why) != SHINGLE_OK)
        return solver->why.code;
    const kernel_set *kernels = kernels_for((instruction_set)solver->options.kernel);
    const expected_losses losses = losses_under(&solver->options.faults);
    const bool constant = solver->options.constant_null_space != 0;
    const bool checks = checks_are_on(&solver->options.faults);
    solver->hints_changed |= (checks && !core->keeps_raw) || memcmp(&plan, &core->asked, sizeof plan) != 0 ||
                             kernels != core->work.kernels || constant != core->constant_null_space ||
                             factor_hides_faults(core, losses);
    core->losses = losses;
    core->asked = plan;
    core->work.kernels = kernels;
    core->constant_null_space = constant;
    core->keeps_raw = checks;
    return SHINGLE_OK;
}

/* Damage that a solve has not noticed must not pass into a refresh or an analysis. */
static bool is_damaged(shingle_solver *solver)
{
    const engine *core = &solver->core;
    return core->keeps_raw && hierarchy_is_usable(core->m.h) && core->system->raw.rows > 0 &&
           !stored_numbers_are_intact(&solver->context);
}

shingle_error solver_require_definite(shingle_solver *solver)
{
    if (!hierarchy_is_usable(solver->core.m.h))
        return FAIL(&solver->why, SHINGLE_ERROR_NOT_DEFINITE, "the matrix is not positive definite");
    return SHINGLE_OK;
}

static shingle_error conclude_setup(shingle_solver *solver, shingle_error error, double started)
{
    engine *core = &solver->core;
    if (error == SHINGLE_OK && core->keeps_raw && hierarchy_is_usable(core->m.h)) {
        /* Checks vouch for the stored numbers from this moment on. */
        error = solver_bind_faults(solver);
        seal_stored_numbers(&solver->context);
    }
    solver->hints_changed &= error != SHINGLE_OK;
    solver->faults_bound = false;
    solver->result = (solve_result){.outcome = SHINGLE_NOT_SOLVED};
    solver->figures.setup_seconds = clock_seconds() - started;
    report_setup(&solver->figures, core);
    return error;
}

/* Without entries, nothing can be partitioned, factored or coarsened. */
static shingle_error check_operator_hints(shingle_solver *solver)
{
    if (!solver->hints.callback.solve || !solver->hints.set_start)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE,
                    "an operator needs a splitting and a subspace solver");
    if (solver->hints.coarse_basis.start)
        return FAIL(
            &solver->why, SHINGLE_ERROR_MISUSE,
            "a coarse basis needs a matrix; with an operator, make the coarse problem one of the subspaces");
    return SHINGLE_OK;
}

shingle_error solver_update_hierarchy(shingle_solver *solver, bool theory)
{
    engine *core = &solver->core;
    const double started = clock_seconds();
    if (take_options(solver, theory) != SHINGLE_OK)
        return solver->why.code;
    if (core->keeps_raw && core->system->raw.rows == 0 && !core->system->apply) {
        solver->hints_changed = true;
        if (engine_stand_in_for_caller(core, &solver->why) != SHINGLE_OK)
            return solver->why.code;
    }
    if (core->system->apply && check_operator_hints(solver) != SHINGLE_OK)
        return solver->why.code;
    if (!core->keeps_raw)
        system_forget_caller(core->system);
    if (theory && is_damaged(solver) && conclude_setup(solver, engine_repair(core, &solver->why), started))
        return solver->why.code;
    if (!solver->hints_changed && (core->m.h || core->system->record.indefinite_row >= 0))
        return SHINGLE_OK;
    return conclude_setup(solver, engine_rebuild(core, &solver->why), started);
}

shingle_error solver_prepare_to_precondition(shingle_solver *solver)
{
    engine *core = &solver->core;
    const double started = clock_seconds() - solver->figures.setup_seconds;
    const setup_input in = engine_input(core, NULL);
    const move next = hierarchy_is_usable(core->m.h)
                          ? move_for_callers_iteration(&in, &core->seen, &core->record)
                          : (move){MOVE_NONE, .name = NULL};
    if (next.kind == MOVE_NONE)
        return SHINGLE_OK;
    const bool built = has_built(engine_make_move(core, &next, NULL, &solver->why));
    return conclude_setup(solver, built ? SHINGLE_OK : FAIL_MEMORY(&solver->why), started);
}

static void forget_solves(shingle_solver *solver)
{
    arena_release(solver->context.vectors);
    arena_release(solver->context.method_memory);
    arena_release(solver->context.sampler.memory);
    arena_release(solver->faults.memory);
    free(solver->context.lost);
    solver->context.lost = NULL;
    rank_hierarchy_destroy(&solver->across);
    engine_clear(&solver->core);
    atomic_store(&solver->account.peak, atomic_load(&solver->account.used));
}

static shingle_error set_up_system(shingle_solver *solver, void *arguments)
{
    const linear_system *given = arguments;
    const double started = clock_seconds();
    forget_solves(solver);
    shingle_error error = take_options(solver, false);
    if (error == SHINGLE_OK)
        error = given->apply ? engine_setup_operator(&solver->core, given->rows, given->apply, given->context,
                                                     &solver->why)
                             : engine_setup(&solver->core, &given->raw, &solver->why);
    return conclude_setup(solver, error, started);
}

static shingle_error refresh_matrix(shingle_solver *solver, void *raw)
{
    const double started = clock_seconds();
    if (take_options(solver, false) != SHINGLE_OK)
        return solver->why.code;
    const refresh_mode mode = solver->hints_changed || is_damaged(solver)     ? REFRESH_AFRESH
                              : solver->options.reuse == REUSE_PRECONDITIONER ? REFRESH_MATRIX_ONLY
                                                                              : REFRESH_NUMBERS;
    return conclude_setup(solver, engine_refresh(&solver->core, raw, mode, &solver->why), started);
}

static shingle_error check_arrays(shingle_solver *solver, const raw_matrix *raw)
{
    if (!raw->start || !raw->column || !raw->value)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "one of the matrix's arrays is NULL");
    return SHINGLE_OK;
}

static shingle_error set_up(shingle_solver *solver, raw_matrix raw, uint32_t flags)
{
    if (solver_enter(solver) != SHINGLE_OK || check_arrays(solver, &raw) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if ((flags & ~(uint32_t)(SHINGLE_ONE_BASED | SHINGLE_TRIANGLE)) != 0)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "the matrix's flags %#x hold an unknown one", flags);
    raw.base = (flags & SHINGLE_ONE_BASED) != 0;
    raw.triangle = (flags & SHINGLE_TRIANGLE) != 0;
    raw.average = solver->options.average_symmetry != 0;
    solver->form = raw;
    return solver_run_set_up(solver, raw_entries(&raw), set_up_system, &(linear_system){.raw = raw});
}

shingle_error shingle_setup(shingle_solver *solver, int32_t rows, const int32_t *row_start,
                            const int32_t *columns, const double *values, uint32_t flags)
{
    return set_up(solver, (raw_matrix){rows, row_start, columns, values, .wide = false}, flags);
}

shingle_error shingle_setup64(shingle_solver *solver, int64_t rows, const int64_t *row_start,
                              const int64_t *columns, const double *values, uint32_t flags)
{
    return set_up(solver, (raw_matrix){rows, row_start, columns, values, .wide = true}, flags);
}

static shingle_error refresh(shingle_solver *solver, raw_matrix raw)
{
    if (solver_enter(solver) != SHINGLE_OK || check_arrays(solver, &raw) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (solver->core.system && solver->core.system->apply)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "an operator has no values to refresh");
    raw.rows = solver->form.rows;
    raw.base = solver->form.base;
    raw.triangle = solver->form.triangle;
    raw.average = solver->options.average_symmetry != 0;
    return solver_run_on_system(solver, refresh_matrix, &raw);
}

shingle_error shingle_refresh(shingle_solver *solver, const int32_t *row_start, const int32_t *columns,
                              const double *values)
{
    return refresh(solver, (raw_matrix){0, row_start, columns, values, .wide = false});
}

shingle_error shingle_refresh64(shingle_solver *solver, const int64_t *row_start, const int64_t *columns,
                                const double *values)
{
    return refresh(solver, (raw_matrix){0, row_start, columns, values, .wide = true});
}

shingle_error shingle_setup_operator(shingle_solver *solver, int32_t rows, shingle_operator apply,
                                     void *context)
{
    if (solver_enter(solver) != SHINGLE_OK || check_operator_hints(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!apply)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "the operator's function is NULL");
    if (rows < 1 || rows > INT32_MAX / 2)
        return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE, "the operator has %d rows", rows);
    linear_system given = {.rows = rows, .apply = apply, .context = context};
    return solver_run_set_up(solver, INT32_MAX, set_up_system, &given);
}
