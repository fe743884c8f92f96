/* What `auto` decides before it has taken a step. Every estimate counts operations, never seconds, so the
 * choice is the same on every run. */
#ifndef STRATEGY_FIRST_PLAN_H
#define STRATEGY_FIRST_PLAN_H

#include "strategy/cost.h"
#include "strategy/decisions.h"
#include "strategy/move.h"

/* From this size on, a vector no longer fits the cache. */
enum { FEWEST_SCATTERED_ROWS = 50000 };

/* Subdomains stop growing at a plan's growth of this, and shrink by as much to fit a memory limit. */
enum { MOST_GROWTH = 3 };

/* Adds to the caller's plan what follows from their other options: whether those suit the additive cycle, and
 * whether they describe an iteration at all. */
void complete_wishes(splitting_plan *asked, const problem_hints *hints, bool additive, bool iterating);

/* The caller's plan with the cycle and the precision decided; and a plan as one for a single subdomain. */
splitting_plan first_plan(const splitting_plan *asked, const matrix_survey *survey);
splitting_plan direct_plan(const setup_input *in, splitting_plan plan);

/* Whether the faults that were asked for would show nothing on one factor for the whole matrix. */
bool faults_need_subdomains(expected_losses losses, int32_t rows);

/* What samples suggest. A wrong impression costs a bounded share; see next_move.h. */
typedef struct first_impression {
    bool is_fresh;  /* it is of the present matrix and options */
    bool pointwise; /* Jacobi CG looks cheaper than a hierarchy */
    /* With every expected solve: */
    double hierarchy_price, least_price;
} first_impression;

first_impression take_impression(const workspace *work, const setup_input *in);

/* A set-up is a run of moves, which ends with MOVE_NONE. These add their reasons to the record. */
typedef struct move_result {
    const move *made;
    setup_status status;
    const hierarchy *h;       /* in force now, or NULL */
    const setup_quote *quote; /* for one factor */
    const first_impression *seen;
    bool is_first; /* the run began with first_move(), and not in a solve */
} move_result;

move first_move(const setup_input *in, const first_impression *seen, expected_losses losses,
                decisions *record);
move move_after(const setup_input *in, const move_result *last, decisions *record);

/* Before the preconditioner is applied for the caller. No later move could mend a start with single unknowns
 * there, so that stands only if its whole solve looks cheaper than a set-up. */
move move_for_callers_iteration(const setup_input *in, const first_impression *seen, decisions *record);

/* Whether only a coarse level has been found indefinite, and rounding may be the cause. */
bool verdict_is_doubtful(const hierarchy *h, const matrix_survey *survey);

/* With fewer workers than subproblems the preconditioner changes too much for old directions to help. */
static inline bool prefers_steepest_descent(int32_t workers, int32_t subproblems)
{
    return workers < subproblems;
}

#endif
