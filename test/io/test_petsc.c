#include "io/scratch.h"

#include <math.h>

enum { VECTOR = 1211214, MATRIX = 1211216, WIDTH_PAIRS = 4, EXAMPLE_INTEGERS = 14 };

static const int64_t INTEGERS[EXAMPLE_INTEGERS] = {MATRIX, 3, 3, 7, 2, 3, 2, 0, 1, 0, 1, 2, 1, 2};
static const double REALS[] = {4, -1, -1, 5, -0.25, -0.25, 6};
static const double VECTORS[] = {1.5, 0, -3, 4, 5, 0.25};

typedef struct image {
    int32_t integer_bytes, real_bytes;
    size_t length;
    uint8_t bytes[1024];
} image;

static image empty_image(int32_t pair)
{
    return (image){.integer_bytes = pair % 2 == 0 ? 4 : 8, .real_bytes = pair / 2 == 0 ? 4 : 8};
}

static void add_word(image *file, uint64_t word, int32_t width)
{
    for (int32_t k = width - 1; k >= 0; k--)
        file->bytes[file->length++] = (uint8_t)(word >> 8 * k);
}

static void add_integers(image *file, int32_t count, const int64_t *integers)
{
    for (int32_t k = 0; k < count; k++)
        add_word(file, (uint64_t)integers[k], file->integer_bytes);
}

static void add_reals(image *file, int32_t count, const double *reals)
{
    for (int32_t k = 0; k < count; k++) {
        const float narrow = (float)reals[k];
        uint32_t narrow_bits = 0;
        uint64_t bits = 0;
        memcpy(&narrow_bits, &narrow, sizeof narrow);
        memcpy(&bits, &reals[k], sizeof bits);
        add_word(file, file->real_bytes == 4 ? narrow_bits : bits, file->real_bytes);
    }
}

static void add_vector(image *file, int32_t rows, const double *values)
{
    add_integers(file, 2, (const int64_t[]){VECTOR, rows});
    add_reals(file, rows, values);
}

static image example(int32_t pair)
{
    image file = empty_image(pair);
    add_integers(&file, EXAMPLE_INTEGERS, INTEGERS);
    add_reals(&file, COUNT_OF(REALS), REALS);
    return file;
}

static const char *save(const image *file)
{
    return put_bytes("a", file->bytes, file->length);
}

START_TEST(a_matrix_is_read_with_or_without_its_right_hand_side)
{
    image file = example(_i);
    expect_example_matrix(save(&file), NULL);
    add_vector(&file, 3, VECTORS);
    expect_example_matrix(save(&file), VECTORS);
    expect_example_matrix(put_gzip("a.gz", file.bytes, file.length), VECTORS);
    expect_example_matrix(put_in_pipe(file.bytes, file.length), VECTORS);
}
END_TEST

enum { SIDE = 6 };

static double symmetric_entry(int32_t i, int32_t j)
{
    return i == j ? 9.0 + i : -1.0 / (1 << (i + j) % 4);
}

/* The blocks on and above the diagonal, with the entries below it multiplied by `lower`. */
static shingle_problem *read_upper_blocks(int32_t pair, int32_t size, double lower)
{
    int64_t integers[4 + SIDE + SIDE * SIDE] = {MATRIX, SIDE, SIDE};
    double reals[SIDE * SIDE];
    int32_t count = 0;
    for (int32_t i = 0; i < SIDE; i++) {
        for (int32_t j = i - i % size; j < SIDE; j++, integers[4 + i]++) {
            integers[4 + SIDE + count] = j;
            reals[count++] = symmetric_entry(i, j) * (j < i ? lower : 1.0);
        }
    }
    integers[3] = count;
    image file = empty_image(pair);
    add_integers(&file, 4 + SIDE + count, integers);
    add_reals(&file, count, reals);
    add_vector(&file, SIDE, VECTORS);
    return read_problem(save(&file));
}

