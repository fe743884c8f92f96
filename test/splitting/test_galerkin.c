#include "runtime/random.h"
#include "splitting/galerkin.h"
#include "support/suite.h"
#include "support/workshop.h"

#include <math.h>
#include <stdlib.h>

enum { NODES = 37, PER_ROW = 2 };

static transfer random_interpolation(const workshop *shop, int32_t rows, int32_t block)
{
    const transfer p = {rows,
                        NODES,
                        block,
                        ARENA_NEW(shop->keep, int32_t, rows + 1),
                        ARENA_NEW(shop->keep, int32_t, rows * PER_ROW),
                        ARENA_NEW(shop->keep, float, rows *PER_ROW *block)};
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
    workshop shop = workshop_open(&account);
    shop.kernels =
        kernels_for(KERNEL_PORTABLE + _i % 3) ? kernels_for(KERNEL_PORTABLE + _i % 3) : shop.kernels;
    test_matrix a = laplacian_matrix(40);
    const csr fine = csr_of(&a);
    const transfer p = random_interpolation(&shop, a.rows, block);
    transfer r;
    csr coarse;
    ck_assert(transfer_transpose(&shop, &p, &r));
    ck_assert_int_eq(galerkin_product(&shop, &(galerkin_input){&fine, 40, &p, &r, INT32_MAX}, &coarse),
                     GALERKIN_DONE);
    double *vectors[4] = {random_vector(coarse.rows, 3), random_vector(coarse.rows, 4)};
    vectors[2] = interpolate(&p, vectors[0]);
    vectors[3] = interpolate(&p, vectors[1]);
    ck_assert_double_eq_tol(energy_product(&coarse, vectors[0], vectors[1]),
                            energy_product(&fine, vectors[2], vectors[3]), 1e-9);
    for (int k = 0; k < 4; k++)
        free(vectors[k]);
    matrix_free(&a);
    workshop_close(&shop);
}
END_TEST

START_TEST(an_interpolation_is_recovered_from_its_slices)
{
    budget account = {0};
    const workshop shop = workshop_open(&account);
    const transfer p = random_interpolation(&shop, 1003, BLOCKS[_i]);
    transfer back = {.columns = NODES, .block = p.block};
    sliced up;
    ck_assert(slice_interpolation(&shop, &p, PRECISION_SINGLE, &up) &&
              transfer_from_slices(&shop, &up, &back));
    ck_assert_mem_eq(back.start, p.start, (p.rows + 1) * sizeof(int32_t));
    ck_assert_mem_eq(back.column, p.column, sizeof(int32_t) * p.rows * PER_ROW);
    ck_assert_mem_eq(back.value, p.value, sizeof(float) * p.rows * PER_ROW * p.block);
    workshop_close(&shop);
}
END_TEST

void add_tests(TCase *tests)
{
    const int blocks = sizeof BLOCKS / sizeof *BLOCKS;
    tcase_add_loop_test(tests, the_coarse_matrix_gives_the_energy_of_the_interpolated_vectors, 0, 3 * blocks);
    tcase_add_loop_test(tests, an_interpolation_is_recovered_from_its_slices, 0, blocks);
}
