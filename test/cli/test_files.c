#include "json.h"

#include <sys/stat.h>

START_TEST(an_unwritable_output_is_noticed_before_the_matrix_is_read)
{
    ck_assert_int_eq(mkdir("folder", 0700), 0);
    expect_refusal("solve missing.mtx -o nowhere/x.mtx", "nowhere/x.mtx: cannot write");
    expect_refusal("solve missing.mtx --history nowhere/h.csv", "nowhere/h.csv: cannot write");
    expect_refusal("ablate missing.mtx --csv nowhere/t.csv", "nowhere/t.csv: cannot write");
    expect_refusal("solve missing.mtx -o folder", "directory");
}
END_TEST

START_TEST(an_output_never_replaces_an_input_or_another_output)
{
    put_tridiagonal("A.mtx", 3, 2);
    put_text("b.txt", "1\n2\n3\n");
    expect_refusal("solve A.mtx -o ./A.mtx", "overwrite the matrix");
    expect_refusal("solve A.mtx --rhs b.txt --history b.txt", "--rhs");
    expect_refusal("solve A.mtx -o x --history x", "--output");
    expect_refusal("solve A.mtx -o x --history ./x", "--output");
    expect_refusal("solve A.mtx -o - --history -", "standard output");
}
END_TEST

/* The four edges of a square, with their curl and a unit mass. */
START_TEST(a_gradient_is_read_and_kept_from_outputs)
{
    put_text("A.mtx",
             SYMMETRIC "4 4 10\n1 1 2\n2 2 2\n3 3 2\n4 4 2\n2 1 1\n3 1 1\n4 1 1\n3 2 1\n4 2 1\n4 3 1\n");
    put_text("G.mtx", GENERAL "4 5 8\n1 1 -1\n2 2 -1\n3 3 -1\n4 4 -1\n1 2 1\n2 3 1\n3 4 1\n4 1 1\n");
    put_text("xy.txt", "0 0\n1 0\n1 1\n0 1\n7 7\n");
    expect(0, "solve A.mtx --gradient G.mtx --coordinates xy.txt --strategy multilevel -o x.mtx");
    assert_says(out, "edge elements");
    ck_assert_double_eq_tol(solution("x.mtx", 4, 1)[3], 1.0 / 5.0, 1e-7);
    expect_refusal("solve A.mtx --gradient G.mtx", "needs coordinates");
    expect_refusal("solve A.mtx --gradient G.mtx --coordinates xy.txt -o G.mtx", "--gradient");
}
END_TEST

START_TEST(bad_input_leaves_existing_outputs_as_they_were)
{
    put_text("A.mtx", GENERAL "2 2 4\n1 1 2\n1 2 1\n2 1 -1\n2 2 2\n");
    put_text("x.mtx", "old");
    put_text("h.csv", "old");
    expect_refusal("solve A.mtx -o x.mtx --history h.csv", "symmetric");
    expect_refusal("ablate A.mtx -o h.csv", "symmetric");
    ck_assert_str_eq(text_of("x.mtx"), "old");
    ck_assert_str_eq(text_of("h.csv"), "old");
    assert_no_temporary_file();
}
END_TEST

static const char *const LONG_OUTPUTS[] = {"solve " SMALL " -o kept", "solve " SMALL " --history kept",
                                           "ablate " TINY
                                           " --seeds 1 --overlaps 1,2,3,4,5,6 --quiet --csv kept"};

/* The limit is 1024 bytes, the size of a file that LLVM's OpenMP runtime creates before main(). */
START_TEST(a_write_that_runs_out_of_room_leaves_the_old_file)
{
    put_text("kept", "old");
    ck_assert_int_eq(finish(start("ulimit -f 2;", LONG_OUTPUTS[_i])), 2);
    assert_says(err, "kept: cannot write");
    ck_assert_str_eq(text_of("kept"), "old");
    assert_no_temporary_file();
}
END_TEST

START_TEST(a_replaced_history_keeps_its_link_and_its_mode)
{
    struct stat file;
    ck_assert_int_eq(chmod(put_text("real.csv", "old"), 0640), 0);
    ck_assert_int_eq(symlink("real.csv", "link.csv"), 0);
    expect(0, "solve " TINY " --history link.csv");
    assert_says(text_of("real.csv"), "step,");
    ck_assert_int_eq(stat("real.csv", &file), 0);
    ck_assert_uint_eq(file.st_mode & 0777, 0640);
}
END_TEST

