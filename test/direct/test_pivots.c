/* The verdicts of a factorisation: definite, singular or indefinite. */
#include "direct/trial.h"

static void assert_solves_semidefinite(csr a)
{
    const trial *t = run(new_trial(a), 2, solve);
    ck_assert(t->verdict == CHOLESKY_SINGULAR || t->verdict == CHOLESKY_DEFINITE);
    ck_assert_double_le(residual(t), 1e-8); /* the longest truss levers rounding up to 1e-9 */
}

START_TEST(scaling_leaves_a_definite_matrix_definite)
{
    const double factors[] = {1e-100, 1.0, 1e100};
    assert_solves(scaled(truss(30, 20, 1e-9), factors[_i], 1e15));
    assert_solves(scaled(grid(30, 1, 1.0, 1e-13), factors[_i], 1.0));
}
END_TEST

START_TEST(solves_consistent_semidefinite_systems)
{
    assert_solves_semidefinite(grid(200, 1, 3.0, 0.0));
    assert_solves_semidefinite(grid(14, 14, 1e8, 0.0));
    assert_solves_semidefinite(grid(1, 200000, 1e3, 0.0));
    assert_solves_semidefinite(scaled(grid(40, 1, 10.0, 0.0), 1e-100, 1e15));
    for (int32_t length = 2; length < 2000; length += length / 2)
        assert_solves_semidefinite(truss(length, 2 + length % 7, 0.0));
}
END_TEST

/* True pivots come within a hundred of the threshold for vanishing ones here. Both orderings take part. */
START_TEST(solves_graph_laplacians_with_a_contrast_of_1e12)
{
    const csr graphs[] = {grid(14, 14, 1e12, 0.0), grid(60, 1, 1e12, 0.0), grid(170, 1, 1e12, 0.0),
                          grid(70, 5, 1e12, 0.0)};
    const trial *t = run(new_trial(graphs[_i]), 2, solve);
    ck_assert(t->verdict == CHOLESKY_SINGULAR || t->verdict == CHOLESKY_DEFINITE);
    ck_assert_double_le(residual(t), 1e-7);
}
END_TEST

/* The last pivot gathers the error of every row, here some 1e-7 of its diagonal. */
START_TEST(gathered_rounding_is_not_taken_for_indefiniteness)
{
    const trial *t = run(new_trial(grid(100, 1, 1.0, -1e-10)), 2, solve);
    ck_assert_int_eq(t->verdict, CHOLESKY_SINGULAR);
    ck_assert_double_le(residual(t), 1e-6);
}
END_TEST

START_TEST(names_a_row_of_the_floating_part)
{
    assembly m = begin_matrix(5, 16);
    add_spring(&m, 0, 4, 1.0);
    add_spring(&m, 2, 4, 1.0);
    add_spring(&m, 1, 3, 4.0);
    add(&m, 2, 2, 1.0);
    const trial *t = run(new_trial(finish_matrix(m)), 1, solve);
    ck_assert_int_eq(t->verdict, CHOLESKY_SINGULAR);
    ck_assert(t->row == 1 || t->row == 3);
    ck_assert_double_le(residual(t), 1e-14);
}
END_TEST

START_TEST(negative_eigenvalues_are_indefinite_on_any_team)
{
    const double shifts[] = {-1.0, -1e-2, -1e-6};
    const csr a = grid(70, 1, 1.0, shifts[_i]);
    const trial *serial = run(new_trial(a), 1, solve);
    const trial *parallel = run(new_trial(a), 7, solve);
    ck_assert_int_eq(serial->verdict, CHOLESKY_INDEFINITE);
    ck_assert_int_eq(parallel->verdict, CHOLESKY_INDEFINITE);
    ck_assert_int_eq(serial->row, parallel->row);
}
END_TEST

/* Rows 0 and 1 are equal or nearly so but for the last column, which makes an eigenvalue of -0.1. */
START_TEST(a_vanishing_pivot_does_not_hide_a_negative_eigenvalue)
{
    const double values[3][3] = {{1.0, 1.0, 0.0}, {1.0, 1.0 + _i * 1e-11, 0.5}, {0.0, 0.5, 1.0}};
    assembly m = begin_matrix(3, 9);
    for (int32_t i = 0; i < 3; i++)
        for (int32_t j = 0; j < 3; j++)
            add(&m, i, j, values[i][j]);
    ck_assert_int_eq(run(new_trial(finish_matrix(m)), 1, solve)->verdict, CHOLESKY_INDEFINITE);
}
END_TEST

START_TEST(huge_and_non_finite_entries_are_indefinite)
{
    const double values[] = {NAN, INFINITY, -INFINITY, -1e300};
    trial *t = new_trial(grid(20, 1, 1.0, 1.0));
    const int32_t other = 47 + _i % 2;
    *find_entry(&t->a, 47, other) = *find_entry(&t->a, other, 47) = values[_i / 2];
    ck_assert_int_eq(run(t, 2, solve)->verdict, CHOLESKY_INDEFINITE);
    ck_assert(t->row == 47 || t->row == other);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, scaling_leaves_a_definite_matrix_definite, 0, 3);
    tcase_add_test(tests, solves_consistent_semidefinite_systems);
    tcase_add_loop_test(tests, solves_graph_laplacians_with_a_contrast_of_1e12, 0, 4);
    tcase_add_test(tests, gathered_rounding_is_not_taken_for_indefiniteness);
    tcase_add_test(tests, names_a_row_of_the_floating_part);
    tcase_add_loop_test(tests, negative_eigenvalues_are_indefinite_on_any_team, 0, 3);
    tcase_add_loop_test(tests, a_vanishing_pivot_does_not_hide_a_negative_eigenvalue, 0, 2);
    tcase_add_loop_test(tests, huge_and_non_finite_entries_are_indefinite, 0, 8);
}
