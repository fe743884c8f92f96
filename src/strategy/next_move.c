#include "strategy/next_move.h"

#include "runtime/minmax.h"
#include "strategy/first_plan.h"
#include "strategy/learning.h"

#include <inttypes.h>
#include <math.h>

enum {
    SHORTEST_WINDOW = 8,
    /* In steps still to go, for a solve that loses nothing: from the first, a move may pay; from the second,
     * the forecast says little more than that there is no progress. */
    SLOW = 25,
    STALLED = 400,
    /* A plateau may end at any step, so no forecast counts for more than STALLED steps plus this many times
       the work so far. */
    PATIENCE = 4,
    /* Stronger parts seldom pay for themselves, so they wait for such a forecast, after the plateau that
       follows a restart. */
    HOPELESS = 2000,
    FIRST_PLATEAU = 48,
    MOST_GROWTH = 4,
    /* The steps that a solve usually takes with a hierarchy that suits it, and with one on learnt samples. */
    GOOD_STEPS = 15,
    LEARNT_STEPS = 28
};

/* Beside a step for one vector: one for a bundle, and one with KEPT_MODES modes in place of one or of three.
 */
static const double bundle_step = 3.0, step_from_scalar = 2.0, step_from_nodes = 1.2;
/* Outside the plane learning mostly helps elasticity, and seldom a scalar problem, whose slow vectors are
 * then many even locally, as in smoothing or edge elements. It has helped if it left the last share of the
 * steps. */
static const double odds_with_nodes = 0.7, odds_in_space = 0.1, after_good_round = 0.5;
/* Where the coarse spaces lack the slow vectors, the early residual hardly shows those. Plates and matting
 * then take about this many times their first forecasts. */
static const double early_forecast_factor = 7.0;
/* After a round of learning that did not help, the next waits until this many times its price, and so on, has
 * been spent. */
static const double wait_for_round = 4.0;
/* The share of the steps that is left after a change of the cycle that costs nothing, and after a new
 * hierarchy with stronger parts, whose steps cost the last factor more. */
static const double after_adjusting = 0.8, after_strengthening = 0.25, stronger_step = 2.0;
/* Below this least pivot, the rounding of single precision may be what stalls a solve. */
static const double single_pivot = 1e-6;
/* A factor takes many times the memory of a working hierarchy, and replaces one only at this share of the
 * price. */
static const double clear_gain = 0.7;
/* Ordering a matrix whose estimate is too high is worth a share of what has been spent without success. The
 * estimate is often far too high for a network's Laplacian. Elsewhere it seldom is, and to order in 3D takes
 * several times as long as foreseen. */
static const double second_opinion_on_network = 0.25, second_opinion = 0.05;

progress_watch watch_from_here(void)
{
    return (progress_watch){0.0, 0.0, INFINITY, INFINITY};
}

/* The first window is short, since it only sets a starting point. They lengthen with time, since CG's
 * residual has long plateaus. */
static double window_length(const progress_watch *watch, bool additive)
{
    if (isinf(watch->best_before))
        return 0.5 * SHORTEST_WINDOW;
    return additive ? max_real(5.0 * SHORTEST_WINDOW, watch->work / 2.0)
                    : max_real(SHORTEST_WINDOW, watch->work / 4.0);
}

double watch_step(progress_watch *watch, const hierarchy *h, double share, double norm, double goal)
{
    watch->best = min_real(norm, watch->best);
    watch->work += share;
    watch->window_work += share;
    if (watch->window_work < window_length(watch, h->additive))
        return 0.0;
    const progress_watch seen = *watch;
    const bool first = isinf(seen.best_before);
    *watch = (progress_watch){seen.work, 0.0, INFINITY, first ? norm : seen.best};
    const double to_go = seen.best < seen.best_before
                             ? seen.window_work * log(goal / seen.best) / log(seen.best / seen.best_before)
                             : INFINITY;
    return first ? 0.0 : to_go;
}

bool is_slow(const setup_input *in, double steps_to_go)
{
    return steps_to_go * in->asked->expected_solves > SLOW;
}

static bool is_hopeless(const situation *now)
{
    return now->broke_down || (now->steps_to_go > HOPELESS && now->work >= FIRST_PLATEAU);
}

static bool may_factor(const situation *now)
{
    return !now->method_is_given && now->setup.asked->strategy == STRATEGY_AUTO &&
           !hierarchy_is_direct(now->h);
}

