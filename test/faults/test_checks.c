/* Damage that the tests do themselves, with no injector running; and the silence of checks without any. */
#include "api/solver.h"
#include "iterate/iteration.h"
#include "kernels/reals.h"
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static test_matrix a;
static double *b, *x;
static shingle_solver *solver;

static void create_system(void)
{
    a = model_matrix("lognormal2d", 48);
    b = random_vector(a.rows, 1);
    x = constant_vector(a.rows, 0.0);
    solver = solver_with("strategy=multilevel checks=on");
}

static void destroy_system(void)
{
    shingle_destroy(solver);
    matrix_free(&a);
    free(b);
    free(x);
}

static void set_up(const char *options)
{
    set_options(solver, options);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
}

static void solve(void)
{
    free(solve_rightly(solver, &a, b, 1e-8));
}

static double figure(const char *key)
{
    return shingle_report_number(solver, key);
}

static void keep_first(void *context, region found)
{
    region *first = context;
    if (!first->numbers && found.count > 0)
        *first = found;
}

static void damage(int32_t target, double value)
{
    region first = {0};
    regions_visit(solver->core.m.h, &solver->core.system->matrix, target, keep_first, &first);
    ck_assert_ptr_nonnull(first.numbers);
    real_set(first.size == sizeof(float) ? PRECISION_SINGLE : PRECISION_DOUBLE, first.numbers, 0, value);
}

static const double DAMAGE[] = {NAN, INFINITY, 1e30, -1e3, 77.0};
enum { DAMAGE_COUNT = sizeof DAMAGE / sizeof *DAMAGE };

START_TEST(a_flipped_factor_is_factored_again)
{
    static const char *const choices[] = {"precision=single", "cycle=additive", "subdomains=2"};
    set_up(choices[_i]);
    damage(STORED_FACTORS, 8.0);
    solve();
    ck_assert_double_eq(figure("refactorisations"), 1.0);
    ck_assert_double_eq(figure("repairs"), 0.0);
    ck_assert(stored_numbers_are_intact(&solver->context));
    solve();
    ck_assert_double_eq(figure("corruptions_detected"), 0.0);
}
END_TEST

START_TEST(a_damaged_direct_factor_is_restored)
{
    set_up("strategy=direct");
    damage(STORED_FACTORS, DAMAGE[_i]);
    solve();
    ck_assert(stored_numbers_are_intact(&solver->context));
}
END_TEST

START_TEST(a_damaged_copy_of_the_matrix_is_restored)
{
    static const char *const choices[] = {"method=auto", "method=fixed", "method=accelerated",
                                          "method=auto strategy=direct"};
    for (size_t k = 0; k < sizeof choices / sizeof *choices; k++) {
        set_up(choices[k]);
        damage(STORED_MATRIX, DAMAGE[_i]);
        solve();
        ck_assert_double_eq(figure("repairs"), 1.0);
    }
}
END_TEST

START_TEST(a_large_stencil_matrix_is_restored_wherever_it_is_hit)
{
    destroy_system();
    a = model_matrix("lognormal2d", 80);
    b = random_vector(a.rows, 1);
    x = NULL;
    solver = solver_with("strategy=multilevel checks=on");
    set_up("method=auto");
    const sliced *stored = &solver->core.system->matrix;
    ((double *)stored->slices[_i * (stored->count - 2) / 2].values)[3] *= -1.0;
    solve();
    ck_assert_double_eq(figure("repairs"), 1.0);
}
END_TEST

START_TEST(damaged_coarse_data_is_restored)
{
    static const char *const choices[] = {"method=auto", "method=fcg", "method=fixed",
                                          "method=steepest stop=indicator tol=1e-13"};
    for (size_t k = 0; k < sizeof choices / sizeof *choices; k++) {
        set_up(choices[k]);
        damage(STORED_COARSE, _i == 0 ? NAN : 1e-12);
        solve();
        ck_assert_double_ge(figure("repairs"), _i == 0); /* a line search can outlast a wrong scale */
        ck_assert_double_eq(figure("escalations"), 0.0);
    }
}
END_TEST

START_TEST(checks_follow_a_refresh)
{
    set_up(_i % 2 == 0 ? "reuse=symbolic" : "reuse=preconditioner");
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) *= 1.001;
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
    solve();
    ck_assert_double_eq(figure("corruptions_detected"), 0.0);
    damage(STORED_FACTORS + _i / 2, NAN);
    solve();
    ck_assert_double_gt(figure("corruptions_detected"), 0.0);
    ck_assert(stored_numbers_are_intact(&solver->context));
}
END_TEST

static void spoil(void *context, region found)
{
    (void)context;
    memset(found.numbers, 0xff, (size_t)found.count * found.size);
}

START_TEST(a_refresh_does_not_adopt_earlier_damage)
{
    set_up(_i == 0 ? "method=fcg reuse=symbolic" : "method=fcg reuse=preconditioner");
    regions_visit(solver->core.m.h, &solver->core.system->matrix, STORED_COARSE, spoil, NULL);
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
    solve();
}
END_TEST

