#include "io/scratch.h"

/* Two columns of three. */
static const double VALUES[] = {1.5, 0.0, -3.0, 4.0, 5.0, 0.25};

static const char *const ONE_COLUMN[] = {
    (ARRAY "3 1\n1.5\n0\n-3\n"),
    (GENERAL "3 1 3\n3 1 -3\n1 1 1\n1 1 0.5\n"),
    "%%MatrixMarket vector array real general\n3\n1.5\n0\n-3\n",
    "%%MatrixMarket vector coordinate real general\n3 2\n1 1.5\n3 -3\n",
    "1.5\n0\n-3",
    "inflow\r\n 1.5 \r\n\r\n0\r\n-3 # last, for now\r\n",
    "# comment\nRun 7, in kN\n\"\"\n\"load\"\n\"1.5\"\n\"0\"\n\"-3\"\n",
    "load\n\xef\xbc\x91\xef\xbc\x8e\xef\xbc\x95\n0\n-3\n",
    ",0\n0,1.5\n1,0\n2,-3\n",
    "\"\",\"x\"\n\"1\",1.5\n\"2\",0\n\"3\",-3\n",
    "1,5;\n0;\n;\n-3;\n",
    /* R's write.table: as it is, without quotes, without a heading, with col.names = NA, and with names. */
    "\"x\"\n\"1\" 1.5\n\"2\" 0\n\"3\" -3\n",
    "x\n1 1.5\n2 0\n3 -3\n",
    "\"1\" 1.5\n\"2\" 0\n\"3\" -3\n",
    "\"\" \"x\"\n\"1\" 1.5\n\"2\" 0\n\"3\" -3\n",
    "\"x\"\n\"(Intercept)\" 1.5\n\"age, in years\" 0\n\"7\" -3\n",
    "\"\";\"x\"\n\"a\";1,5\n\"b\";0\n\"c\";-3\n",
    /* pandas: with tabs, with names, read and written again, and after reset_index(). */
    "\t0\n0\t1.5\n1\t0.0\n2\t-3.0\n",
    "\tload in kN\nu\t1.5\nv\t0.0\nw\t-3.0\n",
    "Unnamed: 0,x\n0,1.5\n1,0.0\n2,-3.0\n",
    "index,x\n0,1.5\n1,0.0\n2,-3.0\n",
};

static const char *const TWO_COLUMNS[] = {
    (ARRAY "3 2\n1.5\n0\n-3\n4\n5\n0.25\n"),
    (GENERAL "3 2 5\n1 2 4\n2 2 5\n3 2 0.25\n1 1 1.5\n3 1 -3\n"),
    "1.5  4\n0\t5\n-3 0.25\n",
    "b1,b2\n1.5,4\n0,5\n-3, 0.25,,\n",
    "sep=;\nb1;b2\n1,5;4\n0;5\n-3;0,25\n",
    "\"V1\" \"V2\"\n\"1\" 1.5 4\n\"2\" 0 5\n\"3\" -3 0.25\n",
    "a,b\n0,1.5,4\n1,0,5\n2,-3,0.25\n",
    "     0     1\n0  1.5  4.00\n1  0.0  5.00\n2 -3.0  0.25\n",
    "Loads\n1.5 4\n0 5\n-3 0.25\n",
    "\"1.5\",4\n\"0\",5\n\"-3\",0.25\n",
};

START_TEST(every_spelling_gives_the_same_vector)
{
    expect_vectors(put_text("b", ONE_COLUMN[_i]), 3, 1, VALUES);
}
END_TEST

START_TEST(several_columns_are_several_vectors)
{
    expect_vectors(put_text("b", TWO_COLUMNS[_i]), 3, 2, VALUES);
}
END_TEST

START_TEST(a_symmetric_block_of_vectors_is_expanded)
{
    static const double BLOCK[] = {1, 2, 2, 3};
    expect_vectors(put_text("b", "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n"), 2, 2, BLOCK);
}
END_TEST

START_TEST(a_heading_settles_what_commas_between_integers_mean)
{
    static const double BLOCK[] = {1, 2, 5, 25};
    expect_vectors(put_text("b", "x,y\n1,5\n2,25\n"), 2, 2, BLOCK);
    expect_vectors_refused(put_text("b", "Load, kN\n1,5\n2,25\n"), SHINGLE_ERROR_FORMAT, "b:2: ambiguous");
}
END_TEST

START_TEST(whole_numbers_are_data_unless_the_file_marks_them_as_labels)
{
    expect_vectors(put_text("b", "x y\n1 5\n2 6\n"), 2, 2, (const double[]){1, 2, 5, 6});
    expect_vectors(put_text("b", "0 1\n1 6\n"), 2, 2, (const double[]){0, 1, 1, 6});
    expect_vectors(put_text("b", "Modes\n1 5\n1 6\n"), 2, 2, (const double[]){1, 1, 5, 6});
}
END_TEST

