/* What a solve says of its answer. */
#include "support/networks.h"
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double norm_of(int32_t rows, const double *x)
{
    double sum = 0.0;
    for (int32_t i = 0; i < rows; i++)
        sum += x[i] * x[i];
    return sqrt(sum);
}

static double error_with(const network *net, const double *b, const double *exact, const char *options)
{
    shingle_solver *solver = solver_for(&net->a, options);
    double *x = solve_rightly(solver, &net->a, b, 1e-8);
    const double error = relative_distance(net->a.rows, x, exact);
    shingle_destroy(solver);
    free(x);
    return error;
}

/* Stiff trees that hang on links 1e12 times softer: any value on a tree leaves a tiny residual. */
START_TEST(a_converged_x_is_not_far_off)
{
    network net = network_create(&(network_plan){{10, 10, 30}, 0, STIFF_FOREST, 1e12, 1.0, 1, 1, _i});
    double *x = random_vector(net.a.rows, 1);
    double *b = matrix_times(&net.a, x);
    double *exact = network_solve(&net, b);
    ck_assert_double_le(error_with(&net, b, exact, ""),
                        fmax(0.02, 3.0 * error_with(&net, b, exact, "strategy=direct")));
    free(exact);
    free(x);
    free(b);
    network_free(&net);
}
END_TEST

START_TEST(a_change_to_one_factor_gives_what_a_fresh_start_would)
{
    test_matrix a = plate_matrix(165);
    double *b = random_vector(a.rows, 1);
    shingle_solver *changing = solver_with_constant(&a, "tol=1e-7");
    shingle_solver *fresh = solver_for(&a, "tol=1e-7 strategy=direct");
    double *x = solve_rightly(changing, &a, b, 1e-7);
    double *y = solve_rightly(fresh, &a, b, 1e-7);
    ck_assert_double_ge(shingle_report_number(changing, "escalations"), 1);
    ck_assert_mem_eq(x, y, a.rows * sizeof *x);
    shingle_destroy(changing);
    shingle_destroy(fresh);
    free(x);
    free(y);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(at_the_limit_of_doubles_the_message_names_the_remedy)
{
    test_matrix a = plate_matrix(50);
    double *b = constant_vector(a.rows, 1.0);
    double *x = constant_vector(a.rows, NAN);
    shingle_solver *solver = solver_for(&a, _i ? "tol=1e-13 strategy=multilevel" : "tol=1e-13");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_STAGNATED);
    char residual[64];
    (void)snprintf(residual, sizeof residual, "residual of %.3g,", shingle_report_number(solver, "residual"));
    const char *message = shingle_message(solver);
    ck_assert_msg(strstr(message, residual) && strstr(message, "as good as doubles allow") &&
                      strstr(message, "--stop backward --tol "),
                  "%s", message);
    const double advised =
        strtod(strstr(message, "--stop backward --tol ") + strlen("--stop backward --tol "), NULL);
    ck_assert_double_le(advised, 1e-14);
    set_options(solver, "stop=backward");
    ck_assert_int_eq(shingle_set_number(solver, "tol", advised), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-7));
    ck_assert_double_le(shingle_report_number(solver, "backward_error"), advised);
    shingle_destroy(solver);
    free(x);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(soft_rows_are_solved_or_their_test_is_named)
{
    network net = network_create(
        &(network_plan){{50, 70, 1}, 0, _i % 2 ? INCLUSIONS : SMOOTH_FIELD, 1e10, 1.0, 1, 1, _i});
    double *x = random_vector(net.a.rows, 1);
    double *b = matrix_times(&net.a, x);
    shingle_solver *solver = solver_for(&net.a, "");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_double_le(relative_residual(&net.a, b, x), 1e-8);
    ck_assert_msg(shingle_last_outcome(solver) == SHINGLE_CONVERGED ||
                      strstr(shingle_message(solver), "by the diagonal"),
                  "%s", shingle_message(solver));
    shingle_destroy(solver);
    free(x);
    free(b);
    network_free(&net);
}
END_TEST

