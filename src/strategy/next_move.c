#include "strategy/next_move.h"

#include "runtime/minmax.h"
#include "strategy/learning.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    SHORTEST_WINDOW = 8,
    /* With more steps to go, a forecast says little more than that there is no progress. */
    STALLED = 400,
    /* Beside the matrix: the most memory that `auto` plans on while it iterates. */
    MOST_MEMORY = 8
};

/* Below this least pivot, the rounding of single precision may be what stalls a solve. */
static const double single_pivot = 1e-6;

progress_watch watch_from_here(void)
{
    return (progress_watch){.best = INFINITY, .best_before = INFINITY};
}

/* The first window is short, since it only sets a starting point. They lengthen with time. CG's residual has
 * long plateaus, so the rate is the mean of the last window's and the whole run's. */
double watch_step(progress_watch *watch, double share, double norm, double goal)
{
    const bool first = isinf(watch->best_before);
    watch->best = min_real(norm, watch->best);
    watch->work += share;
    watch->window_work += share;
    if (watch->window_work <
        (first ? SHORTEST_WINDOW / 2.0 : max_real(SHORTEST_WINDOW, watch->work / (TRUST + 1))))
        return 0.0;
    const progress_watch seen = *watch;
    *watch = (progress_watch){seen.work, 0.0, INFINITY, first ? norm : seen.best, first ? norm : seen.first};
    if (first)
        return 0.0;
    const double lately = max_real(log(seen.best_before / seen.best), 0.0) / seen.window_work;
    const double overall = max_real(log(seen.first / seen.best), 0.0) / (seen.work - SHORTEST_WINDOW / 2.0);
    return lately + overall > 0.0 ? 2.0 * log(seen.best / goal) / (lately + overall) : INFINITY;
}

bool is_slow(const setup_input *in, double steps_to_go)
{
    return steps_to_go * in->asked->expected_solves > 2 * EASY_STEPS;
}

/* The set-up in force counts too, wherever it was paid for. */
static double spent(const situation *now)
{
    const setup_input *in = &now->setup;
    return now->so_far->spent +
           (in->plan->pointwise ? 0.0 : price_of_hierarchy(in, price_of_usual_step(in), 0.0));
}

/* Later solves are taken to need all the steps of this one. */
static double price_of_steps(const situation *now, double to_go)
{
    return price_of_step(&now->setup, now->h) *
           (to_go + (now->setup.asked->expected_solves - 1.0) * (to_go + now->work));
}

double price_of_going_on(const situation *now)
{
    const double steps = spent(now) / price_of_step(&now->setup, now->h);
    return now->broke_down
               ? INFINITY
               : price_of_steps(now, max_real(steps / 2.0, min_real(now->steps_to_go, TRUST * steps)));
}

static bool may_factor(const situation *now)
{
    return !now->method_is_given && now->setup.asked->strategy == STRATEGY_AUTO &&
           !hierarchy_is_direct(now->h);
}

/* The estimate takes a few steps' time, and no factor is cheaper than a set-up. */
move quote_needed(const situation *now)
{
    const bool needed = may_factor(now) && now->quote->basis == QUOTE_NONE &&
                        price_of_going_on(now) > usual_setup_cost(&now->setup).flops;
    return (move){needed ? MOVE_QUOTE : MOVE_NONE, .plan = direct_plan(&now->setup, *now->setup.plan)};
}

/* The plan in force, with any coarse spaces that it had to do without. */
static splitting_plan plan_again(const situation *now)
{
    splitting_plan plan = *now->setup.plan;
    plan.levels = now->setup.asked->levels;
    return plan;
}

static move first_hierarchy(const situation *now)
{
    move next = {MOVE_BUILD, "subdomains", "subdomains and coarse spaces", now->seen->hierarchy_price,
                 .plan = plan_again(now)};
    next.plan.pointwise = false;
    return next;
}

