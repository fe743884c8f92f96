/* The quality of the splitting, seen as step counts. */
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double steps_for(const char *name, int32_t cells, const char *options, bool with_coordinates)
{
    shingle_problem *problem = NULL;
    ck_assert_int_eq(shingle_problem_model(name, cells, &problem, NULL), SHINGLE_OK);
    const shingle_problem_data *data = shingle_problem_view(problem);
    const test_matrix a = {data->rows, (int32_t *)data->row_start, (int32_t *)data->columns,
                           (double *)data->values};
    shingle_solver *solver = solver_with("method=fcg tol=1e-7");
    set_options(solver, options);
    if (with_coordinates)
        ck_assert_int_eq(shingle_set_coordinates(solver, data->nodes, data->dimension, data->coordinates),
                         SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    double *b = random_vector(a.rows, 1);
    free(solve_rightly(solver, &a, b, 1e-7));
    ck_assert_double_ge(shingle_report_number(solver, "levels"), 2);
    ck_assert_double_gt(shingle_report_number(solver, "subdomains"), 8);
    const double steps = shingle_report_number(solver, "steps");
    free(b);
    shingle_destroy(solver);
    shingle_problem_destroy(problem);
    return steps;
}

static const struct {
    const char *name;
    int32_t cells, more_cells; /* about ten times the unknowns; jumps2d has overlap at both sizes */
    double most_steps;
} MODELS[] = {{"poisson2d", 80, 253, 9},   {"lognormal2d", 80, 253, 10}, {"jumps2d", 70, 221, 14},
              {"aniso2d", 80, 253, 12},    {"mesh2d", 80, 253, 15},      {"poisson3d", 20, 42, 13},
              {"lognormal3d", 17, 35, 11}, {"elasticity3d", 15, 35, 15}};

START_TEST(large_planes_have_overlap_only_where_the_aggregates_form_a_grid)
{
    const char *const name = _i == 0 ? "lognormal2d" : "mesh2d";
    const double usual = steps_for(name, 253, "", false);
    const double without = steps_for(name, 253, "overlap=0", false);
    ck_assert(_i == 0 ? usual < without : usual == without);
}
END_TEST

START_TEST(steps_are_few_and_hardly_grow_with_the_size)
{
    const double small = steps_for(MODELS[_i].name, MODELS[_i].cells, "", true);
    const double large = steps_for(MODELS[_i].name, MODELS[_i].more_cells, "", true);
    ck_assert_double_le(large, MODELS[_i].most_steps);
    ck_assert_double_le(large, ceil(1.3 * small));
}
END_TEST

START_TEST(rotations_from_coordinates_save_steps)
{
    ck_assert_double_lt(steps_for("elasticity3d", 25, "", true),
                        0.7 * steps_for("elasticity3d", 25, "", false));
}
END_TEST

START_TEST(a_grid_gives_boxes_where_the_coefficients_allow)
{
    ck_assert_double_le(steps_for("poisson2d", 121, "grid=120x120", false), 9);
    ck_assert_double_le(steps_for("poisson3d", 25, "grid=24x24x24", false), 13);
    ck_assert_double_le(steps_for("jumps2d", 121, "grid=120x120", false), 14);
    ck_assert_double_le(steps_for("aniso2d", 121, "grid=120x120", false), 12);
}
END_TEST

START_TEST(a_fifth_of_the_solves_lost_costs_few_steps)
{
    const double clean = steps_for("lognormal2d", 256, "", false);
    ck_assert_double_le(steps_for("lognormal2d", 256, "fault-rate=0.2 on-fault=drop poison=on", false),
                        ceil(1.4 * clean));
    ck_assert_double_le(steps_for("lognormal2d", 256, "fault-rate=0.9 on-fault=drop poison=on", false), 12);
}
END_TEST

START_TEST(the_block_size_is_found_where_the_pattern_shows_it)
{
    test_matrix a = model_matrix(_i == 0 ? "elasticity3d" : "lognormal3d", 13);
    shingle_solver *solver = solver_for(&a, "strategy=multilevel");
    ck_assert_double_eq(shingle_report_number(solver, "block_size"), _i == 0 ? 3 : 1);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(near_null_vectors_serve_a_badly_scaled_matrix)
{
    test_matrix a = laplacian_matrix(80);
    double *smooth = random_vector(a.rows, 2);
    for (int32_t i = 0; i < a.rows; i++)
        smooth[i] = copysign(1.0, smooth[i]);
    for (int32_t i = 0; i < a.rows; i++)
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            a.value[k] *= smooth[i] * smooth[a.column[k]];
    double *b = random_vector(a.rows, 3);
    shingle_solver *solver = solver_with_constant(&a, "method=fcg max-steps=25");
    ck_assert_int_eq(shingle_solve(solver, b, b), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_STEP_LIMIT);
    ck_assert_int_eq(shingle_set_near_null(solver, a.rows, 1, smooth), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
    shingle_destroy(solver);
    free(smooth);
    free(b);
    matrix_free(&a);
}
END_TEST

/* Nodes on a line have no rotation about it, and an aggregate of three has nine unknowns at most. */
START_TEST(dependent_modes_are_dropped)
{
    enum { NODES = 900 };
    test_matrix chain = tridiagonal_matrix(NODES);
    int32_t row[9 * NODES];
    int32_t column[9 * NODES];
    double value[9 * NODES];
    double points[3 * NODES] = {0};
    int32_t count = 0;
    for (int32_t i = 0; i < 3 * NODES; i++) {
        points[i / 3] = (i - i % 3) / 3.0;
        for (int32_t k = chain.start[i / 3]; k < chain.start[i / 3 + 1]; k++) {
            row[count] = i;
            column[count] = 3 * chain.column[k] + i % 3;
            value[count++] = chain.value[k];
        }
    }
    test_matrix a = matrix_from_entries(3 * NODES, count, row, column, value);
    shingle_solver *solver = solver_with("method=fcg max-steps=30");
    ck_assert_int_eq(shingle_set_coordinates(solver, NODES, 3, points), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    double *b = random_vector(a.rows, 4);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_ge(shingle_report_number(solver, "levels"), 3);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
    matrix_free(&chain);
}
END_TEST

START_TEST(the_callers_count_of_subdomains_is_kept)
{
    static const int COUNTS[] = {1, 2, 7, 16, 100, 2500};
    const int32_t count = COUNTS[_i / 2];
    test_matrix a = laplacian_matrix(50);
    char options[64];
    (void)snprintf(options, sizeof options, "subdomains=%d%s", count, _i % 2 ? " grid=50x50" : "");
    shingle_solver *solver = solver_for(&a, options);
    double *b = random_vector(a.rows, 5);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_eq(shingle_report_number(solver, "subdomains"), count);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(a_graph_without_locality_keeps_its_factors_small)
{
    test_matrix a = random_graph_matrix(20000, 4, 19999, _i == 1, 6);
    shingle_solver *solver = solver_for(&a, "threads=2");
    double *b = random_vector(a.rows, 7);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_lt(shingle_report_number(solver, "peak_bytes"), 40.0 * a.start[a.rows]);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, large_planes_have_overlap_only_where_the_aggregates_form_a_grid, 0, 2);
    tcase_add_loop_test(tests, steps_are_few_and_hardly_grow_with_the_size, 0,
                        sizeof MODELS / sizeof *MODELS);
    tcase_add_test(tests, rotations_from_coordinates_save_steps);
    tcase_add_test(tests, a_grid_gives_boxes_where_the_coefficients_allow);
    tcase_add_test(tests, a_fifth_of_the_solves_lost_costs_few_steps);
    tcase_add_loop_test(tests, the_block_size_is_found_where_the_pattern_shows_it, 0, 2);
    tcase_add_test(tests, near_null_vectors_serve_a_badly_scaled_matrix);
    tcase_add_test(tests, dependent_modes_are_dropped);
    tcase_add_loop_test(tests, the_callers_count_of_subdomains_is_kept, 0, 12);
    tcase_add_loop_test(tests, a_graph_without_locality_keeps_its_factors_small, 0, 2);
}
