/* The forms in which a matrix may come, and those that are refused. */
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 32, ROWS = SIDE * SIDE, ROOM = 16 * ROWS };

static test_matrix clean;
static double *b, *expected, x[ROWS];
static shingle_solver *solver;

static void open_fixture(void)
{
    clean = laplacian_matrix(SIDE);
    b = random_vector(ROWS, 1);
    solver = solver_for(&clean, "strategy=multilevel tol=1e-11");
    expected = solve_rightly(solver, &clean, b, 1e-11);
}

static void close_fixture(void)
{
    shingle_destroy(solver);
    matrix_free(&clean);
    free(b);
    free(expected);
}

static shingle_error set_up(const test_matrix *a, uint32_t flags)
{
    return shingle_setup(solver, a->rows, a->start, a->column, a->value, flags);
}

static void expect_refusal(shingle_error error, shingle_error code, const char *words)
{
    ck_assert_int_eq(error, code);
    ck_assert_msg(strstr(shingle_message(solver), words), "%s", shingle_message(solver));
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_ERROR_MISUSE);
    test_matrix sound = laplacian_matrix(SIDE);
    ck_assert_int_eq(set_up(&sound, 0), SHINGLE_OK);
    free(solve_rightly(solver, &sound, b, 1e-11));
    matrix_free(&sound);
}

enum { MESSY = 1, LOWER = 2, UPPER = 4, ONE_BASED = 8, WIDE = 16 };

/* Messy: backwards, each entry in two halves, and a zero that has no mirror image. */
static test_matrix rewritten(int form)
{
    static int32_t row[ROOM], column[ROOM];
    static double value[ROOM];
    int32_t count = 0;
    for (int32_t i = 0; i < ROWS; i++) {
        for (int32_t k = 0, length = clean.start[i + 1] - clean.start[i]; k < length * (form & MESSY ? 2 : 1);
             k++) {
            const int32_t at = clean.start[i] + (form & MESSY ? length - 1 - k % length : k);
            row[count] = i;
            column[count] = clean.column[at];
            value[count] = clean.value[at] * (form & MESSY ? 0.5 : 1.0);
            count += !(form & LOWER && column[count] > i) && !(form & UPPER && column[count] < i);
        }
        row[count] = i;
        column[count] = (7 * i + 3) % ROWS;
        value[count] = 0.0;
        count += form & MESSY;
    }
    return matrix_from_entries(ROWS, count, row, column, value);
}

START_TEST(every_form_gives_the_clean_matrixs_solution)
{
    const int form = (_i % 2) | (_i / 2 % 3 * LOWER) | (_i / 6 * ONE_BASED);
    const uint32_t flags =
        (form & (LOWER | UPPER) ? SHINGLE_TRIANGLE : 0) | (form & ONE_BASED ? SHINGLE_ONE_BASED : 0);
    static int64_t start[ROWS + 1], column[ROOM];
    test_matrix a = rewritten(form);
    for (int32_t k = 0; k < a.start[ROWS]; k++)
        column[k] = a.column[k] += (form & ONE_BASED) != 0;
    for (int32_t i = 0; i <= ROWS; i++)
        start[i] = a.start[i] += (form & ONE_BASED) != 0;
    ck_assert_int_eq(form & WIDE ? shingle_setup64(solver, ROWS, start, column, a.value, flags)
                                 : set_up(&a, flags),
                     SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_double_lt(largest_difference(ROWS, x, expected), 1e-10);
    for (int32_t k = 0; k < start[ROWS] - start[0]; k++)
        a.value[k] *= 2.0;
    ck_assert_int_eq(form & WIDE ? shingle_refresh64(solver, start, column, a.value)
                                 : shingle_refresh(solver, a.start, a.column, a.value),
                     SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_double_eq_tol(2.0 * x[ROWS / 2], expected[ROWS / 2], 1e-8);
    matrix_free(&a);
}
END_TEST

START_TEST(a_lone_triangle_is_refused_with_the_fix)
{
    test_matrix a = rewritten(_i == 0 ? LOWER : UPPER);
    expect_refusal(set_up(&a, 0), SHINGLE_ERROR_NOT_SYMMETRIC, "SHINGLE_TRIANGLE");
    expect_refusal(set_up(&clean, SHINGLE_TRIANGLE), SHINGLE_ERROR_STRUCTURE, "entries in both");
    matrix_free(&a);
}
END_TEST

START_TEST(real_asymmetry_is_refused_with_its_pair)
{
    *matrix_entry_at(&clean, 100, 101) = _i == 0 ? -1.0000001 : _i == 1 ? 0.0 : 1.0;
    expect_refusal(set_up(&clean, 0), SHINGLE_ERROR_NOT_SYMMETRIC, "A(101,102)");
}
END_TEST

START_TEST(asymmetry_at_rounding_level_is_accepted)
{
    for (int32_t k = 0; k < clean.start[ROWS]; k++)
        clean.value[k] *= 1.0 + (k % 7) * 1e-15;
    ck_assert_int_eq(set_up(&clean, 0), SHINGLE_OK);
    free(solve_rightly(solver, &clean, b, 1e-11));
}
END_TEST

/* With the inner rows of either sign, and boundary rows scaled or not. */
START_TEST(identity_rows_with_their_columns_kept_are_eliminated)
{
    for (int32_t i = 0; i < ROWS; i++) {
        const bool boundary = i < SIDE || i >= ROWS - SIDE || i % SIDE == 0 || i % SIDE == SIDE - 1;
        for (int32_t k = clean.start[i]; k < clean.start[i + 1]; k++)
            clean.value[k] = !boundary ? clean.value[k] * (_i % 2 ? -1.0 : 1.0)
                                       : (clean.column[k] == i) * (_i < 2 ? 1.0 : 3.0);
    }
    ck_assert_int_eq(set_up(&clean, 0), SHINGLE_OK);
    /* No row refers to a corner. */
    ck_assert_double_eq(shingle_report_number(solver, "identity_rows"), 4 * (SIDE - 2));
    free(solve_rightly(solver, &clean, b, 1e-11));
    memcpy(x, b, sizeof x);
    ck_assert_int_eq(shingle_solve(solver, x, x), SHINGLE_OK);
    ck_assert_double_lt(relative_residual(&clean, b, x), 1e-11);
}
END_TEST

START_TEST(a_scaled_or_negated_system_gives_the_scaled_solution)
{
    static const double SCALES[] = {1.0, -1.0, 1e-100, 1e100, -1e30};
    const double matrix_scale = SCALES[_i % 5];
    const double vector_scale = SCALES[_i / 5];
    for (int32_t k = 0; k < clean.start[ROWS]; k++)
        clean.value[k] *= matrix_scale;
    for (int32_t i = 0; i < ROWS; i++)
        b[i] *= vector_scale;
    ck_assert_int_eq(set_up(&clean, 0), SHINGLE_OK);
    double *scaled = solve_rightly(solver, &clean, b, 1e-11);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, scaled, x), SHINGLE_OK);
    ck_assert_double_eq(shingle_report_number(solver, "steps"), 0);
    for (int32_t i = 0; i < ROWS; i++)
        scaled[i] *= matrix_scale / vector_scale;
    ck_assert_double_lt(largest_difference(ROWS, scaled, expected), 1e-10);
    free(scaled);
}
END_TEST

