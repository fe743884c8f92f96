#include "json.h"

START_TEST(b_is_all_ones_by_default_and_the_report_says_so)
{
    put_tridiagonal("A.mtx", 50, 2);
    expect(0, "solve - -o x.mtx <A.mtx");
    assert_says(out, "Converged");
    assert_says(out, "b is all ones");
    assert_says(out, " kernel");
    const double *x = solution("x.mtx", 50, 1);
    for (int32_t i = 1; i <= 50; i++)
        ck_assert_double_eq_tol(x[i - 1], 0.5 * i * (51 - i), 1e-4);
    expect(0, "solve A.mtx --json");
    assert_word("rhs", "ones");
    expect(0, "solve " TINY " --json");
    assert_word("rhs", "problem");
}
END_TEST

START_TEST(the_summary_says_that_a_solved_system_is_singular_or_was_averaged)
{
    put_text("A.mtx",
             "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 1\n1 2 0.5\n2 1 1.5\n2 2 1\n");
    expect(0, "solve A.mtx --symmetry average");
    assert_says(out, "4 non-zeros\n  symmetry ");
    assert_says(out, "warning    converged; the matrix is singular");
}
END_TEST

START_TEST(several_columns_are_several_right_hand_sides)
{
    put_tridiagonal("A.mtx", 3, 2);
    put_text("b.txt", "1 0\n0 0\n1 4\n");
    expect(0, "solve A.mtx --rhs=b.txt --output=x.mtx --history h.csv --json");
    assert_word("rhs", "file");
    ck_assert_double_eq(figure("right_hand_sides"), 2);
    const double exact[] = {1, 1, 1, 1, 2, 3};
    const double *x = solution("x.mtx", 3, 2);
    for (int32_t i = 0; i < 6; i++)
        ck_assert_double_eq_tol(x[i], exact[i], 1e-7);
    assert_says(text_of("h.csv"), ",2\n");
    put_steps("one.txt", 3, 1, 0.0);
    expect_refusal("solve A.mtx --rhs b.txt --x0 one.txt", "--x0 one.txt has 1 column, but needs 2");
}
END_TEST

static const struct {
    const char *line, *status;
} OUTCOMES[] = {
    {TINY " --fault-rate 0.2", "converged"},        {TINY " --max-steps 2", "step_limit"},
    {TINY " --fault-rate 1", "too_many_faults"},    {TINY " --method fixed --relaxation 3", "diverged"},
    {TINY " --no-preset --tol 1e-20", "stagnated"}, {"indefinite.mtx", "not_positive_definite"}};

START_TEST(every_outcome_gives_its_exit_status_and_the_required_keys)
{
    static const char *const counts[] = {"steps",  "unknowns",         "subdomains",
                                         "levels", "solves_attempted", "solves_discarded"};
    put_text("indefinite.mtx", SYMMETRIC "2 2 2\n1 1 1\n2 2 -1\n");
    expect(_i > 0, "solve %s --json -o x.mtx", OUTCOMES[_i].line);
    assert_word("status", OUTCOMES[_i].status);
    for (int32_t k = 0; k < COUNT_OF(counts); k++) {
        const char *end = skip_digits(member(out, counts[k]));
        ck_assert_msg(end && *end == ',', "%s is no integer", counts[k]);
    }
    ck_assert_double_ge(figure("setup_seconds"), 0.0);
    ck_assert_double_ge(figure("solve_seconds"), 0.0);
    ck_assert_int_eq(*member(out, "kernel"), '"');
    ck_assert_double_le(figure("residual"), 1.0 + 1e-12);
    solution("x.mtx", (int32_t)figure("unknowns"), 1);
    expect(_i > 0, "solve %s", OUTCOMES[_i].line);
    assert_says(out, _i > 0 ? "Not converged: " : "solves discarded");
    ck_assert_ptr_null(strstr(out, "nan"));
    ck_assert_ptr_null(strstr(out, "(null)"));
}
END_TEST

START_TEST(corruption_adds_its_keys)
{
    expect(0, "solve " SMALL " --json");
    ck_assert_ptr_null(strstr(out, "corruptions"));
    expect(0, "solve " SMALL " --corrupt-rate 0.05 --corrupt-target results --json");
    ck_assert_double_gt(figure("corruptions_injected"), 0);
    ck_assert_double_gt(figure("corruptions_detected"), 0);
}
END_TEST

