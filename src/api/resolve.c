/* What the options mean together. */
#include "api/settings.h"
#include "strategy/first_plan.h"

typedef struct conflict {
    bool arises;
    const char *message;
} conflict;

/* The setting that needs the symmetric operator of the theory, or NULL. */
static const char *needs_additive(const settings *values, const problem_hints *hints)
{
    if (values->iteration.method == METHOD_FIXED || values->iteration.method == METHOD_ACCELERATED)
        return "this method";
    if (values->iteration.stop == STOP_INDICATOR)
        return "stop indicator";
    if (values->faults.network == NETWORK_LOCAL)
        return "network local";
    if (values->faults.workers > 0)
        return "workers";
    if (hints->weights.values || hints->chances.values)
        return "a weight or probability for each subproblem";
    return hints->callback.solve ? "a subspace solver" : NULL;
}

static shingle_error refuse_conflicts(const settings *values, const problem_hints *hints, failure *why)
{
    const fault_settings *faults = &values->faults;
    const splitting_plan *plan = &values->plan;
    const method_parameters *given = &values->iteration.parameters;
    const bool several = plan->subdomains > 1 || hints->partition || hints->set_start;
    const bool dealt = faults->network == NETWORK_MASTER_WORKER || faults->network == NETWORK_SERVER_CLIENT;
    const bool weibull = faults->weibull[0] > 0.0;
    const conflict conflicts[] = {
        {weibull && faults->rate > 0.0,
         "fault-rate and weibull both say when workers fail; give one of them"},
        {faults->spread > 0.0 && (weibull || !dealt),
         "fault-spread needs fault-rate, on the master-worker or server-client network"},
        {faults->workers > 0 && !dealt, "workers needs the master-worker or server-client network"},
        {faults->sampling >= SAMPLING_WEIGHTED && faults->workers == 0,
         "sampling chooses among the subproblems, so it needs fewer workers than those"},
        {faults->sampling == SAMPLING_GREEDY && faults->on_fault == ON_FAULT_RETRY,
         "sampling greedy cannot be combined with on-fault retry"},
        {faults->network == NETWORK_LOCAL && faults->on_fault == ON_FAULT_RETRY,
         "on-fault retry needs a master; on the local network, use takeover"},
        {given->lambda_max > 0.0 && given->lambda_min > given->lambda_max, "lambda-min is above lambda-max"},
        {plan->cycle == CYCLE_SYMMETRIC && (plan->overlap > 0 || hints->set_start),
         "cycle symmetric needs subdomains without overlap; with overlap, cycle additive is symmetric"},
        {plan->coarse_cells > 0 && plan->grid[0] == 0, "coarse-cells needs grid"},
        {plan->strategy == STRATEGY_DIRECT && several,
         "strategy direct has one subdomain, but several were asked for"},
        {plan->precision == PRECISION_SINGLE &&
             (values->iteration.method == METHOD_ACCELERATED || hints->callback.solve),
         "precision single cannot serve the accelerated method or a subspace solver"},
        {!kernels_for((instruction_set)values->kernel), "kernel: this processor lacks that instruction set"}};
    for (size_t k = 0; k < sizeof conflicts / sizeof *conflicts; k++)
        if (conflicts[k].arises)
            return FAIL(why, SHINGLE_ERROR_OPTION, "%s", conflicts[k].message);
    return SHINGLE_OK;
}

shingle_error settings_resolve(const settings *values, const problem_hints *hints, bool theory,
                               splitting_plan *plan, failure *why)
{
    *plan = values->plan;
    if (refuse_conflicts(values, hints, why) != SHINGLE_OK)
        return why->code;
    const char *needy = theory ? "the theory" : needs_additive(values, hints);
    if (needy && plan->cycle != CYCLE_AUTO && plan->cycle != CYCLE_ADDITIVE)
        return FAIL(why, SHINGLE_ERROR_OPTION, "%s needs cycle additive, not %s", needy,
                    plan->cycle == CYCLE_RESTRICTED ? "restricted" : "symmetric");
    complete_wishes(plan, hints, needy || values->iteration.method == METHOD_STEEPEST,
                    values->iteration.method != METHOD_AUTO ||
                        values->faults.network != NETWORK_MASTER_WORKER);
    if (values->faults.filling >= FILL_NEIGHBOUR && plan->cycle == CYCLE_ADDITIVE && !theory)
        return FAIL(
            why, SHINGLE_ERROR_OPTION,
            "fill needs a fast cycle: the additive one, which these options take, sums the survivors alone");
    return SHINGLE_OK;
}
