#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static test_matrix a;
static double *b, *x;

static void open_fixture(void)
{
    a = model_matrix("lognormal2d", 72);
    b = random_vector(3 * a.rows, 1);
    x = constant_vector(3 * a.rows, NAN);
}

static void close_fixture(void)
{
    matrix_free(&a);
    free(b);
    free(x);
}

static double steps_to_solve(shingle_solver *solver)
{
    free(solve_rightly(solver, &a, b, 1e-8));
    return shingle_report_number(solver, "steps");
}

static void refresh(shingle_solver *solver)
{
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
}

/* Scales every coupling by its own factor in 1 .. range, and keeps the row sums. */
static void change_couplings(double range, uint64_t seed)
{
    double *draw = random_vector(a.rows, seed);
    for (int32_t i = 0; i < a.rows; i++) {
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            const double change =
                a.column[k] == i ? 0.0 : a.value[k] * (pow(range, fabs(draw[i] * draw[a.column[k]])) - 1.0);
            a.value[k] += change;
            *matrix_entry_at(&a, i, i) -= change;
        }
    }
    free(draw);
}

START_TEST(several_right_hand_sides_match_single_solves)
{
    shingle_solver *solver = solver_for(&a, "");
    ck_assert_int_eq(shingle_solve_many(solver, 3, b, NULL, x), SHINGLE_OK);
    double steps = shingle_report_number(solver, "steps");
    for (int64_t k = 0; k < 3; k++) {
        double *single = solve_rightly(solver, &a, b + k * a.rows, 1e-8);
        ck_assert_mem_eq(single, x + k * a.rows, a.rows * sizeof *x);
        steps -= shingle_report_number(solver, "steps");
        free(single);
    }
    ck_assert_double_eq(steps, 0);
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_warm_start_goes_on_where_a_solve_ended)
{
    shingle_solver *solver = solver_for(&a, "");
    const double cold = steps_to_solve(solver);
    set_options(solver, "max-steps=4");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_STEP_LIMIT);
    ck_assert_double_eq_tol(shingle_report_number(solver, "residual"), relative_residual(&a, b, x), 1e-12);
    set_options(solver, "max-steps=auto");
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, x, x), SHINGLE_OK);
    ck_assert_double_le(shingle_report_number(solver, "steps"), cold - 3);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
    shingle_destroy(solver);
}
END_TEST

static const char *const SETTINGS[] = {"method=fcg", "strategy=direct", "subdomains=4",
                                       "method=fcg cycle=additive", "method=fcg checks=on"};

START_TEST(a_refresh_follows_the_new_values)
{
    shingle_solver *solver = solver_for(&a, SETTINGS[_i]);
    const double before = steps_to_solve(solver);
    double *first = solve_rightly(solver, &a, b, 1e-8);
    refresh(solver);
    double *again = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_mem_eq(first, again, a.rows * sizeof *x);
    change_couplings(5.0, 2);
    refresh(solver);
    ck_assert_double_le(steps_to_solve(solver), 1.2 * before + 1);
    free(first);
    free(again);
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_hundred_refreshes_leave_memory_flat)
{
    shingle_solver *solver = solver_for(&a, SETTINGS[_i / 2]);
    set_options(solver, _i % 2 ? "threads=1 reuse=preconditioner" : "threads=1");
    double settled = 0.0;
    for (int round = 0; round < 100; round++) {
        a.value[0] *= 1.001;
        refresh(solver);
        if (round % 33 == 0)
            (void)steps_to_solve(solver);
        settled = round == 3 ? shingle_report_number(solver, "peak_bytes") : settled;
    }
    ck_assert_double_eq(shingle_report_number(solver, "peak_bytes"), settled);
    shingle_destroy(solver);
}
END_TEST

START_TEST(the_old_preconditioner_can_serve_a_new_matrix)
{
    shingle_solver *solver = solver_for(&a, "reuse=preconditioner strategy=multilevel");
    ck_assert_int_eq(shingle_precondition(solver, b, x), SHINGLE_OK);
    for (int round = 0; round < 2; round++) {
        change_couplings(1.5, 3 + round);
        refresh(solver);
        ck_assert_int_eq(shingle_precondition(solver, b, x + a.rows), SHINGLE_OK);
        ck_assert_mem_eq(x, x + a.rows, a.rows * sizeof *x);
        ck_assert_double_lt(steps_to_solve(solver), 25);
    }
    change_couplings(1e5, 5);
    refresh(solver);
    ck_assert_double_lt(steps_to_solve(solver), 60);
    ck_assert(has_decided(solver, "renew"));
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_refused_refresh_leaves_the_old_matrix_and_a_new_pattern_is_noticed)
{
    shingle_solver *solver = solver_for(&a, "");
    const double kept = a.value[7];
    a.value[7] = NAN;
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_ERROR_NOT_FINITE);
    a.value[7] = kept;
    (void)steps_to_solve(solver);
    test_matrix other = random_graph_matrix(a.rows, 2, 40, false, 6);
    matrix_free(&a);
    a = other;
    refresh(solver);
    (void)steps_to_solve(solver);
    shingle_destroy(solver);
}
END_TEST

