/* The error estimate, on systems whose residual says little about their error. */
#include "support/networks.h"
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>

/* Returns the true error. */
static double assert_fair_estimate(shingle_solver *solver, const test_matrix *a, const double *b,
                                   const double *exact)
{
    double *x = solve_rightly(solver, a, b, 1e-8);
    const double error = relative_distance(a->rows, x, exact);
    const double estimate = shingle_report_number(solver, "error_estimate");
    ck_assert_msg(fabs(log10(estimate / error)) <= 2.0, "an estimate of %g for an error of %g", estimate,
                  error);
    free(x);
    return error;
}

/* Small whole numbers, so that b = A x is not rounded. */
static double *whole_vector(int32_t rows)
{
    double *x = random_vector(rows, 1);
    for (int32_t i = 0; i < rows; i++)
        x[i] = round(8.0 + 8.0 * x[i]);
    return x;
}

START_TEST(a_penalty_does_not_hide_the_other_rows)
{
    test_matrix a = laplacian_matrix(60);
    double *exact = whole_vector(a.rows);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) += a.start[i + 1] - a.start[i] < 5 ? 1e20 : 0.0;
    double *b = matrix_times(&a, exact);
    shingle_solver *solver = solver_for(&a, "strategy=multilevel");
    (void)assert_fair_estimate(solver, &a, b, exact);
    shingle_destroy(solver);
    free(b);
    free(exact);
    matrix_free(&a);
}
END_TEST

/* By one factor, and refinement on residuals in extended precision. */
static double *refined_solution(const test_matrix *a, const double *b)
{
    shingle_solver *solver = solver_for(a, "strategy=direct tol=1e-3");
    double *x = constant_vector(a->rows, 0.0), *r = constant_vector(a->rows, 0.0);
    for (int32_t round = 0; round < 3; round++) {
        for (int32_t i = 0; i < a->rows; i++) {
            long double sum = b[i];
            for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
                sum -= (long double)a->value[k] * x[a->column[k]];
            r[i] = (double)sum;
        }
        ck_assert_int_eq(shingle_solve(solver, r, r), SHINGLE_OK);
        for (int32_t i = 0; i < a->rows; i++)
            x[i] += r[i];
    }
    shingle_destroy(solver);
    free(r);
    return x;
}

/* x is nearly all the constant, whose energy is tiny, and the corrections of single unknowns do not show the
 * error along it. */
START_TEST(an_error_along_the_solution_itself_is_seen)
{
    test_matrix a = random_graph_matrix(2000, 4, 2000, false, (uint64_t)_i);
    make_floating(&a);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) += 1e-7;
    double *b = random_vector(a.rows, 2);
    double *exact = refined_solution(&a, b);
    shingle_solver *solver = solver_for(&a, "");
    (void)assert_fair_estimate(solver, &a, b, exact);
    shingle_destroy(solver);
    free(b);
    free(exact);
    matrix_free(&a);
}
END_TEST

/* A factor replaces the last pivot, which is lost in rounding, and so puts x anywhere along the constant. */
START_TEST(a_body_that_is_barely_held_has_a_true_estimate)
{
    test_matrix a = laplacian_matrix(100);
    make_floating(&a);
    double *exact = whole_vector(a.rows);
    double *b = matrix_times(&a, exact);
    a.value[0] += 0x1p-43;
    b[0] += 0x1p-43 * exact[0];
    shingle_solver *solver = solver_for(&a, _i ? "strategy=direct" : "strategy=multilevel");
    ck_assert_double_eq(shingle_report_number(solver, "null_dimension"), 0);
    (void)assert_fair_estimate(solver, &a, b, exact);
    shingle_destroy(solver);
    free(b);
    free(exact);
    matrix_free(&a);
}
END_TEST

/* A graph Laplacian for each of two unknowns, in a frame that turns from node to node, plus a small mass. */
static test_matrix turning_frames(int32_t nodes, double mass, const double *angle, uint64_t seed)
{
    test_matrix l = random_graph_matrix(nodes, 4, nodes, false, seed);
    make_floating(&l);
    const int32_t count = 4 * l.start[nodes];
    double *value = constant_vector(count, 0.0);
    int32_t *row = calloc(2 * (size_t)count, sizeof *row), *column = row + count;
    for (int32_t i = 0; i < nodes; i++) {
        for (int32_t at = 4 * l.start[i]; at < 4 * l.start[i + 1]; at++) {
            const int32_t j = l.column[at / 4], p = at % 2, q = at / 2 % 2;
            const double turn = 3.0 * (angle[i] - angle[j]);
            row[at] = 2 * i + p;
            column[at] = 2 * j + q;
            value[at] =
                l.value[at / 4] * (p == q ? cos(turn) : (p - q) * sin(turn)) + (row[at] == column[at]) * mass;
        }
    }
    const test_matrix a = matrix_from_entries(2 * nodes, count, row, column, value);
    matrix_free(&l);
    free(value);
    free(row);
    return a;
}

/* With the overlap given, no coarse space holds the two slow vectors, and a b that is made from x has next to
 * nothing along them. With atol x is not improved, which is the control. */
START_TEST(an_error_that_b_hides_is_seen_and_reduced)
{
    double *angle = random_vector(4000, (uint64_t)_i);
    test_matrix a = turning_frames(4000, 1e-9, angle, (uint64_t)_i);
    double *exact = whole_vector(a.rows);
    for (int32_t i = 0; i < a.rows; i += 2) { /* a slow vector is (1, 0) in one frame for all */
        exact[i] += 8.0 * cos(3.0 * angle[i / 2]);
        exact[i + 1] += 8.0 * sin(3.0 * angle[i / 2]);
    }
    double *b = matrix_times(&a, exact);
    shingle_solver *solver = solver_for(&a, "method=fcg overlap=0 atol=1e-300");
    const double unimproved = assert_fair_estimate(solver, &a, b, exact);
    ck_assert_double_gt(unimproved, 0.1);
    (void)assert_fair_estimate(solver, &a, b, exact);
    ck_assert_double_eq(shingle_report_number(solver, "probe_steps"), 0);
    set_options(solver, "atol=0");
    ck_assert_double_lt(assert_fair_estimate(solver, &a, b, exact), 1e-3 * unimproved);
    shingle_destroy(solver);
    free(angle);
    free(b);
    free(exact);
    matrix_free(&a);
}
END_TEST

/* The time limit, and a plate that is stopped far from its solution. */
START_TEST(an_error_that_is_not_known_has_no_estimate)
{
    test_matrix a = plate_matrix(60);
    double *x = constant_vector(a.rows, 1.0);
    shingle_solver *solver =
        solver_for(&a, _i ? "method=fcg levels=1 max-steps=30" : "method=fcg time-limit=1e-9");
    ck_assert_int_eq(shingle_solve(solver, x, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), _i ? SHINGLE_STEP_LIMIT : SHINGLE_TIME_LIMIT);
    ck_assert_double_nan(shingle_report_number(solver, "error_estimate"));
    shingle_destroy(solver);
    free(x);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_penalty_does_not_hide_the_other_rows);
    tcase_add_loop_test(tests, an_error_along_the_solution_itself_is_seen, 0, 3);
    tcase_add_loop_test(tests, a_body_that_is_barely_held_has_a_true_estimate, 0, 2);
    tcase_add_loop_test(tests, an_error_that_b_hides_is_seen_and_reduced, 0, 3);
    tcase_add_loop_test(tests, an_error_that_is_not_known_has_no_estimate, 0, 2);
}