START_TEST(a_solution_beyond_double_precision_is_not_called_converged)
{
    for (int32_t k = 0; k < clean.start[ROWS]; k++)
        clean.value[k] *= _i == 0 ? 1e-200 : 1e200;
    for (int32_t i = 0; i < ROWS; i++)
        b[i] *= _i == 0 ? 1e200 : 1e-200;
    ck_assert_int_eq(set_up(&clean, 0), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_STAGNATED);
}
END_TEST

START_TEST(bad_entries_are_refused_with_their_row)
{
    static const double BAD[] = {NAN, INFINITY, 0.0};
    *matrix_entry_at(&clean, 500, _i == 0 ? 501 : 500) = BAD[_i];
    expect_refusal(set_up(&clean, 0), _i < 2 ? SHINGLE_ERROR_NOT_FINITE : SHINGLE_ERROR_DIAGONAL, "row 501");
}
END_TEST

START_TEST(a_missing_diagonal_is_refused_with_its_row)
{
    test_matrix a = matrix_from_entries(3, 2, (int32_t[]){0, 2}, (int32_t[]){0, 2}, (double[]){1, 1});
    expect_refusal(set_up(&a, 0), SHINGLE_ERROR_DIAGONAL, "row 2");
    matrix_free(&a);
}
END_TEST

START_TEST(bad_indices_are_refused)
{
    expect_refusal(set_up(&clean, SHINGLE_ONE_BASED), SHINGLE_ERROR_STRUCTURE, "SHINGLE_ONE_BASED");
    expect_refusal(shingle_setup(solver, 0, clean.start, clean.column, clean.value, 0),
                   SHINGLE_ERROR_STRUCTURE, "0 rows");
    const int64_t none[1] = {0};
    expect_refusal(shingle_setup64(solver, INT64_C(1) << 31, none, none, b, 0), SHINGLE_ERROR_STRUCTURE,
                   "2147483648 rows");
    clean.column[clean.start[10] - 1] = ROWS;
    expect_refusal(set_up(&clean, 0), SHINGLE_ERROR_STRUCTURE, "row 10 ");
    clean.column[clean.start[3]] = -1;
    expect_refusal(set_up(&clean, 0), SHINGLE_ERROR_STRUCTURE, "row 4 ");
    clean.start[2] = 1;
    expect_refusal(set_up(&clean, 0), SHINGLE_ERROR_STRUCTURE, "row 2 ends");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, every_form_gives_the_clean_matrixs_solution, 0, 24);
    tcase_add_loop_test(tests, a_lone_triangle_is_refused_with_the_fix, 0, 2);
    tcase_add_loop_test(tests, real_asymmetry_is_refused_with_its_pair, 0, 3);
    tcase_add_test(tests, asymmetry_at_rounding_level_is_accepted);
    tcase_add_loop_test(tests, identity_rows_with_their_columns_kept_are_eliminated, 0, 4);
    tcase_add_loop_test(tests, a_scaled_or_negated_system_gives_the_scaled_solution, 0, 25);
    tcase_add_loop_test(tests, a_solution_beyond_double_precision_is_not_called_converged, 0, 2);
    tcase_add_loop_test(tests, bad_entries_are_refused_with_their_row, 0, 3);
    tcase_add_test(tests, a_missing_diagonal_is_refused_with_its_row);
    tcase_add_test(tests, bad_indices_are_refused);
}
