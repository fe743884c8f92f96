/* Matrices, hints and options that change, or disagree, on one handle. */
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>

enum { SIDE = 40, ROWS = SIDE * SIDE };

static test_matrix a;
static double *b;

static void open_fixture(void)
{
    a = laplacian_matrix(SIDE);
    b = random_vector(ROWS, 1);
}

static void close_fixture(void)
{
    matrix_free(&a);
    free(b);
}

static shingle_error set_up(shingle_solver *solver)
{
    return shingle_setup(solver, a.rows, a.start, a.column, a.value, 0);
}

/* Makes every row, and b, sum to zero. */
static void free_the_boundary(void)
{
    double mean = 0.0;
    for (int32_t i = 0; i < ROWS; i++) {
        *matrix_entry_at(&a, i, i) = a.start[i + 1] - a.start[i] - 1;
        mean += b[i] / ROWS;
    }
    for (int32_t i = 0; i < ROWS; i++)
        b[i] -= mean;
}

/* A chain in which row `row` also holds a zero in that column. */
static test_matrix chain_with_a_zero(int32_t row, int32_t column)
{
    int32_t rows[3 * ROWS] = {row};
    int32_t columns[3 * ROWS] = {column};
    double values[3 * ROWS] = {0.0};
    int32_t count = 1;
    for (int32_t i = 0; i < ROWS; i++) {
        for (int32_t j = i - (i > 0); j <= i + (i < ROWS - 1); j++, count++) {
            rows[count] = i;
            columns[count] = j;
            values[count] = i == j ? 2.01 : -1.0;
        }
    }
    return matrix_from_entries(ROWS, count, rows, columns, values);
}

START_TEST(a_refresh_notices_a_zero_that_moves_below_the_diagonal)
{
    test_matrix before = chain_with_a_zero(30, 28);
    test_matrix after = chain_with_a_zero(30, 0);
    shingle_solver *solver = solver_for(&before, "strategy=multilevel");
    shingle_solver *fresh = solver_for(&after, "strategy=multilevel");
    ck_assert_int_eq(shingle_refresh(solver, after.start, after.column, after.value), SHINGLE_OK);
    double *x = solve_rightly(solver, &after, b, 1e-8);
    double *expected = solve_rightly(fresh, &after, b, 1e-8);
    ck_assert_mem_eq(x, expected, ROWS * sizeof *x);
    free(x);
    free(expected);
    shingle_destroy(solver);
    shingle_destroy(fresh);
    matrix_free(&before);
    matrix_free(&after);
}
END_TEST

START_TEST(a_refresh_that_breaks_the_null_space_leaves_the_old_matrix)
{
    test_matrix regular = laplacian_matrix(SIDE);
    free_the_boundary();
    shingle_solver *solver = solver_for(&a, "null-space=constant");
    ck_assert_int_eq(shingle_refresh(solver, regular.start, regular.column, regular.value),
                     SHINGLE_ERROR_OPTION);
    free(solve_rightly(solver, &a, b, 1e-8));
    shingle_destroy(solver);
    matrix_free(&regular);
}
END_TEST

START_TEST(a_null_vector_may_have_any_scale)
{
    double *z = constant_vector(ROWS, _i == 0 ? 1e-200 : 1e200);
    shingle_solver *solver = solver_with("");
    free_the_boundary();
    b[0] += 1.0;
    ck_assert_int_eq(shingle_set_null_space(solver, ROWS, 1, z), SHINGLE_OK);
    ck_assert_int_eq(set_up(solver), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, z), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_INCONSISTENT);
    shingle_destroy(solver);
    free(z);
}
END_TEST

START_TEST(rebuilds_with_a_null_space_stay_within_a_memory_limit)
{
    free_the_boundary();
    shingle_solver *solver = solver_for(&a, "null-space=constant threads=1 memory-limit=2M");
    for (int32_t k = 0; k < 200; k++) {
        set_options(solver, k % 2 == 0 ? "overlap=0" : "overlap=1");
        free(solve_rightly(solver, &a, b, 1e-8));
    }
    shingle_destroy(solver);
}
END_TEST

/* A graph's matrix as S A S, where S lies between 1 / spread and spread. */
static test_matrix scaled_graph(double spread, uint64_t seed)
{
    test_matrix m = random_graph_matrix(4 * ROWS, 1, 50, false, 1);
    double *draw = random_vector(m.rows, seed);
    for (int32_t i = 0; i < m.rows; i++)
        for (int32_t k = m.start[i]; k < m.start[i + 1]; k++)
            m.value[k] *= pow(spread, draw[i] + draw[m.column[k]]);
    free(draw);
    return m;
}

