#include "support/theory_probe.h"

#include <check.h>
#include <math.h>

shingle_solver *probe_create(bool coarse, const char *options)
{
    int32_t index[PROBE_PARTS + 1];
    int32_t zeros[PROBE_PARTS] = {0};
    double ones[PROBE_PARTS];
    for (int32_t i = 0; i <= PROBE_PARTS; i++)
        index[i] = i;
    for (int32_t i = 0; i < PROBE_PARTS; i++)
        ones[i] = 1.0;
    shingle_solver *probe = solver_with(coarse ? "levels=2" : "levels=1");
    set_options(probe, "precision=double threads=1");
    set_options(probe, options);
    ck_assert_int_eq(shingle_set_splitting(probe, PROBE_PARTS, index, index), SHINGLE_OK);
    if (coarse)
        ck_assert_int_eq(shingle_set_coarse_basis(probe, PROBE_PARTS, 1, index, zeros, ones), SHINGLE_OK);
    test_matrix a = laplacian_matrix(PROBE_SIDE);
    const shingle_error error = shingle_setup(probe, a.rows, a.start, a.column, a.value, 0);
    ck_assert_msg(error == SHINGLE_OK, "%s", shingle_message(probe));
    matrix_free(&a);
    return probe;
}

/* For r = 4, a subdomain contributes 1 to its unknown, and the constant coarse vector 4 to all. */
int32_t probe_step(shingle_solver *probe, bool survived[PROBE_PARTS + 1])
{
    double r[PROBE_PARTS];
    double z[PROBE_PARTS];
    for (int32_t i = 0; i < PROBE_PARTS; i++)
        r[i] = 4.0;
    if (shingle_precondition(probe, r, z) != SHINGLE_OK)
        ck_abort_msg("%s", shingle_message(probe));
    survived[PROBE_PARTS] = z[0] > 2.0;
    int32_t count = survived[PROBE_PARTS];
    for (int32_t i = 0; i < PROBE_PARTS; i++) {
        const double own = z[i] - 4.0 * survived[PROBE_PARTS];
        survived[i] = own > 0.5;
        count += survived[i];
        if (!(fabs(own - survived[i]) < 1e-12))
            ck_abort_msg("entry %d of the correction is %g", i, z[i]);
    }
    return count;
}

shingle_solver *paper_solver(const char *model, int32_t cells, const char *options, test_matrix *a)
{
    shingle_problem *problem = NULL;
    shingle_solver *solver = solver_with("threads=1");
    ck_assert_int_eq(shingle_problem_model(model, cells, &problem, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_problem_preset(problem, solver), SHINGLE_OK);
    shingle_problem_destroy(problem);
    set_options(solver, options);
    *a = model_matrix(model, cells);
    const shingle_error error = shingle_setup(solver, a->rows, a->start, a->column, a->value, 0);
    ck_assert_msg(error == SHINGLE_OK, "%s", shingle_message(solver));
    return solver;
}
