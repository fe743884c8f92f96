#include "coarsen/smoothed_aggregation.h"
#include "graph/stripes.h"
#include "support/suite.h"
#include "support/workspace.h"

#include <stdlib.h>

static labelling aggregates_of(const workspace *work, const csr *a, int32_t bandwidth)
{
    strength links;
    labelling groups;
    ck_assert(strength_measure(work, a, bandwidth, 1, &(dense){.count = 1}, &links));
    ck_assert(aggregate_nodes(work, &links, &groups));
    return groups;
}

/* A bandwidth as large as the matrix leaves one stripe, which is the serial pass. */
START_TEST(stripes_leave_the_boxes_of_a_grid_as_they_are)
{
    enum { SIDE = 301 };
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix matrix = laplacian_matrix(SIDE);
    const csr a = csr_of(&matrix);
    ck_assert_int_lt(stripe_length(&a, SIDE, BOX_SIDE), a.rows / 4);
    const labelling striped = aggregates_of(&work, &a, SIDE);
    const labelling serial = aggregates_of(&work, &a, a.rows);
    ck_assert_int_eq(striped.count, serial.count);
    ck_assert_mem_eq(striped.label, serial.label, (size_t)a.rows * sizeof *serial.label);
    matrix_free(&matrix);
    workspace_close(&work);
}
END_TEST

START_TEST(the_span_bounds_the_aggregates_of_neighbours_and_is_narrow)
{
    enum { REACH = 400 };
    budget account = {0};
    const workspace work = workspace_open(&account);
    test_matrix matrix = model_matrix("mesh2d", REACH);
    const csr a = csr_of(&matrix);
    const labelling groups = aggregates_of(&work, &a, REACH);
    const int32_t span = span_of_labels(&work, a.rows, NULL, groups.label, REACH);
    int32_t widest = 0;
    for (int32_t i = 0; i < a.rows; i++)
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            if (groups.label[i] != UNLABELLED && groups.label[a.column[k]] - groups.label[i] > widest)
                widest = groups.label[a.column[k]] - groups.label[i];
    ck_assert_int_gt(widest, 0);
    ck_assert_int_le(widest, span);
    ck_assert_int_lt(span, groups.count / 8);
    matrix_free(&matrix);
    workspace_close(&work);
}
END_TEST

/* The matrices are large enough for stripes, and the first for waves of the Galerkin product. */
START_TEST(the_threads_change_no_bit)
{
    test_matrix a = _i == 0 ? model_matrix("mesh2d", 280) : random_graph_matrix(70000, 3, 200, false, 2);
    double *b = random_vector(a.rows, 1);
    double *x[2];
    for (int k = 0; k < 2; k++) {
        shingle_solver *solver = solver_for(&a, k == 0 ? "method=fcg threads=1" : "method=fcg threads=5");
        x[k] = solve_rightly(solver, &a, b, 1e-8);
        shingle_destroy(solver);
    }
    ck_assert_mem_eq(x[0], x[1], (size_t)a.rows * sizeof *b);
    free(x[0]);
    free(x[1]);
    free(b);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, stripes_leave_the_boxes_of_a_grid_as_they_are);
    tcase_add_test(tests, the_span_bounds_the_aggregates_of_neighbours_and_is_narrow);
    tcase_add_loop_test(tests, the_threads_change_no_bit, 0, 2);
}
