/* Solves in which every task can be lost. */
#include "support/problems.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Between them they run every kind of task. */
static const struct {
    const char *model, *options;
    int32_t cells;
    bool floating;
} CASES[] = {{"lognormal2d", "", 130, false},
             {"lognormal2d", "directions=3 checks=on", 130, true},
             {"poisson3d", "cycle=symmetric precision=double", 26, false},
             {"elasticity3d", "block-size=3 strategy=multilevel", 14, false},
             {"poisson3d", "strategy=direct", 26, false},
             {"mesh2d", "subdomains=3", 100, false},
             {"lognormal2d", "method=accelerated tol=1e-4", 100, false},
             {"poisson2d", "method=steepest stop=indicator tol=1e-4", 100, false},
             {"aniso2d", "levels=1 tol=1e-3", 80, false}};

enum { CASE_COUNT = sizeof CASES / sizeof *CASES };

static shingle_solver *solve(const test_matrix *a, const char *options, const char *faults, const double *b,
                             double *x)
{
    char all[256];
    (void)snprintf(all, sizeof all, "%s %s", options, faults);
    shingle_solver *solver = solver_for(a, all);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    return solver;
}

START_TEST(with_retries_no_loss_changes_a_bit)
{
    static const char *const faults[] = {"threads=1", "threads=2", "threads=7", "threads=3 network=threads"};
    test_matrix a = model_matrix(CASES[_i].model, CASES[_i].cells);
    if (CASES[_i].floating)
        make_floating(&a);
    double *x = random_vector(a.rows, 1);
    double *b = matrix_times(&a, x);
    double *sound = constant_vector(a.rows, 0.0);
    shingle_solver *solver = solve(&a, CASES[_i].options, "", b, sound);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CONVERGED);
    ck_assert_double_eq(shingle_report_number(solver, "discarded_time_share"), 0.0);
    shingle_destroy(solver);
    for (int32_t k = 0; k < 4; k++) {
        char options[128];
        (void)snprintf(options, sizeof options, "fault-rate=0.3 fault-scope=all on-fault=retry poison=on %s",
                       faults[k]);
        solver = solve(&a, CASES[_i].options, options, b, x);
        ck_assert_mem_eq(x, sound, (size_t)a.rows * sizeof *x);
        ck_assert(k == 3 || shingle_report_number(solver, "discarded_time_share") > 0.0);
        shingle_destroy(solver);
    }
    free(sound);
    free(b);
    free(x);
    matrix_free(&a);
}
END_TEST

/* The other tasks, the filling among them, are run again, so only the lost subproblems show. */
START_TEST(with_dropping_the_wider_scope_changes_no_bit)
{
    static const char *const fills[] = {"auto", "none", "neighbour"};
    test_matrix a = _i < 3 ? model_matrix("jumps2d", 130) : model_matrix("lognormal3d", 26);
    double *b = random_vector(a.rows, 1);
    double *x[2] = {constant_vector(a.rows, 0.0), constant_vector(a.rows, 0.0)};
    char options[128];
    (void)snprintf(options, sizeof options, "fault-rate=0.2 on-fault=drop method=fcg fill=%s", fills[_i % 3]);
    for (int32_t k = 0; k < 2; k++) {
        shingle_solver *solver =
            solve(&a, options, k ? "fault-scope=all poison=on threads=3" : "threads=1", b, x[k]);
        ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CONVERGED);
        shingle_destroy(solver);
    }
    ck_assert_mem_eq(x[0], x[1], (size_t)a.rows * sizeof *b);
    free(x[0]);
    free(x[1]);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(certain_loss_of_every_task_is_too_many_faults)
{
    test_matrix a = laplacian_matrix(30);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver = solve(&a, _i ? "strategy=direct" : "", "fault-rate=1 fault-scope=all", b, b);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_TOO_MANY_FAULTS);
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(a_small_matrix_gets_subproblems_that_can_fail)
{
    test_matrix a = laplacian_matrix(30);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver = solver_for(&a, _i ? "fault-scope=all" : "");
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_eq(shingle_report_number(solver, "subdomains"), 1.0);
    set_options(solver, "fault-rate=0.1");
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_gt(shingle_report_number(solver, "subdomains"), 4.0);
    ck_assert_double_gt(shingle_report_number(solver, "solves_discarded"), 0.0);
    ck_assert(has_decided(solver, "subdomains-for-faults"));
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, with_retries_no_loss_changes_a_bit, 0, CASE_COUNT);
    tcase_add_loop_test(tests, with_dropping_the_wider_scope_changes_no_bit, 0, 6);
    tcase_add_loop_test(tests, certain_loss_of_every_task_is_too_many_faults, 0, 2);
    tcase_add_loop_test(tests, a_small_matrix_gets_subproblems_that_can_fail, 0, 2);
}
