#include "json.h"

#include <math.h>

/* A number in a row of the last run's JSON; NaN for null. */
static double cell(int32_t row, const char *key)
{
    assert_one_object(out);
    const char *at = member(out, "rows");
    for (int32_t k = 0; k <= row; k++)
        at = member(at, "method");
    const char *value = member(at, key);
    return strncmp(value, "null", 4) == 0 ? NAN : strtod(value, NULL);
}

static int32_t row_count(void)
{
    return count_of(out, "\"runs\"");
}

static const char *const DISTURBANCES[] = {"--fault-rate 0.3", "--corrupt-rate 0.1",
                                           "--network local --weibull 0.5,18,1,3"};

START_TEST(median_and_range_are_those_of_separate_solves)
{
    double steps[3];
    for (int32_t k = 0; k < 3; k++) {
        expect(0, "solve " SMALL " %s --seed %d --json", DISTURBANCES[_i], 7 + k);
        steps[k] = figure("steps");
    }
    const double least = fmin(steps[0], fmin(steps[1], steps[2]));
    const double most = fmax(steps[0], fmax(steps[1], steps[2]));
    expect(0, "ablate " SMALL " %s --method steepest --seed 7 --seeds 3 --json", DISTURBANCES[_i]);
    ck_assert_double_eq(cell(0, "min_steps"), least);
    ck_assert_double_eq(cell(0, "max_steps"), most);
    ck_assert_double_eq(cell(0, "median_steps"), steps[0] + steps[1] + steps[2] - least - most);
    ck_assert_double_eq(cell(0, "converged"), 3);
}
END_TEST

START_TEST(the_default_table_sets_the_survivors_beside_the_filling)
{
    expect(0, "ablate --model lognormal2d --cells 50 --seeds 1 --json");
    ck_assert_int_eq(row_count(), 14);
    ck_assert_int_eq(count_of(out, "\"none\""), 1);
    ck_assert_double_gt(cell(12, "median_steps"), cell(3, "median_steps"));
    ck_assert_double_eq(cell(13, "discarded_share"), 1.0);
    ck_assert_double_eq(cell(13, "converged"), 1.0);
    ck_assert_double_eq(cell(0, "discarded_time_share"), 0.0);
    ck_assert_double_gt(cell(3, "discarded_time_share"), 0.0);
}
END_TEST

START_TEST(the_default_sweep_crosses_three_methods_with_four_rates_on_one_setup)
{
    expect(0, "ablate " TINY " --seeds 1 --json");
    ck_assert_int_eq(row_count(), 12);
    for (int32_t row = 1; row < 12; row++)
        ck_assert_double_eq(cell(row, "setup_seconds"), cell(0, "setup_seconds"));
}
END_TEST

START_TEST(the_bound_is_that_of_analyze_and_absent_for_the_restricted_cycle)
{
    expect(0, "analyze " SMALL " --fault-rate 0.25 --json");
    const double bound = figure("predicted_steps");
    expect(0, "ablate " SMALL " --cycles additive,restricted --fault-rate 0.25 --seeds 2 --json");
    ck_assert_double_eq(cell(0, "predicted_steps"), bound);
    ck_assert_double_lt(cell(0, "median_steps"), bound);
    ck_assert_double_eq_tol(cell(0, "discarded_share"), 0.25, 0.03);
    ck_assert_double_nan(cell(1, "predicted_steps"));
}
END_TEST

START_TEST(an_option_is_swept_only_where_it_applies)
{
    expect(0, "ablate " SMALL " --networks master-worker,local --copies 1,2 --fault-rates 0.1 "
              "--weibull 0.5,18,1,3 --weibull 1,70,1,1 --seeds 1 --csv -");
    assert_says(out, "method,cycle,network,fault_rate,weibull,copies,runs,converged,median_steps,");
    ck_assert_int_eq(count_of(out, ",master-worker,"), 3);
    ck_assert_int_eq(count_of(out, ",local,"), 6);
    assert_says(out, ",master-worker,0.1,,,1,1,");
    assert_says(out, ",local,,\"1,70,1,1\",2,1,1,");
    assert_says(err, "median");
}
END_TEST

START_TEST(a_refused_combination_is_skipped_and_named)
{
    expect(0, "ablate " SMALL
              " --networks local,master-worker --on-fault drop,retry --fault-rate 0.1 --seeds 1 --json");
    ck_assert_int_eq(row_count(), 3);
    assert_says(err, "skipped 1 setting: on-fault retry");
}
END_TEST

START_TEST(corruption_can_follow_runs_without_checks)
{
    expect(0, "ablate " SMALL " --corrupt-rates 0,0.1,0,0.1 --corrupt-target results --seeds 1 --json");
    for (int32_t row = 0; row < 4; row++) {
        ck_assert_double_eq(cell(row, "converged"), 1);
        ck_assert_int_eq(cell(row, "discarded_share") > 0.0, row % 2);
    }
}
END_TEST

