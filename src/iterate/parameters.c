/* The relaxation and the spectral bounds, where the caller has not given them. */
#include "iterate/iteration.h"
#include "runtime/minmax.h"
#include "theory/tuning.h"

static const double lanczos_tolerance = 0.02;

static bool estimate_bounds(iteration *it)
{
    solve_context *context = it->context;
    iteration_settings *settings = &it->settings;
    if (context->ends_generation != it->engine->generation || context->ends.steps == 0) {
        if (spectrum_estimate(it->engine, it->faults->weights.values, lanczos_tolerance, &context->ends,
                              it->why))
            return false;
        context->ends_generation = it->engine->generation;
    }
    const spectrum bounds = widened_spectrum(context->ends);
    if (settings->lambda_max == 0.0)
        settings->lambda_max = max_real(bounds.most, settings->lambda_min);
    if (settings->lambda_min == 0.0)
        settings->lambda_min = min_real(bounds.least, settings->lambda_max);
    if (bounds.steps == 0)
        finish(it, SHINGLE_TOO_MANY_FAULTS,
               "a subproblem fails every time, so lambda-min and lambda-max cannot be estimated");
    else if (!(bounds.least > 0.0))
        finish(it, SHINGLE_NOT_POSITIVE_DEFINITE, "the additive operator has an eigenvalue of %.3g%s",
               context->ends.least, singular_advice(it));
    return true;
}

bool choose_parameters(iteration *it)
{
    iteration_settings *settings = &it->settings;
    if (settings->method == METHOD_AUTO)
        settings->method = it->faults->workers < it->faults->subproblems ? METHOD_STEEPEST : METHOD_FCG;
    it->result->method = settings->method;
    if (settings->method == METHOD_FIXED && settings->relaxation == 0.0) {
        if (settings->lambda_max == 0.0 && !estimate_bounds(it))
            return false;
        settings->relaxation = tuned_relaxation(it->engine, it->faults, settings->lambda_max);
    }
    if (settings->method == METHOD_FIXED)
        it->result->relaxation = settings->relaxation;
    if (settings->method != METHOD_ACCELERATED)
        return true;
    if ((settings->lambda_min == 0.0 || settings->lambda_max == 0.0) && !estimate_bounds(it))
        return false;
    it->result->lambda_min = settings->lambda_min;
    it->result->lambda_max = settings->lambda_max;
    return true;
}
