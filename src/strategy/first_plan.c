#include "strategy/first_plan.h"

#include "strategy/forecast.h"

#include <math.h>

/* A coarse matrix carries the rounding of its stiffest fine rows. Where the diagonal spans more than this,
 * that can pass for negative energy in the softest. */
static const double trusted_range = 1e8;
/* A diagonal of a wider range leaves single precision no room for the residual to fall. */
static const double single_range = 1e20;

void complete_wishes(splitting_plan *asked, const problem_hints *hints, bool additive, bool iterating)
{
    if (asked->cycle == CYCLE_AUTO && (additive || hints->set_start))
        asked->cycle = CYCLE_ADDITIVE;
    /* One factor for the whole matrix is a symmetric operator too. */
    iterating |= (asked->cycle != CYCLE_AUTO && asked->cycle != CYCLE_SYMMETRIC) || asked->overlap >= 0 ||
                 asked->levels > 0 || subdomains_are_given(asked, hints) || hints->coarse_basis.start;
    if (asked->subdomains == 1 && !hints->set_start)
        asked->strategy = STRATEGY_DIRECT;
    else if (asked->strategy == STRATEGY_AUTO && iterating)
        asked->strategy = STRATEGY_MULTILEVEL;
    /* Without overlap the fast cycle is symmetric, which edge elements need as well. */
    if (asked->overlap < 0 &&
        (asked->cycle == CYCLE_SYMMETRIC || (hints->gradient.edges && asked->cycle != CYCLE_ADDITIVE)))
        asked->overlap = 0;
}

splitting_plan first_plan(const splitting_plan *asked, const matrix_survey *survey)
{
    splitting_plan plan = *asked;
    if (plan.cycle == CYCLE_AUTO)
        plan.cycle = CYCLE_RESTRICTED;
    if (plan.precision == PRECISION_AUTO)
        plan.precision =
            plan.cycle != CYCLE_ADDITIVE && survey->most_diagonal < single_range * survey->least_diagonal
                ? PRECISION_SINGLE
                : PRECISION_DOUBLE;
    return plan;
}

splitting_plan direct_plan(const setup_input *in, splitting_plan plan)
{
    plan.strategy = STRATEGY_DIRECT;
    plan.precision = in->asked->precision == PRECISION_SINGLE ? PRECISION_SINGLE : PRECISION_DOUBLE;
    return plan;
}

/* The solves with a large factor are hundreds of tasks. */
bool faults_need_subdomains(expected_losses losses, int32_t rows)
{
    return losses == LOSES_SUBPROBLEMS || (losses == LOSES_TASKS && rows < FEWEST_SCATTERED_ROWS);
}

/* Ordering tells a factor's exact price. The estimate can be far too high on a network, so a small matrix is
 * ordered in any case. */
static bool is_worth_ordering(const setup_input *in, const setup_quote *quote, double rival)
{
    return in->a->rows <= BALL_ROWS || price_of_factor(in, quote) < rival;
}

bool verdict_is_doubtful(const hierarchy *h, const matrix_survey *survey)
{
    return h->verdict.verdict == CHOLESKY_INDEFINITE && h->verdict.row < 0 &&
           survey->most_diagonal > trusted_range * survey->least_diagonal;
}

static move build_subdomains(const setup_input *in, bool pointwise, decisions *record)
{
    move next = {MOVE_BUILD, .plan = first_plan(in->asked, in->survey)};
    next.plan.strategy = STRATEGY_MULTILEVEL;
    next.plan.pointwise = pointwise;
    if (in->hints->gradient.edges && next.plan.levels != 1)
        decide(record, "auxiliary-spaces", "auxiliary spaces for edge elements");
    return next;
}

/* Hints come with systems that need them. */
first_impression take_impression(const workspace *work, const setup_input *in)
{
    const bool easy = looks_easy(work, in);
    const double price[2] = {price_of_hierarchy(in, price_of_usual_step(in), easy ? EASY_STEPS : HARD_STEPS),
                             price_of_hierarchy(in, price_of_usual_step(in), HARD_STEPS)};
    const double step = in->asked->expected_solves * price_of_pointwise_step(in);
    const problem_hints *hints = in->hints;
    const bool asks = in->a->rows > BALL_ROWS && !hints->coordinates.values && !hints->near_null.values &&
                      !hints->null_space.values;
    const forecast ahead = asks ? forecast_pointwise(work, in, (double[]){price[0] / step, price[1] / step})
                                : (forecast){INFINITY, false};
    return (first_impression){true, isfinite(ahead.steps), price[ahead.sprawls],
                              min_real(ahead.steps * step, price[ahead.sprawls])};
}

