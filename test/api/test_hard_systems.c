/* Systems on which a solver may crash, hang or claim a wrong answer. The loop index picks the strategy. */
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const STRATEGIES[] = {"", "strategy=multilevel", "strategy=direct",
                                         "strategy=multilevel fault-rate=0.1", "subdomains=6"};
enum { STRATEGY_COUNT = sizeof STRATEGIES / sizeof *STRATEGIES };

static shingle_outcome outcome_of(shingle_solver *solver, const double *b, double *x)
{
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    return shingle_last_outcome(solver);
}

static double mean_of(int32_t rows, const double *x)
{
    double sum = 0.0;
    for (int32_t i = 0; i < rows; i++)
        sum += x[i];
    return sum / rows;
}

static double *mean_free_vector(int32_t rows)
{
    double *b = random_vector(rows, 1);
    const double mean = mean_of(rows, b);
    for (int32_t i = 0; i < rows; i++)
        b[i] -= mean;
    return b;
}

START_TEST(penalised_boundary_values_give_the_ramp)
{
    const double penalty = _i < STRATEGY_COUNT ? 1e30 : 1e12;
    test_matrix a = tridiagonal_matrix(1000);
    *matrix_entry_at(&a, 0, 0) = *matrix_entry_at(&a, 999, 999) = penalty;
    double *b = constant_vector(1000, 0.0);
    b[999] = penalty;
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i % STRATEGY_COUNT]);
    double *x = solve_rightly(solver, &a, b, 1e-8);
    for (int32_t i = 0; i < 1000; i++)
        b[i] = i / 999.0;
    ck_assert_double_lt(largest_difference(1000, x, b), 1e-8);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(an_indefinite_matrix_is_reported_and_the_handle_lives_on)
{
    for (int kind = 0; kind < 4; kind++) {
        test_matrix a = laplacian_matrix(60);
        for (int32_t i = 0; i < a.rows && kind < 2; i++)
            *matrix_entry_at(&a, i, i) -= kind == 0 ? 0.02 : 2.0; /* in smooth vectors only, or in most */
        if (kind >= 2)
            *matrix_entry_at(&a, 1234, 1234) = kind == 2 ? 0.1 : -4.0;
        shingle_solver *solver = solver_for(&a, STRATEGIES[_i]);
        double *b = random_vector(a.rows, 2);
        double *x = constant_vector(a.rows, NAN);
        ck_assert_int_eq(outcome_of(solver, b, x), SHINGLE_NOT_POSITIVE_DEFINITE);
        ck_assert(isfinite(x[0]) && (kind < 3 || strstr(shingle_message(solver), "row 1235")));
        matrix_free(&a);
        a = laplacian_matrix(60);
        ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
        free(solve_rightly(solver, &a, b, 1e-8));
        free(x);
        free(b);
        shingle_destroy(solver);
        matrix_free(&a);
    }
}
END_TEST

static test_matrix floating_matrix(int kind)
{
    test_matrix a = kind == 0   ? tridiagonal_matrix(5000)
                    : kind == 1 ? model_matrix("lognormal2d", 70)
                                : model_matrix("poisson3d", 17);
    make_floating(&a);
    return a;
}

START_TEST(a_declared_null_space_gives_the_mean_free_solution_or_says_why_not)
{
    test_matrix a = floating_matrix(_i / STRATEGY_COUNT);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i % STRATEGY_COUNT]);
    set_options(solver, "null-space=constant");
    double *b = mean_free_vector(a.rows);
    double *x = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_double_lt(fabs(mean_of(a.rows, x)), 1e-9);
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 20);
    for (int32_t i = 0; i < a.rows; i++)
        b[i] += 0.01;
    ck_assert_int_eq(outcome_of(solver, b, x), SHINGLE_INCONSISTENT);
    ck_assert_double_eq_tol(relative_residual(&a, b, x), shingle_report_number(solver, "residual"), 1e-8);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(an_undeclared_null_space_is_found)
{
    test_matrix a = floating_matrix(_i / STRATEGY_COUNT);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i % STRATEGY_COUNT]);
    double *b = mean_free_vector(a.rows);
    double *x = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_double_lt(fabs(mean_of(a.rows, x)), 1e-9);
    b[0] += 1.0;
    ck_assert_int_eq(outcome_of(solver, b, x), SHINGLE_INCONSISTENT);
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 20);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(a_null_space_of_several_vectors_is_taken_and_a_false_one_refused)
{
    test_matrix a = tridiagonal_matrix(4000);
    *matrix_entry_at(&a, 29, 30) = *matrix_entry_at(&a, 30, 29) = 0.0;
    make_floating(&a);
    double *basis = constant_vector(2 * a.rows, 1.0);
    for (int32_t i = 0; i < 30; i++)
        basis[i] = 5.0;
    double *x = random_vector(a.rows, 3);
    double *b = matrix_times(&a, x);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i]);
    ck_assert_int_eq(shingle_set_null_space(solver, a.rows, 2, basis), SHINGLE_OK);
    free(x);
    x = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_double_lt(fabs(mean_of(30, x)) + fabs(mean_of(a.rows, x)), 1e-10);
    basis[100] = 2.0;
    ck_assert_int_eq(shingle_set_null_space(solver, a.rows, 2, basis), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_ERROR_OPTION);
    free(basis);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