static move renewal(const situation *now)
{
    return (move){MOVE_BUILD, "renew", "a fresh set-up for the present values",
                  price_of_hierarchy(&now->setup, price_of_step(&now->setup, now->h), EASY_STEPS),
                  .plan = plan_again(now)};
}

/* A step for a bundle costs about half as many as it has columns. The hierarchy on the samples has steps
 * twice as dear, and needs half of the hard ones. That holds for plates and the like, which are factored if
 * they may be; what is left then seldom gains, so the price counts TRUST times, and so again after each
 * round. */
static move learning(const situation *now)
{
    const setup_input *in = &now->setup;
    const double step = price_of_usual_step(in);
    const double bytes = (double)LEARNING_BYTES * in->system->rows + 2.0 * (double)usual_setup_cost(in).bytes;
    const bool possible = may_learn(in) && in->learnt->rounds < MOST_ROUNDS && !now->broke_down &&
                          now->h->depth > 1 && !now->h->decouples && !now->h->eliminates &&
                          (in->asked->strategy != STRATEGY_AUTO || bytes < MOST_MEMORY * matrix_bytes(in));
    return (move){
        possible ? MOVE_LEARN : MOVE_NONE, "learn", "learning the slow vectors",
        pow(TRUST, in->learnt->rounds + (in->asked->strategy == STRATEGY_AUTO)) *
            (LEARNING_STEPS * BUNDLE_COLUMNS * step + price_of_hierarchy(in, 2.0 * step, HARD_STEPS / 2.0)),
        .plan = plan_again(now)};
}

/* A new hierarchy with one part made more robust, whose steps cost twice as much; or none. These seldom pay,
 * so they count TRUST times. */
static move strengthening(const situation *now)
{
    const splitting_plan *asked = now->setup.asked;
    move next = {MOVE_BUILD, NULL, NULL,
                 TRUST * price_of_hierarchy(&now->setup, 2.0 * price_of_step(&now->setup, now->h), STALLED),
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
    } else {
        next.kind = MOVE_NONE;
    }
    return next;
}

/* Ordering tells the exact price, where the estimate may be a hundred times too high. So it is bought like a
 * move of its own, and again whenever the spending has grown TRUST times. It gives up once the factor cannot
 * win. */
static move factoring(const situation *now, double to_beat)
{
    const bool worth_asking = (TRUST + 1) * now->quote->cost.ordering_flops < to_beat &&
                              spent(now) >= TRUST * now->so_far->spent_by_ordering;
    return (move){MOVE_BUILD,
                  "factor",
                  "one subdomain",
                  worth_asking ? 0.0 : price_of_factor(&now->setup, now->quote),
                  .most_price = to_beat,
                  .plan = direct_plan(&now->setup, *now->setup.plan)};
}

/* Both forecasts are rough, and a restart has a plateau. So the gamble must have had as long as the old
 * course was to take, and still look TRUST times worse. */
static bool should_go_back(const situation *now)
{
    const move *back = &now->so_far->way_back;
    return back->kind != MOVE_NONE && now->work * price_of_step(&now->setup, now->h) >= back->price &&
           TRUST * back->price < price_of_steps(now, now->steps_to_go);
}

/* The moves that build something, in any order and with some that are MOVE_NONE. */
static int32_t list_setups(const situation *now, move *moves)
{
    const bool gambles = spent(now) >= TRUST * now->so_far->spent_by_return || now->broke_down;
    int32_t count = 0;
    if (should_go_back(now))
        moves[count++] = now->so_far->way_back;
    if (now->setup.plan->pointwise) {
        moves[count] = first_hierarchy(now);
        return count + gambles;
    }
    if (now->inherited) {
        moves[count++] = renewal(now);
    } else if (!hierarchy_is_direct(now->h) && gambles) {
        moves[count++] = learning(now);
        moves[count++] = strengthening(now);
    }
    return count;
}