/* PETSc leaves zeros below the diagonal of a block when several ranks set its upper triangle only. */
START_TEST(sbaij_is_unfolded_for_every_block_size)
{
    static const int32_t SIZES[] = {1, 2, 3, SIDE};
    for (int32_t k = 0; k < 2 * COUNT_OF(SIZES); k++) {
        shingle_problem *problem = read_upper_blocks(_i, SIZES[k / 2], k % 2);
        const shingle_problem_data *a = shingle_problem_view(problem);
        ck_assert_int_eq(a->row_start[SIDE], SIDE * SIDE);
        for (int32_t at = 0; at < SIDE * SIDE; at++) {
            ck_assert_int_eq(a->columns[at], at % SIDE);
            ck_assert_double_eq(a->values[at], symmetric_entry(at / SIDE, at % SIDE));
        }
        ck_assert_double_eq(a->rhs[SIDE - 1], VECTORS[SIDE - 1]);
        shingle_problem_destroy(problem);
    }
}
END_TEST

START_TEST(an_unsymmetric_matrix_is_not_taken_for_sbaij)
{
    shingle_problem *problem = read_upper_blocks(3, SIDE, 2.0);
    ck_assert_double_eq(shingle_problem_view(problem)->values[SIDE], 2.0 * symmetric_entry(1, 0));
    shingle_problem_destroy(problem);
    /* As many entries below the diagonal as blocks of 2 have, but one lies outside them. */
    image file = empty_image(3);
    add_integers(&file, 15, (const int64_t[]){MATRIX, 4, 4, 7, 2, 2, 2, 1, 0, 3, 0, 1, 1, 2, 3});
    add_reals(&file, COUNT_OF(REALS), REALS);
    problem = read_problem(save(&file));
    ck_assert_mem_eq(shingle_problem_view(problem)->values, REALS, sizeof REALS);
    shingle_problem_destroy(problem);
}
END_TEST

START_TEST(dense_matrices_are_stored_row_after_row)
{
    image file = empty_image(_i);
    add_integers(&file, 4, (const int64_t[]){MATRIX, 3, 3, -1});
    add_reals(&file, 9, (const double[]){4, -1, 0, -1, 5, -0.25, 0, -0.25, 6});
    expect_example_matrix(save(&file), NULL);
    file = empty_image(_i);
    add_integers(&file, 4, (const int64_t[]){MATRIX, 3, 2, -1});
    add_reals(&file, 6, (const double[]){1.5, 4, 0, 5, -3, 0.25});
    expect_vectors(save(&file), 3, 2, VECTORS);
}
END_TEST

/* As MatView() writes a dense matrix by default. */
static void add_full_matrix(image *file, int32_t columns, const double *by_rows)
{
    add_integers(file, 7, (const int64_t[]){MATRIX, 3, columns, 3L * columns, columns, columns, columns});
    for (int32_t k = 0; k < 3 * columns; k++)
        add_integers(file, 1, (const int64_t[]){k % columns});
    add_reals(file, 3 * columns, by_rows);
}

START_TEST(a_dense_matrix_in_the_sparse_layout_is_several_columns)
{
    image file = empty_image(_i);
    add_full_matrix(&file, 2, (const double[]){1.5, 4, 0, 5, -3, 0.25});
    expect_vectors(save(&file), 3, 2, VECTORS);
    file.bytes[10 * file.integer_bytes - 1] = 1;
    expect_vectors_refused(save(&file), SHINGLE_ERROR_FORMAT, "damaged: row 2");
    file = example(_i);
    add_full_matrix(&file, 1, VECTORS);
    expect_example_matrix(save(&file), VECTORS);
}
END_TEST

START_TEST(the_right_hand_side_is_found_past_the_preconditioners_matrix)
{
    image file = example(_i);
    add_integers(&file, 10, (const int64_t[]){MATRIX, 3, 3, 3, 1, 1, 1, 0, 1, 2});
    add_reals(&file, 3, REALS);
    expect_example_matrix(save(&file), NULL);
    expect_matrix_refused(put_bytes("a", file.bytes, file.length - 1), SHINGLE_ERROR_FORMAT, "truncated");
    add_integers(&file, 4, (const int64_t[]){MATRIX, 3, 2, -1});
    add_reals(&file, 6, REALS);
    add_vector(&file, 3, VECTORS);
    add_vector(&file, 3, VECTORS + 3);
    expect_example_matrix(save(&file), VECTORS);
}
END_TEST

START_TEST(the_vector_of_another_system_is_not_taken)
{
    image file = example(_i);
    add_integers(&file, 4, (const int64_t[]){MATRIX, 2, 2, -1});
    add_reals(&file, 4, REALS);
    add_vector(&file, 2, VECTORS);
    expect_example_matrix(save(&file), NULL);
}
END_TEST