static test_matrix odd_matrix(int kind)
{
    if (kind == 0)
        return random_graph_matrix(30000, 0, 1, true, 4); /* an arrow */
    if (kind == 1)
        return random_graph_matrix(30000, 2, 3, true, 5); /* a band with one dense row */
    if (kind == 2)
        return random_graph_matrix(30000, 0, 1, false, 6); /* diagonal */
    /* Disconnected blocks of every size from 1 up, or of 7 with many isolated unknowns. */
    test_matrix a = tridiagonal_matrix(30000);
    for (int32_t i = 1, size = 1; i < a.rows; i += kind == 3 ? ++size : i % 50 == 0 ? 7 : 1)
        *matrix_entry_at(&a, i, i - 1) = *matrix_entry_at(&a, i - 1, i) = 0.0;
    return a;
}

/* In multiples of the matrix, by kind and strategy: about a quarter above what is used. A diagonal matrix is
 * no larger than two of the solver's vectors. */
static const double MOST_MEMORY[][STRATEGY_COUNT] = {{5.5, 9, 9.5, 9, 7.5},
                                                     {8.5, 8.5, 6, 8.5, 7},
                                                     {6, 8, 18, 8, 13.5},
                                                     {4, 4, 8.5, 4.5, 8},
                                                     {3.5, 4.5, 8.5, 4.5, 7}};

START_TEST(odd_graphs_are_solved_with_memory_in_proportion)
{
    test_matrix a = odd_matrix(_i / STRATEGY_COUNT);
    shingle_solver *solver = solver_with("threads=2"); /* each has work space of its own */
    set_options(solver, STRATEGIES[_i % STRATEGY_COUNT]);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    double *x = random_vector(a.rows, 7);
    double *b = matrix_times(&a, x);
    free(solve_rightly(solver, &a, b, 1e-8));
    const double matrix_bytes = 12.0 * a.start[a.rows] + 4.0 * a.rows;
    ck_assert_double_lt(shingle_report_number(solver, "peak_bytes") / matrix_bytes,
                        MOST_MEMORY[_i / STRATEGY_COUNT][_i % STRATEGY_COUNT]);
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 15);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(tiny_systems_are_solved)
{
    for (int32_t rows = 1; rows <= 34; rows++) {
        test_matrix a = tridiagonal_matrix(rows);
        shingle_solver *solver = solver_for(&a, STRATEGIES[_i]);
        double *b = random_vector(rows, 8);
        free(solve_rightly(solver, &a, b, 1e-8));
        free(b);
        shingle_destroy(solver);
        matrix_free(&a);
    }
}
END_TEST

START_TEST(vectors_that_need_no_work_or_cannot_be_used)
{
    test_matrix a = laplacian_matrix(50);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i]);
    double *b = constant_vector(a.rows, 0.0);
    double *x = random_vector(a.rows, 9);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, x, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CONVERGED);
    ck_assert_double_eq(largest_difference(a.rows, x, b) + shingle_report_number(solver, "steps"), 0.0);
    b[77] = INFINITY;
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_ERROR_NOT_FINITE);
    ck_assert_str_eq(shingle_message(solver), "b holds an infinity in row 78");
    b[77] = 1.0;
    x[5] = NAN;
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, x, x), SHINGLE_ERROR_NOT_FINITE);
    ck_assert_str_eq(shingle_message(solver), "x0 holds NaN in row 6");
    x[5] = 1e200;
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, x, x), SHINGLE_OK);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(an_impossible_tolerance_stagnates_soon_with_the_true_residual)
{
    test_matrix a = laplacian_matrix(60);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i % STRATEGY_COUNT]);
    set_options(solver, _i < STRATEGY_COUNT ? "tol=1e-20" : "tol=1e-300");
    double *b = random_vector(a.rows, 10);
    double *x = constant_vector(a.rows, NAN);
    ck_assert_int_eq(outcome_of(solver, b, x), SHINGLE_STAGNATED);
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 60);
    ck_assert_double_lt(relative_residual(&a, b, x), 1e-14);
    ck_assert_double_lt(fabs(log(shingle_report_number(solver, "residual") / relative_residual(&a, b, x))),
                        1.0);
    free(x);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(losing_everything_is_too_many_faults)
{
    test_matrix a = laplacian_matrix(50);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i]);
    set_options(solver, "fault-rate=1");
    double *b = random_vector(a.rows, 11);
    ck_assert_int_eq(outcome_of(solver, b, b), SHINGLE_TOO_MANY_FAULTS);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, penalised_boundary_values_give_the_ramp, 0, 2 * STRATEGY_COUNT);
    tcase_add_loop_test(tests, an_indefinite_matrix_is_reported_and_the_handle_lives_on, 0, STRATEGY_COUNT);
    tcase_add_loop_test(tests, a_declared_null_space_gives_the_mean_free_solution_or_says_why_not, 0,
                        3 * STRATEGY_COUNT);
    tcase_add_loop_test(tests, an_undeclared_null_space_is_found, 0, 3 * STRATEGY_COUNT);
    tcase_add_loop_test(tests, a_null_space_of_several_vectors_is_taken_and_a_false_one_refused, 0,
                        STRATEGY_COUNT);
    tcase_add_loop_test(tests, odd_graphs_are_solved_with_memory_in_proportion, 0, 5 * STRATEGY_COUNT);
    tcase_add_loop_test(tests, tiny_systems_are_solved, 0, STRATEGY_COUNT - 1);
    tcase_add_loop_test(tests, vectors_that_need_no_work_or_cannot_be_used, 0, STRATEGY_COUNT);
    tcase_add_loop_test(tests, an_impossible_tolerance_stagnates_soon_with_the_true_residual, 0,
                        2 * STRATEGY_COUNT);
    tcase_add_loop_test(tests, losing_everything_is_too_many_faults, 0, STRATEGY_COUNT);
}
