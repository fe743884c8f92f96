#include "support/problems.h"
#include "support/suite.h"

#include <stdlib.h>

static const char *const SETTINGS[] = {"method=auto",
                                       "precision=double",
                                       "cycle=additive",
                                       "subdomains=3",
                                       "strategy=direct",
                                       "method=fixed",
                                       "method=steepest stop=indicator tol=1e-12",
                                       "network=server-client",
                                       "network=threads threads=3",
                                       "checks=on threads=2"};

static test_matrix a;
static double *b;
static shingle_solver *solver;

static void create_system(void)
{
    a = model_matrix("lognormal2d", 48);
    b = random_vector(a.rows, 1);
    solver = solver_for(&a, "strategy=multilevel checks=on poison=on on-fault=retry");
}

static void destroy_system(void)
{
    shingle_destroy(solver);
    matrix_free(&a);
    free(b);
}

static void expect_the_same_bits(const char *faults)
{
    double *clean = solve_rightly(solver, &a, b, 1e-8);
    double discarded = 0.0;
    set_options(solver, faults);
    for (int32_t seed = 1; seed <= 2 || (discarded == 0.0 && seed < 100); seed++) {
        ck_assert_int_eq(shingle_set_number(solver, "seed", seed), SHINGLE_OK);
        double *x = solve_rightly(solver, &a, b, 1e-8);
        ck_assert_mem_eq(x, clean, a.rows * sizeof *x);
        discarded += shingle_report_number(solver, "solves_discarded");
        free(x);
    }
    ck_assert_double_gt(discarded, 0.0);
    free(clean);
}

START_TEST(retry_gives_the_bits_of_a_run_without_faults)
{
    set_options(solver, "checks=off");
    set_options(solver, SETTINGS[_i]);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    expect_the_same_bits("fault-rate=0.2");
}
END_TEST

START_TEST(retry_replaces_rejected_results)
{
    set_options(solver, "precision=double");
    expect_the_same_bits("corrupt-target=results corrupt-rate=0.2 corrupt-bit=62");
}
END_TEST

START_TEST(retries_are_bounded)
{
    double *x = constant_vector(a.rows, 0.0);
    set_options(solver, "cycle=additive fault-rate=1 retries=3 max-steps=5");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_TOO_MANY_FAULTS);
    ck_assert_double_eq(shingle_report_number(solver, "solves_attempted"),
                        5 * 4 * shingle_report_number(solver, "subproblems"));
    free(x);
}
END_TEST

START_TEST(drop_converges_when_nine_solves_in_ten_are_lost)
{
    set_options(solver, "on-fault=drop fault-rate=0.9");
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_gt(shingle_report_number(solver, "solves_discarded"),
                        0.8 * shingle_report_number(solver, "solves_attempted"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_system, destroy_system);
    tcase_add_loop_test(tests, retry_gives_the_bits_of_a_run_without_faults, 0,
                        sizeof SETTINGS / sizeof *SETTINGS);
    tcase_add_test(tests, retry_replaces_rejected_results);
    tcase_add_test(tests, retries_are_bounded);
    tcase_add_test(tests, drop_converges_when_nine_solves_in_ten_are_lost);
}