/* Single unknowns give way to a hierarchy first. */
move quote_needed(const situation *now)
{
    const bool needed = may_factor(now) && !now->setup.plan->pointwise && now->quote->basis == QUOTE_NONE;
    return (move){needed ? MOVE_QUOTE : MOVE_NONE, .plan = direct_plan(&now->setup, *now->setup.plan)};
}

/* The plan in force, with any coarse spaces that it had to do without. */
static splitting_plan plan_again(const situation *now)
{
    splitting_plan plan = *now->setup.plan;
    plan.levels = now->setup.asked->levels;
    return plan;
}

double likely_steps(const situation *now)
{
    const bool flatters = now->learnable && now->h->block == 1 && now->setup.learnt->rounds == 0 &&
                          now->setup.learnt->modes.count == 0 && now->steps_to_go > SLOW;
    return flatters ? early_forecast_factor * now->steps_to_go : now->steps_to_go;
}

double price_of_going_on(const situation *now)
{
    const double step = price_of_step(&now->setup, now->h);
    const double to_go = min_real(likely_steps(now), STALLED + PATIENCE * now->spent / step);
    return now->broke_down ? INFINITY
                           : step * (to_go + (now->setup.asked->expected_solves - 1.0) * (to_go + now->work));
}

/* None if no round of learning is due. */
static move learning(const situation *now, double step)
{
    const setup_input *in = &now->setup;
    const learnt_modes *learnt = in->learnt;
    const double learnt_step = step * (learnt->modes.count > 1 ? 1.0
                                       : now->h->block > 1     ? step_from_nodes
                                                               : step_from_scalar);
    const double stake =
        SAMPLE_PASSES * SAMPLE_STEPS * bundle_step * step + price_of_hierarchy(in, learnt_step, 0.0);
    const bool helped = learnt->modes.count > 1 && now->steps_to_go < after_good_round * learnt->steps_before;
    const bool due =
        learnt->rounds == 0 || helped || now->spent > pow(wait_for_round, learnt->rounds) * stake;
    const bool possible =
        may_learn(in) && learnt->rounds < MOST_ROUNDS && !now->broke_down && now->h->depth > 1;
    return (move){possible && due ? MOVE_LEARN : MOVE_NONE, "learn", "learning the slow vectors",
                  .plan = plan_again(now),
                  .price = stake / (now->learnable      ? 1.0
                                    : now->h->block > 1 ? odds_with_nodes
                                                        : odds_in_space) +
                           in->asked->expected_solves * LEARNT_STEPS * learnt_step};
}

/* A first round of learning after which the dearer steps are no fewer is undone. */
static bool learning_was_wasted(const situation *now)
{
    const learnt_modes *learnt = now->setup.learnt;
    return learnt->modes.count > 1 && learnt->rounds == 1 && now->work < 2 * SHORTEST_WINDOW &&
           learnt->steps_before < STALLED && now->steps_to_go > learnt->steps_before;
}

/* A new hierarchy with one part made more robust; or none. */
static move strengthening(const situation *now, double step)
{
    const splitting_plan *asked = now->setup.asked;
    const double steps = now->broke_down
                             ? STALLED
                             : after_strengthening * price_of_going_on(now) / step / asked->expected_solves;
    move next = {MOVE_BUILD, NULL, NULL, price_of_hierarchy(&now->setup, stronger_step * step, steps),
                 .plan = plan_again(now)};
    if (asked->precision == PRECISION_AUTO && next.plan.precision != PRECISION_DOUBLE &&
        (now->broke_down || now->h->verdict.least_pivot < single_pivot)) {
        next.plan.precision = PRECISION_DOUBLE;
        next.name = "double-precision";
        next.words = "double precision";
    } else if (asked->cycle == CYCLE_AUTO && next.plan.cycle != CYCLE_ADDITIVE &&
               (now->broke_down || now->h->overlaps)) {
        next.plan.cycle = CYCLE_ADDITIVE; /* which converges on any definite matrix */
        next.name = "additive";
        next.words = "the additive cycle";
    } else if (!subdomains_are_given(asked, now->setup.hints) && next.plan.growth < MOST_GROWTH &&
               asked->cycle != CYCLE_ADDITIVE) {
        next.plan.growth += 2; /* not for the caller's additive cycle, whose weights count the subproblems */
        next.name = "larger-subdomains";
        next.words = "larger subdomains";
    }
    return next;
}

static move renewal(const situation *now)
{
    return (move){MOVE_BUILD, "renew", "a fresh set-up for the present values",
                  price_of_hierarchy(&now->setup, price_of_step(&now->setup, now->h), GOOD_STEPS),
                  .plan = plan_again(now)};
}

