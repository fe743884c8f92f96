#include "support/suite.h"
#include "support/theory_chain.h"

#include <math.h>
#include <stdlib.h>

static void require_figure(const shingle_solver *solver, const char *key, double expected, double tolerance)
{
    const double found = shingle_report_number(solver, key);
    ck_assert_msg(isnan(expected) ? isnan(found) : fabs(found - expected) <= tolerance * fabs(expected),
                  "%s is %.10g, not %.10g", key, found, expected);
}

static void analyze(shingle_solver *solver, const char *options)
{
    set_options(solver, options);
    ck_assert_msg(shingle_analyze(solver) == SHINGLE_OK, "%s", shingle_message(solver));
}

START_TEST(lanczos_finds_the_ends_of_the_dense_spectrum)
{
    chain *c = chain_create(_i & 1, _i & 2);
    shingle_solver *solver = chain_solver(c, _i & 4 ? "precision=single" : "");
    analyze(solver, "fault-rate=0.3");
    require_figure(solver, "lambda_min", c->least, 2e-3);
    require_figure(solver, "lambda_max", c->most, 2e-3);
    require_figure(solver, "kappa", c->most / c->least, 4e-3);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

START_TEST(new_weights_give_a_new_spectrum)
{
    chain *c = chain_create(true, false);
    shingle_solver *solver = chain_solver(c, "");
    analyze(solver, "");
    double *doubled = constant_vector(c->count, 2.0);
    ck_assert_int_eq(shingle_set_weights(solver, c->count, doubled), SHINGLE_OK);
    analyze(solver, "");
    require_figure(solver, "lambda_max", 2.0 * c->most, 2e-3);
    free(doubled);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

START_TEST(one_subdomain_has_the_spectrum_of_the_identity)
{
    test_matrix a = laplacian_matrix(10);
    shingle_solver *solver = solver_for(&a, "subdomains=1 precision=double");
    analyze(solver, "");
    require_figure(solver, "lambda_min", 1.0, 1e-9);
    require_figure(solver, "lambda_max", 1.0, 1e-9);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

static double steps_to(double rate, double constant)
{
    return ceil(log(1e-12 / constant) / log(rate));
}

START_TEST(predictions_follow_the_theorems)
{
    chain *c = chain_create(true, false);
    shingle_solver *solver = chain_solver(c, "tol=1e-6 method=steepest");
    analyze(solver, "fault-rate=0.2");
    const double least = shingle_report_number(solver, "lambda_min");
    const double most = shingle_report_number(solver, "lambda_max");
    require_figure(solver, "rate_theorem1", 1.0 - 0.8 * least / most, 1e-12);
    require_figure(solver, "rate_theorem2", 1.0 - 0.8 * sqrt(least / most), 1e-12);
    require_figure(solver, "rate_corollary1", 1.0 - 0.64 * least / most, 1e-12);
    require_figure(solver, "predicted_steps", steps_to(1.0 - 0.8 * least / most, 1.0), 0.0);
    analyze(solver, "method=fixed relaxation=0.1");
    require_figure(solver, "rate_theorem1", 1.0 - 0.8 * least * 0.1 * (2.0 - 0.1 * most), 1e-12);
    analyze(solver, "relaxation=5");
    require_figure(solver, "predicted_steps", NAN, 0.0);
    analyze(solver, "method=accelerated lambda-min=0.1 lambda-max=10");
    require_figure(solver, "predicted_steps", steps_to(1.0 - 0.1 * 13.0 / 17.0, 2.0), 0.0);
    analyze(solver, "method=steepest network=server-client servers=4 workers=8");
    require_figure(solver, "predicted_steps", steps_to(1.0 - 0.16 * least / most, 1.0), 0.0);
    analyze(solver, "sampling=weighted");
    require_figure(solver, "predicted_steps", NAN, 0.0);
    /* The first interval of the chain has one neighbour, however many copies are asked for. */
    analyze(solver, "sampling=auto workers=all network=local copies=8");
    ck_assert_double_ge(shingle_report_number(solver, "rate_corollary1"), 1.0 - 0.45 * least / most);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

START_TEST(the_prediction_is_for_the_relaxation_that_a_solve_takes)
{
    chain *c = chain_create(true, false);
    shingle_solver *solver = chain_solver(c, "method=fixed");
    free(solve_rightly(solver, &c->a, c->b, 1e-8));
    const double taken = shingle_report_number(solver, "relaxation");
    analyze(solver, "");
    require_figure(solver, "relaxation", taken, 0.01);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

static void predict_cost(shingle_solver *solver, const char *options)
{
    set_options(solver, options);
    ck_assert_msg(shingle_predict_cost(solver) == SHINGLE_OK, "%s", shingle_message(solver));
}

START_TEST(given_constants_need_no_matrix)
{
    shingle_solver *solver = solver_with("nodes=100 subproblem-size=1000 solve-cost=7");
    ck_assert_int_eq(shingle_predict_cost(solver), SHINGLE_ERROR_MISUSE);
    predict_cost(solver, "update-cost=5 latency=3 transfer-cost=2 neighbours=8 servers=4");
    require_figure(solver, "cycle_serial", 1200000.0, 0.0);
    require_figure(solver, "cycle_master_worker", 606.0 + 200200.0 + 7000.0 + 500500.0, 0.0);
    require_figure(solver, "cycle_local", 32048.0 + 1000.0 + 7000.0 + 5000.0, 0.0);
    require_figure(solver, "cycle_server_client", 100150.0 + 424.0 + 7000.0 + 125125.0, 0.0);
    predict_cost(solver, "nodes=1e6"); /* the coarse problem is now the largest */
    require_figure(solver, "cycle_local", 32048.0 + 1e7 + 7e6 + 5000.0, 0.0);
    predict_cost(solver, "nodes=2"); /* two of the servers have nothing to do */
    require_figure(solver, "cycle_server_client", 4006.0 + 20.0 + 7000.0 + 5005.0, 0.0);
    shingle_destroy(solver);
}
END_TEST

START_TEST(missing_constants_come_from_the_set_up)
{
    chain *c = chain_create(true, false);
    shingle_solver *solver = chain_solver(c, "");
    predict_cost(solver, "update-cost=5");
    require_figure(solver, "nodes", CHAIN_PARTS, 0.0);
    require_figure(solver, "subproblem_size", CHAIN_STRIDE + 1, 0.0);
    require_figure(solver, "update_cost", 5.0, 0.0);
    ck_assert(isfinite(shingle_report_number(solver, "solve_cost")));
    free(solve_rightly(solver, &c->a, c->b, 1e-8));
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, lanczos_finds_the_ends_of_the_dense_spectrum, 0, 8);
    tcase_add_test(tests, new_weights_give_a_new_spectrum);
    tcase_add_test(tests, one_subdomain_has_the_spectrum_of_the_identity);
    tcase_add_test(tests, predictions_follow_the_theorems);
    tcase_add_test(tests, the_prediction_is_for_the_relaxation_that_a_solve_takes);
    tcase_add_test(tests, given_constants_need_no_matrix);
    tcase_add_test(tests, missing_constants_come_from_the_set_up);
}
