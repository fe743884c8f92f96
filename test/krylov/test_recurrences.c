/* CG and Lanczos on tridiag(-1, 2, -1) with M = I, where the answers are known. */
#include "kernels/reals.h"
#include "krylov/cg.h"
#include "krylov/lanczos.h"
#include "support/suite.h"
#include "support/workspace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 40, STEPS = 10 };

static budget account;
static workspace work;
static test_matrix a;
static linear_system stored;

static void open_fixture(void)
{
    work = workspace_open(&account);
    a = tridiagonal_matrix(ROWS);
    stored = (linear_system){.memory = work.keep};
    const csr rows = csr_of(&a);
    ck_assert(system_store(&work, &stored, &rows));
}

static void close_fixture(void)
{
    workspace_close(&work);
    matrix_free(&a);
}

static bool copy(void *kernels, void *r, void *d)
{
    memcpy(d, r, real_bytes(kernels, padded_length(ROWS)));
    return true;
}

static operator_pair pair_for(const kernel_table *kernels)
{
    return (operator_pair){work, kernels, &stored, copy, (void *)kernels, NULL};
}

/* Column c of the right-hand sides is random vector first + c, but number 3 is zero. */
static void run_cg(const kernel_table *kernels, int32_t first, cg_run *run)
{
    const operator_pair pair = pair_for(kernels);
    ck_assert(cg_open(&pair, run));
    for (int32_t c = 0; c < kernels->columns; c++) {
        double *b = random_vector(ROWS, (uint64_t)first + c);
        for (int32_t i = 0; i < ROWS; i++)
            run->now.r[i * kernels->columns + c] = first + c == 3 ? 0.0 : b[i];
        free(b);
    }
    cg_restart(run);
    for (int32_t step = 0; step < STEPS; step++)
        ck_assert_int_eq(cg_step(run), first == 3 ? STEP_NO_DIRECTION : STEP_TAKEN);
}

START_TEST(each_column_of_a_block_takes_the_steps_that_it_would_take_alone)
{
    const precision kind = _i ? PRECISION_SINGLE : PRECISION_DOUBLE;
    cg_run block, alone;
    run_cg(work.kernels->for_bundles[kind], 0, &block);
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++) {
        run_cg(work.kernels->in[kind], c, &alone);
        ck_assert_double_eq_tol(block.now.norms[c], alone.now.norm, _i ? 1e-4 : 1e-11);
        for (int32_t i = 0; i < ROWS; i++)
            ck_assert_double_eq_tol(block.now.x[i * BUNDLE_COLUMNS + c], alone.now.x[i], _i ? 1e-3 : 1e-10);
    }
}
END_TEST

START_TEST(lanczos_finds_the_ends_of_the_spectrum)
{
    const operator_pair pair = pair_for(work.kernels->in[_i ? PRECISION_SINGLE : PRECISION_DOUBLE]);
    const double least = 2.0 - 2.0 * cos(acos(-1.0) / (ROWS + 1));
    lanczos run;
    ck_assert(lanczos_open(&pair, (held_rows){ROWS, ROWS, .sum = NULL}, &run));
    lanczos_start_at_random(&run, &stored.matrix, 0);
    while (run.steps < ROWS)
        ck_assert(lanczos_step(&run));
    ck_assert_double_eq_tol(lanczos_eigenvalue(&run, 0), least, _i ? 1e-5 : 1e-12);
    ck_assert_double_eq_tol(lanczos_eigenvalue(&run, ROWS - 1), 4.0 - least, _i ? 1e-5 : 1e-12);
    ck_assert(_i || (!lanczos_step(&run) && !run.failed));
}
END_TEST

START_TEST(lanczos_tells_how_far_cg_would_have_come)
{
    const operator_pair pair = pair_for(work.kernels->in[PRECISION_DOUBLE]);
    double *b = random_vector(ROWS, 0);
    cg_run cg;
    lanczos run;
    run_cg(pair.kernels, 0, &cg);
    ck_assert(lanczos_open(&pair, (held_rows){ROWS, ROWS, .sum = NULL}, &run));
    memcpy(run.v, b, ROWS * sizeof *b);
    while (run.steps <= STEPS)
        ck_assert(lanczos_step(&run));
    ck_assert_double_eq_tol(lanczos_cg_reduction(&run), relative_residual(&a, b, cg.now.x), 1e-10);
    free(b);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, each_column_of_a_block_takes_the_steps_that_it_would_take_alone, 0, 2);
    tcase_add_loop_test(tests, lanczos_finds_the_ends_of_the_spectrum, 0, 2);
    tcase_add_test(tests, lanczos_tells_how_far_cg_would_have_come);
}
