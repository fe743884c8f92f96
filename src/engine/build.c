/* Builds the hierarchy that the strategy asks for. */
#include "engine/steps.h"
#include "strategy/first_plan.h"
#include "strategy/learning.h"
#include "strategy/recipe.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* What a solve's vectors take for each row. */
enum { VECTOR_BYTES = 64 };

void engine_explain(engine *e, const char *format, ...)
{
    size_t used = strlen(e->choice);
    if (used > 0 && used + 3 < sizeof e->choice) {
        e->choice[used++] = ';';
        e->choice[used++] = ' ';
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(e->choice + used, sizeof e->choice - used, format, arguments);
    va_end(arguments);
}

void drop_hierarchy(engine *e)
{
    hierarchy_destroy(e->h);
    arena_release(e->cycle_memory);
    e->h = NULL;
    e->cycle = NULL;
}

/* Gives a hierarchy whose numbers have just been computed, or not, its cycle. */
static shingle_error complete(engine *e, bool computed, failure *why)
{
    const workspace keeping = workspace_keeping(&e->work, e->cycle_memory);
    arena_release(e->work.scratch);
    if (computed && hierarchy_is_usable(e->h) && !e->cycle)
        computed = (e->cycle = cycle_workspace_create(&keeping, e->h, 1)) != NULL;
    if (!computed)
        drop_hierarchy(e);
    return computed ? SHINGLE_OK : FAIL_MEMORY(why);
}

/* Notes that the hierarchy is made for the present system, whose rows are `a`. */
static void take_as_basis(engine *e, const csr *a)
{
    e->basis = e->system;
    arena_release(other_slot(e, e->basis)->memory);
    e->inherited = false;
    e->refreshable = a->start && csr_entries(a) == e->system->record.entries;
}

static bool fits(const engine *e, const cholesky_cost *cost)
{
    return budget_has_room(e->account, cost->bytes + (int64_t)VECTOR_BYTES * e->system->rows);
}

shingle_error estimate_factor(engine *e, const csr *a, failure *why)
{
    e->quote = (factor_quote){QUOTE_ESTIMATED, .fits = false};
    const bool done = cholesky_estimate(e->work.team, a, e->work.scratch, &e->quote.cost);
    e->quote.fits = done && fits(e, &e->quote.cost);
    arena_reset(e->work.scratch);
    /* A refusal under the caller's own limit is a reason to iterate, not an error. */
    return done || atomic_load(&e->account->limit_reached) ? SHINGLE_OK : FAIL_MEMORY(why);
}

shingle_error build_direct(engine *e, const csr *a, double most_price, failure *why)
{
    setup_input in = engine_input(e, a);
    const splitting_plan plan = direct_plan(&in);
    const bool obliged = e->asked.strategy == STRATEGY_DIRECT;
    hierarchy_recipe recipe;
    factor_quote rest = {QUOTE_EXACT, .fits = false};
    in.plan = &plan;
    hierarchy *direct =
        recipe_for(&e->work, &in, &recipe) ? hierarchy_plan_direct(&e->work, &recipe, &rest.cost) : NULL;
    arena_reset(e->work.scratch);
    rest.fits = direct && (obliged || fits(e, &rest.cost));
    const double price = price_of_factor(&in, &rest);
    rest.cost.ordering_flops = e->quote.cost.ordering_flops; /* which a later attempt would pay again */
    e->quote = rest;
    if (!rest.fits || price > most_price) {
        hierarchy_destroy(direct);
        return direct || (!obliged && atomic_load(&e->account->limit_reached)) ? SHINGLE_OK
                                                                               : FAIL_MEMORY(why);
    }
    drop_hierarchy(e);
    take_as_basis(e, a);
    e->h = direct;
    e->plan = plan;
    return complete(e, hierarchy_refresh(&e->work, direct, a, &e->system->matrix, recipe.traits), why);
}

static shingle_error build_levels(engine *e, const csr *a, const splitting_plan *plan, failure *why)
{
    const workspace staging = workspace_keeping(&e->work, arena_sibling(e->work.keep));
    setup_input in = engine_input(e, a);
    hierarchy_recipe recipe;
    in.plan = plan;
    drop_hierarchy(e);
    if (staging.keep && recipe_for(&staging, &in, &recipe))
        e->h = hierarchy_build(&staging, &recipe);
    arena_destroy(staging.keep);
    return complete(e, e->h != NULL, why);
}

/* Builds the levels, and again for as long as they teach a better scaling. */
static shingle_error build_and_rescale(engine *e, const csr *a, failure *why)
{
    const setup_input in = engine_input(e, a);
    if (should_guess_scaling(&in) && !guess_scaling(e, a))
        return FAIL_MEMORY(why);
    for (int32_t lesson = 0;; lesson++) {
        if (build_levels(e, a, &e->plan, why) != SHINGLE_OK)
            return why->code;
        e->learnt.settled |= lesson == MOST_LESSONS || !hierarchy_is_usable(e->h);
        if (e->learnt.modes.count == 1 && !e->learnt.settled && !learn_scaling(e, a))
            return complete(e, false, why);
        if (e->learnt.modes.count != 1 || e->learnt.settled)
            return SHINGLE_OK;
    }
}

static shingle_error build_planned(engine *e, const csr *a, failure *why)
{
    if (e->plan.strategy == STRATEGY_DIRECT) {
        const shingle_error error = build_direct(e, a, INFINITY, why);
        return error == SHINGLE_OK && !e->h ? FAIL_MEMORY(why) : error;
    }
    const shingle_error error = build_and_rescale(e, a, why);
    if (error != SHINGLE_OK || !verdict_is_doubtful(e->h, &e->system->record.survey))
        return error;
    splitting_plan one_level = e->plan;
    one_level.levels = 1;
    engine_explain(e, "no coarse space, since its matrix is not definite to within rounding");
    return build_levels(e, a, &one_level, why);
}

static shingle_error build_multilevel(engine *e, const csr *a, failure *why)
{
    e->plan.strategy = STRATEGY_MULTILEVEL;
    if (e->hints->gradient.edges && e->plan.levels != 1)
        engine_explain(e, "auxiliary spaces for edge elements");
    shingle_error error = build_planned(e, a, why);
    if (error == SHINGLE_ERROR_MEMORY && atomic_load(&e->account->limit_reached)) {
        arena_release(e->work.scratch);
        engine_explain(e, "small subdomains without overlap, to keep within memory-limit");
        e->plan.growth = FRUGAL_GROWTH;
        error = build_planned(e, a, why);
    }
    if (e->learnt.modes.values)
        engine_explain(e, "learnt the scaling of the unknowns");
    return error;
}

/* One factor, if its estimate and then its exact count beat the hierarchy's expected price. */
static shingle_error try_factor_first(engine *e, const csr *a, failure *why)
{
    const setup_input in = engine_input(e, a);
    const double rival = price_to_beat(&e->work, &in);
    if (rival > 0.0 && (estimate_factor(e, a, why) ||
                        (is_worth_ordering(&in, &e->quote, rival) && build_direct(e, a, rival, why))))
        return why->code;
    if (e->h)
        engine_explain(e, "one subdomain, since factoring (%.2g flops) is cheaper than iterating",
                       e->quote.cost.flops);
    else
        engine_explain(e, "many subdomains, since %s",
                       rival == 0.0    ? "at this size iterating is usually cheaper than factoring"
                       : e->quote.fits ? "iterating looks cheaper than factoring"
                                       : "one factor would not fit in memory");
    return SHINGLE_OK;
}

static shingle_error choose_and_build(engine *e, const csr *a, failure *why)
{
    const setup_input in = engine_input(e, a);
    const bool direct = e->asked.strategy == STRATEGY_DIRECT;
    e->plan = first_plan(&e->asked, &e->system->record.survey);
    e->learnable = suits_samples(&e->work, &in);
    e->plan.pointwise = starts_pointwise(&e->work, &in);
    if (e->system->record.order)
        engine_explain(e, "renumbered for locality");
    if (e->plan.pointwise)
        engine_explain(e, "single unknowns and no coarse space, since that converges fast on samples");
    else if (e->asked.strategy != STRATEGY_AUTO)
        engine_explain(e, "%s, as the options ask", direct ? "one subdomain" : "subdomains");
    else if (faults_need_subdomains(e->losses, a->rows))
        engine_explain(e, "many subdomains, so that the emulated faults have some to lose");
    else if (try_factor_first(e, a, why) != SHINGLE_OK || e->h)
        return e->h ? SHINGLE_OK : why->code;
    return (direct ? build_planned : build_multilevel)(e, a, why);
}

shingle_error build_hierarchy(engine *e, const csr *a, const splitting_plan *plan, failure *why)
{
    drop_hierarchy(e);
    take_as_basis(e, a);
    if (plan) {
        e->plan = *plan;
    } else {
        e->choice[0] = '\0';
        e->quote = (factor_quote){QUOTE_NONE, .fits = false};
        e->spent = 0.0;
        e->learnt.lessons = 0;
        forget_modes(e);
    }
    if (e->system->record.indefinite_row >= 0)
        return SHINGLE_OK;
    return (plan ? build_planned : choose_and_build)(e, a, why);
}

shingle_error refresh_hierarchy(engine *e, const csr *a, failure *why)
{
    e->inherited = !hierarchy_is_direct(e->h) && !e->plan.pointwise;
    const setup_input in = engine_input(e, a);
    if (!hierarchy_refresh(&e->work, e->h, a, &e->system->matrix, traits_of(&in)))
        return FAIL_MEMORY(why);
    return verdict_is_doubtful(e->h, &e->system->record.survey) ? build_hierarchy(e, a, NULL, why)
                                                                : SHINGLE_OK;
}
