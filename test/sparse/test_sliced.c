#include "kernels/reals.h"
#include "sparse/sliced.h"
#include "support/suite.h"
#include "support/workspace.h"

#include <math.h>
#include <stdlib.h>

/* A random graph's matrix with dense blocks for its entries. If it is `holed`, a few of their own are left
 * out. */
static test_matrix block_matrix(int32_t width, bool holed)
{
    test_matrix graph = random_graph_matrix(301, 3, 100, false, 5);
    const size_t room = (size_t)graph.start[graph.rows] * width * width;
    int32_t *row = calloc(room, sizeof *row);
    int32_t *column = calloc(room, sizeof *column);
    double *value = calloc(room, sizeof *value);
    int32_t count = 0;
    for (int32_t i = 0; i < graph.rows * width; i++) {
        for (int32_t k = graph.start[i / width] * width; k < graph.start[i / width + 1] * width; k++) {
            const int32_t j = graph.column[k / width] * width + k % width;
            row[count] = i;
            column[count] = j;
            value[count] = graph.value[k / width] * (1.0 + (i + j) % 5);
            count += !holed || i == j || (i + j) % 11 != 0;
        }
    }
    test_matrix a = matrix_from_entries(graph.rows * width, count, row, column, value);
    matrix_free(&graph);
    free(row);
    free(column);
    free(value);
    return a;
}

/* A matrix for each layout, in the order of slice_layout. */
static test_matrix matrix_with(slice_layout layout)
{
    switch (layout) {
    case SLICE_DIAGONALS:
        return laplacian_matrix(70);
    case SLICE_NEAR:
        return random_graph_matrix(3001, 3, 200, false, 1);
    case SLICE_FAR:
        return random_graph_matrix(70001, 1, 70000, false, 2);
    case SLICE_ROWS:
        return random_graph_matrix(3000, 1, 5, true, 3);
    case SLICE_NODES:
        return block_matrix(3, true);
    default:
        return model_matrix("mesh2d", 80);
    }
}

static int count_layout(const sliced *a, slice_layout layout)
{
    int count = 0;
    for (int32_t s = 0; s < a->count; s++)
        count += a->slices[s].layout == layout;
    return count;
}

static double product_error(const workspace *work, const test_matrix *a, const sliced *packed, precision kind)
{
    const kernel_table *kernels = work->kernels->in[kind];
    double *x = random_vector(a->rows, 4);
    void *in = vector_create(work->team, work->keep, a->rows, kernels->real_size);
    void *out = vector_create(work->team, work->keep, a->rows, kernels->real_size);
    for (int32_t i = 0; i < a->rows; i++)
        real_set(kind, in, i, x[i]);
    sliced_multiply(work->team, kernels, packed, in, NULL, 1.0, out);
    double *y = constant_vector(a->rows, 0.0);
    for (int32_t i = 0; i < a->rows; i++)
        y[i] = real_get(kind, out, i);
    for (int32_t i = a->rows; i < padded_length(a->rows); i++)
        ck_assert_double_eq(real_get(kind, out, i), 0.0);
    const double error = relative_residual(a, y, x);
    free(x);
    free(y);
    return error;
}

START_TEST(each_layout_multiplies_like_the_rows)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix a = matrix_with(_i);
    const csr rows = csr_of(&a);
    sliced wide;
    sliced narrow;
    ck_assert(sliced_from_symmetric(&work, &rows, &wide));
    ck_assert(sliced_from_square(&work, &rows, PRECISION_SINGLE, &narrow));
    ck_assert_int_gt(count_layout(&wide, _i), 0);
    ck_assert_double_lt(product_error(&work, &a, &wide, PRECISION_DOUBLE), 1e-13);
    ck_assert_double_lt(product_error(&work, &a, &wide, PRECISION_SINGLE), 1e-6);
    ck_assert_double_lt(product_error(&work, &a, &narrow, PRECISION_SINGLE), 1e-6);
    matrix_free(&a);
    workspace_close(&work);
}
END_TEST

START_TEST(each_layout_unpacks_to_the_same_rows)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix a = matrix_with(_i);
    const csr rows = csr_of(&a);
    sliced packed;
    csr back;
    ck_assert(sliced_from_symmetric(&work, &rows, &packed) && sliced_to_csr(&work, &packed, &back));
    ck_assert_mem_eq(back.start, a.start, (a.rows + 1) * sizeof(int32_t));
    ck_assert_mem_eq(back.column, a.column, csr_entries(&rows) * sizeof(int32_t));
    ck_assert_mem_eq(back.value, a.value, csr_entries(&rows) * sizeof(double));
    matrix_free(&a);
    workspace_close(&work);
}
END_TEST

