#include "io/scratch.h"

#define MIDDLE "2 1 -1\n1 2 -1\n2 2 5\n3 2 -0.25\n2 3 -0.25\n"
#define ENTRIES "1 1 4\n" MIDDLE "3 3 6\n"

static const char *const SPELLINGS[] = {
    ENTRIES,
    "3 3 7\n" ENTRIES,
    ENTRIES "3 3 0\n", /* spconvert's way to give the size, at either end */
    "3 3 0\n" ENTRIES,
    "1 1 6\n" MIDDLE "1 1 -2\n3 3 6\n",
    "1 1 7\n" MIDDLE "1 1 -3\n3 3 6\n", /* the first value happens to count the other lines */
    "3 3 5.5\n1 1 4\n" MIDDLE "3 3 0.5\n",
    MIDDLE "3 3 6\n1 1 4\n",
    "   1.0000000e+00   1.0000000e+00   4.0000000e+00\r\n" MIDDLE "3 3 6",
    "1,1,4\n2,1,-1\n1,2,-1\n2,2,5\n3,2,-0.25\n2,3,-0.25\n3,3,6\n",
    "i;j;value\n1;1;4\n2;1;-1\n1;2;-1\n2;2;5\n3;2;-0,25\n2;3;-0,25\n3;3;6\n",
    "Stiffness matrix\n" ENTRIES,
    "\"i\" \"j\" \"x\"\n\"1\" 1 1 4\n\"2\" 2 1 -1\n\"3\" 1 2 -1\n\"4\" 2 2 5\n\"5\" 3 2 -0.25\n\"6\" 2 3 "
    "-0.25\n\"7\" 3 3 6\n",
    "\trow\tcol\tvalue\n0\t0\t0\t4\n1\t1\t0\t-1\n2\t0\t1\t-1\n3\t1\t1\t5\n4\t2\t1\t-0.25\n5\t1\t2\t-0."
    "25\n6\t2\t2\t6\n",
    "# name: A\n# type: sparse matrix\n# nnz: 7\n# rows: 3\n# columns: 3\n" ENTRIES "\n\n",
    "0 0 4\n1 0 -1\n0 1 -1\n1 1 5\n2 1 -0.25\n1 2 -0.25\n2 2 6\n",
    "1 1 5\n1 0 -1\n0 1 -1\n0 0 4\n2 1 -0.25\n1 2 -0.25\n2 2 6\n",
};

START_TEST(every_spelling_of_triplets_gives_the_same_matrix)
{
    expect_example_matrix(put_text("a", SPELLINGS[_i]), NULL);
}
END_TEST

static const refusal REFUSALS[] = {
    {"3 3 7\n1 1 4\n" MIDDLE, SHINGLE_ERROR_FORMAT,
     "a:7: truncated: line 1 promises 7 entries, and 6 follow"},
    {"3 3 6\n" ENTRIES, SHINGLE_ERROR_FORMAT, "a:8: more lines than expected"},
    {"3 3 9\n" MIDDLE "1 1 4\n", SHINGLE_ERROR_FORMAT, "put the sizes '3 3 7' before it"},
    {"3 3 8\n" ENTRIES "4 1 1\n", SHINGLE_ERROR_FORMAT, "a:9: an index is out of range 1 to 3"},
    {"2 2 2\n0 0 1\n1 1 1\n", SHINGLE_ERROR_FORMAT,
     "a:2: an index is out of range 1 to 2; Matrix Market counts"},
    {"3 4 7\n" ENTRIES, SHINGLE_ERROR_STRUCTURE, "a:1: the matrix is rectangular (3 x 4)"},
    {ENTRIES "3 4 1\n", SHINGLE_ERROR_STRUCTURE, "rectangular (3 x 4)"},
    {"1 1 4\n1 2 -1\n2 2 4\n", SHINGLE_ERROR_NOT_SYMMETRIC,
     "upper triangle; if it stands for a symmetric matrix, put the lines '%%MatrixMarket matrix coordinate "
     "real "
     "symmetric' and '2 2 3'"},
    {"1 1 4 0\n2 2 4 1\n", SHINGLE_ERROR_FORMAT, "imaginary part"},
    {"1 1\n2 2\n", SHINGLE_ERROR_FORMAT,
     "a:1: not a Matrix Market, PETSc binary or hypre IJ matrix, nor triplets"},
    {"A title\n5 1 2 2 0\nRSA 3 3 5 0\n", SHINGLE_ERROR_FORMAT, "a:2: not a Matrix Market"},
    {"Dear reader,\nno matrix here\n", SHINGLE_ERROR_FORMAT, "expected %%MatrixMarket, found 'Dear'"},
    {"row,col,value\n1,1,n/a\n2,2,4\n", SHINGLE_ERROR_FORMAT, "a:2: 'n/a' is not a number"},
    {"row,col,value\nn/a,1,4\n2,2,4\n", SHINGLE_ERROR_FORMAT, "a:2: 'n/a' is not a number"},
    {"row,col,value\none,1,4\n2,2,4\n", SHINGLE_ERROR_FORMAT, "a:2: ambiguous: 'one,1,4'"},
    {"row,col,value\n1,,4\n2,2,4\n", SHINGLE_ERROR_FORMAT, "a:2: a cell is empty"},
    {"row,col,value\n1,1,\n2,2,\n", SHINGLE_ERROR_FORMAT, "which have 3 columns, not 2"},
    {"row,col,value\n1,2,\n2,2,4\n", SHINGLE_ERROR_FORMAT, "3 here and 2 on line 2"},
    {"row col value\n1.5 1 4\n", SHINGLE_ERROR_FORMAT, "a:2: the row index 1.5"},
    {"l,1,2\n1,1,2\n", SHINGLE_ERROR_FORMAT, "a:1: ambiguous: 'l,1,2'"},
    {"#REF!,1,2\n1,1,2\n", SHINGLE_ERROR_FORMAT, "a:1: '#REF!' is not a number"},
    {"1 1 4\n2 2\n", SHINGLE_ERROR_FORMAT, "a:2: the number of columns is 2"},
    {"2 -1 0\n-1 2 -1\n0 -1 2\n", SHINGLE_ERROR_FORMAT,
     "a:1: the column index -1 is not a whole number from 0 up"},
    {"1 1 4\n1.5 2 4\n", SHINGLE_ERROR_FORMAT, "a:2: the row index 1.5"},
    {"1 1 4\n3e9 3e9 4\n", SHINGLE_ERROR_FORMAT, "a:2: too many rows"},
    {"1 1 4\n2000000000 2000000000 4\n", SHINGLE_ERROR_DIAGONAL, "row 2 has no diagonal"},
    {"1 1 4\n2 2 inf\n", SHINGLE_ERROR_NOT_FINITE, "a:2: the value 'inf'"},
};

START_TEST(doubtful_triplets_are_refused_with_the_cause)
{
    expect_matrix_refused(put_text("a", REFUSALS[_i].text), REFUSALS[_i].error, REFUSALS[_i].cause);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, every_spelling_of_triplets_gives_the_same_matrix, 0, COUNT_OF(SPELLINGS));
    tcase_add_loop_test(tests, doubtful_triplets_are_refused_with_the_cause, 0, COUNT_OF(REFUSALS));
}
