/* Parts of the iterate that the caller reports lost, and the iterate that an interrupted solve leaves. */
#include "api/solver.h"
#include "iterate/iteration.h"
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static test_matrix a;
static double *b, *x;
static shingle_solver *solver;

static void create_system(void)
{
    a = model_matrix("lognormal2d", 48);
    b = random_vector(a.rows, 1);
    x = constant_vector(2 * a.rows, 0.0);
    solver = solver_for(&a, "strategy=multilevel");
}

static void destroy_system(void)
{
    shingle_destroy(solver);
    matrix_free(&a);
    free(b);
    free(x);
}

static double figure(const char *key)
{
    return shingle_report_number(solver, key);
}

typedef struct loss {
    int64_t step;
    int32_t first, count;
    double garbage;
} loss;

static int32_t lose_range(void *context, const shingle_progress *progress)
{
    const loss *plan = context;
    if (progress->step != plan->step)
        return 0;
    for (int32_t i = 0; i < plan->count; i++)
        solver->context.running->now.x[plan->first + i] = plan->garbage;
    ck_assert_int_eq(shingle_report_lost(solver, plan->first, plan->count), SHINGLE_OK);
    ck_assert_int_eq(shingle_report_lost(solver, -1, 1), SHINGLE_ERROR_MISUSE);
    return 0;
}

START_TEST(a_range_lost_in_a_monitor_is_rebuilt_unread)
{
    static const char *const choices[] = {"method=auto",  "checks=on",
                                          "method=fixed", "method=accelerated checks=on",
                                          "workers=1",    "stop=indicator tol=1e-12"};
    set_options(solver, choices[_i]);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    loss plan = {4, 700, 300, NAN};
    ck_assert_int_eq(shingle_set_monitor(solver, lose_range, &plan), SHINGLE_OK);
    double *first = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_double_eq(figure("entries_rebuilt"), 300.0);
    ck_assert(!(figure("corruptions_detected") > 0.0));
    plan.garbage = 5.0;
    double *second = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_mem_eq(first, second, a.rows * sizeof *first);
    free(first);
    free(second);
}
END_TEST

START_TEST(a_rebuilt_range_costs_few_steps)
{
    free(solve_rightly(solver, &a, b, 1e-8));
    const double steps = figure("steps");
    loss plan = {(int64_t)steps - 2, 700, 300, NAN};
    ck_assert_int_eq(shingle_set_monitor(solver, lose_range, &plan), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_eq(figure("entries_rebuilt"), plan.count);
    ck_assert_double_le(figure("steps"), steps + 2.0);
}
END_TEST

START_TEST(the_whole_iterate_can_be_lost)
{
    loss plan = {2, 0, a.rows, INFINITY};
    ck_assert_int_eq(shingle_set_monitor(solver, lose_range, &plan), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_eq(figure("entries_rebuilt"), a.rows);
}
END_TEST

START_TEST(a_hole_too_large_to_factor_is_filled_by_iterating)
{
    test_matrix large = laplacian_matrix(260);
    double *start = constant_vector(large.rows, 1.0);
    double *load = matrix_times(&large, start);
    loss plan = {0, 10, large.rows - 20, NAN};
    ck_assert_int_eq(shingle_setup(solver, large.rows, large.start, large.column, large.value, 0),
                     SHINGLE_OK);
    ck_assert_int_eq(shingle_set_monitor(solver, lose_range, &plan), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 1, load, start, start), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CONVERGED);
    ck_assert_double_eq(figure("entries_rebuilt"), plan.count);
    ck_assert_double_le(relative_residual(&large, load, start), 1e-8);
    matrix_free(&large);
    free(start);
    free(load);
}
END_TEST

START_TEST(a_lost_page_of_the_start_is_not_touched)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t bytes = a.rows * sizeof *x;
    const int32_t count = (int32_t)((page < bytes ? page : bytes) / sizeof *x);
    set_options(solver, "tol=1e-10");
    double *solution = solve_rightly(solver, &a, b, 1e-10);
    double *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert_ptr_ne(start, MAP_FAILED);
    memcpy(start, solution, bytes);
    ck_assert_int_eq(mprotect(start, page, PROT_NONE), 0);
    set_options(solver, "tol=1e-8");
    ck_assert_int_eq(shingle_report_lost(solver, 0, count), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, start, x), SHINGLE_OK);
    ck_assert_double_eq(figure("steps"), 0.0);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
    ck_assert_int_eq(munmap(start, bytes), 0);
    free(solution);
}
END_TEST

