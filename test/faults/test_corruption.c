/* Injected flips, as a caller sees them. */
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const TARGETS[] = {"results", "factors", "coarse", "matrix", "vectors"};
static const char *const SETTINGS[] = {"precision=single",
                                       "precision=double",
                                       "cycle=additive",
                                       "cycle=additive precision=single",
                                       "subdomains=2",
                                       "strategy=direct",
                                       "strategy=direct precision=single",
                                       "method=steepest",
                                       "method=fixed",
                                       "method=accelerated",
                                       "method=accelerated survivor-count=both",
                                       "stop=indicator tol=1e-13",
                                       "workers=4",
                                       "network=local fault-rate=0.1"};

enum { TARGET_COUNT = sizeof TARGETS / sizeof *TARGETS, SETTING_COUNT = sizeof SETTINGS / sizeof *SETTINGS };

static test_matrix a;
static double *b, *x;

static void create_system(void)
{
    a = model_matrix("lognormal2d", 40);
    b = random_vector(a.rows, 1);
    x = constant_vector(a.rows, 0.0);
}

static void destroy_system(void)
{
    matrix_free(&a);
    free(b);
    free(x);
}

static shingle_solver *struck_solver(const char *setting, const char *target, const char *flips)
{
    char options[256];
    (void)snprintf(options, sizeof options, "strategy=multilevel threads=1 %s corrupt-target=%s %s", setting,
                   target, flips);
    return solver_for(&a, options);
}

/* Bit 62 is the highest of a double's exponent, and modulo 32 of a float's: it makes numbers huge or NaN. */
START_TEST(every_setting_converges_whatever_is_hit)
{
    double injected = 0.0;
    static const char *const flips[] = {"corrupt-rate=0.05", "corrupt-rate=0.05 corrupt-bit=62"};
    for (int32_t k = 0; k < 2 * TARGET_COUNT; k++) {
        shingle_solver *solver = struck_solver(SETTINGS[_i], TARGETS[k / 2], flips[k % 2]);
        for (int32_t seed = 1; seed <= 2; seed++) {
            ck_assert_int_eq(shingle_set_number(solver, "seed", 10 * k + seed), SHINGLE_OK);
            free(solve_rightly(solver, &a, b, 1e-8));
            injected += shingle_report_number(solver, "corruptions_injected");
        }
        shingle_destroy(solver);
    }
    ck_assert_double_gt(injected, 0.0);
}
END_TEST

START_TEST(flips_in_every_target_are_made_and_found)
{
    shingle_solver *solver = struck_solver("method=fcg", TARGETS[_i], "corrupt-rate=0.3 corrupt-bit=62");
    double injected = 0.0;
    double detected = 0.0;
    for (int32_t seed = 1; seed <= 8; seed++) {
        ck_assert_int_eq(shingle_set_number(solver, "seed", seed), SHINGLE_OK);
        free(solve_rightly(solver, &a, b, 1e-8));
        injected += shingle_report_number(solver, "corruptions_injected");
        detected += shingle_report_number(solver, "corruptions_detected");
    }
    ck_assert_double_gt(injected, 0.0);
    ck_assert_double_gt(detected, 0.0);
    shingle_destroy(solver);
}
END_TEST

static void expect_honest_solve(shingle_solver *solver)
{
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    const double residual = relative_residual(&a, b, x);
    ck_assert_msg(shingle_last_outcome(solver) != SHINGLE_NOT_POSITIVE_DEFINITE, "%s",
                  shingle_message(solver));
    ck_assert(isfinite(residual));
    if (shingle_last_outcome(solver) == SHINGLE_CONVERGED)
        ck_assert_double_le(residual, 1e-8);
    else
        ck_assert_double_eq_tol(shingle_report_number(solver, "residual") / residual, 1.0, 1e-3);
}

START_TEST(a_flip_everywhere_in_every_step_still_gets_an_honest_report)
{
    double injected = 0.0;
    for (int32_t k = 0; k < TARGET_COUNT; k++) {
        shingle_solver *solver = struck_solver(SETTINGS[_i], TARGETS[k], "corrupt-rate=1 max-steps=25");
        expect_honest_solve(solver);
        injected += shingle_report_number(solver, "corruptions_injected");
        set_options(solver, _i % 2 == 0 ? "corrupt-bit=62" : "corrupt-bit=63");
        expect_honest_solve(solver);
        shingle_destroy(solver);
    }
    ck_assert_double_gt(injected, 0.0);
}
END_TEST

