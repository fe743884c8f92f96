/* The entry points of the distributed preconditioner. */
#include "api/solver.h"

/* The setting that has no meaning across ranks, or NULL. */
static const char *needs_one_rank(const settings *options, const splitting_plan *plan,
                                  const problem_hints *hints)
{
    if (options->plan.strategy == STRATEGY_DIRECT)
        return "strategy direct";
    if (hints->partition || hints->set_start || hints->coarse_basis.start)
        return "a partition, splitting or coarse basis of the caller's";
    if (plan->cycle == CYCLE_ADDITIVE)
        return "cycle additive, on which workers, network local and the paper's methods rest,";
    if (plan->grid[0] > 0)
        return "grid";
    return hints->gradient.edges ? "a gradient" : NULL;
}

static shingle_error take_plan(shingle_solver *solver, splitting_plan *plan)
{
    if (settings_resolve(&solver->options, &solver->hints, false, plan, &solver->why) != SHINGLE_OK)
        return solver->why.code;
    const char *lonely = needs_one_rank(&solver->options, plan, &solver->hints);
    return lonely ? FAIL(&solver->why, SHINGLE_ERROR_OPTION, "%s needs the whole matrix on one rank", lonely)
                  : SHINGLE_OK;
}

static void describe(shingle_solver *solver)
{
    const rank_hierarchy *across = solver->across;
    engine *core = &solver->core;
    report *figures = &solver->figures;
    core->record = (decisions){.names = ""};
    decide(&core->record, "across-ranks", "levels across %d ranks", solver->ranks.calls.count);
    if (across->redistributed)
        decide(&core->record, "redistributed",
               "the rows are dealt out anew in compact regions, since the given ranges are scattered");
    figures->unknowns = across->survey.rows;
    figures->nonzeros = across->survey.entries;
    figures->identity_rows = (double)across->identity_rows;
    figures->null_dimension = across->null_space.count;
    figures->kernel = core->work.kernels->name;
    figures->choice = core->record.words;
    figures->decisions = core->record.names;
    figures->strategy = "multilevel";
    figures->cycle = across->plan.cycle == CYCLE_SYMMETRIC ? "symmetric" : "restricted";
    figures->precision = across->local->kernels->precision == PRECISION_SINGLE ? "single" : "double";
    figures->subdomains = figures->subproblems = (double)across->subdomains;
    figures->levels = across->local->depth;
    figures->block_size = across->local->block;
    figures->peak_bytes = (double)atomic_load(&solver->account.peak);
}

/* A failure that leaves no cause is a lack of memory. */
static shingle_error error_unless(shingle_solver *solver, bool done)
{
    return done ? SHINGLE_OK : solver->why.code != SHINGLE_OK ? solver->why.code : FAIL_MEMORY(&solver->why);
}

static shingle_error set_up_on_team(shingle_solver *solver, void *arguments)
{
    rank_request *request = arguments;
    engine *core = &solver->core;
    const kernel_set *kernels = kernels_for((instruction_set)solver->options.kernel);
    engine_clear(core);
    report_setup(&solver->figures, core);
    if (solver->hints_changed || kernels != core->work.kernels)
        request->mode = REFRESH_AFRESH;
    core->work.kernels = kernels;
    return error_unless(solver,
                        take_plan(solver, &request->plan) == SHINGLE_OK &&
                            rank_hierarchy_set_up(&core->work, &solver->ranks, request, &solver->across));
}

static shingle_error set_up(shingle_solver *solver, const shingle_rank_rows *matrix, refresh_mode mode)
{
    const double started = clock_seconds();
    const double entries =
        matrix && matrix->own.row_start && matrix->rows > 0 ? matrix->own.row_start[matrix->rows] : 0;
    rank_request request = {matrix, &solver->hints, .average = solver->options.average_symmetry != 0,
                            .constant_null_space = solver->options.constant_null_space != 0, .mode = mode};
    const shingle_error error = ranks_conclude(
        &solver->ranks, solver_run_once(solver, entries, set_up_on_team, &request) == SHINGLE_OK);
    solver->hints_changed &= error != SHINGLE_OK;
    solver->faults_bound = false;
    solver->result = (solve_result){.outcome = SHINGLE_NOT_SOLVED};
    if (error == SHINGLE_OK) {
        solver->figures.setup_seconds = clock_seconds() - started;
        describe(solver);
    } else {
        rank_hierarchy_destroy(&solver->across);
        report_setup(&solver->figures, &solver->core);
    }
    return error;
}

shingle_error shingle_setup_distributed(shingle_solver *solver, const shingle_ranks *ranks,
                                        const shingle_rank_rows *matrix)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!ranks || !ranks->combine || !ranks->announce || !ranks->exchange)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "the ranks, or one of their functions, is NULL");
    if (ranks->rank < 0 || ranks->rank >= ranks->count)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "there is no rank %d among %d", ranks->rank,
                    ranks->count);
    solver->ranks = (rank_group){*ranks, &solver->why, false};
    return set_up(solver, matrix, REFRESH_AFRESH);
}

shingle_error shingle_refresh_distributed(shingle_solver *solver, const shingle_rank_rows *matrix)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!solver->across)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE,
                    "the handle holds no distributed matrix; call shingle_setup_distributed() first");
    return set_up(solver, matrix,
                  solver->options.reuse == REUSE_PRECONDITIONER ? REFRESH_MATRIX_ONLY : REFRESH_NUMBERS);
}

shingle_error shingle_set_lost_ranks(shingle_solver *solver, int32_t count)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (count < 0)
        return FAIL(&solver->why, SHINGLE_ERROR_OPTION,
                    "the number of lost ranks is %d; it must be at least 0", count);
    solver->lost_ranks = count;
    return SHINGLE_OK;
}

static bool bind_faults(shingle_solver *solver, const rank_faults *faults)
{
    splitting_plan plan;
    if (settings_resolve(&solver->options, &solver->hints, false, &plan, &solver->why) != SHINGLE_OK)
        return false;
    if (plan.cycle == CYCLE_ADDITIVE)
        return RANK_FAILS(&solver->ranks, SHINGLE_ERROR_OPTION,
                          "these options need cycle additive, and so the whole matrix on one rank");
    solver->figures.solves_attempted = solver->figures.solves_discarded = 0.0;
    solver->faults_bound = rank_faults_bind(faults, &solver->options.faults, solver->across);
    return solver->faults_bound;
}

typedef struct application {
    const double *r;
    double *z;
} application;

static shingle_error apply(shingle_solver *solver, void *arguments)
{
    const application *call = arguments;
    const rank_faults faults = {&solver->core.work, &solver->hints, &solver->faults,
                                solver->options.faults.seed, solver->lost_ranks};
    round_counts counts = {0};
    if ((!solver->faults_bound && !bind_faults(solver, &faults)) ||
        !emulator_watch_tasks(&solver->faults, solver->core.work.team, &solver->hints))
        return error_unless(solver, false);
    const bool applied = rank_hierarchy_apply(solver->across, &faults, call->r, call->z, &counts);
    solver->figures.discarded_time_share = emulator_stop_watching(solver->core.work.team);
    solver->figures.solves_attempted += (double)counts.attempted;
    solver->figures.solves_discarded += (double)counts.discarded;
    return error_unless(solver, applied);
}

shingle_error solver_precondition_distributed(shingle_solver *solver, const double *r, double *z)
{
    /* Nothing fails once the ranks have agreed to start, so a success needs no further message. */
    return solver_run_once(solver, solver->across->own_entries, apply, &(application){r, z}) == SHINGLE_OK
               ? SHINGLE_OK
               : ranks_conclude(&solver->ranks, false);
}
