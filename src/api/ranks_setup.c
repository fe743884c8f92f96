/* Set-up and refresh of a distributed preconditioner. */
#include "api/ranks_input.h"
#include "api/solver.h"
#include "runtime/minmax.h"
#include "strategy/first_plan.h"
#include "strategy/recipe.h"

#include <string.h>

typedef struct rank_call {
    rank_group group;
    const shingle_rank_rows *matrix;
    bool refreshes;
    splitting_plan plan;
    rank_recipe recipe;
} rank_call;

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

/* Cuts a rank's own rows by the rules for one machine. The option subdomains counts those of one rank. */
static bool cut_as_on_one_machine(const void *context, const workspace *work, const level_problem *problem,
                                  const clustering *clusters, subdomains *sets)
{
    const rank_call *call = context;
    const int32_t rows = problem->a.rows;
    const linear_system system = {
        .record.survey = {.bandwidth = problem->bandwidth,
                          .dominant_rows = has_scalar_rows(&call->group, &call->recipe) ? rows : -1}};
    splitting_plan plan = call->plan;
    plan.subdomains = min_int(plan.subdomains, rows / problem->block);
    const problem_hints no_hints = {.partition = NULL};
    const learnt_modes nothing_learnt = {.lessons = 0};
    const setup_input in = {&system, &problem->a, &plan, &plan, &no_hints, &nothing_learnt};
    return partitioning_for(&in).partition(&in, work, problem, clusters, sets);
}

static bool build(shingle_solver *solver, rank_call *call, precision kind)
{
    engine *core = &solver->core;
    rank_recipe *recipe = &call->recipe;
    engine_clear(core);
    recipe->partitioning = (partitioning){cut_as_on_one_machine, call};
    recipe->overlap = call->plan.overlap;
    recipe->precision = kind;
    recipe->most_depth = call->plan.levels > 0 ? call->plan.levels : MOST_DEPTH;
    if (!take_rank_modes(&core->work, &call->group, &solver->hints, call->plan.block_size, recipe) ||
        !rank_hierarchy_build(&core->work, &call->group, recipe, &core->h))
        return false;
    const workspace keeping = workspace_keeping(&core->work, core->cycle_memory);
    return core->h->level_count == 0 || (core->cycle = cycle_workspace_create(&keeping, core->h, 1)) != NULL;
}

static void describe(shingle_solver *solver, const rank_call *call, int64_t rows)
{
    engine *core = &solver->core;
    const rank_summary *summary = rank_hierarchy_summary(core->h);
    report *figures = &solver->figures;
    core->choice[0] = '\0';
    engine_explain(core, "levels across %d ranks", call->group.calls.count);
    if (summary->redistributed)
        engine_explain(
            core, "the rows are dealt out anew in compact regions, since the given ranges are scattered");
    report_setup(figures, core);
    figures->unknowns = (double)rows;
    figures->nonzeros = call->recipe.survey.entries;
    figures->identity_rows = (double)summary->identity_rows;
    figures->null_dimension = call->recipe.null_space.count;
    figures->kernel = core->work.kernels->name;
    figures->choice = core->choice;
    figures->strategy = "multilevel";
    figures->cycle = call->plan.cycle == CYCLE_SYMMETRIC ? "symmetric" : "restricted";
    figures->precision = core->h->kernels->precision == PRECISION_SINGLE ? "single" : "double";
    figures->subdomains = figures->subproblems = (double)summary->subdomains;
    figures->levels = core->h->depth;
    figures->block_size = core->h->block;
    figures->peak_bytes = (double)atomic_load(&solver->account.peak);
}

static bool set_up_together(shingle_solver *solver, rank_call *call)
{
    engine *core = &solver->core;
    rank_recipe *recipe = &call->recipe;
    const kernel_set *kernels = kernels_for((instruction_set)solver->options.kernel);
    splitting_plan asked;
    uint64_t pattern = 0;
    if (take_plan(solver, &asked) != SHINGLE_OK)
        return false;
    const bool same_wishes = call->refreshes && !solver->hints_changed && kernels == core->work.kernels &&
                             memcmp(&asked, &core->asked, sizeof asked) == 0;
    core->asked = asked;
    core->work.kernels = kernels;
    recipe->average = solver->options.average_symmetry != 0;
    if (!take_rank_rows(&core->work, &call->group, call->matrix, recipe, &pattern) ||
        !take_rank_null_space(&core->work, &call->group, &solver->hints.null_space,
                              solver->options.constant_null_space != 0, recipe))
        return false;
    const int64_t rows = range_total(&call->group, recipe->matrix.ranges);
    call->plan = first_plan(&asked, &(matrix_survey){.least_diagonal = recipe->survey.least_diagonal,
                                                     .most_diagonal = recipe->survey.most_diagonal});
    const precision kind = call->plan.precision == PRECISE_SINGLE ? PRECISION_SINGLE : PRECISION_DOUBLE;
    double afresh = !same_wishes || pattern != rank_hierarchy_summary(core->h)->pattern ||
                    kind > core->h->kernels->precision;
    if (!ranks_max(&call->group, 1, &afresh))
        return false;
    if (afresh > 0.0 ? !build(solver, call, kind)
                     : solver->options.reuse != REUSE_PRECONDITIONER &&
                           !rank_hierarchy_refresh(&core->work, &call->group, recipe, core->h))
        return false;
    rank_hierarchy_summary(core->h)->pattern = pattern;
    describe(solver, call, rows);
    return true;
}

static shingle_error set_up_on_team(shingle_solver *solver, void *arguments)
{
    rank_call *call = arguments;
    call->recipe.matrix_memory = arena_sibling(solver->core.work.keep);
    const bool done = call->recipe.matrix_memory && set_up_together(solver, call);
    arena_destroy(call->recipe.matrix_memory);
    arena_release(solver->core.work.keep);
    arena_release(solver->core.work.scratch);
    return done ? SHINGLE_OK : solver->why.code != SHINGLE_OK ? solver->why.code : FAIL_MEMORY(&solver->why);
}

static shingle_error set_up(shingle_solver *solver, rank_call *call)
{
    const double started = clock_seconds();
    const shingle_rank_rows *matrix = call->matrix;
    const double entries =
        matrix && matrix->own.row_start && matrix->rows > 0 ? matrix->own.row_start[matrix->rows] : 0;
    const shingle_error error =
        ranks_conclude(&call->group, solver_run_once(solver, entries, set_up_on_team, call) == SHINGLE_OK);
    solver->hints_changed &= error != SHINGLE_OK;
    solver->faults_bound = false;
    solver->result = (solve_result){.outcome = SHINGLE_NOT_SOLVED};
    solver->figures.setup_seconds = clock_seconds() - started;
    if (error != SHINGLE_OK) {
        if (solver->core.work.team)
            engine_clear(&solver->core);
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
    return set_up(solver, &(rank_call){.group = {*ranks, &solver->why, false}, .matrix = matrix});
}

shingle_error shingle_refresh_distributed(shingle_solver *solver, const shingle_rank_rows *matrix)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!solver_is_distributed(solver))
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE,
                    "the handle holds no distributed matrix; call shingle_setup_distributed() first");
    return set_up(solver, &(rank_call){.group = rank_hierarchy_summary(solver->core.h)->group,
                                       .matrix = matrix,
                                       .refreshes = true});
}