/* The moves that build something. */
static int32_t list_setups(const situation *now, move *moves)
{
    const setup_input *in = &now->setup;
    const double step = price_of_step(in, now->h);
    int32_t count = 0;
    if (in->plan->pointwise) {
        moves[count] =
            (move){MOVE_BUILD, "subdomains", "subdomains and coarse spaces",
                   price_of_hierarchy(in, price_of_usual_step(in), GOOD_STEPS), .plan = plan_again(now)};
        moves[count].plan.pointwise = false;
        /* Their residual stands still at first and then falls at once, so they get as long as a set-up would
         * take. */
        count += now->broke_down || in->asked->expected_solves * now->work * step >
                                        price_of_hierarchy(in, price_of_usual_step(in), 0.0);
    } else if (now->inherited) {
        moves[count++] = renewal(now);
    } else if (!hierarchy_is_direct(now->h)) {
        if (learning_was_wasted(now))
            moves[count++] = (move){MOVE_FORGET, "forget", "the first coarse spaces again",
                                    price_of_hierarchy(in, step / step_from_scalar, in->learnt->steps_before),
                                    .plan = plan_again(now)};
        moves[count] = learning(now, step);
        count += moves[count].kind != MOVE_NONE;
        moves[count] = strengthening(now, step);
        count += moves[count].name && is_hopeless(now);
    }
    return count;
}

/* The moves that cost nothing. Old directions make up for a cycle that is unsymmetric or changes; two sweeps
 * are nearly symmetric. */
static int32_t list_adjustments(const situation *now, move *moves)
{
    const bool stalled = now->steps_to_go > STALLED;
    const double price = after_adjusting * price_of_going_on(now);
    int32_t count = 0;
    if (now->uphill)
        moves[count++] = (move){MOVE_DAMP, "damp", "more damping", .price = price};
    if (!now->h->additive && !now->setup.plan->pointwise &&
        (is_hopeless(now) || now->h->overlaps || now->loses_work))
        moves[count++] =
            (move){MOVE_KEEP_DIRECTIONS, "more-directions", "more old directions", .price = price};
    if (stalled && now->loses_work)
        moves[count++] =
            (move){MOVE_RETRY, "retry", "retrying lost solves", .price = after_strengthening * price};
    return count;
}

int32_t list_moves(const situation *now, move moves[MOST_MOVES])
{
    if (now->method_is_given) {
        moves[0] = renewal(now);
        return now->inherited && now->steps_to_go > STALLED;
    }
    const double going_on = price_of_going_on(now);
    int32_t count = list_setups(now, moves);
    double best = going_on;
    for (int32_t k = 0; k < count; k++)
        best = min_real(moves[k].price, best);
    if (may_factor(now) && now->quote->basis != QUOTE_NONE) {
        const linear_system *system = now->setup.system;
        const double share = is_mostly_dominant(&system->record.survey, system->rows)
                                 ? second_opinion_on_network
                                 : second_opinion;
        const bool doubtful =
            now->quote->basis == QUOTE_ESTIMATED && now->quote->cost.ordering_flops < share * now->spent;
        moves[count++] = (move){MOVE_BUILD,
                                "factor",
                                "one subdomain",
                                doubtful ? 0.0 : price_of_factor(&now->setup, now->quote) / clear_gain,
                                .most_price = clear_gain * best,
                                .plan = direct_plan(&now->setup, *now->setup.plan)};
    }
    count += now->steps_to_go > SLOW ? list_adjustments(now, moves + count) : 0;
    int32_t kept = 0;
    for (int32_t k = 0; k < count; k++) {
        const move next = moves[k];
        int32_t at = kept;
        for (; next.price < going_on && at > 0 && moves[at - 1].price > next.price; at--)
            moves[at] = moves[at - 1];
        moves[at] = next;
        kept += next.price < going_on;
    }
    return kept;
}

void record_move(const situation *now, const move *made, int64_t step, double going_on, decisions *record)
{
    const char *trouble = now->broke_down ? "broke down" : now->steps_to_go > STALLED ? "stalled" : "slow";
    decide(record, made->name, "%s at step %" PRId64 ": %s", trouble, step, made->words);
    const double price = made->most_price > 0.0 ? price_of_factor(&now->setup, now->quote) : made->price;
    if (made->kind <= MOVE_LEARN && !now->broke_down)
        decide(record, NULL, "that costs about %.1g of going on", price / going_on);
}
