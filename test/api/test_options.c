#include "support/problems.h"
#include "support/suite.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

START_TEST(every_option_takes_its_default_and_each_of_its_choices)
{
    shingle_solver *solver = solver_with("");
    int32_t count = 0;
    for (const shingle_option_info *info = NULL; (info = shingle_option(count)); count++) {
        char choices[128] = {0};
        char *rest = NULL;
        ck_assert(isalpha(info->default_value[0])
                      ? strcmp(shingle_get(solver, info->name), info->default_value) == 0
                      : strtod(shingle_get(solver, info->name), NULL) == strtod(info->default_value, NULL));
        memcpy(choices, info->value, strlen(info->value));
        for (char *word = strtok_r(choices, "|", &rest); word && strchr(info->value, '|');
             word = strtok_r(NULL, "|", &rest)) {
            ck_assert_int_eq(shingle_set(solver, info->name, word), SHINGLE_OK);
            ck_assert_str_eq(shingle_get(solver, info->name), word);
        }
        ck_assert_int_eq(shingle_set(solver, info->name, info->default_value), SHINGLE_OK);
    }
    ck_assert_int_gt(count, 40);
    shingle_destroy(solver);
}
END_TEST

START_TEST(an_option_reads_back_as_it_was_set)
{
    shingle_solver *solver =
        solver_with("grid=40x30 memory-limit=2K overlap=0 seed=9007199254740992 weibull=1,18,1,3");
    ck_assert_str_eq(shingle_get(solver, "grid"), "40x30");
    ck_assert_str_eq(shingle_get(solver, "memory-limit"), "2048");
    ck_assert_str_eq(shingle_get(solver, "overlap"), "0");
    ck_assert_str_eq(shingle_get(solver, "seed"), "9007199254740992");
    ck_assert_str_eq(shingle_get(solver, "weibull"), "1,18,1,3");
    ck_assert_int_eq(shingle_set_number(solver, "tol", 1e-7 / 3.0), SHINGLE_OK);
    ck_assert_double_eq(strtod(shingle_get(solver, "tol"), NULL), 1e-7 / 3.0);
    ck_assert_ptr_null(shingle_get(solver, "tolerance"));
    ck_assert_ptr_nonnull(strstr(shingle_message(solver), "tolerance"));
    ck_assert_ptr_null(shingle_get(solver, NULL));
    ck_assert_ptr_null(shingle_get(NULL, "tol"));
    shingle_destroy(solver);
}
END_TEST

START_TEST(every_option_refuses_nonsense_by_name)
{
    static const char *const NONSENSE[] = {"", "what", "-3", "nan", "inf", "1e999", "2 ", "1,5x"};
    shingle_solver *solver = solver_with("");
    for (int32_t k = 0; shingle_option(k); k++) {
        ck_assert_int_eq(shingle_set(solver, shingle_option(k)->name, NONSENSE[_i]), SHINGLE_ERROR_OPTION);
        ck_assert_ptr_nonnull(strstr(shingle_message(solver), shingle_option(k)->name));
        ck_assert_int_eq(shingle_set_number(solver, shingle_option(k)->name, _i % 2 ? NAN : -3.0),
                         SHINGLE_ERROR_OPTION);
    }
    shingle_destroy(solver);
}
END_TEST

static const char *const MISSPELLINGS[][2] = {
    {"max_steps", "max-steps"}, {"--max-steps", "max-steps"}, {"MAX_STEPS", "max-steps"},
    {"maxSteps", "max-steps"},  {"max steps", "max-steps"},   {"--TOL", "tol"},
    {"tolerance", "tol"},       {"fualt-rate", "fault-rate"}, {"thread", "threads"}};

START_TEST(a_misspelt_option_is_refused_with_the_right_name)
{
    char ending[64];
    (void)snprintf(ending, sizeof ending, "; did you mean %s?", MISSPELLINGS[_i][1]);
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_set(solver, MISSPELLINGS[_i][0], "1"), SHINGLE_ERROR_OPTION);
    ck_assert_pstr_eq(strchr(shingle_message(solver), ';'), ending);
    ck_assert_int_eq(shingle_set_number(solver, "zzzzzz", 1.0), SHINGLE_ERROR_OPTION);
    ck_assert_str_eq(shingle_message(solver), "there is no option 'zzzzzz'");
    shingle_destroy(solver);
}
END_TEST

START_TEST(options_that_do_not_fit_the_matrix_are_refused_by_name)
{
    static const char *const MISFITS[][2] = {{"subdomains=101", "subdomains"},
                                             {"grid=9x9", "grid"},
                                             {"block-size=3", "block-size"},
                                             {"coarse-cells=2", "coarse-cells"},
                                             {"null-space=constant", "null-space"}};
    test_matrix a = laplacian_matrix(10);
    shingle_solver *solver = solver_with(MISFITS[_i][0]);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_ERROR_OPTION);
    ck_assert_ptr_nonnull(strstr(shingle_message(solver), MISFITS[_i][1]));
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(misuse_is_an_error_and_never_a_crash)
{
    double x[1] = {1.0};
    const int32_t start[2] = {0, 1};
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_solve(solver, x, x), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_refresh(solver, start, start, x), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_precondition(solver, x, x), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_get_iterate(solver, x), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_setup(solver, 1, start, NULL, x, 0), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_setup(solver, 1, start, start, x, 64), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_setup(NULL, 1, start, start, x, 0), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_set(solver, NULL, "1"), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(shingle_set(solver, "tolerance", "1"), SHINGLE_ERROR_OPTION);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_NOT_SOLVED);
    ck_assert(isnan(shingle_report_number(solver, "steps")) &&
              isnan(shingle_report_number(solver, "status")));
    ck_assert_ptr_null(shingle_report_text(solver, "steps"));
    shingle_destroy(solver);
    shingle_destroy(NULL);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_option_takes_its_default_and_each_of_its_choices);
    tcase_add_test(tests, an_option_reads_back_as_it_was_set);
    tcase_add_loop_test(tests, every_option_refuses_nonsense_by_name, 0, 8);
    tcase_add_loop_test(tests, a_misspelt_option_is_refused_with_the_right_name, 0,
                        sizeof MISSPELLINGS / sizeof *MISSPELLINGS);
    tcase_add_loop_test(tests, options_that_do_not_fit_the_matrix_are_refused_by_name, 0, 5);
    tcase_add_test(tests, misuse_is_an_error_and_never_a_crash);
}