static void compare_with_rows(const workspace *work, const test_matrix *a, const sliced *packed,
                              const kernel_table *kernels)
{
    const int32_t columns = kernels->columns;
    void *in = vector_create(work->team, work->keep, a->rows, kernels->real_size);
    void *out = vector_create(work->team, work->keep, a->rows, kernels->real_size);
    double *x = random_vector(a->rows, 4);
    double *y = matrix_times(a, x);
    for (int32_t i = 0; i < a->rows * columns; i++)
        real_set(kernels->precision, in, i, x[i / columns] * (1 + i % columns));
    for (int32_t i = padded_length(a->rows) * columns; i < padded_length(a->rows) * columns + BLOCK_WIDTH;
         i++)
        real_set(kernels->precision, in, i, NAN); /* which may be read, but not used */
    sliced_multiply(work->team, kernels, packed, in, in, -1.0, out);
    for (int32_t i = 0; i < a->rows * columns; i++)
        ck_assert_double_eq_tol(
            real_get(kernels->precision, out, i) / (1 + i % columns), x[i / columns] - y[i / columns],
            (kernels->precision == PRECISION_SINGLE ? 1e-5 : 1e-13) * sliced_row_size(packed, i / columns));
    free(x);
    free(y);
}

START_TEST(blocks_of_every_width_multiply_like_the_rows_on_every_instruction_set)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix a = block_matrix(_i / 2, _i % 2);
    const csr rows = csr_of(&a);
    sliced packed[PRECISION_COUNT];
    for (precision kind = PRECISION_SINGLE; kind <= PRECISION_DOUBLE; kind++) {
        ck_assert(sliced_from_nodes(&work, &rows, _i / 2, kind, &packed[kind]));
        ck_assert_int_gt(2 * count_layout(&packed[kind], SLICE_NODES), packed[kind].count);
    }
    for (int32_t i = 0; i < a.rows; i++)
        ck_assert_double_eq(sliced_diagonal(&packed[PRECISION_DOUBLE], i), *matrix_entry_at(&a, i, i));
    for (instruction_set set = KERNEL_PORTABLE; set <= KERNEL_AVX512; set++) {
        for (int32_t k = 0; k < 6 && kernels_for(set); k++) {
            const kernel_table *const *tables = k < 3 ? kernels_for(set)->in : kernels_for(set)->for_bundles;
            compare_with_rows(&work, &a, &packed[PRECISION_SINGLE + (k % 3 > 0)],
                              tables[PRECISION_SINGLE + (k % 3 > 1)]);
        }
    }
    matrix_free(&a);
    workspace_close(&work);
}
END_TEST

START_TEST(an_entry_off_the_sampled_stencil_is_kept)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix a = model_matrix("lognormal2d", 200);
    /* Moves one coupling of two neighbouring lines a column further out. */
    const int32_t i = 20011;
    const int32_t j = a.column[a.start[i + 1] - 1];
    const double value = a.value[a.start[i + 1] - 1];
    a.column[a.start[i + 1] - 1] = j + 1;
    a.value[a.start[j]] = 0.0;
    a.column[a.start[j + 1]] = i;
    a.value[a.start[j + 1]] = value;
    *matrix_entry_at(&a, i + 1, j + 1) = 0.0;
    const csr rows = csr_of(&a);
    sliced packed;
    ck_assert(sliced_from_symmetric(&work, &rows, &packed));
    ck_assert_double_lt(product_error(&work, &a, &packed, PRECISION_DOUBLE), 1e-13);
    matrix_free(&a);
    workspace_close(&work);
}
END_TEST

START_TEST(a_constant_stencil_shares_its_values)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix a = laplacian_matrix(300);
    const csr rows = csr_of(&a);
    sliced packed;
    ck_assert(sliced_from_symmetric(&work, &rows, &packed));
    arena_release(work.scratch);
    ck_assert_uint_lt(account.used, 2 * (size_t)csr_entries(&rows));
    matrix_free(&a);
    workspace_close(&work);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_layout_multiplies_like_the_rows, SLICE_DIAGONALS, SLICE_MIRRORED + 1);
    tcase_add_loop_test(tests, each_layout_unpacks_to_the_same_rows, SLICE_DIAGONALS, SLICE_MIRRORED + 1);
    tcase_add_loop_test(tests, blocks_of_every_width_multiply_like_the_rows_on_every_instruction_set, 4,
                        2 * BLOCK_WIDTH + 2);
    tcase_add_test(tests, an_entry_off_the_sampled_stencil_is_kept);
    tcase_add_test(tests, a_constant_stencil_shares_its_values);
}