START_TEST(an_analysis_does_not_rest_on_earlier_damage)
{
    set_up("cycle=additive");
    regions_visit(solver->core.m.h, &solver->core.system->matrix, STORED_COARSE, spoil, NULL);
    ck_assert_int_eq(shingle_analyze(solver), SHINGLE_OK);
    ck_assert_double_gt(figure("lambda_min"), 0.0);
}
END_TEST

START_TEST(a_refused_refresh_does_not_adopt_earlier_damage)
{
    set_up("method=auto");
    damage(STORED_MATRIX, -1e3);
    double *refused = constant_vector(a.start[a.rows], NAN);
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, refused), SHINGLE_ERROR_NOT_FINITE);
    free(refused);
    solve();
}
END_TEST

START_TEST(opposite_flips_of_one_bit_change_the_digest)
{
    set_up("precision=double");
    region first = {0};
    regions_visit(solver->core.m.h, &solver->core.system->matrix, STORED_MATRIX, keep_first, &first);
    double *value = first.numbers;
    ck_assert_double_lt(value[1] * value[LANES + 1], 0.0);
    value[1] = -value[1];
    value[LANES + 1] = -value[LANES + 1];
    ck_assert(!stored_numbers_are_intact(&solver->context));
}
END_TEST

typedef struct blow {
    int32_t vector;
    double value;
    bool cancels;
} blow;

static int32_t strike_vector(void *context, const shingle_progress *progress)
{
    const blow *plan = context;
    const iteration *it = solver->context.running;
    /* Flexible CG carries a direction and then its image. */
    double *const wide[] = {it->now.x, it->now.r, it->rhs.b,
                            it->now.carried[it->now.carried_count - 1].numbers};
    void *const real[] = {it->now.rounded, it->now.carried[it->now.carried_count - 2].numbers};
    /* The iteration's vectors are scaled, with b's entries near 2^20. */
    if (progress->step == 3 && plan->vector < 4)
        wide[plan->vector][100] = 0x1p20 * plan->value;
    else if (progress->step == 3)
        real_set(it->now.pair.kernels->precision, real[plan->vector - 4], 100, 0x1p20 * plan->value);
    return plan->cancels && progress->step == 3;
}

START_TEST(damage_to_any_vector_is_undone)
{
    set_up("method=fcg");
    for (int32_t k = 0; k < DAMAGE_COUNT; k++) {
        blow plan = {_i, DAMAGE[k], false};
        ck_assert_int_eq(shingle_set_monitor(solver, strike_vector, &plan), SHINGLE_OK);
        solve();
        ck_assert_double_le(figure("steps"), 20.0);
        ck_assert_double_eq(figure("repairs"), 0.0);
        if (_i < 2)
            ck_assert_double_ge(figure("corruptions_detected"), 1.0);
    }
}
END_TEST

START_TEST(a_cancelled_solve_falls_back_on_its_start_if_the_iterate_is_damaged)
{
    set_up("tol=1e-3");
    double *start = solve_rightly(solver, &a, b, 1e-3);
    blow plan = {0, DAMAGE[_i], true};
    set_options(solver, "tol=1e-12");
    ck_assert_int_eq(shingle_set_monitor(solver, strike_vector, &plan), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, start, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_CANCELLED);
    ck_assert_double_le(relative_residual(&a, b, x), 1e-3);
    free(start);
}
END_TEST

/* Checks must neither raise an alarm nor change the course of a solve. */
static void expect_silence(const char *options, const double *start, shingle_outcome outcome)
{
    set_options(solver, options);
    set_up("checks=off");
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, start, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), outcome);
    const double steps = figure("steps");
    set_up("checks=on");
    ck_assert_int_eq(shingle_solve_many(solver, 1, b, start, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), outcome);
    ck_assert_double_eq(figure("corruptions_detected"), 0.0);
    if (outcome == SHINGLE_CONVERGED) {
        ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
        ck_assert_double_eq_tol(figure("steps"), steps, 1.5);
    }
}

START_TEST(no_method_raises_an_alarm)
{
    static const char *const choices[] = {"method=auto",
                                          "precision=double",
                                          "strategy=direct",
                                          "method=steepest",
                                          "method=fixed",
                                          "workers=1",
                                          "method=accelerated",
                                          "method=accelerated stop=indicator tol=1e-12",
                                          "network=local fault-rate=0.4 copies=1"};
    expect_silence(choices[_i], NULL, SHINGLE_CONVERGED);
}
END_TEST

START_TEST(honest_failures_raise_no_alarm)
{
    expect_silence("tol=1e-20", NULL, SHINGLE_STAGNATED);
    expect_silence("tol=1e-8 fault-rate=1", NULL, SHINGLE_TOO_MANY_FAULTS);
    expect_silence("fault-rate=0 method=fixed relaxation=3", NULL, SHINGLE_DIVERGED);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) *= 0.995;
    expect_silence("method=fcg levels=1", NULL, SHINGLE_NOT_POSITIVE_DEFINITE);
}
END_TEST

