/* The published problem at its full size. */
#include "json.h"

#include <math.h>

static const struct {
    const char *flags;
    int32_t steps;
} COUNTS[] = {{"", 22}, {"--method fixed", 28}, {"--method fcg", 12}, {"--method accelerated", 20}};

START_TEST(each_method_takes_its_known_steps)
{
    expect(0, "solve %s --model paper --json", COUNTS[_i].flags);
    ck_assert_double_eq(figure("steps"), COUNTS[_i].steps);
    ck_assert_double_eq(figure("unknowns"), 159201);
    ck_assert_double_eq(figure("subdomains"), 400);
}
END_TEST

START_TEST(a_tighter_tolerance_takes_33_steps_to_the_known_peak)
{
    expect(0, "solve --model paper --tol 1e-8 --json -o x.mtx");
    ck_assert_double_eq(figure("steps"), 33);
    const double *x = solution("x.mtx", 159201, 1);
    double peak = 0.0;
    for (int32_t i = 0; i < 159201; i++)
        peak = fmax(peak, x[i]);
    ck_assert_double_eq_tol(peak, 0.073671716098, 1e-8);
}
END_TEST

START_TEST(analyze_finds_the_spectrum_within_one_percent)
{
    expect(0, "analyze --model paper --json");
    ck_assert_double_eq_tol(figure("lambda_min"), 0.867, 0.00867);
    ck_assert_double_eq_tol(figure("lambda_max"), 4.61, 0.0461);
    ck_assert_double_eq_tol(figure("kappa"), figure("lambda_max") / figure("lambda_min"), 1e-12);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, each_method_takes_its_known_steps, 0, COUNT_OF(COUNTS));
    tcase_add_test(tests, a_tighter_tolerance_takes_33_steps_to_the_known_peak);
    tcase_add_test(tests, analyze_finds_the_spectrum_within_one_percent);
}