START_TEST(the_backward_error_is_the_residual_over_the_size_of_its_terms)
{
    test_matrix a = laplacian_matrix(70);
    double *b = constant_vector(a.rows, 3e5);
    shingle_solver *solver = solver_for(&a, "stop=backward tol=1e-7");
    double *x = solve_rightly(solver, &a, b, 1e-2);
    const double residual = relative_residual(&a, b, x);
    const double backward = residual / (1.0 + 8.0 * norm_of(a.rows, x) / norm_of(a.rows, b));
    ck_assert(backward <= 1e-7 && residual > 1e-7);
    ck_assert_double_eq_tol(shingle_report_number(solver, "backward_error") / backward, 1.0, 1e-6);
    shingle_destroy(solver);
    free(x);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(a_penalty_does_not_satisfy_the_backward_test)
{
    test_matrix a = laplacian_matrix(60);
    *matrix_entry_at(&a, 0, 0) = 1e30;
    double *exact = random_vector(a.rows, 2);
    double *b = matrix_times(&a, exact);
    shingle_solver *solver = solver_for(&a, "stop=backward tol=1e-10");
    double *x = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_double_lt(relative_distance(a.rows, x, exact), 1e-6);
    shingle_destroy(solver);
    free(x);
    free(b);
    free(exact);
    matrix_free(&a);
}
END_TEST

START_TEST(atol_is_in_the_callers_units)
{
    static const double SIZES[] = {1e-30, 1.0, 1e40};
    test_matrix a = laplacian_matrix(70);
    double *b = constant_vector(a.rows, SIZES[_i]);
    shingle_solver *solver = solver_for(&a, _i == 1 ? "method=steepest stop=indicator" : "");
    ck_assert_int_eq(shingle_set_number(solver, "atol", 1e-3 * norm_of(a.rows, b)), SHINGLE_OK);
    double *x = solve_rightly(solver, &a, b, 1e-3);
    ck_assert_double_gt(relative_residual(&a, b, x), 1e-6);
    shingle_destroy(solver);
    free(x);
    free(b);
    matrix_free(&a);
}
END_TEST

static const char *const METHODS[] = {"",
                                      "levels=1",
                                      "method=steepest",
                                      "method=accelerated",
                                      "method=fixed stop=indicator",
                                      "subdomains=64 workers=2",
                                      "fault-rate=0.3",
                                      "max-steps=2"};

START_TEST(every_method_estimates_its_error)
{
    test_matrix a = laplacian_matrix(60);
    double *exact = random_vector(a.rows, 3);
    double *b = matrix_times(&a, exact);
    double *x = constant_vector(a.rows, NAN);
    shingle_solver *solver = solver_for(&a, METHODS[_i]);
    set_options(solver, "tol=1e-4");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_double_le(
        fabs(log10(shingle_report_number(solver, "error_estimate") / relative_distance(a.rows, x, exact))),
        1.5);
    shingle_destroy(solver);
    free(x);
    free(b);
    free(exact);
    matrix_free(&a);
}
END_TEST

START_TEST(a_factor_is_probed_once_for_each_set_of_values)
{
    test_matrix a = laplacian_matrix(30);
    shingle_solver *solver = solver_for(&a, "strategy=direct");
    for (int turn = 0; turn < 3; turn++) {
        double *b = random_vector(a.rows, (uint64_t)turn);
        if (turn == 2)
            ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
        free(solve_rightly(solver, &a, b, 1e-12));
        ck_assert_double_eq(shingle_report_number(solver, "probe_steps"), turn != 1);
        ck_assert_double_eq_tol(log10(shingle_report_number(solver, "error_estimate")), -15.0, 2.0);
        free(b);
    }
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_factor_is_probed_once_for_each_set_of_values);
    tcase_add_loop_test(tests, a_converged_x_is_not_far_off, 0, 4);
    tcase_add_test(tests, a_change_to_one_factor_gives_what_a_fresh_start_would);
    tcase_add_loop_test(tests, at_the_limit_of_doubles_the_message_names_the_remedy, 0, 2);
    tcase_add_loop_test(tests, soft_rows_are_solved_or_their_test_is_named, 0, 4);
    tcase_add_test(tests, the_backward_error_is_the_residual_over_the_size_of_its_terms);
    tcase_add_test(tests, a_penalty_does_not_satisfy_the_backward_test);
    tcase_add_loop_test(tests, atol_is_in_the_callers_units, 0, 3);
    tcase_add_loop_test(tests, every_method_estimates_its_error, 0, sizeof METHODS / sizeof *METHODS);
}