START_TEST(without_checks_flipped_results_never_pass_as_converged)
{
    double injected = 0.0;
    shingle_solver *solver =
        struck_solver(SETTINGS[_i], "results", "checks=off corrupt-rate=0.02 max-steps=100");
    for (int32_t seed = 1; seed <= 4 || (injected < 2.0 && seed < 1000); seed++) {
        ck_assert_int_eq(shingle_set_number(solver, "seed", seed), SHINGLE_OK);
        set_options(solver, seed % 2 == 0 ? "corrupt-bit=62" : "corrupt-bit=any");
        expect_honest_solve(solver);
        injected += shingle_report_number(solver, "corruptions_injected");
    }
    shingle_destroy(solver);
    ck_assert_double_ge(injected, 2.0);
}
END_TEST

START_TEST(without_checks_no_flip_crashes_a_solve)
{
    shingle_solver *solver =
        struck_solver(SETTINGS[_i], "all", "checks=off corrupt-rate=1 corrupt-bit=62 max-steps=40");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_double_gt(shingle_report_number(solver, "corruptions_injected"), 0.0);
    shingle_destroy(solver);
}
END_TEST

/* A Laplacian's equal slices and factors share their storage, as far as one thread has made them. */
START_TEST(flips_and_repairs_give_the_same_bits_on_any_team)
{
    static const char *const targets[] = {"vectors", "matrix", "coarse", "factors"};
    matrix_free(&a);
    free(b);
    a = laplacian_matrix(60);
    b = random_vector(a.rows, 1);
    shingle_solver *solver = struck_solver("threads=1", targets[_i], "corrupt-rate=0.3");
    shingle_solver *other = struck_solver("threads=5", targets[_i], "corrupt-rate=0.3");
    double injected = 0.0;
    for (int32_t seed = 1; seed <= 6; seed++) {
        ck_assert_int_eq(shingle_set_number(solver, "seed", seed), SHINGLE_OK);
        ck_assert_int_eq(shingle_set_number(other, "seed", seed), SHINGLE_OK);
        double *alone = solve_rightly(solver, &a, b, 1e-8);
        double *together = solve_rightly(other, &a, b, 1e-8);
        injected += shingle_report_number(solver, "corruptions_injected");
        ck_assert_mem_eq(alone, together, a.rows * sizeof *alone);
        free(alone);
        free(together);
    }
    ck_assert_double_ge(injected, 6.0);
    shingle_destroy(solver);
    shingle_destroy(other);
}
END_TEST

static void multiply(void *context, const double *from, double *to)
{
    (void)context;
    for (int32_t i = 0; i < a.rows; i++) {
        to[i] = 0.0;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            to[i] += a.value[k] * from[a.column[k]];
    }
}

static int32_t divide_by_diagonal(void *start, int32_t subspace, int32_t size, double *vector)
{
    const int32_t first = ((const int32_t *)start)[subspace];
    for (int32_t k = 0; k < size; k++)
        vector[k] /= *matrix_entry_at(&a, first + k, first + k);
    return 0;
}

START_TEST(a_callers_operator_and_solver_are_checked_too)
{
    double injected = 0.0;
    static const char *const options[] = {"method=fcg", "method=steepest", "method=accelerated"};
    int32_t start[] = {0, 500, 1000, a.rows};
    int32_t *member = calloc(a.rows, sizeof *member);
    for (int32_t i = 0; i < a.rows; i++) {
        member[i] = i;
        *matrix_entry_at(&a, i, i) *= 1.2;
    }
    shingle_solver *solver = solver_with("threads=1 corrupt-rate=0.05 corrupt-bit=62");
    set_options(solver, options[_i]);
    ck_assert_int_eq(shingle_set_splitting(solver, 3, start, member), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_subspace_solver(solver, divide_by_diagonal, start), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup_operator(solver, a.rows, multiply, NULL), SHINGLE_OK);
    for (int32_t seed = 1; seed <= 10; seed++) {
        ck_assert_int_eq(shingle_set_number(solver, "seed", seed), SHINGLE_OK);
        free(solve_rightly(solver, &a, b, 1e-8));
        injected += shingle_report_number(solver, "corruptions_injected");
    }
    free(member);
    shingle_destroy(solver);
    ck_assert_double_gt(injected, 0.0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_system, destroy_system);
    tcase_add_loop_test(tests, every_setting_converges_whatever_is_hit, 0, SETTING_COUNT);
    tcase_add_loop_test(tests, flips_in_every_target_are_made_and_found, 0, TARGET_COUNT);
    tcase_add_loop_test(tests, a_flip_everywhere_in_every_step_still_gets_an_honest_report, 0, SETTING_COUNT);
    tcase_add_loop_test(tests, without_checks_flipped_results_never_pass_as_converged, 0, SETTING_COUNT);
    tcase_add_loop_test(tests, without_checks_no_flip_crashes_a_solve, 0, SETTING_COUNT);
    tcase_add_loop_test(tests, a_callers_operator_and_solver_are_checked_too, 0, 3);
    tcase_add_loop_test(tests, flips_and_repairs_give_the_same_bits_on_any_team, 0, 4);
}