START_TEST(a_run_of_vectors_is_several_columns)
{
    image file = empty_image(_i);
    add_vector(&file, 3, VECTORS);
    expect_vectors(save(&file), 3, 1, VECTORS);
    add_vector(&file, 3, VECTORS + 3);
    expect_vectors(save(&file), 3, 2, VECTORS);
    expect_matrix_refused("a", SHINGLE_ERROR_FORMAT, "begins with a vector");
}
END_TEST

/* Two cuts leave a valid file: after the matrix, and where its values would end in single precision. */
START_TEST(a_cut_file_is_called_truncated)
{
    image file = example(_i);
    const size_t matrix_end = file.length;
    const size_t single_end = example(_i % 2).length;
    add_vector(&file, 3, VECTORS);
    for (size_t cut = (size_t)file.integer_bytes; cut < file.length; cut++)
        if (cut != matrix_end && cut != single_end)
            expect_matrix_refused(put_bytes("a", file.bytes, cut), SHINGLE_ERROR_FORMAT, "truncated");
}
END_TEST

START_TEST(a_wrong_integer_is_named)
{
    static const struct {
        int32_t position;
        shingle_error error;
        int64_t value;
        const char *cause;
    } CHANGES[] = {{0, SHINGLE_ERROR_FORMAT, 1211218, "neither a matrix nor a vector"},
                   {1, SHINGLE_ERROR_FORMAT, -3, "positive"},
                   {2, SHINGLE_ERROR_STRUCTURE, 4, "rectangular"},
                   {3, SHINGLE_ERROR_FORMAT, INT32_MAX, "more than the file can hold"},
                   {5, SHINGLE_ERROR_FORMAT, -1, "of row 2"},
                   {6, SHINGLE_ERROR_FORMAT, 1, "of row 3"},
                   {9, SHINGLE_ERROR_FORMAT, 3, "index 3 in row 2 is out of range"}};
    for (int32_t k = 0; k < COUNT_OF(CHANGES); k++) {
        image file = example(_i);
        const size_t length = file.length;
        file.length = (size_t)CHANGES[k].position * file.integer_bytes;
        add_integers(&file, 1, &CHANGES[k].value);
        expect_matrix_refused(put_bytes("a", file.bytes, length), CHANGES[k].error, CHANGES[k].cause);
    }
}
END_TEST

START_TEST(unusable_values_are_refused)
{
    image file = example(3);
    add_vector(&file, 2, VECTORS);
    expect_matrix_refused(save(&file), SHINGLE_ERROR_STRUCTURE, "length 2");
    expect_vectors_refused("a", SHINGLE_ERROR_FORMAT, "sparse matrix");
    file = example(3);
    add_vector(&file, 3, (const double[]){1, NAN, 1});
    expect_matrix_refused(save(&file), SHINGLE_ERROR_NOT_FINITE, "row 2");
    file = example(3);
    file.length -= sizeof(double);
    add_reals(&file, 1, (const double[]){INFINITY});
    expect_matrix_refused(save(&file), SHINGLE_ERROR_NOT_FINITE, "row 3, column 3");
    file = example(3);
    add_reals(&file, COUNT_OF(REALS), REALS);
    expect_matrix_refused(save(&file), SHINGLE_ERROR_FORMAT, "complex");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, a_matrix_is_read_with_or_without_its_right_hand_side, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, sbaij_is_unfolded_for_every_block_size, 0, WIDTH_PAIRS);
    tcase_add_test(tests, an_unsymmetric_matrix_is_not_taken_for_sbaij);
    tcase_add_loop_test(tests, dense_matrices_are_stored_row_after_row, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, a_dense_matrix_in_the_sparse_layout_is_several_columns, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, the_right_hand_side_is_found_past_the_preconditioners_matrix, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, the_vector_of_another_system_is_not_taken, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, a_run_of_vectors_is_several_columns, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, a_cut_file_is_called_truncated, 0, WIDTH_PAIRS);
    tcase_add_loop_test(tests, a_wrong_integer_is_named, 0, WIDTH_PAIRS);
    tcase_add_test(tests, unusable_values_are_refused);
}
