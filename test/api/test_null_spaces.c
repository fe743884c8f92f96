/* Null spaces that nobody declares: found among the modes of a hint, or noticed without one. */
#include "support/networks.h"
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LENGTH = 12, WIDTH = 6, NODES = LENGTH * WIDTH * WIDTH, ROWS = 3 * NODES };

static test_matrix a;
static double *points, *rigid; /* translations, then rotations about the axes through the first node */

static void open_fixture(void)
{
    a = truss_matrix(LENGTH, WIDTH, true, &points);
    rigid = constant_vector(6 * ROWS, 0.0);
    for (int32_t i = 0; i < ROWS; i++) {
        const int32_t axis = i % 3, next = (i + 1) % 3;
        rigid[axis * ROWS + i] = 1.0;
        rigid[(3 + (i + 2) % 3) * ROWS + i] = points[next * NODES + i / 3];
        rigid[(3 + (i + 2) % 3) * ROWS + i - axis + next] = -points[axis * NODES + i / 3];
    }
    for (int32_t k = 0; k < 3 * NODES; k++) /* so that they are rounded, and the hinge misses the origin */
        points[k] = 0.3 * points[k] + 7.1;
}

static void close_fixture(void)
{
    matrix_free(&a);
    free(points);
    free(rigid);
}

/* Ties the first nodes along z to the ground: one makes a ball joint, and more make a hinge. */
static void pin(int32_t nodes, double stiffness)
{
    for (int32_t k = 0; k < 3 * nodes; k++)
        *matrix_entry_at(&a, k / 3 * 3 * WIDTH * WIDTH + k % 3, k / 3 * 3 * WIDTH * WIDTH + k % 3) +=
            stiffness;
}

static double cosine(const double *x, const double *y)
{
    double xy = 0.0, xx = 0.0, yy = 0.0;
    for (int32_t i = 0; i < ROWS; i++) {
        xy += x[i] * y[i];
        xx += x[i] * x[i];
        yy += y[i] * y[i];
    }
    return fabs(xy) / sqrt(xx * yy);
}

static const struct {
    int32_t pinned, dimension;
} SUPPORTS[] = {{0, 6}, {1, 3}, {LENGTH, 1}};
static const char *const STRATEGIES[] = {"strategy=multilevel", "strategy=direct",
                                         "fault-rate=0.1 checks=on"};

/* The null vectors are the last of the rigid motions. */
static void assert_no_free_motion(const double *x, int32_t dimension)
{
    for (int32_t c = 6 - dimension; c < 6; c++)
        ck_assert_double_lt(cosine(x, rigid + (int64_t)c * ROWS), 1e-9);
}

static double *balanced_load(void)
{
    double *x = random_vector(ROWS, 1);
    double *b = matrix_times(&a, x);
    free(x);
    return b;
}

static shingle_solver *solver_with_hint(bool by_coordinates, const char *options)
{
    shingle_solver *solver = solver_with(options);
    ck_assert_int_eq(by_coordinates ? shingle_set_coordinates(solver, NODES, 3, points)
                                    : shingle_set_near_null(solver, ROWS, 6, rigid),
                     SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, ROWS, a.start, a.column, a.value, 0), SHINGLE_OK);
    return solver;
}

START_TEST(modes_without_energy_count_as_declared)
{
    const int32_t dimension = SUPPORTS[_i % 3].dimension;
    pin(SUPPORTS[_i % 3].pinned, 1.0);
    shingle_solver *solver = solver_with_hint(_i / 9, STRATEGIES[_i / 3 % 3]);
    ck_assert_double_eq(shingle_report_number(solver, "null_dimension"), dimension);
    double *b = balanced_load();
    double *x = solve_rightly(solver, &a, b, 1e-8);
    assert_no_free_motion(x, dimension);
    b[ROWS - 2] += 1.0;
    set_options(solver, "stop=backward");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_INCONSISTENT);
    assert_no_free_motion(x, dimension);
    shingle_destroy(solver);
    free(x);
    free(b);
}
END_TEST

/* Springs of 1e-11 hold a body, however faintly. A refresh looks again. */
START_TEST(a_mode_with_little_energy_is_not_null)
{
    shingle_solver *solver = solver_with_hint(true, "");
    pin(LENGTH, 1.0);
    for (int32_t turn = 0; turn < 2; turn++) {
        *matrix_entry_at(&a, ROWS - 2, ROWS - 2) += turn * 1e-11;
        ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
        ck_assert_double_eq(shingle_report_number(solver, "null_dimension"), 1 - turn);
    }
    shingle_destroy(solver);
}
END_TEST

