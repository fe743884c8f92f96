#include "json.h"

static const struct {
    const char *line, *cause;
} REFUSALS[] = {
    {"slove A.mtx", "did you mean solve?"},
    {"solve", "name a matrix"},
    {"solve missing.mtx", "missing.mtx"},
    {"solve broken.mtx", "broken.mtx:4"},
    {"solve A.mtx b.txt", "a right-hand side follows --rhs"},
    {"solve A.mtx --model paper", "not both"},
    {"solve A.mtx --cells 9", "--cells needs --model"},
    {"solve --model paper --cells 4.5", "cells must be"},
    {"solve --model papre", "poisson2d"},
    {"solve A.mtx --fualt-rate 0.1", "did you mean --fault-rate?"},
    {"solve A.mtx --tolerance=1e-3", "did you mean --tol?"},
    {"solve A.mtx --MAX_STEPS 5", "did you mean --max-steps?"},
    {"solve A.mtx -json", "did you mean --json?"},
    {"solve A.mtx --zzzzzz", "solve --help"},
    {"solve A.mtx --tol", "--tol needs a value"},
    {"solve A.mtx -o --json", "-o needs a value"},
    {"solve A.mtx --json=yes", "takes no value"},
    {"solve missing.mtx --fault-rate 1.5", "fault-rate must be"},
    {"solve A.mtx --workers 0", "workers must be"},
    {"solve A.mtx --lambda-min 5 --lambda-max 1", "lambda-min is above lambda-max"},
    {"solve A.mtx --method newton", "method must be one of"},
    {"solve " TINY " --cycle restricted --stop indicator", "needs cycle additive"},
    {"solve A.mtx --rhs short.txt", "--rhs short.txt has 7 rows, but the matrix has 8"},
    {"solve A.mtx --x0 short.txt", "--x0 short.txt has 7 rows"},
    {"solve A.mtx --partition short.txt", "--partition short.txt has 7 rows"},
    {"solve A.mtx --near-null short.txt", "--near-null short.txt has 7 rows"},
    {"solve A.mtx --null-space short.txt", "--null-space short.txt has 7 rows"},
    {"solve A.mtx --coordinates short.txt", "coordinates gives 7 nodes"},
    {"solve A.mtx --gradient short.txt", "must be Matrix Market"},
    {"solve A.mtx --gradient broken.mtx", "--gradient broken.mtx"},
    {"solve A.mtx --gradient A.mtx", "row 1 of the gradient is no edge"},
    {"solve A.mtx --partition halves.txt", "row 1 holds 0.5"},
    {"solve " TINY " --weights short.txt", "7 weights were given"},
    {"solve " TINY " --workers 2 --probabilities short.txt", "7 probabilities were given"},
    {"analyze A.mtx --cycle restricted", "needs cycle additive"},
    {"analyze A.mtx -o x.mtx", "analyze has no option -o"},
    {"cost --nodes 0", "nodes must be"},
    {"ablate A.mtx --fault-rates 0,1.5", "fault-rate must be"},
    {"ablate A.mtx --seeds 0", "seeds must be"},
    {"ablate A.mtx --copies 1,2", "needs network local"},
    {"ablate A.mtx --lambda-min 5 --lambda-max 1 --json", "lambda-min is above lambda-max"},
};

START_TEST(bad_usage_is_refused_in_one_line_that_names_the_cause)
{
    put_tridiagonal("A.mtx", 8, 2);
    put_text("broken.mtx", SYMMETRIC "2 2 2\n1 1 2\n2 2 two\n");
    put_steps("short.txt", 7, 1, 1.0);
    put_steps("halves.txt", 8, 4, 0.5);
    expect_refusal(REFUSALS[_i].line, REFUSALS[_i].cause);
}
END_TEST

START_TEST(no_arguments_give_the_usage)
{
    expect(2, " ");
    assert_says(err, "Usage: shingle");
    expect(0, "--help");
    assert_says(out, "Usage: shingle");
}
END_TEST

START_TEST(the_version_is_the_library_s)
{
    expect(0, "--version");
    assert_says(out, shingle_version());
}
END_TEST

static const char *const COMMANDS[] = {"solve", "ablate", "analyze", "cost"};

START_TEST(help_has_an_example_and_each_option_once)
{
    char text[64];
    expect(0, "%s --help", COMMANDS[_i]);
    (void)snprintf(text, sizeof text, "Examples:\n  shingle %s", COMMANDS[_i]);
    assert_says(out, text);
    for (int32_t k = 0; shingle_option(k); k++) {
        const bool for_cost = strcmp(shingle_option(k)->group, "Run-time models") == 0;
        (void)snprintf(text, sizeof text, "\n  --%s ", shingle_option(k)->name);
        ck_assert_msg(count_of(out, text) == (!for_cost || strcmp(COMMANDS[_i], "cost") == 0), "%s", text);
    }
}
END_TEST

START_TEST(the_manual_has_a_row_for_every_flag_of_every_command)
{
    const char *manual = text_of(SHINGLE_SOURCE_DIR "/docs/options.md");
    expect(0, "%s --help", COMMANDS[_i]);
    int32_t flags = 0;
    for (const char *line = strstr(out, "\n  -"); line; line = strstr(line + 1, "\n  -"), flags++) {
        const char *flag = strstr(line, "--");
        const int length = (int)strcspn(flag, " \n");
        char row[64];
        (void)snprintf(row, sizeof row, "\n| `%.*s%c", length, flag,
                       flag[length] == ' ' && flag[length + 1] != ' ' ? ' ' : '`');
        ck_assert_msg(count_of(manual, row) == 1, "the manual needs one row for %.*s", length, flag);
    }
    ck_assert_int_gt(flags, 40);
}
END_TEST

START_TEST(the_manual_has_a_row_for_every_report_key)
{
    const char *manual = text_of(SHINGLE_SOURCE_DIR "/docs/options.md");
    for (int32_t k = 0; shingle_report_key(k); k++) {
        char row[64];
        (void)snprintf(row, sizeof row, "\n| `%s` |", shingle_report_key(k)->key);
        ck_assert_msg(count_of(manual, row) == 1, "the manual needs one row for %s",
                      shingle_report_key(k)->key);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, bad_usage_is_refused_in_one_line_that_names_the_cause, 0, COUNT_OF(REFUSALS));
    tcase_add_test(tests, no_arguments_give_the_usage);
    tcase_add_test(tests, the_version_is_the_library_s);
    tcase_add_loop_test(tests, help_has_an_example_and_each_option_once, 0, COUNT_OF(COMMANDS));
    tcase_add_loop_test(tests, the_manual_has_a_row_for_every_flag_of_every_command, 0, COUNT_OF(COMMANDS));
    tcase_add_test(tests, the_manual_has_a_row_for_every_report_key);
}