START_TEST(quiet_prints_nothing_but_a_failure)
{
    expect(0, "solve " TINY " --quiet");
    ck_assert_uint_eq(strlen(out) + strlen(err), 0);
    expect(1, "solve " TINY " --quiet --method fixed --relaxation 3");
    ck_assert_str_eq(out, "");
    assert_says(err, "relaxation 3 is too large");
}
END_TEST

START_TEST(the_history_has_a_row_for_the_start_and_each_step)
{
    expect(0, "solve " TINY " --history h.csv --json");
    assert_says(text_of("h.csv"),
                "step,residual,indicator,solves_attempted,solves_discarded,seconds,rhs\n0,1.0");
    ck_assert_int_eq(count_of(text_of("h.csv"), "\n"), (int32_t)figure("steps") + 2);
}
END_TEST

START_TEST(flags_override_the_preset_wherever_they_stand)
{
    expect(0, "solve --method=fcg --precision single " SMALL " --json");
    assert_word("method", "fcg");
    assert_word("precision", "single");
    assert_word("cycle", "additive");
    expect(0, "solve " SMALL " --no-preset --strategy multilevel --json");
    assert_word("cycle", "restricted");
    ck_assert_double_le(figure("residual"), 1e-8);
}
END_TEST

START_TEST(the_preset_yields_to_flags_that_conflict_with_it)
{
    expect(0, "solve " SMALL " --cycle restricted --json");
    ck_assert_double_le(figure("residual"), 1e-6);
    expect(0, "solve " SMALL " --grid none --json");
    expect(0, "solve " SMALL " --strategy direct --json");
    ck_assert_double_eq(figure("subdomains"), 1);
    put_steps("parts.txt", 39 * 39, 39 * 13, 0.0);
    expect(0, "solve " TINY " --partition parts.txt --method accelerated --json");
    ck_assert_double_eq(figure("subdomains"), 3);
    ck_assert_double_ne(figure("lambda_max"), 3.33);
}
END_TEST

START_TEST(weights_reach_the_operator)
{
    expect(0, "analyze " TINY " --json");
    const double plain = figure("lambda_max");
    put_steps("w.txt", 5, 5, 2.0);
    expect(0, "analyze " TINY " --weights w.txt --json");
    ck_assert_double_eq_tol(figure("lambda_max"), 2.0 * plain, 0.02 * plain);
}
END_TEST

START_TEST(a_model_s_coordinates_are_passed_on_unless_withheld)
{
    const char *beam = "solve --model elasticity3d --cells 20 --strategy multilevel --threads 1 --json";
    expect(0, "%s", beam);
    const double with_rotations = figure("steps");
    expect(0, "%s --coordinates none", beam);
    ck_assert_double_gt(figure("steps"), with_rotations);
}
END_TEST

static const char *const NULL_SPACES[] = {"constant", "ones.txt"};

START_TEST(a_null_space_by_name_or_file_gives_the_mean_free_solution)
{
    put_tridiagonal("A.mtx", 4, 1);
    put_text("b.txt", "-1\n0\n0\n1\n");
    put_steps("ones.txt", 4, 4, 1.0);
    expect(0, "solve A.mtx --rhs b.txt --null-space %s -o x.mtx", NULL_SPACES[_i]);
    const double *x = solution("x.mtx", 4, 1);
    for (int32_t i = 0; i < 4; i++)
        ck_assert_double_eq_tol(x[i], i - 1.5, 1e-6);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, b_is_all_ones_by_default_and_the_report_says_so);
    tcase_add_test(tests, the_summary_says_that_a_solved_system_is_singular_or_was_averaged);
    tcase_add_test(tests, several_columns_are_several_right_hand_sides);
    tcase_add_loop_test(tests, every_outcome_gives_its_exit_status_and_the_required_keys, 0,
                        COUNT_OF(OUTCOMES));
    tcase_add_test(tests, corruption_adds_its_keys);
    tcase_add_test(tests, quiet_prints_nothing_but_a_failure);
    tcase_add_test(tests, the_history_has_a_row_for_the_start_and_each_step);
    tcase_add_test(tests, flags_override_the_preset_wherever_they_stand);
    tcase_add_test(tests, the_preset_yields_to_flags_that_conflict_with_it);
    tcase_add_test(tests, weights_reach_the_operator);
    tcase_add_test(tests, a_model_s_coordinates_are_passed_on_unless_withheld);
    tcase_add_loop_test(tests, a_null_space_by_name_or_file_gives_the_mean_free_solution, 0,
                        COUNT_OF(NULL_SPACES));
}