static const refusal REFUSALS[] = {
    {"load\n", SHINGLE_ERROR_FORMAT, "no line begins with a number"},
    {"1\n2\nthree\n", SHINGLE_ERROR_FORMAT, "b:3: 'three' is not a number"},
    {"1.O\n2\n", SHINGLE_ERROR_FORMAT, "b:1: '1.O' is not a number"},
    {"5%\n", SHINGLE_ERROR_FORMAT, "b:1: '5%' is not a number"},
    {"load\nn/a\n2\n", SHINGLE_ERROR_FORMAT, "b:2: 'n/a' is not a number"},
    {"1\n#DIV/0!\n2\n", SHINGLE_ERROR_FORMAT, "b:2: '#DIV/0!' is not a number"},
    {"load\nabout 1.5\n2\n", SHINGLE_ERROR_FORMAT, "b:2: ambiguous"},
    {"load\n\"\"\n2\n", SHINGLE_ERROR_FORMAT, "b:2: ambiguous"},
    {"inf\n2\n", SHINGLE_ERROR_NOT_FINITE, "b:1: "},
    {"1 2\n3\n", SHINGLE_ERROR_FORMAT, "b:2: the number of columns is 1 here and 2 on line 1"},
    {"1.0,,2\n", SHINGLE_ERROR_FORMAT, "b:1: a cell is empty"},
    {"1,234.5\n2,000.0\n", SHINGLE_ERROR_FORMAT, "b:1: ambiguous"},
    {"1\n2,5\n", SHINGLE_ERROR_FORMAT, "b:2: '2,5' is not a number; write a decimal point"},
    {"1,5 2,5\n", SHINGLE_ERROR_FORMAT, "use decimal points"},
    {"1,5;1.000\n", SHINGLE_ERROR_FORMAT, "b:1: ambiguous"},
    {",x\n0,1.5\n7,2.5\n", SHINGLE_ERROR_FORMAT, "b:3: the first column seems to hold row numbers"},
    {"\"x\"\n\"2\" 1.5\n\"1\" 2.5\n", SHINGLE_ERROR_FORMAT,
     "b:3: the first column seems to hold row numbers"},
    {"\tx\n2\t1.5\n0\t2.5\n1\t0\n", SHINGLE_ERROR_FORMAT, "b:3: the first column seems to hold row numbers"},
    {"\"x\"\n\"a\" NA\n\"b\" 2.5\n", SHINGLE_ERROR_FORMAT, "b:2: 'NA' is not a number"},
    {"  x\n2 1.5\n0 2.5\n1 0\n", SHINGLE_ERROR_FORMAT, "b:2: the first column seems to hold row numbers"},
    {"\tx\n0\t\n1\t\n", SHINGLE_ERROR_FORMAT, "b:2: a cell is empty"},
    {"1.5\t#N/A\n2.5\t#N/A\n", SHINGLE_ERROR_FORMAT, "b:1: '#N/A' is not a number"},
    {",x\nu,\nv,2.5\n", SHINGLE_ERROR_FORMAT, "b:2: a cell is empty"},
    {"title\n" GENERAL "1 1 1\n1 1 1\n", SHINGLE_ERROR_FORMAT, "b:2: only comments may come before"},
    {ARRAY "3 1\n1\n2\n", SHINGLE_ERROR_FORMAT, "truncated"},
    {ARRAY "2 2\n1 2\n3 4\n", SHINGLE_ERROR_FORMAT, "one to a line"},
    {SYMMETRIC "3 1 1\n3 1 1\n", SHINGLE_ERROR_STRUCTURE, "rectangular"},
    {GENERAL "1 1 2\n1 1 1e308\n1 1 1e308\n", SHINGLE_ERROR_NOT_FINITE, "the sum"},
    {GENERAL "2000000000 2000000000 0\n", SHINGLE_ERROR_MEMORY, "b:2: the header promises"},
};

START_TEST(a_bad_or_ambiguous_file_is_refused_with_its_line_and_cause)
{
    expect_vectors_refused(put_text("b", REFUSALS[_i].text), REFUSALS[_i].error, REFUSALS[_i].cause);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, every_spelling_gives_the_same_vector, 0, COUNT_OF(ONE_COLUMN));
    tcase_add_loop_test(tests, several_columns_are_several_vectors, 0, COUNT_OF(TWO_COLUMNS));
    tcase_add_test(tests, a_symmetric_block_of_vectors_is_expanded);
    tcase_add_test(tests, whole_numbers_are_data_unless_the_file_marks_them_as_labels);
    tcase_add_test(tests, a_heading_settles_what_commas_between_integers_mean);
    tcase_add_loop_test(tests, a_bad_or_ambiguous_file_is_refused_with_its_line_and_cause, 0,
                        COUNT_OF(REFUSALS));
}