/* The moves that cost nothing. Old directions make up for a cycle that is unsymmetric or changes; two sweeps
 * are nearly symmetric. */
static int32_t list_adjustments(const situation *now, move *moves)
{
    const bool stalled = now->steps_to_go > STALLED;
    int32_t count = 0;
    if (stalled && now->loses_work)
        moves[count++] = (move){MOVE_RETRY, "retry", "retrying lost solves", .price = 0.0};
    if (now->uphill)
        moves[count++] = (move){MOVE_DAMP, "damp", "more damping", .price = 0.0};
    if (!now->h->additive && !now->setup.plan->pointwise &&
        ((stalled && now->work > STALLED) || now->broke_down || now->h->overlaps || now->loses_work))
        moves[count++] = (move){MOVE_KEEP_DIRECTIONS, "more-directions", "more old directions", .price = 0.0};
    return count;
}

/* Inserts the move among the first `count`, which are in the order of their prices, if it beats `most`. */
static int32_t offer(move next, double most, int32_t count, move *moves)
{
    if (next.kind == MOVE_NONE || !(next.price < most))
        return count;
    int32_t at = count;
    for (; at > 0 && moves[at - 1].price > next.price; at--)
        moves[at] = moves[at - 1];
    moves[at] = next;
    return count + 1;
}

int32_t list_moves(const situation *now, move moves[MOST_MOVES])
{
    if (now->method_is_given) {
        moves[0] = renewal(now);
        return now->inherited && now->steps_to_go > STALLED;
    }
    const double going_on = price_of_going_on(now);
    const double to_beat = going_on * (TRUST - 1) / TRUST; /* for a factor, which takes far more memory */
    move setups[MOST_MOVES];
    int32_t count = 0;
    for (int32_t k = 0, listed = list_setups(now, setups); k < listed; k++)
        count = offer(setups[k], going_on, count, moves);
    if (may_factor(now) && now->quote->basis != QUOTE_NONE)
        count = offer(factoring(now, count > 0 ? moves[0].price : to_beat), to_beat, count, moves);
    return count + (now->steps_to_go > 2 * EASY_STEPS ? list_adjustments(now, moves + count) : 0);
}

course course_after(const situation *now, const move *next)
{
    course after = *now->so_far;
    if (next->kind > MOVE_LEARN)
        return after;
    if (next->most_price > 0.0) {
        after.spent_by_ordering = spent(now);
        after.spent += now->quote->cost.ordering_flops;
        return after;
    }
    const bool goes_back = after.way_back.kind != MOVE_NONE && strcmp(next->name, after.way_back.name) == 0;
    const double forecast = price_of_steps(now, now->steps_to_go);
    const bool forgets = next->kind == MOVE_LEARN && now->setup.learnt->modes.count <= 1;
    after.spent = spent(now);
    after.spent_by_return = goes_back ? after.spent : after.spent_by_return;
    after.way_back = (move){forgets ? MOVE_FORGET : MOVE_BUILD, forgets ? "forget" : "back",
                            "the preconditioner before again", forecast, .plan = *now->setup.plan};
    /* A forecast that had to be raised has flattered for too long to go back to. */
    if (goes_back || forecast < price_of_going_on(now) || now->inherited ||
        (next->kind == MOVE_LEARN && !forgets))
        after.way_back.kind = MOVE_NONE;
    return after;
}

void record_move(const situation *now, const move *made, int64_t step, double going_on, decisions *record)
{
    const char *trouble = now->broke_down ? "broke down" : now->steps_to_go > STALLED ? "stalled" : "slow";
    decide(record, made->name, "%s at step %" PRId64 ": %s", trouble, step, made->words);
    const double price = made->most_price > 0.0 ? price_of_factor(&now->setup, now->quote) : made->price;
    if (made->kind <= MOVE_LEARN && !now->broke_down)
        decide(record, NULL, "that costs about %.1g of going on", price / going_on);
}
