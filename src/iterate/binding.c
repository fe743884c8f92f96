/* Fitting a solve to the hierarchy in force. */
#include "iterate/iteration.h"
#include "runtime/minmax.h"
#include "strategy/first_plan.h"
#include "theory/bounds.h"

static const double lanczos_tolerance = 0.02;

/* A sparse pass costs several times a dense one for each unknown. */
enum { SPARSE_RATIO = 16 };

bool have_vector(iteration *it, double **vector)
{
    if (!*vector)
        *vector = vector_create(it->work->team, it->context->vectors, it->now.rows, sizeof(double));
    if (!*vector)
        (void)FAIL_MEMORY(it->why);
    return *vector != NULL;
}

void collect_counts(iteration *it)
{
    if (it->m->cycle)
        round_counts_add(&it->result->counts, cycle_take_counts(it->m->cycle));
}

void release_hierarchy(iteration *it)
{
    team_wait_for_stragglers(it->work->team);
    collect_counts(it);
}

shingle_error bind_referee(const solve_context *context, failure *why)
{
    const fault_target target = target_of_faults(context->engine);
    return referee_bind(context->referee, &target, why);
}

static bool estimate_bounds(iteration *it, method_parameters *chosen)
{
    solve_context *context = it->context;
    const operator_pair pair = engine_pair(it->engine);
    if (context->ends_generation != it->engine->generation || context->ends.steps == 0) {
        if (spectrum_estimate(&pair, lanczos_tolerance, &context->ends, it->why))
            return false;
        context->ends_generation = it->engine->generation;
    }
    const spectrum bounds = widened_spectrum(context->ends);
    if (chosen->lambda_max == 0.0)
        chosen->lambda_max = max_real(bounds.most, chosen->lambda_min);
    if (chosen->lambda_min == 0.0)
        chosen->lambda_min = min_real(bounds.least, chosen->lambda_max);
    if (bounds.steps == 0)
        finish(it, SHINGLE_TOO_MANY_FAULTS,
               "a subproblem fails every time, so lambda-min and lambda-max cannot be estimated");
    else if (!(bounds.least > 0.0))
        finish(it, SHINGLE_NOT_POSITIVE_DEFINITE, "the additive operator has an eigenvalue of %.3g%s",
               context->ends.least, singular_advice(it));
    return true;
}

/* The relaxation and the spectral bounds, where the method needs them and the caller has not given them. */
static bool choose_parameters(iteration *it, method_parameters *chosen)
{
    const bool tunes = it->method->needs_relaxation && chosen->relaxation == 0.0;
    const bool lacks_bounds = it->method->needs_bounds
                                  ? chosen->lambda_min == 0.0 || chosen->lambda_max == 0.0
                                  : tunes && chosen->lambda_max == 0.0;
    if (lacks_bounds && !estimate_bounds(it, chosen))
        return false;
    if (tunes)
        chosen->relaxation =
            tuned_relaxation(it->m->h, &it->engine->hints->weights, it->referee, chosen->lambda_max);
    if (it->method->needs_relaxation)
        it->result->relaxation = chosen->relaxation;
    else
        chosen->relaxation = 0.0;
    if (it->method->needs_bounds) {
        it->result->lambda_min = chosen->lambda_min;
        it->result->lambda_max = chosen->lambda_max;
    }
    return true;
}

static const method *choose_method(const iteration *it)
{
    static const method *const methods[] = {&flexible_cg, &flexible_cg, &steepest_descent, &fixed_step,
                                            &accelerated};
    if (it->context->method)
        return it->context->method;
    const bool descends = it->settings.method == METHOD_AUTO &&
                          prefers_steepest_descent(it->referee->workers, it->referee->subproblems);
    return descends ? &steepest_descent : methods[it->settings.method];
}

static bool create_method(iteration *it)
{
    approximation *now = &it->now;
    const solve_referee *referee = it->referee;
    const workspace keeping = workspace_keeping(it->work, it->context->method_memory);
    arena_reset(keeping.keep);
    now->pair = cycle_pair(&keeping, it->engine->system, it->m->cycle);
    approximation_prepare(now);
    it->record.corrected_norm = 0.0;
    it->state = it->method->create(&it->input);
    if (it->settings.stop == STOP_INDICATOR || referee->samples_greedily) {
        cycle_round(it->m->cycle, 0)->energy =
            ARENA_ZEROED(now->pair.work.keep, double, referee->subproblems);
        it->stop.terms = ARENA_ZEROED(now->pair.work.keep, double, referee->subproblems);
    }
    if (arena_failed(now->pair.work.keep))
        (void)FAIL_MEMORY(it->why);
    return !has_failed(it);
}

bool bind_method(iteration *it)
{
    const solve_referee *referee = it->referee;
    engine *e = it->engine;
    it->now.pair.system = e->system;
    if (bind_referee(it->context, it->why) != SHINGLE_OK)
        return false;
    it->method = choose_method(it);
    it->result->method = it->method->name;
    if (!choose_parameters(it, &it->settings.parameters))
        return false;
    const bool sparsely = it->method->steps_sparsely && e->m.h->additive &&
                          e->m.h->kernels->precision == PRECISION_DOUBLE && !e->system->apply &&
                          (int64_t)referee->workers * SPARSE_RATIO <= referee->subproblems;
    it->input = (method_input){&it->now,
                               e->m.cycle,
                               referee->rounds,
                               it->settings.parameters,
                               referee->safe_share,
                               pieces_of(referee->subproblems, referee->workers),
                               sparsely ? &e->system->kept_rows : NULL};
    it->input.parameters.directions = max_int(it->input.parameters.directions, 1);
    if ((sparsely && system_keep_rows(&e->work, e->system, it->why) != SHINGLE_OK) ||
        (it->method->can_diverge && !have_vector(it, &it->record.best_x)) || !create_method(it))
        return false;
    residual_changed(&it->now);
    restart_method(it);
    return true;
}

void restart_method(iteration *it)
{
    it->now.corrected = it->now.uphill = false;
    it->watch = watch_from_here();
    if (it->method->restart)
        it->method->restart(it->state, &it->input);
}