START_TEST(rounding_in_a_coarse_matrix_is_not_taken_for_indefiniteness)
{
    test_matrix first = scaled_graph(_i == 0 ? 1e70 : 1e7, 2);
    test_matrix second = scaled_graph(1e12, 3);
    double *x = constant_vector(first.rows, 1.0);
    shingle_solver *solver = solver_for(&first, "strategy=multilevel precision=double");
    ck_assert_int_eq(shingle_precondition(solver, x, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_refresh(solver, second.start, second.column, second.value), SHINGLE_OK);
    ck_assert_int_eq(shingle_precondition(solver, second.value, x), SHINGLE_OK);
    shingle_destroy(solver);
    matrix_free(&first);
    matrix_free(&second);
    free(x);
}
END_TEST

/* A random tree whose weights span eight orders of magnitude. */
static test_matrix floating_tree(uint64_t seed)
{
    enum { ENTRIES = 4 * (ROWS - 1) };
    int32_t row[ENTRIES];
    int32_t column[ENTRIES];
    double value[ENTRIES];
    double *draw = random_vector(2 * ROWS, seed);
    for (int32_t k = 0; k < ENTRIES; k++) {
        const int32_t child = k / 4 + 1;
        const int32_t parent = (int32_t)(child * (draw[child] + 1.0) / 2.0);
        row[k] = k % 2 == 0 ? child : parent;
        column[k] = k % 4 < 2 ? child : parent;
        value[k] = (row[k] == column[k] ? 1.0 : -1.0) * pow(1e4, draw[ROWS + child]);
    }
    free(draw);
    return matrix_from_entries(ROWS, ENTRIES, row, column, value);
}

START_TEST(a_direction_in_the_declared_null_space_is_not_taken_for_indefiniteness)
{
    double x[ROWS];
    free_the_boundary();
    for (uint64_t seed = 1; seed <= 40; seed++) {
        test_matrix tree = floating_tree(seed);
        shingle_solver *solver = solver_for(&tree, "strategy=multilevel null-space=constant max-steps=60");
        ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
        ck_assert_int_ne(shingle_last_outcome(solver), SHINGLE_NOT_POSITIVE_DEFINITE);
        shingle_destroy(solver);
        matrix_free(&tree);
    }
}
END_TEST

/* x_0 and x_1 nearly cancel in row 0, where double precision often leaves exactly nothing. */
START_TEST(a_residual_that_vanishes_by_rounding_is_not_convergence)
{
    const int32_t row[] = {0, 0, 1, 1};
    const int32_t column[] = {0, 1, 0, 1};
    const double load[] = {0.0, 1.0};
    for (int32_t k = 0; k < 50; k++) {
        const double value[] = {3e24 * (2.0 + b[k]), -1e12, -1e12, 2.0 + b[50 + k]};
        test_matrix pair = matrix_from_entries(2, 4, row, column, value);
        shingle_solver *solver = solver_for(&pair, "kernel=portable");
        double x[2];
        ck_assert_int_eq(shingle_solve(solver, load, x), SHINGLE_OK);
        if (shingle_last_outcome(solver) == SHINGLE_CONVERGED)
            ck_assert_double_le(relative_residual(&pair, load, x), 1e-7);
        shingle_destroy(solver);
        matrix_free(&pair);
    }
}
END_TEST

START_TEST(a_grid_and_coordinates_must_agree_on_the_nodes)
{
    shingle_solver *solver = solver_with("grid=40x20");
    ck_assert_int_eq(shingle_set_coordinates(solver, ROWS, 1, b), SHINGLE_OK);
    ck_assert_int_eq(set_up(solver), SHINGLE_ERROR_OPTION);
    shingle_destroy(solver);
}
END_TEST

static void apply_identity(void *context, const double *x, double *y)
{
    (void)context;
    y[0] = x[0];
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is that of a callback */
static int32_t solve_identity(void *context, int32_t subspace, int32_t size, double *vector)
{
    (void)context, (void)subspace, (void)size, (void)vector;
    return 0;
}

START_TEST(an_operator_refuses_a_coarse_basis_before_and_after_set_up)
{
    const int32_t start[] = {0, 1};
    const double one = 1.0;
    double x = 0.0;
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_set_splitting(solver, 1, start, start), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_subspace_solver(solver, solve_identity, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup_operator(solver, 1, apply_identity, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_coarse_basis(solver, 1, 1, start, start, &one), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, &one, &x), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_setup_operator(solver, 1, apply_identity, NULL), SHINGLE_ERROR_MISUSE);
    shingle_destroy(solver);
}
END_TEST

/* The values differ in the bit in which the columns do. */
START_TEST(two_asymmetries_do_not_cancel)
{
    const double other = -(1.0 + 0x1p-20);
    const int32_t start[] = {0, 2, 4, 7};
    const int32_t column[] = {0, 2, 1, 2, 0, 1, 2};
    const double value[] = {4.0, other, 4.0, other, -1.0, -1.0, 4.0};
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_setup(solver, 3, start, column, value, 0), SHINGLE_ERROR_NOT_SYMMETRIC);
    shingle_destroy(solver);
}
END_TEST

/* Work for each pair of the hub's entries would outlast the test's time limit. */
START_TEST(a_hub_whose_row_is_zeroed_is_eliminated)
{
    test_matrix star = random_graph_matrix(1000000, 1, 1, true, 1);
    double *ones = constant_vector(star.rows, 1.0);
    for (int32_t k = 0; k < star.start[1]; k++)
        star.value[k] = star.column[k] == 0;

    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_setup(solver, star.rows, star.start, star.column, star.value, 0), SHINGLE_OK);
    free(solve_rightly(solver, &star, ones, 1e-8));
    shingle_destroy(solver);
    matrix_free(&star);
    free(ones);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_test(tests, a_refresh_notices_a_zero_that_moves_below_the_diagonal);
    tcase_add_test(tests, a_refresh_that_breaks_the_null_space_leaves_the_old_matrix);
    tcase_add_loop_test(tests, a_null_vector_may_have_any_scale, 0, 2);
    tcase_add_test(tests, rebuilds_with_a_null_space_stay_within_a_memory_limit);
    tcase_add_loop_test(tests, rounding_in_a_coarse_matrix_is_not_taken_for_indefiniteness, 0, 2);
    tcase_add_test(tests, a_residual_that_vanishes_by_rounding_is_not_convergence);
    tcase_add_test(tests, a_direction_in_the_declared_null_space_is_not_taken_for_indefiniteness);
    tcase_add_test(tests, a_grid_and_coordinates_must_agree_on_the_nodes);
    tcase_add_test(tests, an_operator_refuses_a_coarse_basis_before_and_after_set_up);
    tcase_add_test(tests, two_asymmetries_do_not_cancel);
    tcase_add_test(tests, a_hub_whose_row_is_zeroed_is_eliminated);
}