static move start_iterating(const setup_input *in, const first_impression *seen, const char *name,
                            const char *reason, decisions *record)
{
    if (seen->pointwise)
        decide(record, "pointwise",
               "single unknowns or nodes and no coarse space, since that converges fast on samples");
    else
        decide(record, name, "many subdomains, %s", reason);
    return build_subdomains(in, seen->pointwise, record);
}

move first_move(const setup_input *in, const first_impression *seen, expected_losses losses,
                decisions *record)
{
    const splitting_plan factor = direct_plan(in, first_plan(in->asked, in->survey));
    if (in->system->record.order)
        decide(record, "renumbered", "renumbered for locality");
    if (in->asked->strategy == STRATEGY_DIRECT) {
        decide(record, "factor-as-asked", "one subdomain, as the options ask");
        return (move){MOVE_BUILD, .plan = factor};
    }
    if (in->asked->strategy != STRATEGY_AUTO) {
        decide(record, "subdomains-as-asked", "subdomains, as the options ask");
        return build_subdomains(in, false, record);
    }
    if (faults_need_subdomains(losses, in->a->rows))
        return start_iterating(in, seen, "subdomains-for-faults",
                               "so that the emulated faults have some to lose", record);
    /* For one solve, a factor seldom beats a hierarchy for diffusion; and it never beats a set-up alone. */
    const bool diffusion = is_mostly_dominant(in->survey, in->a->rows) && in->asked->expected_solves == 1;
    if (in->a->rows > BALL_ROWS && (diffusion || seen->least_price < usual_setup_cost(in).flops))
        return start_iterating(in, seen, "subdomains-by-size",
                               "since at this size iterating is usually cheaper than factoring", record);
    return (move){MOVE_QUOTE, .most_price = seen->least_price, .plan = factor};
}

/* One factor, if its estimate and then its exact price beat the hierarchy's expected one. */
static move after_pricing_a_factor(const setup_input *in, const move_result *last, decisions *record)
{
    const move *made = last->made;
    if (made->kind == MOVE_QUOTE && is_worth_ordering(in, last->quote, made->most_price))
        return (move){MOVE_BUILD, .most_price = made->most_price, .plan = made->plan};
    if (made->kind == MOVE_BUILD && has_built(last->status)) {
        decide(record, "factor-by-price",
               "one subdomain, since factoring (%.2g flops) is cheaper than iterating",
               last->quote->cost.flops);
        return (move){MOVE_NONE, .name = NULL};
    }
    if (!last->quote->fits)
        return start_iterating(in, last->seen, "subdomains-for-memory",
                               "since one factor would not fit in memory", record);
    return start_iterating(in, last->seen, "subdomains-by-price",
                           "since iterating looks cheaper than factoring", record);
}

move move_after(const setup_input *in, const move_result *last, decisions *record)
{
    move next = {MOVE_NONE, .plan = last->made->plan};
    if (last->status >= SETUP_CANCELLED)
        return next;
    if (next.plan.strategy == STRATEGY_DIRECT)
        return last->is_first && last->made->most_price > 0.0 ? after_pricing_a_factor(in, last, record)
                                                              : next;
    if (last->status == SETUP_NOT_DEFINITE && next.plan.levels != 1 &&
        verdict_is_doubtful(last->h, in->survey)) {
        decide(record, "no-coarse-space",
               "no coarse space, since its matrix is not definite to within rounding");
        next.kind = MOVE_BUILD;
        next.plan.levels = 1;
    } else if (last->status == SETUP_OVER_BUDGET && last->is_first && next.plan.growth != -MOST_GROWTH) {
        decide(record, "small-subdomains", "small subdomains without overlap, to keep within memory-limit");
        next.kind = MOVE_BUILD;
        next.plan.growth = -MOST_GROWTH;
        next.plan.levels = in->asked->levels;
    } else if (has_built(last->status)) {
        if (last->is_first && in->learnt->modes.values && !last->h->decouples)
            decide(record, "learnt-scaling", "learnt the scaling of the unknowns");
        if (last->h->eliminates)
            decide(record, "eliminated", "eliminated unknowns of low degree");
        if (last->h->decouples)
            decide(record, "fields-apart", "took coupled fields apart");
    }
    return next;
}

move move_for_callers_iteration(const setup_input *in, const first_impression *seen, decisions *record)
{
    move next = {MOVE_NONE, .plan = *in->plan};
    if (in->plan->pointwise && seen->least_price > usual_setup_cost(in).flops) {
        decide(record, "subdomains",
               "subdomains and coarse spaces, since the caller's iteration cannot be watched");
        next.kind = MOVE_BUILD;
        next.plan.pointwise = false;
    }
    return next;
}
