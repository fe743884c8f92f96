/* The strategy alone: it is told how each move went, and nothing is built. */
#include "strategy/first_plan.h"
#include "strategy/next_move.h"
#include "support/structures.h"
#include "support/suite.h"
#include "support/workspace.h"

#include <math.h>
#include <string.h>

static budget account;
static workspace work;
static test_matrix plate;
static csr a;
static linear_system stored;
static splitting_plan asked, in_force;
static problem_hints hints;
static learnt_modes learnt;
static decisions record;
static setup_input in;
static first_impression seen;

static void open_fixture(void)
{
    failure why;
    work = workspace_open(&account);
    plate = plate_matrix(66);
    stored = (linear_system){.memory = work.keep};
    const raw_matrix raw = {plate.rows, plate.start, plate.column, plate.value, .wide = false};
    ck_assert_int_eq(import_matrix(&work, work.keep, &raw, &a, &stored.record, &why), SHINGLE_OK);
    ck_assert(system_store(&work, &stored, &a));
    asked = (splitting_plan){.overlap = -1, .expected_solves = 1};
    in_force = first_plan(&asked, &stored.record.survey);
    in_force.strategy = STRATEGY_MULTILEVEL;
    record = (decisions){.names = ""};
    in = (setup_input){&stored, &stored.record.survey, &a, &asked, &in_force, &hints, &learnt};
    seen = take_impression(&work, &in);
}

static void close_fixture(void)
{
    workspace_close(&work);
    matrix_free(&plate);
}

static move after(move made, setup_status status, const hierarchy *h, setup_quote quote)
{
    return move_after(&in, &(move_result){&made, status, h, &quote, &seen, true}, &record);
}

static void expect_build(move next, int32_t strategy)
{
    ck_assert_int_eq(next.kind, MOVE_BUILD);
    ck_assert_int_eq(next.plan.strategy, strategy);
}

static const setup_quote cheap = {QUOTE_ESTIMATED, true, {.flops = 1e6}};
static const setup_quote dear = {QUOTE_ESTIMATED, true, {.flops = 1e15, .ordering_flops = 1e14}};

START_TEST(a_factor_is_quoted_and_then_built_within_its_rivals_price)
{
    const move quoting = first_move(&in, &seen, LOSES_NOTHING, &record);
    ck_assert_int_eq(quoting.kind, MOVE_QUOTE);
    const move factoring = after(quoting, SETUP_DONE, NULL, cheap);
    expect_build(factoring, STRATEGY_DIRECT);
    ck_assert_double_eq(factoring.most_price, quoting.most_price);
    if (_i == 0)
        ck_assert_int_eq(after(factoring, SETUP_DONE, NULL, cheap).kind, MOVE_NONE);
    else
        expect_build(
            after(_i == 1 ? factoring : quoting, _i == 1 ? SETUP_OVER_BUDGET : SETUP_DONE, NULL, dear),
            STRATEGY_MULTILEVEL);
    ck_assert_str_eq(record.names, _i == 0 ? "factor-by-price" : "subdomains-by-price");
}
END_TEST

START_TEST(a_hierarchy_over_the_limit_is_tried_once_more_with_small_subdomains)
{
    const move first = first_move(&in, &seen, LOSES_SUBPROBLEMS, &record);
    expect_build(first, STRATEGY_MULTILEVEL);
    ck_assert_int_eq(after(first, SETUP_NO_MEMORY, NULL, dear).kind, MOVE_NONE);
    ck_assert_int_eq(after(first, SETUP_CANCELLED, NULL, dear).kind, MOVE_NONE);
    const move frugal = after(first, SETUP_OVER_BUDGET, NULL, dear);
    expect_build(frugal, STRATEGY_MULTILEVEL);
    ck_assert_int_lt(frugal.plan.growth, first.plan.growth);
    ck_assert_int_eq(after(frugal, SETUP_OVER_BUDGET, NULL, dear).kind, MOVE_NONE);
    ck_assert_str_eq(record.names, "subdomains-for-faults,small-subdomains");
}
END_TEST

START_TEST(a_coarse_matrix_is_doubted_only_where_rounding_can_explain_it)
{
    const hierarchy coarse_failure = {.verdict = {CHOLESKY_INDEFINITE, -1, 1.0}};
    stored.record.survey.most_diagonal *= _i ? 1e12 : 1.0;
    const move next = after((move){MOVE_BUILD, .plan = in_force}, SETUP_NOT_DEFINITE, &coarse_failure, dear);
    ck_assert_int_eq(next.kind, _i ? MOVE_BUILD : MOVE_NONE);
    ck_assert_int_eq(next.plan.levels, _i);
}
END_TEST

static const hierarchy usual = {
    .depth = 3, .block = 1, .subdomains = 40, .cycle_work = 2e5, .verdict.least_pivot = 1.0};
static const hierarchy single = {.depth = 1, .block = 1, .subdomains = 40, .verdict.least_pivot = 1.0};
static course so_far;

static situation completed(situation now, const setup_quote *quote)
{
    now.setup = in;
    now.h = in_force.pointwise ? &single : &usual;
    now.quote = quote;
    now.so_far = &so_far;
    now.seen = &seen;
    return now;
}

static const char *best_move(situation now, setup_quote quote)
{
    move moves[MOST_MOVES];
    now = completed(now, &quote);
    const int32_t count = list_moves(&now, moves);
    for (int32_t k = 0; k < count; k++)
        ck_assert_double_lt(moves[k].price, price_of_going_on(&now));
    return count > 0 ? moves[0].name : "";
}

