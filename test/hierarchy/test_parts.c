/* The hierarchy's seams: parts that a test supplies, and workspaces of its own. */
#include "api/solver.h"
#include "kernels/reals.h"
#include "runtime/random.h"
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

coarsening pair_coarsening(void);
extern const method minimal_residual;

static double steps_with(const test_matrix *a, const char *options, bool paired, double *levels)
{
    shingle_solver *solver = solver_with(options);
    double *b = random_vector(a->rows, 1);
    solver->hints.coarsening = paired ? pair_coarsening() : (coarsening){0};
    ck_assert_int_eq(shingle_setup(solver, a->rows, a->start, a->column, a->value, 0), SHINGLE_OK);
    free(solve_rightly(solver, a, b, 1e-8));
    const double steps = shingle_report_number(solver, "steps");
    *levels = shingle_report_number(solver, "levels");
    free(b);
    shingle_destroy(solver);
    return steps;
}

START_TEST(a_second_coarsening_builds_the_levels)
{
    test_matrix a = laplacian_matrix(80);
    double levels = 0.0;
    const double alone = steps_with(&a, "method=fcg levels=1", false, &levels);
    ck_assert_double_lt(steps_with(&a, _i ? "method=fcg fault-rate=0.1" : "method=fcg", true, &levels),
                        0.5 * alone);
    ck_assert_double_eq(levels, 6); /* 6400 unknowns are halved until 200 are left */
    matrix_free(&a);
}
END_TEST

static int32_t note_residual(void *context, const shingle_progress *progress)
{
    ck_assert_double_le(progress->residual, *(double *)context);
    *(double *)context = progress->residual;
    return 0;
}

START_TEST(a_new_method_runs_in_the_loop)
{
    test_matrix a = laplacian_matrix(80);
    double *b = random_vector(a.rows, 1);
    double residual = INFINITY;
    shingle_solver *solver = solver_for(&a, _i ? "method=fcg fault-rate=0.2 poison=on" : "method=fcg");
    solver->context.method = &minimal_residual;
    ck_assert_int_eq(shingle_set_monitor(solver, note_residual, &residual), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_str_eq(shingle_report_text(solver, "method"), "minimal residual");
    ck_assert_int_eq(shingle_report_number(solver, "solves_discarded") > 0.0, _i);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

/* Applies the hierarchy to a block and to each of its columns, in two workspaces. */
static shingle_error compare_columns(shingle_solver *solver, void *worst)
{
    const engine *e = &solver->core;
    const int32_t rows = e->system->rows;
    const precision kind = e->m.h->kernels->precision;
    cycle_workspace *wide = cycle_workspace_create(&e->work, e->m.h, BUNDLE_COLUMNS);
    void *vectors[4];
    for (int32_t k = 0; k < 4; k++)
        vectors[k] = vector_create(e->work.team, e->work.keep, rows,
                                   e->m.h->kernels->real_size * (k < 2 ? BUNDLE_COLUMNS : 1));
    for (int32_t k = 0; k < rows * BUNDLE_COLUMNS; k++)
        real_set(kind, vectors[0], k, random_uniform(1, k) - 0.5);
    (void)cycle_apply(wide, NULL, vectors[0], vectors[1]);
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++) {
        double gap = 0.0;
        double size = 0.0;
        for (int32_t i = 0; i < rows; i++)
            real_set(kind, vectors[2], i, real_get(kind, vectors[0], i * BUNDLE_COLUMNS + c));
        (void)cycle_apply(e->m.cycle, NULL, vectors[2], vectors[3]);
        for (int32_t i = 0; i < rows; i++) {
            gap += fabs(real_get(kind, vectors[3], i) - real_get(kind, vectors[1], i * BUNDLE_COLUMNS + c));
            size += fabs(real_get(kind, vectors[3], i));
        }
        *(double *)worst = gap / size <= *(double *)worst ? *(double *)worst : gap / size;
    }
    return SHINGLE_OK;
}

static const char *const SHAPES[] = {"strategy=multilevel", "cycle=additive", "subdomains=3",
                                     "strategy=direct"};
static const char *const KERNELS[] = {"portable", "avx2", "avx512"};

/* Between them, the matrices have every layout of slices, and nodes of one and of three unknowns. */
static test_matrix varied_matrix(int32_t kind)
{
    return kind == 0   ? laplacian_matrix(50)
           : kind == 1 ? model_matrix("mesh2d", 70)
           : kind == 2 ? model_matrix("elasticity3d", 12)
                       : random_graph_matrix(3000, 2, 50, true, 3);
}

START_TEST(a_block_is_corrected_like_each_of_its_columns)
{
    test_matrix a = varied_matrix(_i / 4);
    for (int32_t k = 0; k < 6; k++) {
        char options[128];
        double worst = 0.0;
        if (!kernels_for(KERNEL_PORTABLE + k / 2))
            continue;
        (void)snprintf(options, sizeof options, "%s kernel=%s precision=%s", SHAPES[_i % 4], KERNELS[k / 2],
                       k % 2 ? "double" : "single");
        shingle_solver *solver = solver_for(&a, options);
        ck_assert_int_eq(solver_run_on_system(solver, compare_columns, &worst), SHINGLE_OK);
        ck_assert_msg(worst < (k % 2 ? 1e-11 : 1e-3), "%s: %g", options, worst);
        shingle_destroy(solver);
    }
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_second_coarsening_builds_the_levels, 0, 2);
    tcase_add_loop_test(tests, a_new_method_runs_in_the_loop, 0, 2);
    tcase_add_loop_test(tests, a_block_is_corrected_like_each_of_its_columns, 0, 16);
}
