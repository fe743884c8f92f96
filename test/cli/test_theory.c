#include "json.h"

#include <math.h>

#define CONSTANTS                                                                                            \
    "--subproblem-size 100 --solve-cost 3 --update-cost 2 --latency 5 --transfer-cost 1 --servers 10"

START_TEST(analyze_gives_the_theorems_rates_under_faults)
{
    expect(0, "analyze " SMALL " --fault-rate 0.2 --json");
    const double kappa = figure("kappa");
    ck_assert_double_eq_tol(figure("rate_theorem1"), 1.0 - 0.8 / kappa, 1e-9);
    ck_assert_double_eq_tol(figure("rate_theorem2"), 1.0 - 0.8 / sqrt(kappa), 1e-9);
    ck_assert_double_eq(figure("predicted_steps"), ceil(log(1e-12) / log(figure("rate_theorem1"))));
    ck_assert_ptr_null(strstr(out, "status"));
    expect(0, "analyze " SMALL);
    assert_says(out, "Corollary 1");
}
END_TEST

START_TEST(cost_evaluates_the_models_with_given_constants)
{
    expect(0, "cost " CONSTANTS " --nodes 1000 --json");
    ck_assert_double_eq(figure("cycle_serial"), 5 * 100 * 1000);
    ck_assert_double_eq(figure("cycle_master_worker"), 2 * 1001 * 5 + 1000 * 101 + 3 * 1000 + 2 * 1000 * 101);
    ck_assert_double_eq(figure("cycle_local"), 2 * 8 * 105 + 2 * 1000 * 6 + 3 * 1000 + 2 * 100);
    ck_assert_double_eq(figure("cycle_server_client"),
                        2 * 100 * 105 + 2 * 10 * 105 + 3 * 1000 + 2 * 101 * 100);
    ck_assert_int_eq(count_of(member(out, "projection"), "\"nodes\""), 1);
}
END_TEST

START_TEST(cost_projects_to_a_million_nodes)
{
    expect(0, "cost " CONSTANTS);
    assert_says(out, " 1000000   5.00e+08");
}
END_TEST

START_TEST(cost_measures_what_is_not_given)
{
    expect(0, "cost " SMALL " --solve-cost 1 --json");
    ck_assert_double_eq(figure("nodes"), 16);
    ck_assert_double_eq(figure("solve_cost"), 1);
    ck_assert_double_gt(figure("subproblem_size"), 79.0 * 79.0 / 16.0);
    ck_assert_int_eq(count_of(member(out, "projection"), "\"nodes\""), 6);
    expect(0, "cost --cells 40 --threads 1");
    ck_assert_int_eq(count_of(out, "measured on paper"), 3);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, analyze_gives_the_theorems_rates_under_faults);
    tcase_add_test(tests, cost_evaluates_the_models_with_given_constants);
    tcase_add_test(tests, cost_projects_to_a_million_nodes);
    tcase_add_test(tests, cost_measures_what_is_not_given);
}
