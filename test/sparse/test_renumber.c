/* A renumbered system must show the caller nothing but their own numbers. */
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 230, ROWS = SIDE * SIDE, STRIDE = 20011 };

static test_matrix a;
static double *b;

/* A Laplacian scattered by a stride, where every 97th row is an identity row whose column stays. */
static void open_fixture(void)
{
    test_matrix l = laplacian_matrix(SIDE);
    int32_t *row = calloc(l.start[ROWS], sizeof *row);
    for (int64_t i = 0; i < ROWS; i++) {
        for (int32_t k = l.start[i]; k < l.start[i + 1]; k++) {
            row[k] = (int32_t)(i * STRIDE % ROWS);
            l.value[k] = i % 97 == 0 ? l.column[k] == i : l.value[k];
            l.column[k] = (int32_t)((int64_t)l.column[k] * STRIDE % ROWS);
        }
    }
    a = matrix_from_entries(ROWS, l.start[ROWS], row, l.column, l.value);
    b = random_vector(ROWS, 1);
    free(row);
    matrix_free(&l);
}

static void close_fixture(void)
{
    matrix_free(&a);
    free(b);
}

static bool is_renumbered(const shingle_solver *solver)
{
    return strstr(shingle_report_text(solver, "choice"), "renumbered") != NULL;
}

START_TEST(solves_starts_and_refreshes_are_in_the_callers_numbers)
{
    shingle_solver *solver = solver_for(&a, _i == 0 ? "" : "reuse=preconditioner");
    double *x = solve_rightly(solver, &a, b, 1e-8);
    ck_assert(is_renumbered(solver));
    x[777] = x[778] = NAN;
    ck_assert_int_eq(shingle_report_lost(solver, 777, 2), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, x, x), SHINGLE_OK);
    ck_assert_double_eq(shingle_report_number(solver, "steps"), 0);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
    *matrix_entry_at(&a, 12345, 12345) *= 2.0;
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 20);
    free(x);
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_hint_after_the_set_up_brings_the_callers_numbering_back)
{
    shingle_solver *solver = solver_for(&a, "");
    int32_t *label = calloc(ROWS, sizeof *label);
    for (int64_t i = 0; i < ROWS; i++)
        label[i * STRIDE % ROWS] = (int32_t)(i / SIDE / 10 * SIDE + i % SIDE / 10);
    ck_assert_int_eq(shingle_set_partition(solver, ROWS, label), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert(!is_renumbered(solver));
    ck_assert_double_lt(shingle_report_number(solver, "factor_entries"), 60.0 * ROWS);
    free(label);
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, solves_starts_and_refreshes_are_in_the_callers_numbers, 0, 2);
    tcase_add_test(tests, a_hint_after_the_set_up_brings_the_callers_numbering_back);
}