START_TEST(stall_rates_and_deadlines_are_swept)
{
    expect(0, "ablate --model paper --cells 40 --threads 2 --stall-rates 0,0.1 --stall-ms 1 --deadlines "
              "none,1000 --seeds 1 --json");
    ck_assert_int_eq(row_count(), 4);
    for (int32_t row = 0; row < 4; row++) {
        ck_assert_double_eq(cell(row, "stall_rate"), row < 2 ? 0.0 : 0.1);
        ck_assert_double_eq(cell(row, "converged"), 1);
    }
}
END_TEST

START_TEST(a_run_that_fails_gives_no_step_count)
{
    expect(0, "ablate " TINY " --fault-rates 0,1 --seeds 2 --json");
    ck_assert_double_eq(cell(1, "converged"), 0);
    ck_assert_double_nan(cell(1, "median_steps"));
    assert_says(out, "too_many_faults");
    expect(1, "ablate " TINY " --method fcg --fault-rate 1 --seeds 1");
}
END_TEST

/* The square of a grid's Laplacian, on which method auto stops to learn. */
static void put_plate(const char *path, int32_t side)
{
    static const int32_t STENCIL[][3] = {{0, 0, 20}, {-1, 0, -8}, {0, -1, -8}, {-1, -1, 2},
                                         {1, -1, 2}, {-2, 0, 1},  {0, -2, 1}};
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    for (int32_t i = 0; i < side * side; i++) {
        for (int32_t k = 0; k < COUNT_OF(STENCIL); k++) {
            const int32_t x = i % side + STENCIL[k][0];
            const int32_t j = x + side * (i / side + STENCIL[k][1]);
            if (x >= 0 && x < side && j >= 0)
                (void)fprintf(file, "%d %d %d\n", i, j, STENCIL[k][2]);
            if (x >= 0 && x < side && j >= 0 && j != i)
                (void)fprintf(file, "%d %d %d\n", j, i, STENCIL[k][2]);
        }
    }
    ck_assert_int_eq(fclose(file), 0);
}

#define ON_PLATE "plate --strategy multilevel --fault-rate 0.2 --tol 1e-6 --threads 1 --json"

START_TEST(every_cell_runs_the_method_that_its_row_names)
{
    put_plate("plate", 80);
    expect(0, "solve " ON_PLATE " --fill none");
    ck_assert_double_gt(figure("escalations"), 0);
    expect(0, "solve " ON_PLATE " --fill none --method fcg");
    const double steps = figure("steps");
    expect(0, "ablate " ON_PLATE " --fills none,jacobi --seeds 1");
    ck_assert_int_eq(count_of(out, "\"fcg\""), 2);
    ck_assert_double_eq(cell(0, "median_steps"), steps);
}
END_TEST

START_TEST(a_row_names_auto_or_the_papers_method_where_that_runs)
{
    expect(0, "ablate " TINY " --no-preset --strategies auto,multilevel --fault-rate 0 --seeds 1 --csv -");
    ck_assert_int_eq(count_of(out, "\nauto,"), 1);
    ck_assert_int_eq(count_of(out, "\nfcg,"), 1);
    expect(0, "ablate " TINY " --fault-rates 0,0.1 --seeds 1 --csv -");
    ck_assert_int_eq(count_of(out, "\nsteepest,"), 2);
}
END_TEST

START_TEST(a_small_matrix_is_iterated_on_not_factored)
{
    put_tridiagonal("A.mtx", 2000, 2);
    expect(0, "ablate A.mtx --fault-rates 0,0.3 --seeds 1 --threads 1 --json");
    assert_word("rhs", "ones");
    ck_assert_double_gt(cell(0, "median_steps"), 2);
    ck_assert_double_gt(cell(1, "discarded_share"), 0.1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_default_table_sets_the_survivors_beside_the_filling);
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, median_and_range_are_those_of_separate_solves, 0, COUNT_OF(DISTURBANCES));
    tcase_add_test(tests, the_default_sweep_crosses_three_methods_with_four_rates_on_one_setup);
    tcase_add_test(tests, the_bound_is_that_of_analyze_and_absent_for_the_restricted_cycle);
    tcase_add_test(tests, an_option_is_swept_only_where_it_applies);
    tcase_add_test(tests, a_refused_combination_is_skipped_and_named);
    tcase_add_test(tests, corruption_can_follow_runs_without_checks);
    tcase_add_test(tests, stall_rates_and_deadlines_are_swept);
    tcase_add_test(tests, a_run_that_fails_gives_no_step_count);
    tcase_add_test(tests, every_cell_runs_the_method_that_its_row_names);
    tcase_add_test(tests, a_row_names_auto_or_the_papers_method_where_that_runs);
    tcase_add_test(tests, a_small_matrix_is_iterated_on_not_factored);
}