START_TEST(a_loss_holds_for_every_start_of_the_next_solve_that_runs)
{
    double *loads = random_vector(2 * a.rows, 2);
    x[5] = x[a.rows + 5] = x[9] = NAN;
    ck_assert_int_eq(shingle_report_lost(solver, 5, 1), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 2, loads, x, x), SHINGLE_ERROR_NOT_FINITE);
    ck_assert_int_eq(shingle_report_lost(solver, 9, 1), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 2, loads, x, x), SHINGLE_OK);
    ck_assert_double_eq(figure("entries_rebuilt"), 4.0);
    ck_assert_double_le(relative_residual(&a, loads, x), 1e-8);
    ck_assert_double_le(relative_residual(&a, loads + a.rows, x + a.rows), 1e-8);
    x[5] = NAN;
    ck_assert_int_eq(shingle_solve_many(solver, 1, loads, x, x), SHINGLE_ERROR_NOT_FINITE);
    free(loads);
}
END_TEST

START_TEST(a_loss_means_nothing_to_a_solve_from_zero)
{
    loss never = {-1, 0, 0, 0.0};
    ck_assert_int_eq(shingle_set_monitor(solver, lose_range, &never), SHINGLE_OK);
    ck_assert_int_eq(shingle_report_lost(solver, 5, 100), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_nan(figure("entries_rebuilt"));
}
END_TEST

START_TEST(a_range_outside_the_system_is_refused)
{
    const int64_t ranges[][2] = {{-1, 1}, {0, -1}, {a.rows, 1}, {1, INT64_MAX}, {INT64_MAX, INT64_MAX}};
    for (size_t k = 0; k < sizeof ranges / sizeof *ranges; k++)
        ck_assert_int_eq(shingle_report_lost(solver, ranges[k][0], ranges[k][1]), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_report_lost(NULL, 0, 0), SHINGLE_ERROR_MISUSE);
}
END_TEST

static int32_t cancel_at_step_four(void *seen, const shingle_progress *progress)
{
    ck_assert_int_eq(shingle_get_iterate(solver, seen), SHINGLE_OK);
    return progress->step == 4;
}

START_TEST(a_cancel_leaves_the_iterate_to_resume_from)
{
    double *seen = x + a.rows;
    ck_assert_int_eq(shingle_set_monitor(solver, cancel_at_step_four, seen), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CANCELLED);
    ck_assert_mem_eq(x, seen, a.rows * sizeof *x);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-4);
    ck_assert_double_eq_tol(figure("residual") / relative_residual(&a, b, x), 1.0, 1e-6);
    ck_assert_int_eq(shingle_set_monitor(solver, NULL, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, x, x), SHINGLE_OK);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
}
END_TEST

/* Moves the solve's start into the past, so that the test does not depend on the machine's speed. */
static int32_t run_out_of_time(void *seen, const shingle_progress *progress)
{
    if (cancel_at_step_four(seen, progress))
        solver->context.running->started -= 1e6;
    return 0;
}

START_TEST(a_time_limit_leaves_the_iterate)
{
    double *seen = x + a.rows;
    set_options(solver, "time-limit=1e5");
    ck_assert_int_eq(shingle_set_monitor(solver, run_out_of_time, seen), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_TIME_LIMIT);
    ck_assert_double_eq(figure("steps"), 4.0);
    ck_assert_mem_eq(x, seen, a.rows * sizeof *x);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-4);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_system, destroy_system);
    tcase_add_loop_test(tests, a_range_lost_in_a_monitor_is_rebuilt_unread, 0, 6);
    tcase_add_test(tests, a_rebuilt_range_costs_few_steps);
    tcase_add_test(tests, the_whole_iterate_can_be_lost);
    tcase_add_test(tests, a_hole_too_large_to_factor_is_filled_by_iterating);
    tcase_add_test(tests, a_lost_page_of_the_start_is_not_touched);
    tcase_add_test(tests, a_loss_holds_for_every_start_of_the_next_solve_that_runs);
    tcase_add_test(tests, a_loss_means_nothing_to_a_solve_from_zero);
    tcase_add_test(tests, a_range_outside_the_system_is_refused);
    tcase_add_test(tests, a_cancel_leaves_the_iterate_to_resume_from);
    tcase_add_test(tests, a_time_limit_leaves_the_iterate);
}
