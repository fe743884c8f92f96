/* Index sets, coarse bases, weights and probabilities from the caller. */
#include "support/suite.h"
#include "support/theory_chain.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void require_refusal(const shingle_solver *solver, shingle_error found, shingle_error error,
                            const char *word)
{
    ck_assert_msg(found == error && strstr(shingle_message(solver), word), "%s: %s",
                  shingle_error_name(found), shingle_message(solver));
}

START_TEST(the_preconditioner_is_the_weighted_sum_over_the_given_spaces)
{
    chain *c = chain_create(_i & 1, _i & 2);
    double *r = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solver = chain_solver(c, "levels=auto");
    chain_vector expected;
    chain_vector z;
    chain_correction(c, NULL, r, (chain_vector){0}, expected);
    ck_assert_msg(shingle_precondition(solver, r, z) == SHINGLE_OK, "%s", shingle_message(solver));
    ck_assert_double_le(largest_difference(CHAIN_ROWS, z, expected), 1e-12);
    ck_assert_double_eq(shingle_report_number(solver, "subproblems"), c->count);
    shingle_destroy(solver);
    free(r);
    chain_destroy(c);
}
END_TEST

/* The columns are zero, and two copies of the constant, the second in two halves. */
START_TEST(a_dependent_coarse_basis_does_no_harm)
{
    chain *c = chain_create(true, false);
    int32_t start[CHAIN_ROWS + 1];
    int32_t column[3 * CHAIN_ROWS];
    double value[3 * CHAIN_ROWS];
    for (int32_t i = 0; i <= CHAIN_ROWS; i++)
        start[i] = 3 * i;
    for (int32_t k = 0; k < 3 * CHAIN_ROWS; k++) {
        column[k] = k % 3 == 1 ? 1 : 2;
        value[k] = k % 3 == 1 ? 1.0 : 0.5;
    }
    shingle_solver *solver = chain_solver(c, "method=fcg");
    ck_assert_int_eq(shingle_set_coarse_basis(solver, CHAIN_ROWS, 3, start, column, value), SHINGLE_OK);
    free(solve_rightly(solver, &c->a, c->b, 1e-8));
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

static const struct {
    int32_t start[3], member[5];
    const char *word;
} BAD_SETS[] = {{{0, 2, 5}, {0, 1, 2, 3, 4}, "outside"}, {{0, 2, 5}, {0, -1, 1, 2, 3}, "outside"},
                {{0, 2, 5}, {0, 1, 2, 3, 3}, "twice"},   {{0, 2, 4}, {0, 1, 1, 2}, "index 3"},
                {{0, 0, 4}, {0, 1, 2, 3}, "start[1]"},   {{1, 3, 5}, {0, 0, 1, 2, 3}, "first"}};

START_TEST(sets_that_are_no_splitting_are_refused)
{
    test_matrix a = tridiagonal_matrix(4);
    shingle_solver *solver = solver_with("");
    shingle_error error = shingle_set_splitting(solver, 2, BAD_SETS[_i].start, BAD_SETS[_i].member);
    if (error == SHINGLE_OK)
        error = shingle_setup(solver, a.rows, a.start, a.column, a.value, 0);
    require_refusal(solver, error, SHINGLE_ERROR_STRUCTURE, BAD_SETS[_i].word);
    ck_assert_int_eq(shingle_set_splitting(solver, 0, NULL, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(a_refused_hint_leaves_the_old_one_in_force)
{
    static const int32_t START[] = {0, 1, 2};
    static const double ONES[] = {1.0, 1.0};
    chain *c = chain_create(true, true);
    shingle_solver *solver = chain_solver(c, "method=steepest");
    double *before = solve_rightly(solver, &c->a, c->b, 1e-8);
    require_refusal(solver, shingle_set_weights(solver, 2, (double[]){1.0, 0.0}), SHINGLE_ERROR_OPTION,
                    "weights");
    require_refusal(solver, shingle_set_probabilities(solver, 1, (double[]){NAN}), SHINGLE_ERROR_OPTION,
                    "probabilities");
    require_refusal(solver, shingle_set_coarse_basis(solver, 2, 1, START, START, ONES),
                    SHINGLE_ERROR_STRUCTURE, "column index 1");
    require_refusal(solver, shingle_set_coarse_basis(solver, 2, 2, START, START, (double[]){1.0, INFINITY}),
                    SHINGLE_ERROR_NOT_FINITE, "coarse basis");
    require_refusal(solver, shingle_set_coarse_basis(solver, 2, 2, START, NULL, ONES), SHINGLE_ERROR_MISUSE,
                    "coarse basis");
    require_refusal(solver, shingle_set_splitting(solver, 2, START, NULL), SHINGLE_ERROR_MISUSE, "splitting");
    double *after = solve_rightly(solver, &c->a, c->b, 1e-8);
    ck_assert_mem_eq(before, after, sizeof(chain_vector));
    ck_assert_int_eq(shingle_set_weights(solver, 2, ONES), SHINGLE_OK);
    require_refusal(solver, shingle_solve(solver, c->b, after), SHINGLE_ERROR_OPTION,
                    "2 weights were given for 17");
    free(before);
    free(after);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

START_TEST(a_partition_may_have_any_labels)
{
    test_matrix a = laplacian_matrix(12);
    double *b = random_vector(a.rows, 1);
    int32_t labels[12 * 12];
    for (int32_t i = 0; i < a.rows; i++)
        labels[i] = INT32_MAX - 1000 * (i / 24);
    shingle_solver *solver = solver_for(&a, "");
    ck_assert_int_eq(shingle_set_partition(solver, a.rows, labels), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_eq(shingle_report_number(solver, "subdomains"), 6.0);
    labels[4] = -1;
    require_refusal(solver, shingle_set_partition(solver, a.rows, labels), SHINGLE_ERROR_STRUCTURE, "row 5");
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_preconditioner_is_the_weighted_sum_over_the_given_spaces, 0, 4);
    tcase_add_test(tests, a_dependent_coarse_basis_does_no_harm);
    tcase_add_loop_test(tests, sets_that_are_no_splitting_are_refused, 0, sizeof BAD_SETS / sizeof *BAD_SETS);
    tcase_add_test(tests, a_refused_hint_leaves_the_old_one_in_force);
    tcase_add_test(tests, a_partition_may_have_any_labels);
}
