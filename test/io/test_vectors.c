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
};

static const char *const TWO_COLUMNS[] = {
    ARRAY "3 2\n1.5\n0\n-3\n4\n5\n0.25\n",
    GENERAL "3 2 5\n1 2 4\n2 2 5\n3 2 0.25\n1 1 1.5\n3 1 -3\n",
    "1.5  4\n0\t5\n-3 0.25\n",
    "b1,b2\n1.5,4\n0,5\n-3, 0.25,,\n",
    "sep=;\nb1;b2\n1,5;4\n0;5\n-3;0,25\n",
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
    {",x\n0,1.5\n7,2.5\n", SHINGLE_ERROR_FORMAT, "b:3: the first column has no heading"},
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
    tcase_add_test(tests, a_heading_settles_what_commas_between_integers_mean);
    tcase_add_loop_test(tests, a_bad_or_ambiguous_file_is_refused_with_its_line_and_cause, 0,
                        COUNT_OF(REFUSALS));
}