/* Cutting the bars between two layers of nodes leaves two bodies, of which the first has a hinge. */
START_TEST(each_component_has_null_vectors_of_its_own)
{
    for (int32_t i = 0; i < ROWS; i++) {
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            if ((i < ROWS / 2) == (a.column[k] < ROWS / 2))
                continue;
            *matrix_entry_at(&a, i, i - i % 3 + a.column[k] % 3) += a.value[k];
            a.value[k] = 0.0;
        }
    }
    pin(2, 1.0);
    shingle_solver *solver = solver_with_hint(true, STRATEGIES[_i]);
    ck_assert_double_eq(shingle_report_number(solver, "null_dimension"), 1 + 6);
    double *b = balanced_load();
    double *x = solve_rightly(solver, &a, b, 1e-8);
    assert_no_free_motion(x, 1);
    memset(x, 0, ROWS / 2 * sizeof *x);
    assert_no_free_motion(x, 6);
    shingle_destroy(solver);
    free(x);
    free(b);
}
END_TEST

static const char *const RULES[] = {"", "stop=backward", "stop=backward tol=1e-14", "max-steps=150"};

START_TEST(without_a_hint_an_unbalanced_load_is_never_converged)
{
    pin(SUPPORTS[_i % 3].pinned, 1.0);
    shingle_solver *solver = solver_for(&a, STRATEGIES[_i / 3 % 2]);
    set_options(solver, RULES[_i / 6]);
    double *b = balanced_load(), *x = constant_vector(ROWS, NAN);
    b[ROWS - 2] += 1.0;
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    const char *message = shingle_message(solver);
    ck_assert_int_ne(shingle_last_outcome(solver), SHINGLE_CONVERGED);
    ck_assert_msg(strstr(message, "singular and b is inconsistent"), "%s", message);
    ck_assert_double_le(relative_residual(&a, b, x), 1.0);
    if (shingle_last_outcome(solver) == SHINGLE_INCONSISTENT) {
        ck_assert_double_eq(shingle_report_number(solver, "null_dimension"), SUPPORTS[_i % 3].dimension);
        shingle_solver *informed = solver_with_hint(true, "");
        ck_assert_int_eq(shingle_solve(informed, b, b), SHINGLE_OK);
        ck_assert_double_lt(relative_distance(ROWS, x, b), 1e-3);
        shingle_destroy(informed);
    }
    shingle_destroy(solver);
    free(x);
    free(b);
}
END_TEST

static int cancel_once_lost(void *context, const shingle_progress *progress)
{
    (void)context;
    return progress->residual > 10.0;
}

/* A cancelled solve makes no search. */
START_TEST(a_solve_that_fails_leaves_a_better_start_as_it_was)
{
    pin(LENGTH, 1.0);
    double *b = balanced_load(), *start = random_vector(ROWS, 1), *x = constant_vector(ROWS, NAN);
    b[ROWS - 2] += 1e-3;
    shingle_solver *solver = solver_for(&a, "strategy=multilevel max-steps=150");
    ck_assert_int_eq(shingle_set_monitor(solver, _i ? cancel_once_lost : NULL, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, start, x), SHINGLE_OK);
    ck_assert_int_ne(shingle_last_outcome(solver), SHINGLE_CONVERGED);
    ck_assert_double_le(relative_residual(&a, b, x), relative_residual(&a, b, start));
    shingle_destroy(solver);
    free(x);
    free(start);
    free(b);
}
END_TEST

/* The last is the control: a body that is held. */
START_TEST(a_factor_says_that_its_matrix_is_singular)
{
    pin(_i < 3 ? SUPPORTS[_i].pinned : LENGTH, 1.0);
    *matrix_entry_at(&a, ROWS - 2, ROWS - 2) += _i == 3;
    shingle_solver *solver = solver_for(&a, "strategy=direct");
    double *b = balanced_load();
    for (int32_t turn = 0; turn < 2; turn++) {
        free(solve_rightly(solver, &a, b, 1e-8));
        ck_assert_int_eq(strstr(shingle_message(solver), "singular") != NULL, _i < 3);
        ck_assert_int_eq(shingle_report_number(solver, "error_estimate") < 0.01, _i == 3);
    }
    shingle_destroy(solver);
    free(b);
}
END_TEST

START_TEST(coordinates_that_do_not_fit_point_to_near_null)
{
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_set_coordinates(solver, NODES - 1, 3, points), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, ROWS, a.start, a.column, a.value, 0), SHINGLE_ERROR_OPTION);
    ck_assert_ptr_nonnull(strstr(shingle_message(solver), "near-null"));
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, modes_without_energy_count_as_declared, 0, 18);
    tcase_add_test(tests, a_mode_with_little_energy_is_not_null);
    tcase_add_loop_test(tests, each_component_has_null_vectors_of_its_own, 0, 3);
    tcase_add_loop_test(tests, without_a_hint_an_unbalanced_load_is_never_converged, 0, 24);
    tcase_add_loop_test(tests, a_solve_that_fails_leaves_a_better_start_as_it_was, 0, 2);
    tcase_add_loop_test(tests, a_factor_says_that_its_matrix_is_singular, 0, 4);
    tcase_add_test(tests, coordinates_that_do_not_fit_point_to_near_null);
}