START_TEST(the_report_makes_way_for_a_solution_on_standard_output)
{
    expect(0, "solve " TINY " -o - --json");
    solution("stdout", 39 * 39, 1);
    assert_one_object(err);
}
END_TEST

static const char *const PRINTERS[] = {"solve " TINY, "solve " TINY " -o -", "solve --help",
                                       "ablate " TINY " --seeds 1"};

START_TEST(a_failed_write_to_standard_output_is_an_error)
{
    expect(2, "%s >/dev/full", PRINTERS[_i]);
    assert_says(err, "standard output");
    ck_assert_int_eq(count_of(err, "\n"), 1);
}
END_TEST

static const char *const GRAPHS[] = {
    "# Nodes: 3 Edges: 2\n0\t1\n1\t2\n",
    "1,2\n2,3\n",
    "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 2 3\n",
    "Source,Target\nann,bob\nbob,cy\n",
    "0 1 {}\n1 2 {}\n",
    "ann bob {'weight': 2}\n",
    "1 2 0.5\n2 3 2\n",
    "2 3 4\n1 2 1\n", /* the first edge could pass for the sizes */
    "1 2 1\n2 1 1\n2 3 1\n3 2 1\n",
    "0 1 1 0\n1 0 0 0\n1 0 0 1\n0 0 1 0\n",
    ",0,1,2,3,4\n0,0,0,1,0,0\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
    (SYMMETRIC "3 3 2\n2 1 1\n3 2 1\n"),
    (SYMMETRIC "3 3 4\n2 1 1\n3 2 1\n3 1 1\n1 1 1\n"),
    (GENERAL "3 3 3\n1 2 1\n2 3 1\n3 1 1\n"),
};

START_TEST(a_graph_is_refused_with_the_way_to_its_laplacian)
{
    put_text("graph", GRAPHS[_i]);
    expect_refusal("solve graph", "a graph");
    assert_says(err, "its Laplacian D - W");
}
END_TEST

START_TEST(a_matrix_that_lacks_a_diagonal_entry_is_not_called_a_graph)
{
    put_text("A",
             _i == 0 ? SYMMETRIC "3 3 4\n1 1 2\n2 1 1\n2 2 2\n3 2 1\n" : SYMMETRIC "3 3 2\n2 1 -1\n3 2 1\n");
    expect_refusal("solve A", "diagonal entry");
    ck_assert_ptr_null(strstr(err, "graph"));
}
END_TEST

START_TEST(an_index_or_a_heading_that_passes_for_data_is_pointed_out)
{
    put_tridiagonal("A.mtx", 3, 2);
    put_text("b.csv", "node,load\n0,0.5\n1,0.5\n2,0.5\n");
    expect(0, "solve A.mtx --rhs b.csv");
    assert_says(err, "the first column counts the rows");
    put_text("b.csv", "0\n0.5\n0.5\n0.5\n");
    expect_refusal("solve A.mtx --rhs b.csv", "header=False");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, an_unwritable_output_is_noticed_before_the_matrix_is_read);
    tcase_add_test(tests, an_output_never_replaces_an_input_or_another_output);
    tcase_add_test(tests, a_gradient_is_read_and_kept_from_outputs);
    tcase_add_test(tests, bad_input_leaves_existing_outputs_as_they_were);
    tcase_add_loop_test(tests, a_write_that_runs_out_of_room_leaves_the_old_file, 0, COUNT_OF(LONG_OUTPUTS));
    tcase_add_test(tests, a_replaced_history_keeps_its_link_and_its_mode);
    tcase_add_test(tests, the_report_makes_way_for_a_solution_on_standard_output);
    tcase_add_loop_test(tests, a_failed_write_to_standard_output_is_an_error, 0, COUNT_OF(PRINTERS));
    tcase_add_loop_test(tests, a_graph_is_refused_with_the_way_to_its_laplacian, 0, COUNT_OF(GRAPHS));
    tcase_add_loop_test(tests, a_matrix_that_lacks_a_diagonal_entry_is_not_called_a_graph, 0, 2);
    tcase_add_test(tests, an_index_or_a_heading_that_passes_for_data_is_pointed_out);
}
