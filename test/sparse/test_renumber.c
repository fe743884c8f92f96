/* A renumbered system must show the caller nothing but their own numbers. */
#include "support/structures.h"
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
    return has_decided(solver, "renumbered");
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
    ck_assert_double_lt(shingle_report_number(solver, "factor_entries"), 25.0 * ROWS);
    free(label);
    shingle_destroy(solver);
}
END_TEST

START_TEST(checks_repair_a_renumbered_system_from_the_callers_arrays)
{
    shingle_solver *solver = solver_for(&a, _i ? "corrupt-rate=0.5 corrupt-target=matrix corrupt-bit=52"
                                               : "corrupt-rate=0.3 corrupt-target=vectors");
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert(is_renumbered(solver));
    ck_assert_double_gt(shingle_report_number(solver, _i ? "repairs" : "corruptions_injected"), 0.0);
    shingle_destroy(solver);
}
END_TEST

/* Wrong rigid-body modes would take several times the steps. */
START_TEST(coordinates_follow_their_nodes)
{
    double *points = NULL;
    test_matrix body = truss_matrix(75, 15, false, &points);
    const int64_t nodes = body.rows / 3;
    int32_t *row = calloc(body.start[body.rows], sizeof *row);
    int32_t *column = calloc(body.start[body.rows], sizeof *column);
    double *moved = constant_vector(body.rows, 0.0);
    for (int32_t i = 0; i < body.rows; i++) {
        moved[i / nodes * nodes + i % nodes * STRIDE % nodes] = points[i];
        for (int32_t k = body.start[i]; k < body.start[i + 1]; k++) {
            row[k] = (int32_t)((int64_t)(i / 3) * STRIDE % nodes * 3 + i % 3);
            column[k] = (int32_t)((int64_t)(body.column[k] / 3) * STRIDE % nodes * 3 + body.column[k] % 3);
        }
    }
    test_matrix scattered = matrix_from_entries(body.rows, body.start[body.rows], row, column, body.value);
    double steps[2];
    for (int32_t k = 0; k < 2; k++) {
        const test_matrix *m = k ? &scattered : &body;
        shingle_solver *solver = solver_with("method=fcg tol=1e-6");
        ck_assert_int_eq(shingle_set_coordinates(solver, nodes, 3, k ? moved : points), SHINGLE_OK);
        ck_assert_int_eq(shingle_setup(solver, m->rows, m->start, m->column, m->value, 0), SHINGLE_OK);
        free(solve_rightly(solver, m, b, 1e-6));
        ck_assert_int_eq(is_renumbered(solver), k);
        steps[k] = shingle_report_number(solver, "steps");
        shingle_destroy(solver);
    }
    ck_assert_double_le(steps[1], 1.5 * steps[0]);
    void *const arrays[] = {points, moved, row, column};
    for (int32_t k = 0; k < 4; k++)
        free(arrays[k]);
    matrix_free(&scattered);
    matrix_free(&body);
}
END_TEST

START_TEST(nodes_declared_after_the_set_up_are_whole_again)
{
    shingle_solver *solver = solver_for(&a, "");
    set_options(solver, "block-size=2 max-steps=1");
    ck_assert_int_eq(shingle_solve(solver, b, b), SHINGLE_OK);
    ck_assert(!is_renumbered(solver));
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, solves_starts_and_refreshes_are_in_the_callers_numbers, 0, 2);
    tcase_add_test(tests, a_hint_after_the_set_up_brings_the_callers_numbering_back);
    tcase_add_loop_test(tests, checks_repair_a_renumbered_system_from_the_callers_arrays, 0, 2);
    tcase_add_test(tests, coordinates_follow_their_nodes);
    tcase_add_test(tests, nodes_declared_after_the_set_up_are_whole_again);
}