/* The caller has promised nothing about the arrays, so the checks need a copy. */
START_TEST(checks_can_be_asked_for_after_the_set_up)
{
    test_matrix given = model_matrix("lognormal2d", 72);
    shingle_solver *solver = solver_for(&given, "");
    memset(given.value, 0, (size_t)given.start[given.rows] * sizeof *given.value);
    matrix_free(&given);
    set_options(solver, "corrupt-rate=0.5 corrupt-target=matrix corrupt-bit=61");
    (void)steps_to_solve(solver);
    ck_assert_double_ge(shingle_report_number(solver, "repairs"), 1);
    shingle_destroy(solver);
}
END_TEST

START_TEST(checks_say_that_the_arrays_have_changed)
{
    shingle_solver *solver = solver_for(&a, SETTINGS[_i]);
    set_options(solver, "checks=on");
    refresh(solver);
    change_couplings(2.0, 3);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_ERROR_MISUSE);
    ck_assert(strstr(shingle_message(solver), "arrays have changed") &&
              strstr(shingle_message(solver), "refresh"));
    refresh(solver);
    (void)steps_to_solve(solver);
    shingle_destroy(solver);
}
END_TEST

START_TEST(the_callers_arrays_are_not_needed_after_set_up)
{
    test_matrix given = model_matrix("lognormal2d", 72);
    shingle_solver *solver = solver_for(&given, "");
    memset(given.value, 0xff, given.start[given.rows] * sizeof(double));
    matrix_free(&given);
    (void)steps_to_solve(solver);
    set_options(solver, "subdomains=9 precision=double kernel=portable");
    (void)steps_to_solve(solver);
    ck_assert_double_eq(shingle_report_number(solver, "subdomains"), 9);
    ck_assert_str_eq(shingle_report_text(solver, "kernel"), "portable");
    shingle_destroy(solver);
}
END_TEST

static int32_t cancel_at_third_step(void *solver, const shingle_progress *progress)
{
    ck_assert_int_eq(shingle_get_iterate(solver, x + a.rows), SHINGLE_OK);
    ck_assert_double_eq_tol(progress->residual, relative_residual(&a, b, x + a.rows), 1e-10);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_ERROR_MISUSE);
    return progress->step == 3;
}

START_TEST(a_monitor_sees_each_iterate_and_can_cancel)
{
    shingle_solver *solver = solver_for(&a, "");
    ck_assert_int_eq(shingle_set_monitor(solver, cancel_at_third_step, solver), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CANCELLED);
    ck_assert_double_eq(shingle_report_number(solver, "steps"), 3);
    ck_assert_mem_eq(x, x + a.rows, a.rows * sizeof *x);
    shingle_destroy(solver);
}
END_TEST

START_TEST(the_preconditioner_alone_drives_the_callers_iteration)
{
    shingle_solver *solver = solver_for(&a, _i == 0 ? "" : "fault-rate=0.2");
    double *z = x + a.rows;
    memset(x, 0, a.rows * sizeof *x);
    for (int step = 0; step < 25; step++) {
        double *r = matrix_times(&a, x);
        for (int32_t i = 0; i < a.rows; i++)
            r[i] = b[i] - r[i];
        ck_assert_int_eq(shingle_precondition(solver, r, z), SHINGLE_OK);
        for (int32_t i = 0; i < a.rows; i++)
            x[i] += z[i];
        free(r);
    }
    ck_assert_double_lt(relative_residual(&a, b, x), 1e-8);
    ck_assert_int_eq(shingle_report_number(solver, "solves_discarded") > 0, _i == 1);
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    const int settings = sizeof SETTINGS / sizeof *SETTINGS;
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_test(tests, several_right_hand_sides_match_single_solves);
    tcase_add_test(tests, checks_can_be_asked_for_after_the_set_up);
    tcase_add_loop_test(tests, checks_say_that_the_arrays_have_changed, 0, 2);
    tcase_add_test(tests, a_warm_start_goes_on_where_a_solve_ended);
    tcase_add_loop_test(tests, a_refresh_follows_the_new_values, 0, settings);
    tcase_add_loop_test(tests, a_hundred_refreshes_leave_memory_flat, 0, 2 * settings);
    tcase_add_test(tests, the_old_preconditioner_can_serve_a_new_matrix);
    tcase_add_test(tests, a_refused_refresh_leaves_the_old_matrix_and_a_new_pattern_is_noticed);
    tcase_add_test(tests, the_callers_arrays_are_not_needed_after_set_up);
    tcase_add_test(tests, a_monitor_sees_each_iterate_and_can_cancel);
    tcase_add_loop_test(tests, the_preconditioner_alone_drives_the_callers_iteration, 0, 2);
}
