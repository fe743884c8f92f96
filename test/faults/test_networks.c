/* What must hold for every method on every network. */
#include "support/suite.h"
#include "support/theory_probe.h"

#include <stdlib.h>
#include <string.h>

static const char *const METHODS[] = {"cycle=restricted method=auto",
                                      "cycle=restricted method=fcg",
                                      "cycle=additive method=fcg",
                                      "method=steepest stop=indicator",
                                      "method=fixed",
                                      "method=accelerated survivor-count=bound",
                                      "method=accelerated survivor-count=previous stop=indicator",
                                      "method=accelerated survivor-count=both"};
static const char *const NETWORKS[] = {"network=master-worker", "network=server-client", "network=threads",
                                       "network=local"};

enum { METHOD_COUNT = 8, RESTRICTED_COUNT = 2, CASES = 4 * METHOD_COUNT - RESTRICTED_COUNT };

/* The cases that are left out would put the restricted cycle on the local network. */
static shingle_solver *solver_in_case(const test_matrix *a, int32_t which, const char *options)
{
    shingle_solver *solver = solver_with("subdomains=24 threads=1");
    set_options(solver, METHODS[METHOD_COUNT - 1 - which % METHOD_COUNT]);
    set_options(solver, NETWORKS[which / METHOD_COUNT]);
    set_options(solver, options);
    ck_assert_int_eq(shingle_setup(solver, a->rows, a->start, a->column, a->value, 0), SHINGLE_OK);
    return solver;
}

START_TEST(no_discarded_result_is_read)
{
    test_matrix a = laplacian_matrix(24);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver = solver_in_case(&a, _i / 2, _i % 2 ? "fault-rate=0.25" : "weibull=0.7,6,1,2");
    double *plain = solve_rightly(solver, &a, b, 1e-6);
    set_options(solver, "poison=on");
    double *poisoned = solve_rightly(solver, &a, b, 1e-6);
    ck_assert_double_gt(shingle_report_number(solver, "solves_discarded"), 0.0);
    if (shingle_report_number(solver, "escalations") == 0.0)
        ck_assert_mem_eq(plain, poisoned, a.rows * sizeof *plain);
    free(poisoned);
    free(plain);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(nothing_converges_where_every_worker_fails)
{
    test_matrix a = laplacian_matrix(16);
    double *x = random_vector(a.rows, 1);
    shingle_solver *solver = solver_in_case(&a, _i, "fault-rate=1 poison=on");
    ck_assert_int_eq(shingle_solve(solver, x, x), SHINGLE_OK);
    ck_assert_msg(shingle_last_outcome(solver) == SHINGLE_TOO_MANY_FAULTS, "%s", shingle_message(solver));
    ck_assert_double_gt(shingle_report_number(solver, "residual"), 0.5);
    free(x);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

static const char *const SENSELESS[][2] = {{"fault-rate=0.1 weibull=1,9,1,1", "weibull"},
                                           {"fault-rate=0.1 fault-spread=2 network=local", "fault-spread"},
                                           {"workers=2 network=threads", "workers"},
                                           {"workers=1000", "workers"},
                                           {"workers=2 network=server-client servers=3", "servers"},
                                           {"sampling=greedy", "sampling"},
                                           {"sampling=greedy workers=2 on-fault=retry", "greedy"},
                                           {"network=local on-fault=retry", "retry"},
                                           {"network=local cycle=restricted", "cycle"},
                                           {"method=fixed cycle=restricted", "cycle"},
                                           {"method=accelerated precision=single", "precision"},
                                           {"lambda-min=2 lambda-max=1", "lambda-min"},
                                           {"coarse-cells=2", "grid"}};

START_TEST(senseless_combinations_are_refused_by_name)
{
    test_matrix a = laplacian_matrix(12);
    double *x = random_vector(a.rows, 1);
    shingle_solver *solver = solver_for(&a, "subdomains=9");
    set_options(solver, SENSELESS[_i][0]);
    ck_assert_int_eq(shingle_solve(solver, x, x), SHINGLE_ERROR_OPTION);
    ck_assert_msg(strstr(shingle_message(solver), SENSELESS[_i][1]), "%s", shingle_message(solver));
    free(x);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

static const char *const OUT_OF_RANGE[][2] = {
    {"fault-rate", "1.5"}, {"workers", "0"},     {"copies", "0"},        {"servers", "0"},
    {"relaxation", "-1"},  {"weibull", "1,2,3"}, {"weibull", "1,0,1,1"}, {"weibull", "1e-3,1,1,1"}};

START_TEST(senseless_values_are_refused_by_name)
{
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_set(solver, OUT_OF_RANGE[_i][0], OUT_OF_RANGE[_i][1]), SHINGLE_ERROR_OPTION);
    ck_assert_msg(strstr(shingle_message(solver), OUT_OF_RANGE[_i][0]), "%s", shingle_message(solver));
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_discarded_result_is_read, 0, 2 * CASES);
    tcase_add_loop_test(tests, nothing_converges_where_every_worker_fails, 0, CASES);
    tcase_add_loop_test(tests, senseless_combinations_are_refused_by_name, 0,
                        sizeof SENSELESS / sizeof *SENSELESS);
    tcase_add_loop_test(tests, senseless_values_are_refused_by_name, 0,
                        sizeof OUT_OF_RANGE / sizeof *OUT_OF_RANGE);
}
