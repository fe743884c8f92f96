#include "coarsen/galerkin.h"
#include "kernels/reals.h"
#include "runtime/random.h"
#include "support/suite.h"
#include "support/workspace.h"

#include <math.h>
#include <stdlib.h>

enum { NODES = 37, PER_ROW = 2 };

static transfer random_interpolation(const workspace *work, int32_t rows, int32_t block)
{
    const transfer p = {rows,
                        NODES,
                        block,
                        ARENA_NEW(work->keep, int32_t, rows + 1),
                        ARENA_NEW(work->keep, int32_t, rows * PER_ROW),
                        ARENA_NEW(work->keep, float, rows *PER_ROW *block + BLOCK_WIDTH)};
    for (int32_t i = 0; i <= rows; i++)
        p.start[i] = i * PER_ROW;
    for (int32_t k = 0; k < rows * PER_ROW; k++)
        p.column[k] = (k / PER_ROW * NODES / rows + k % PER_ROW * (1 + random_below(1, k, 3))) % NODES;
    for (int32_t k = 0; k < rows * PER_ROW * block; k++)
        p.value[k] = (float)(random_uniform(2, k) + 0.1);
    return p;
}

static double *interpolate(const transfer *p, const double *coarse)
{
    double *fine = constant_vector(p->rows, 0.0);
    for (int32_t k = 0; k < p->rows * PER_ROW; k++)
        for (int32_t c = 0; c < p->block; c++)
            fine[k / PER_ROW] += p->value[k * p->block + c] * coarse[p->column[k] * p->block + c];
    return fine;
}

static double energy_product(const csr *a, const double *x, const double *y)
{
    double sum = 0.0;
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            sum += x[i] * a->value[k] * y[a->column[k]];
    return sum;
}

static const int32_t BLOCKS[] = {1, 2, 3, 6, 8, 11, 16};

START_TEST(the_coarse_matrix_gives_the_energy_of_the_interpolated_vectors)
{
    const int32_t block = BLOCKS[_i / 3];
    budget account = {0};
    workspace work = workspace_open(&account);
    work.kernels =
        kernels_for(KERNEL_PORTABLE + _i % 3) ? kernels_for(KERNEL_PORTABLE + _i % 3) : work.kernels;
    test_matrix a = block % 2 == 0 ? model_matrix("elasticity3d", 10) : laplacian_matrix(40);
    const csr fine = csr_of(&a);
    const transfer p = random_interpolation(&work, a.rows, block);
    transfer r;
    csr coarse;
    ck_assert(transfer_transpose(&work, &p, &r));
    ck_assert_int_eq(
        galerkin_product(&work,
                         &(galerkin_input){&fine, block % 2 == 0 ? a.rows : 40, &p, &r, INT32_MAX, 0.0},
                         &coarse, &(double){1.0}),
        GALERKIN_DONE);
    double *vectors[4] = {random_vector(coarse.rows, 3), random_vector(coarse.rows, 4)};
    vectors[2] = interpolate(&p, vectors[0]);
    vectors[3] = interpolate(&p, vectors[1]);
    ck_assert_double_eq_tol(energy_product(&coarse, vectors[0], vectors[1]),
                            energy_product(&fine, vectors[2], vectors[3]), 1e-9);
    for (int k = 0; k < 4; k++)
        free(vectors[k]);
    matrix_free(&a);
    workspace_close(&work);
}
END_TEST

START_TEST(block_transfers_are_the_interpolation_and_its_transpose)
{
    enum { ROWS = 500 };
    budget account = {0};
    const workspace work = workspace_open(&account);
    const kernel_set *set = kernels_for(KERNEL_PORTABLE + _i % 3);
    const precision kind = _i / 3 % 2 ? PRECISION_DOUBLE : PRECISION_SINGLE;
    const kernel_table *kernels = (set ? set : work.kernels)->in[kind];
    const transfer p = random_interpolation(&work, ROWS, BLOCKS[_i / 6]);
    transfer r;
    ck_assert(transfer_transpose(&work, &p, &r));
    double *coarse = random_vector(NODES * p.block, 5);
    double *fine = interpolate(&p, coarse);
    void *x = vector_create(work.team, work.keep, NODES * p.block, kernels->real_size);
    void *y = vector_create(work.team, work.keep, ROWS, kernels->real_size);
    for (int32_t j = 0; j < NODES * p.block; j++)
        real_set(kind, x, j, coarse[j]);
    kernels->interpolate_blocks(&p, 0, ROWS, x, NULL, y);
    kernels->interpolate_blocks(&p, 0, ROWS, x, y, y);
    kernels->restrict_blocks(&r, 0, NODES, y, x);
    double products[2] = {0}; /* (P c) . y = c . (P^T y) */
    for (int32_t i = 0; i < ROWS; i++) {
        ck_assert_double_eq_tol(real_get(kind, y, i), 2.0 * fine[i], 1e-5);
        products[0] += fine[i] * real_get(kind, y, i);
    }
    for (int32_t j = 0; j < NODES * p.block; j++)
        products[1] += coarse[j] * real_get(kind, x, j);
    ck_assert_double_eq_tol(products[0] / products[1], 1.0, 1e-5);
    free(coarse);
    free(fine);
    workspace_close(&work);
}
END_TEST

START_TEST(an_interpolation_is_recovered_from_its_slices)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    const transfer p = random_interpolation(&work, 1003, 1);
    transfer back = {.columns = NODES};
    sliced up;
    ck_assert(transfer_to_slices(&work, &p, PRECISION_SINGLE, &up) &&
              transfer_from_slices(&work, &up, &back));
    ck_assert_mem_eq(back.start, p.start, (p.rows + 1) * sizeof(int32_t));
    ck_assert_mem_eq(back.column, p.column, sizeof(int32_t) * p.rows * PER_ROW);
    ck_assert_mem_eq(back.value, p.value, sizeof(float) * p.rows * PER_ROW);
    workspace_close(&work);
}
END_TEST

void add_tests(TCase *tests)
{
    const int blocks = sizeof BLOCKS / sizeof *BLOCKS;
    tcase_add_loop_test(tests, the_coarse_matrix_gives_the_energy_of_the_interpolated_vectors, 0, 3 * blocks);
    tcase_add_loop_test(tests, block_transfers_are_the_interpolation_and_its_transpose, 0, 6 * blocks);
    tcase_add_test(tests, an_interpolation_is_recovered_from_its_slices);
}
