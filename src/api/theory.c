/* The spectrum, the predicted rates and the run-time models. */
#include "api/solver.h"
#include "runtime/minmax.h"
#include "theory/bounds.h"

#include <math.h>

static const double lanczos_tolerance = 5e-4;

static shingle_error prepare_additive(shingle_solver *solver)
{
    if (solver_update_hierarchy(solver, true) != SHINGLE_OK || solver_require_definite(solver) != SHINGLE_OK)
        return solver->why.code;
    report_setup(&solver->figures, &solver->core);
    return solver_bind_faults(solver);
}

/* The xi that the fixed method would take. The best step of the other methods gains at least as much as the
 * one that makes Theorem 1's bound least. */
static double relaxation_in_force(const shingle_solver *solver, spectrum ends)
{
    const iteration_settings *given = &solver->options.iteration;
    if (given->method != METHOD_FIXED)
        return 1.0 / ends.most;
    if (given->parameters.relaxation > 0.0)
        return given->parameters.relaxation;
    return tuned_relaxation(solver->core.m.h, &solver->hints.weights, &solver->faults.referee,
                            given->parameters.lambda_max > 0.0 ? given->parameters.lambda_max
                                                               : widened_spectrum(ends).most);
}

/* Corollary 1's least share. On the local network, a failed node and its l holders solve l of their l + 1
 * subproblems, and a node at the boundary may have fewer holders than were asked for. */
static double least_share(const emulator *faults)
{
    const double share = faults->referee.mean_share;
    if (faults->settings.network != NETWORK_LOCAL || share == 1.0 ||
        faults->settings.takeover == TAKEOVER_BOTH)
        return share;
    int32_t holders = faults->settings.takeover == TAKEOVER_ALTERNATE ? 1 : faults->settings.copies;
    for (int32_t s = 0; s < faults->net.locals->count; s++)
        holders = min_int(holders, faults->net.nodes[s].holders);
    return fmin(share, holders / (holders + 1.0));
}

/* Theorem 2 holds for the bounds and the survivor count that the method assumes. It says nothing of bounds
 * inside the spectrum, so the spectrum's own ends stand in for those. */
static double accelerated_steps(const shingle_solver *solver, spectrum ends)
{
    const iteration_settings *given = &solver->options.iteration;
    const spectrum chosen = widened_spectrum(ends);
    const double least =
        given->parameters.lambda_min > 0.0 ? fmin(given->parameters.lambda_min, ends.least) : chosen.least;
    const double most =
        given->parameters.lambda_max > 0.0 ? fmax(given->parameters.lambda_max, ends.most) : chosen.most;
    const double share = given->parameters.survivor_count == SURVIVORS_BOUND
                             ? solver->faults.referee.safe_share
                             : solver->faults.referee.mean_share;
    return steps_for_rate(accelerated_rate(least, most, share), 2.0, given->tol);
}

/* NaN where no theorem covers the options. */
static double predicted_steps(const shingle_solver *solver, spectrum ends)
{
    const iteration_settings *given = &solver->options.iteration;
    const int32_t network = solver->options.faults.network;
    if (solver->faults.referee.by_chance || network == NETWORK_THREADS)
        return NAN;
    if (network == NETWORK_MASTER_WORKER)
        return given->method == METHOD_ACCELERATED
                   ? accelerated_steps(solver, ends)
                   : steps_for_rate(solver->figures.rate_theorem1, 1.0, given->tol);
    if (given->method == METHOD_ACCELERATED || given->method == METHOD_FIXED)
        return NAN;
    return steps_for_rate(solver->figures.rate_corollary1, 1.0, given->tol);
}

static void predict(shingle_solver *solver, spectrum ends)
{
    report *figures = &solver->figures;
    const double share = solver->faults.referee.mean_share;
    figures->relaxation = relaxation_in_force(solver, ends);
    figures->survivor_share = share;
    figures->rate_theorem1 = one_step_rate(ends.least, ends.most, figures->relaxation, share);
    figures->rate_theorem2 = accelerated_rate(ends.least, ends.most, share);
    figures->rate_corollary1 = grouped_rate(ends.least, ends.most, least_share(&solver->faults));
    figures->predicted_steps = predicted_steps(solver, ends);
}

static shingle_error analyze(shingle_solver *solver, void *unused)
{
    (void)unused;
    if (prepare_additive(solver) != SHINGLE_OK)
        return solver->why.code;
    const operator_pair pair = engine_pair(&solver->core);
    if (solver->analysed_generation != solver->core.generation &&
        spectrum_estimate(&pair, lanczos_tolerance, &solver->analysed, &solver->why))
        return solver->why.code;
    if (solver->analysed.steps == 0)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE,
                    "a subspace solver fails every time, so the spectrum cannot be estimated");
    solver->analysed_generation = solver->core.generation;
    const spectrum ends = solver->analysed;
    if (!(ends.least > 0.0))
        return FAIL(&solver->why, SHINGLE_ERROR_NOT_DEFINITE,
                    "the matrix is not positive definite: the additive operator has the eigenvalue %.3g",
                    ends.least);
    solver->figures.lambda_min = ends.least;
    solver->figures.lambda_max = ends.most;
    solver->figures.kappa = ends.most / ends.least;
    solver->figures.lanczos_steps = ends.steps;
    predict(solver, ends);
    return SHINGLE_OK;
}

shingle_error shingle_analyze(shingle_solver *solver)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return solver_run_on_system(solver, analyze, NULL);
}

static shingle_error measure(shingle_solver *solver, void *constants)
{
    if (prepare_additive(solver) != SHINGLE_OK)
        return solver->why.code;
    const operator_pair pair = engine_pair(&solver->core);
    return cost_measure(&pair, constants, &solver->why);
}

shingle_error shingle_predict_cost(shingle_solver *solver)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    cost_constants c = solver->options.cost;
    c.servers = solver->options.faults.servers;
    if (c.nodes == 0.0 || c.size == 0.0 || c.solve == 0.0 || c.update == 0.0) {
        if (!solver->core.system)
            return FAIL(
                &solver->why, SHINGLE_ERROR_MISUSE,
                "without a matrix to measure on, give nodes, subproblem-size, solve-cost and update-cost");
        const int32_t threads = solver->options.threads;
        solver->options.threads = 1; /* as on one node */
        const shingle_error error = solver_run_on_system(solver, measure, &c);
        solver->options.threads = threads;
        if (error != SHINGLE_OK)
            return error;
    }
    const cycle_times times = cost_of_cycle(&c);
    report *figures = &solver->figures;
    figures->nodes = c.nodes;
    figures->subproblem_size = c.size;
    figures->solve_cost = c.solve;
    figures->update_cost = c.update;
    figures->cycle_serial = times.serial;
    figures->cycle_master_worker = times.master_worker;
    figures->cycle_local = times.local;
    figures->cycle_server_client = times.server_client;
    return SHINGLE_OK;
}