START_TEST(a_solve_gets_the_cheapest_move_that_beats_going_on)
{
    so_far = (course){.spent = 100.0 * price_of_step(&in, &usual)};
    ck_assert_str_eq(best_move((situation){.steps_to_go = 30.0}, dear), "");
    ck_assert_str_eq(best_move((situation){.steps_to_go = 300.0}, cheap), "factor");
    ck_assert_str_eq(best_move((situation){.steps_to_go = 300.0, .inherited = true}, dear), "renew");
    ck_assert_str_eq(best_move((situation){.steps_to_go = INFINITY, .broke_down = true}, dear),
                     "double-precision");
    asked.strategy = STRATEGY_MULTILEVEL;
    ck_assert_str_eq(best_move((situation){.steps_to_go = 300.0}, cheap), "learn");
}
END_TEST

/* Jacobi CG goes on, with a forecast that is always the same, until a hierarchy is bought. */
START_TEST(no_forecast_buys_before_a_third_of_the_price_or_waits_past_twice_it)
{
    const double forecast[] = {INFINITY, 1e4, 40.0};
    in_force.pointwise = true;
    const double step = price_of_step(&in, &single);
    so_far = (course){.spent = 0.0};
    while (!*best_move((situation){.steps_to_go = forecast[_i]}, dear)) {
        ck_assert_double_le(so_far.spent, 2.0 * seen.hierarchy_price);
        so_far.spent += step;
    }
    ck_assert_str_eq(best_move((situation){.steps_to_go = forecast[_i]}, dear), "subdomains");
    ck_assert_double_ge(so_far.spent, seen.hierarchy_price / TRUST);
    ck_assert_double_le(so_far.spent, (_i < 2 ? 1.0 / TRUST : 2.0) * seen.hierarchy_price + step);
}
END_TEST

START_TEST(a_gamble_that_is_far_worse_is_undone_and_not_tried_again_at_once)
{
    move moves[MOST_MOVES];
    in_force.pointwise = true;
    so_far = (course){.spent = seen.hierarchy_price};
    const double jacobi_steps = 1.5 * seen.hierarchy_price / price_of_step(&in, &single);
    situation now = completed((situation){.steps_to_go = jacobi_steps}, &dear);
    ck_assert_int_eq(list_moves(&now, moves), 1);
    so_far = course_after(&now, moves);
    in_force = moves->plan;
    ck_assert_str_eq(best_move((situation){.steps_to_go = jacobi_steps, .work = 10.0}, dear), "");
    so_far.spent += jacobi_steps * price_of_step(&in, &single);
    now = completed((situation){.steps_to_go = jacobi_steps, .work = jacobi_steps}, &dear);
    ck_assert_int_ge(list_moves(&now, moves), 1);
    ck_assert_str_eq(moves->name, "back");
    ck_assert(moves->plan.pointwise);
    so_far = course_after(&now, moves);
    in_force = moves->plan;
    ck_assert_str_eq(best_move((situation){.steps_to_go = INFINITY}, dear), "");
    so_far.spent *= TRUST;
    ck_assert_str_eq(best_move((situation){.steps_to_go = INFINITY}, dear), "subdomains");
}
END_TEST

START_TEST(a_doubtful_estimate_is_tested_by_ordering_ever_more_seldom)
{
    const setup_quote doubtful = {QUOTE_ESTIMATED, true, {.flops = 1e15, .ordering_flops = 1e8}};
    move moves[MOST_MOVES];
    int32_t orderings = 0;
    so_far = (course){.spent = 0.0};
    for (int32_t step = 0; step < 270; step++) {
        const situation now = completed((situation){.steps_to_go = 300.0}, &doubtful);
        if (list_moves(&now, moves) > 0 && moves->most_price > 0.0) {
            so_far = course_after(&now, moves);
            orderings++;
        }
        so_far.spent += price_of_step(&in, &usual);
    }
    ck_assert(orderings == 2 || orderings == 3);
}
END_TEST

START_TEST(a_given_method_gets_a_fresh_set_up_and_nothing_else)
{
    situation now = {.method_is_given = true, .steps_to_go = 1e4};
    ck_assert_str_eq(best_move(now, cheap), "");
    now.inherited = true;
    ck_assert_str_eq(best_move(now, cheap), "renew");
    now.steps_to_go = 100.0;
    ck_assert_str_eq(best_move(now, cheap), "");
}
END_TEST

START_TEST(a_full_record_holds_whole_names_only)
{
    for (int k = 0; k < 200; k++)
        decide(&record, "renew", "step %d", k);
    ck_assert_uint_gt(strlen(record.names), sizeof record.names - strlen(",renew") - 1);
    ck_assert_uint_eq(strlen(record.names) % strlen(",renew"), strlen("renew"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, a_factor_is_quoted_and_then_built_within_its_rivals_price, 0, 3);
    tcase_add_test(tests, a_hierarchy_over_the_limit_is_tried_once_more_with_small_subdomains);
    tcase_add_loop_test(tests, a_coarse_matrix_is_doubted_only_where_rounding_can_explain_it, 0, 2);
    tcase_add_test(tests, a_solve_gets_the_cheapest_move_that_beats_going_on);
    tcase_add_loop_test(tests, no_forecast_buys_before_a_third_of_the_price_or_waits_past_twice_it, 0, 3);
    tcase_add_test(tests, a_gamble_that_is_far_worse_is_undone_and_not_tried_again_at_once);
    tcase_add_test(tests, a_doubtful_estimate_is_tested_by_ordering_ever_more_seldom);
    tcase_add_test(tests, a_given_method_gets_a_fresh_set_up_and_nothing_else);
    tcase_add_test(tests, a_full_record_holds_whole_names_only);
}
