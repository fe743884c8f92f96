/* Numbers of very different sizes: the ends of the range of doubles, units, and starts. */
#include "support/networks.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 60, ROWS = SIDE * SIDE };

static test_matrix a;
static double *b, *x, *expected; /* for b = 1 */

static void open_fixture(void)
{
    a = laplacian_matrix(SIDE);
    b = constant_vector(ROWS, 1.0);
    x = constant_vector(ROWS, NAN);
    shingle_solver *solver = solver_for(&a, "tol=1e-12");
    expected = solve_rightly(solver, &a, b, 1e-12);
    shingle_destroy(solver);
}

static void close_fixture(void)
{
    matrix_free(&a);
    free(b);
    free(x);
    free(expected);
}

static const struct {
    double matrix, vector;
} SCALES[] = {{1e-20, 2e-308}, {1e150, 1e-150},  {4e307, 1e10},
              {-4e307, 4e307}, {1e-310, 1e-320}, {1e155, 1e-154}};
enum { SCALE_COUNT = sizeof SCALES / sizeof *SCALES };
static const char *const OPTIONS[] = {"", "strategy=direct", "checks=on"};

static shingle_solver *solve_scaled(double matrix, double vector, const char *options)
{
    for (int32_t k = 0; k < a.start[ROWS]; k++)
        a.value[k] *= matrix;
    for (int32_t i = 0; i < ROWS; i++)
        b[i] = vector;
    shingle_solver *solver = solver_for(&a, options);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    return solver;
}

START_TEST(any_system_whose_solution_doubles_can_hold_is_solved)
{
    const double matrix = SCALES[_i % SCALE_COUNT].matrix, vector = SCALES[_i % SCALE_COUNT].vector;
    shingle_solver *solver = solve_scaled(matrix, vector, OPTIONS[_i / SCALE_COUNT]);
    ck_assert_msg(shingle_last_outcome(solver) == SHINGLE_CONVERGED, "%s", shingle_message(solver));
    for (int32_t i = 0; i < ROWS; i++)
        x[i] /= vector / matrix;
    ck_assert_double_lt(relative_distance(ROWS, x, expected), 1e-7);
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_solution_that_doubles_cannot_hold_is_not_converged)
{
    shingle_solver *solver = solve_scaled(_i ? 1e160 : 1e-160, _i ? 1e-160 : 1e160, "");
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_STAGNATED);
    ck_assert_ptr_nonnull(strstr(shingle_message(solver), "outside the range"));
    shingle_destroy(solver);
}
END_TEST

/* Stiffnesses as of steel in SI units and beyond, identity rows that prescribe 1e-3 all round, and no force.
 */
START_TEST(prescribed_values_drive_a_system_in_any_units)
{
    static const double STIFFNESS[] = {2e11, 1e-12, 1e300, 1e-300};
    for (int32_t i = 0; i < ROWS; i++) {
        const bool boundary = a.start[i + 1] - a.start[i] < 5;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            a.value[k] = boundary ? a.column[k] == i : a.value[k] * STIFFNESS[_i % 4];
        b[i] = boundary ? 1e-3 : 0.0;
        expected[i] = 1e-3;
    }
    shingle_solver *solver = solver_for(&a, OPTIONS[_i / 4]);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_msg(shingle_last_outcome(solver) == SHINGLE_CONVERGED, "%s", shingle_message(solver));
    ck_assert_double_lt(relative_distance(ROWS, x, expected), 1e-7);
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_start_that_is_worse_than_zero_costs_no_step)
{
    shingle_solver *solver = solver_for(&a, "");
    free(solve_rightly(solver, &a, b, 1e-8));
    const double from_zero = shingle_report_number(solver, "steps");
    double *start = random_vector(ROWS, 1);
    for (int32_t i = 0; i < ROWS; i++)
        start[i] = (_i % 2 ? start[i] : 1.0) * expected[i] *
                   pow(1e3, 1 + _i / 2); /* NOLINT(bugprone-integer-division) */
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, start, x), SHINGLE_OK);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
    ck_assert_double_le(shingle_report_number(solver, "steps"), from_zero);
    shingle_destroy(solver);
    free(start);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, any_system_whose_solution_doubles_can_hold_is_solved, 0, 3 * SCALE_COUNT);
    tcase_add_loop_test(tests, a_solution_that_doubles_cannot_hold_is_not_converged, 0, 2);
    tcase_add_loop_test(tests, prescribed_values_drive_a_system_in_any_units, 0, 12);
    tcase_add_loop_test(tests, a_start_that_is_worse_than_zero_costs_no_step, 0, 8);
}
