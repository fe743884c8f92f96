/* CHOLMOD on OpenBLAS, with iterative refinement where one solve is not enough.
 *
 * By default CHOLMOD follows AMD with METIS on most large matrices, which can take longer than the
 * factorisation that it saves. An untimed analysis decides whether METIS can pay, and whether to factor at
 * all. The setting own-ordering=1 leaves both to CHOLMOD, and amd-only=1 always factors in AMD's order. */
#include "peers/trial.h"

#include <cholmod.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SOLVES = 4 };
static const double most_flops = 1e12;
static const double flops_per_entry_that_repay_metis = 1e5;

static cholmod_common common;
static cholmod_sparse *matrix;
static cholmod_factor *factor;
static cholmod_dense *rhs, *solution;

/* Row i up to the diagonal is column i of the upper triangle. */
static cholmod_sparse *upper_triangle(const shingle_problem_data *system)
{
    const size_t rows = (size_t)system->rows;
    size_t entries = 0;
    for (int32_t row = 0; row < system->rows; row++)
        for (int32_t k = system->row_start[row]; k < system->row_start[row + 1]; k++)
            entries += system->columns[k] <= row;
    cholmod_sparse *upper =
        cholmod_allocate_sparse(rows, rows, entries, false, true, 1, CHOLMOD_REAL, &common);
    int32_t *start = upper->p, *index = upper->i, used = 0;
    double *value = upper->x;
    for (int32_t row = 0; row < system->rows; row++) {
        for (int32_t k = system->row_start[row]; k < system->row_start[row + 1]; k++) {
            if (system->columns[k] <= row) {
                index[used] = system->columns[k];
                value[used++] = system->values[k];
            }
        }
        start[row + 1] = used;
    }
    cholmod_sort(upper, &common);
    return upper;
}

static double predicted_flops(void)
{
    cholmod_factor *symbolic = cholmod_analyze(matrix, &common);
    cholmod_free_factor(&symbolic, &common);
    cholmod_free_work(&common);
    return common.fl;
}

static const char *load(const trial *run, const shingle_problem_data *system)
{
    static char verdict[64];
    cholmod_start(&common);
    common.print = 0; /* standard output is for the trial's line */
    matrix = upper_triangle(system);
    rhs = cholmod_zeros((size_t)system->rows, 1, CHOLMOD_REAL, &common);
    memcpy(rhs->x, system->rhs, (size_t)system->rows * sizeof(double));
    if (trial_setting(run, "own-ordering", 0.0) != 0.0)
        return NULL;
    const int32_t default_methods = common.nmethods, default_ordering = common.method[0].ordering;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_AMD;
    if (trial_setting(run, "amd-only", 0.0) != 0.0)
        return NULL;
    const double flops = predicted_flops();
    if (flops > flops_per_entry_that_repay_metis * system->row_start[system->rows]) {
        common.nmethods = default_methods;
        common.method[0].ordering = default_ordering;
    }
    (void)snprintf(verdict, sizeof verdict, "%.1e flops predicted with AMD", flops);
    return flops > most_flops ? verdict : NULL;
}

static bool set_up(void)
{
    factor = cholmod_analyze(matrix, &common);
    return factor && cholmod_factorize(matrix, factor, &common) && common.status == CHOLMOD_OK;
}

/* x += A^-1 (b - A x), unless x is good enough. */
static bool refine(void)
{
    double one[2] = {1.0, 0.0}, minus_one[2] = {-1.0, 0.0};
    cholmod_dense *residual = cholmod_copy_dense(rhs, &common);
    cholmod_sdmult(matrix, 0, minus_one, one, solution, residual, &common);
    const bool needed =
        cholmod_norm_dense(residual, 2, &common) > REQUIRED_RESIDUAL * cholmod_norm_dense(rhs, 2, &common);
    if (needed) {
        cholmod_dense *correction = cholmod_solve(CHOLMOD_A, factor, residual, &common);
        for (size_t i = 0; i < rhs->nrow; i++)
            ((double *)solution->x)[i] += ((const double *)correction->x)[i];
        cholmod_free_dense(&correction, &common);
    }
    cholmod_free_dense(&residual, &common);
    return needed;
}

static int32_t solve(void)
{
    int32_t solves = 1;
    solution = cholmod_solve(CHOLMOD_A, factor, rhs, &common);
    while (solution && solves < MOST_SOLVES && refine())
        solves++;
    return solves;
}

static void fetch(double *x)
{
    if (solution)
        memcpy(x, solution->x, solution->nrow * sizeof *x);
}

int main(int argc, char **argv)
{
    const trial run = trial_from_arguments(argc, argv);
    trial_run(&run, &(contender){load, set_up, solve, fetch});
    return EXIT_SUCCESS;
}
