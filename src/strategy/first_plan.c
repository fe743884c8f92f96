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
    /* From this size on, a vector no longer fits the cache. */
    FEWEST_SCATTERED_ROWS = 50000
};

/* Beside the price of iterating. */
static const double cheap_ordering = 0.05;
/* Rows that on average span this share of the matrix, as a mesh generator leaves them, miss the cache. */
static const double scattered_span = 0.25;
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

/* Modes can follow a renumbering. The other hints speak of the caller's, and a factorisation finds its own.
 */
bool may_renumber(const splitting_plan *asked, const problem_hints *hints)
{
    return asked->strategy != STRATEGY_DIRECT && asked->grid[0] == 0 && !hints->null_space.values &&
           !hints->partition && !hints->set_start && !hints->coarse_basis.start;
}

bool renumbering_pays(const workspace *work, const csr *a, const matrix_survey *survey)
{
    return a->rows >= FEWEST_SCATTERED_ROWS &&
           (double)survey->envelope / a->rows > scattered_span * a->rows && !jacobi_suffices(work, a, survey);
}

splitting_plan first_plan(const splitting_plan *asked, const matrix_survey *survey)
{
    splitting_plan plan = *asked;
    if (plan.cycle == CYCLE_AUTO)
        plan.cycle = CYCLE_RESTRICTED;
    if (plan.precision == PRECISE_AUTO)
        plan.precision =
            plan.cycle != CYCLE_ADDITIVE && survey->most_diagonal < single_range * survey->least_diagonal
                ? PRECISE_SINGLE
                : PRECISE_DOUBLE;
    return plan;
}

splitting_plan direct_plan(const setup_input *in)
{
    splitting_plan plan = *in->plan;
    plan.strategy = STRATEGY_DIRECT;
    plan.precision = in->asked->precision == PRECISE_SINGLE ? PRECISE_SINGLE : PRECISE_DOUBLE;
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

/* A matrix is renumbered only if Jacobi CG is slow on its samples. */
bool starts_pointwise(const workspace *work, const setup_input *in)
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

double price_to_beat(const workspace *work, const setup_input *in)
{
    const int32_t rows = in->a->rows;
    const problem_hints *hints = in->hints;
    /* Plates and shells bend in ways that no coarse space holds, even with their coordinates. */
    const bool plainly_easy = is_mostly_dominant(&in->system->record.survey, rows) ||
                              hints->near_null.values || hints->gradient.edges;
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

/* The estimate can be far too high on a network, so a small matrix is ordered in any case. */
bool is_worth_ordering(const setup_input *in, const factor_quote *quote, double rival)
{
    return in->a->rows <= MOST_ROWS_IF_EASY || price_of_factor(in, quote) < rival ||
           quote->cost.ordering_flops < cheap_ordering * rival;
}

bool verdict_is_doubtful(const hierarchy *h, const matrix_survey *survey)
{
    return h->verdict.verdict == CHOLESKY_INDEFINITE && h->verdict.row < 0 &&
           survey->most_diagonal > trusted_range * survey->least_diagonal;
}