START_TEST(a_huge_start_raises_no_alarm)
{
    double *start = constant_vector(a.rows, 1e9);
    expect_silence("method=fcg", start, SHINGLE_CONVERGED);
    free(start);
}
END_TEST

START_TEST(penalised_rows_raise_no_alarm)
{
    for (int32_t i = 0; i < 40; i++)
        *matrix_entry_at(&a, i, i) = 1e30;
    expect_silence("method=steepest", NULL, SHINGLE_CONVERGED);
}
END_TEST

START_TEST(a_point_load_whose_effect_underflows_raises_no_alarm)
{
    for (int32_t i = 0; i < a.rows; i++) {
        *matrix_entry_at(&a, i, i) *= 30.0;
        b[i] = i == 0;
    }
    expect_silence("precision=single", NULL, SHINGLE_CONVERGED);
}
END_TEST

static void fix_first_rows(void)
{
    for (int32_t i = 0; i < 40; i++)
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            a.value[k] = a.column[k] == i;
}

static void remove_boundary_terms(void)
{
    make_floating(&a);
    double *consistent = matrix_times(&a, b);
    free(b);
    b = consistent;
}

START_TEST(transformed_systems_are_checked_against_the_callers_form)
{
    if (_i == 0)
        fix_first_rows();
    if (_i == 1)
        remove_boundary_terms();
    for (int32_t k = 0; k < a.start[a.rows] && _i == 2; k++)
        a.value[k] *= -1e100;
    expect_silence(_i == 1 ? "null-space=constant" : "method=auto", NULL, SHINGLE_CONVERGED);
    damage(STORED_MATRIX, NAN);
    solve();
    ck_assert_double_eq(figure("repairs"), 1.0);
}
END_TEST

START_TEST(wide_one_based_arrays_are_checked_whole_or_as_a_triangle)
{
    int64_t *start = calloc(a.rows + 1 + a.start[a.rows], sizeof *start);
    int64_t *column = start + a.rows + 1;
    double *value = constant_vector(a.start[a.rows], 0.0);
    int64_t used = 0;
    for (int32_t i = 0; i < a.rows; i++) {
        start[i] = used + 1;
        for (int32_t k = a.start[i]; k < a.start[i + 1] && (_i == 0 || a.column[k] <= i); k++) {
            column[used] = a.column[k] + 1;
            value[used++] = a.value[k];
        }
    }
    start[a.rows] = used + 1;
    const uint32_t flags = SHINGLE_ONE_BASED | (_i == 0 ? 0 : SHINGLE_TRIANGLE);
    ck_assert_int_eq(shingle_setup64(solver, a.rows, start, column, value, flags), SHINGLE_OK);
    solve();
    ck_assert_double_eq(figure("corruptions_detected"), 0.0);
    damage(STORED_MATRIX, 77.0);
    solve();
    free(start);
    free(value);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_system, destroy_system);
    tcase_add_loop_test(tests, a_flipped_factor_is_factored_again, 0, 3);
    tcase_add_loop_test(tests, a_damaged_direct_factor_is_restored, 0, DAMAGE_COUNT);
    tcase_add_loop_test(tests, a_damaged_copy_of_the_matrix_is_restored, 0, DAMAGE_COUNT);
    tcase_add_loop_test(tests, a_large_stencil_matrix_is_restored_wherever_it_is_hit, 0, 3);
    tcase_add_loop_test(tests, damaged_coarse_data_is_restored, 0, 2);
    tcase_add_loop_test(tests, checks_follow_a_refresh, 0, 6);
    tcase_add_loop_test(tests, a_refresh_does_not_adopt_earlier_damage, 0, 2);
    tcase_add_test(tests, an_analysis_does_not_rest_on_earlier_damage);
    tcase_add_test(tests, a_refused_refresh_does_not_adopt_earlier_damage);
    tcase_add_test(tests, opposite_flips_of_one_bit_change_the_digest);
    tcase_add_loop_test(tests, damage_to_any_vector_is_undone, 0, 6);
    tcase_add_loop_test(tests, a_cancelled_solve_falls_back_on_its_start_if_the_iterate_is_damaged, 0,
                        DAMAGE_COUNT);
    tcase_add_loop_test(tests, no_method_raises_an_alarm, 0, 9);
    tcase_add_test(tests, honest_failures_raise_no_alarm);
    tcase_add_test(tests, a_huge_start_raises_no_alarm);
    tcase_add_test(tests, penalised_rows_raise_no_alarm);
    tcase_add_test(tests, a_point_load_whose_effect_underflows_raises_no_alarm);
    tcase_add_loop_test(tests, transformed_systems_are_checked_against_the_callers_form, 0, 3);
    tcase_add_loop_test(tests, wide_one_based_arrays_are_checked_whole_or_as_a_triangle, 0, 2);
}
