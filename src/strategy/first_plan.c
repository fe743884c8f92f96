#include "strategy/first_plan.h"

#include "strategy/character.h"
#include "strategy/cost.h"

#include <math.h>

enum {
    /* Diffusion of more rows than this is solved by the hierarchy before a factor is even ordered. */
    MOST_ROWS_IF_EASY = 2000,
    /* The steps to expect: of diffusion, or with the modes given; of anything else, where a matrix small
     * enough to need no locality is most often a structure of beams and shells; and of anything else that is
     * large. */
    EASY_STEPS = 15,
    SMALL_HARD_STEPS = 300,
    LARGE_HARD_STEPS = 40,
    /* In the plane, what is not diffusion is mostly of fourth order or has a rotated anisotropy. */
    PLANE_HARD_STEPS = 80,
    /* The growth of subdomains that must fit a memory limit: an eighth of the usual size, without overlap. */
    FRUGAL_GROWTH = -3
};

/* Beside the price of iterating. */
static const double cheap_ordering = 0.05;
/* A diagonal of a wider range leaves single precision no room for the residual to fall. */
static const double single_range = 1e20;
/* A coarse matrix carries the rounding of its stiffest fine rows. Where the diagonal spans more than this,
 * that can pass for negative energy in the softest. */
static const double trusted_range = 1e8;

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

/* As in a short implicit time step. CG takes ln(2 / tol) / 2 times the root of the condition number, and the
 * eigenvalues of D^-1 A lie below 2. */
static bool mass_term_suffices(const setup_input *in)
{
    const double usual_tol = 1e-8;
    if (in->a->rows < FEWEST_SCATTERED_ROWS)
        return false;
    const double mass = mass_share(in->a);
    const double steps = mass > 0.0 ? 0.5 * log(2.0 / usual_tol) * sqrt(2.0 / mass) : INFINITY;
    return in->asked->expected_solves * steps * price_of_pointwise_step(in) <
               price_of_hierarchy(in, price_of_usual_step(in), EASY_STEPS) &&
           positive_share(in->a, NULL) < TETRAHEDRAL_SHARE;
}

/* Whether to start with single unknowns and no coarse space. A matrix is renumbered only if Jacobi CG is slow
 * on its samples. */
static bool starts_pointwise(const workspace *work, const setup_input *in)
{
    const import_record *record = &in->system->record;
    return in->asked->strategy == STRATEGY_AUTO && !in->hints->gradient.edges &&
           (mass_term_suffices(in) || (!record->order && jacobi_suffices(work, in->a, &record->survey)));
}

/* The solves with a large factor are hundreds of tasks. */
bool faults_need_subdomains(expected_losses losses, int32_t rows)
{
    return losses == LOSES_SUBPROBLEMS || (losses == LOSES_TASKS && rows < FEWEST_SCATTERED_ROWS);
}

/* What a hierarchy and its solves are expected to cost, or 0 if one factor is too unlikely to be cheaper to
 * ask. */
static double price_to_beat(const workspace *work, const setup_input *in)
{
    const int32_t rows = in->a->rows;
    const problem_hints *hints = in->hints;
    /* Plates and shells bend in ways that no coarse space holds, even with their coordinates. */
    const bool plainly_easy =
        is_mostly_dominant(in->survey, rows) || hints->near_null.values || hints->gradient.edges;
    const bool planar = !plainly_easy && is_planar(work, in->a);
    const bool easy =
        plainly_easy ||
        (!planar && (hints->coordinates.values ||
                     (rows >= FEWEST_SCATTERED_ROWS && positive_share(in->a, NULL) < TETRAHEDRAL_SHARE)));
    if (easy && rows > MOST_ROWS_IF_EASY && in->asked->expected_solves == 1)
        return 0.0;
    /* A small solid looks planar, since its boundary cuts the balls short; with its modes it is no hard case.
     */
    const bool small_and_bare = rows < FEWEST_SCATTERED_ROWS && !hints->coordinates.values;
    return price_of_hierarchy(in, price_of_usual_step(in),
                              easy             ? EASY_STEPS
                              : small_and_bare ? SMALL_HARD_STEPS
                              : planar         ? PLANE_HARD_STEPS
                                               : LARGE_HARD_STEPS);
}

/* Ordering tells a factor's exact price. The estimate can be far too high on a network, so a small matrix is
 * ordered in any case. */
static bool is_worth_ordering(const setup_input *in, const setup_quote *quote, double rival)
{
    return in->a->rows <= MOST_ROWS_IF_EASY || price_of_factor(in, quote) < rival ||
           quote->cost.ordering_flops < cheap_ordering * rival;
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

move first_move(const workspace *work, const setup_input *in, expected_losses losses, decisions *record)
{
    const splitting_plan factor = direct_plan(in, first_plan(in->asked, in->survey));
    const bool pointwise = starts_pointwise(work, in);
    if (in->system->record.order)
        decide(record, "renumbered", "renumbered for locality");
    if (in->asked->strategy == STRATEGY_DIRECT) {
        decide(record, "factor-as-asked", "one subdomain, as the options ask");
        return (move){MOVE_BUILD, .plan = factor};
    }
    if (pointwise) {
        decide(record, "pointwise",
               "single unknowns and no coarse space, since that converges fast on samples");
    } else if (in->asked->strategy != STRATEGY_AUTO) {
        decide(record, "subdomains-as-asked", "subdomains, as the options ask");
    } else if (faults_need_subdomains(losses, in->a->rows)) {
        decide(record, "subdomains-for-faults",
               "many subdomains, so that the emulated faults have some to lose");
    } else {
        const double rival = price_to_beat(work, in);
        if (rival > 0.0)
            return (move){MOVE_QUOTE, .most_price = rival, .plan = factor};
        decide(record, "subdomains-by-size",
               "many subdomains, since at this size iterating is usually cheaper than factoring");
    }
    return build_subdomains(in, pointwise, record);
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
    if (last->quote->fits)
        decide(record, "subdomains-by-price",
               "many subdomains, since iterating looks cheaper than factoring");
    else
        decide(record, "subdomains-for-memory", "many subdomains, since one factor would not fit in memory");
    return build_subdomains(in, false, record);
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
    } else if (last->status == SETUP_OVER_BUDGET && last->is_first && next.plan.growth != FRUGAL_GROWTH) {
        decide(record, "small-subdomains", "small subdomains without overlap, to keep within memory-limit");
        next.kind = MOVE_BUILD;
        next.plan.growth = FRUGAL_GROWTH;
        next.plan.levels = in->asked->levels;
    } else if (last->is_first && in->learnt->modes.values) {
        decide(record, "learnt-scaling", "learnt the scaling of the unknowns");
    }
    return next;
}
