#include "models/assemble.h"
#include "models/model.h"
#include "shingle.h"
#include "support/problems.h"
#include "support/suite.h"

#include <fenv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MODELS = 12 };

static shingle_problem *generate(const char *name, int32_t cells)
{
    shingle_problem *problem = NULL;
    char message[SHINGLE_MESSAGE_SIZE];
    ck_assert_msg(shingle_problem_model(name, cells, &problem, message) == SHINGLE_OK, "%s", message);
    return problem;
}

/* NaN where nothing is stored. */
static double entry(const shingle_problem_data *a, int32_t row, int32_t column)
{
    for (int32_t k = a->row_start[row]; k < a->row_start[row + 1]; k++)
        if (a->columns[k] == column)
            return a->values[k];
    return NAN;
}

static double row_times(const shingle_problem_data *a, int32_t row, const double *x)
{
    double sum = 0.0;
    for (int32_t k = a->row_start[row]; k < a->row_start[row + 1]; k++)
        sum += a->values[k] * x[a->columns[k]];
    return sum;
}

static double *solve_own_load(const shingle_problem *problem)
{
    const shingle_problem_data *a = shingle_problem_view(problem);
    const test_matrix view = {a->rows, (int32_t *)a->row_start, (int32_t *)a->columns, (double *)a->values};
    return solve_densely(&view, a->rhs);
}

static void expect_sorted_and_symmetric(const shingle_problem_data *a)
{
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            if ((k > a->row_start[i] && a->columns[k - 1] >= a->columns[k]) ||
                entry(a, a->columns[k], i) != a->values[k])
                ck_abort_msg("row %d, column %d", i, a->columns[k]);
}

START_TEST(every_model_is_sorted_symmetric_and_positive_definite)
{
    for (int32_t cells = 2; cells <= 8; cells += 3) {
        shingle_problem *problem = generate(shingle_model_name(_i), cells);
        expect_sorted_and_symmetric(shingle_problem_view(problem));
        free(solve_own_load(problem));
        shingle_problem_destroy(problem);
    }
}
END_TEST

START_TEST(a_model_is_the_same_bits_in_any_rounding_mode)
{
    shingle_problem *first = generate(shingle_model_name(_i), 7);
    ck_assert_int_eq(fesetround(FE_UPWARD), 0);
    shingle_problem *second = generate(shingle_model_name(_i), 7);
    ck_assert_int_eq(fegetround(), FE_UPWARD);
    ck_assert_int_eq(fesetround(FE_TONEAREST), 0);
    const shingle_problem_data *a = shingle_problem_view(first);
    const shingle_problem_data *b = shingle_problem_view(second);
    ck_assert_mem_eq(a->values, b->values, a->row_start[a->rows] * sizeof(double));
    ck_assert_mem_eq(a->rhs, b->rhs, a->rows * sizeof(double));
    shingle_problem_destroy(first);
    shingle_problem_destroy(second);
}
END_TEST

START_TEST(the_papers_problem_has_its_size_and_one_stencil)
{
    shingle_problem *problem = generate("paper", 0);
    const shingle_problem_data *a = shingle_problem_view(problem);
    ck_assert_int_eq(a->rows, 159201);
    ck_assert_int_eq(a->row_start[a->rows], 1428025);
    ck_assert(a->grid[0] == 399 && a->grid[1] == 399 && a->grid[2] == 1 && a->coordinates == NULL);
    const double centre = entry(a, 0, 0);
    const double neighbour = entry(a, 0, 1);
    ck_assert_double_eq_tol(centre, 8.0 / 3.0, 1e-15);
    ck_assert_double_eq_tol(neighbour, -1.0 / 3.0, 1e-15);
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->row_start[i]; k < a->row_start[i + 1]; k++)
            if (a->values[k] != (a->columns[k] == i ? centre : neighbour) || a->rhs[i] != 1.0 / 160000.0)
                ck_abort_msg("row %d differs", i);
    shingle_problem_destroy(problem);
}
END_TEST

static double centre_value(const char *name, int32_t cells)
{
    shingle_problem *problem = generate(name, cells);
    double *u = solve_own_load(problem);
    const double value = u[shingle_problem_view(problem)->rows / 2];
    free(u);
    shingle_problem_destroy(problem);
    return value;
}

/* The limits are the sums of the Fourier series; the error is of second order, so it can be extrapolated
 * away. */
START_TEST(the_papers_problems_converge_to_the_exact_solution)
{
    ck_assert_double_eq_tol((4.0 * centre_value("paper", 24) - centre_value("paper", 12)) / 3.0, 0.0736713,
                            3e-6);
    ck_assert_double_eq_tol((25.0 * centre_value("paper3d", 10) - 9.0 * centre_value("paper3d", 6)) / 16.0,
                            0.0562128, 1e-4);
}
END_TEST

START_TEST(constant_coefficients_give_the_known_stencils)
{
    shingle_problem *problem = generate("poisson3d", 4);
    const shingle_problem_data *a = shingle_problem_view(problem);
    ck_assert_int_eq(a->row_start[14] - a->row_start[13], 7);
    ck_assert(entry(a, 13, 13) == 6.0 && entry(a, 13, 14) == -1.0 && entry(a, 13, 22) == -1.0);
    shingle_problem_destroy(problem);
    problem = generate("aniso2d", 4);
    a = shingle_problem_view(problem);
    ck_assert_double_eq_tol(entry(a, 4, 5), (-2.0 + 1e-3) / 3.0, 1e-15);
    ck_assert_double_eq_tol(entry(a, 4, 7), (1.0 - 2e-3) / 3.0, 1e-15);
    shingle_problem_destroy(problem);
}
END_TEST

START_TEST(the_irregular_mesh_has_every_degree_and_annihilates_constants)
{
    enum { SIDE = 29 };
    shingle_problem *problem = generate("mesh2d", SIDE + 1);
    const shingle_problem_data *a = shingle_problem_view(problem);
    double ones[SIDE * SIDE];
    int32_t rows_of_length[10] = {0};
    for (int32_t i = 0; i < SIDE * SIDE; i++)
        ones[i] = 1.0;
    for (int32_t y = 1; y < SIDE - 1; y++)
        for (int32_t i = y * SIDE + 1; i < (y + 1) * SIDE - 1; i++) {
            ck_assert_double_eq_tol(row_times(a, i, ones), 0.0, 1e-13);
            rows_of_length[a->row_start[i + 1] - a->row_start[i]]++;
        }
    for (int32_t length = 5; length <= 9; length++)
        ck_assert_int_gt(rows_of_length[length], 0);
    ck_assert(a->grid[0] == 0 && a->coordinates == NULL);
    shingle_problem_destroy(problem);
}
END_TEST

START_TEST(rigid_motions_of_the_cantilever_need_force_only_at_the_clamp)
{
    enum { CELLS = 10, NODES = CELLS * 5 * 5 };
    shingle_problem *problem = generate("elasticity3d", CELLS);
    const shingle_problem_data *a = shingle_problem_view(problem);
    ck_assert(a->rows == 3 * NODES && a->nodes == NODES && a->dimension == 3 && a->grid[0] == 0);
    const int32_t p = (_i + 1) % 3;
    const int32_t q = (_i + 2) % 3;
    double motion[3 * NODES];
    for (int32_t node = 0; node < NODES; node++) {
        motion[3 * node + _i] = 1.0;
        motion[3 * node + p] = -a->coordinates[q * NODES + node];
        motion[3 * node + q] = a->coordinates[p * NODES + node];
    }
    double force_at_clamp = 0.0;
    for (int32_t row = 0; row < a->rows; row++)
        if (row / 3 % CELLS == 0)
            force_at_clamp += fabs(row_times(a, row, motion));
        else
            ck_assert_double_eq_tol(row_times(a, row, motion), 0.0, 1e-13);
    ck_assert_double_gt(force_at_clamp, 0.01);
    shingle_problem_destroy(problem);
}
END_TEST

START_TEST(random_fields_have_the_stated_statistics)
{
    enum { SIDE = 512, CELLS = SIDE * SIDE, LAG = 8 };
    const box domain = {.dimension = 2, .cells = {SIDE, SIDE, 1}};
    double *lognormal = NULL;
    ck_assert(coefficient_create(COEFFICIENT_LOGNORMAL, &domain, 5, &lognormal));
    double *islands = NULL;
    ck_assert(coefficient_create(COEFFICIENT_ISLANDS, &domain, 5, &islands));
    double variance = 0.0;
    double along_x = 0.0;
    double along_y = 0.0;
    double island_share = 0.0;
    for (int32_t k = 0; k < CELLS; k++) {
        variance += log(lognormal[k]) * log(lognormal[k]) / CELLS;
        along_x += log(lognormal[k]) * log(lognormal[(k + LAG) % CELLS]) / CELLS;
        along_y += log(lognormal[k]) * log(lognormal[(k + LAG * SIDE) % CELLS]) / CELLS;
        island_share += islands[k] == 1e6 ? 1.0 / CELLS : 0.0;
    }
    ck_assert_double_eq_tol(variance, 1.0, 0.1);
    ck_assert_double_eq_tol(along_x, exp(-1.0), 0.07); /* exp(-lag^2 / (4 deviation^2)) */
    ck_assert_double_eq_tol(along_y, exp(-1.0), 0.07);
    ck_assert_double_eq_tol(island_share, 0.2, 0.03);
    free(lognormal);
    free(islands);
}
END_TEST

START_TEST(random_loads_fill_their_interval)
{
    shingle_problem *problem = generate("poisson2d", 60);
    const shingle_problem_data *a = shingle_problem_view(problem);
    double least = 0.0;
    double most = 0.0;
    for (int32_t i = 0; i < a->rows; i++) {
        least = fmin(least, a->rhs[i]);
        most = fmax(most, a->rhs[i]);
    }
    ck_assert(least >= -1.0 && least < -0.99 && most > 0.99 && most < 1.0);
    shingle_problem_destroy(problem);
}
END_TEST

static void expect_refusal(const char *name, int32_t cells, shingle_error error, const char *cause)
{
    shingle_problem *problem = NULL;
    char message[SHINGLE_MESSAGE_SIZE];
    ck_assert_int_eq(shingle_problem_model(name, cells, &problem, message), error);
    ck_assert_ptr_null(problem);
    ck_assert_msg(strstr(message, cause) != NULL, "%s", message);
}

START_TEST(senseless_sizes_and_names_are_refused)
{
    const char *name = shingle_model_name(_i);
    expect_refusal(name, 1, SHINGLE_ERROR_OPTION, "at least 2 cells");
    expect_refusal(name, INT32_MIN, SHINGLE_ERROR_OPTION, "at least 2 cells");
    expect_refusal(name, INT32_MAX, SHINGLE_ERROR_OPTION, "too many");
    expect_refusal("helmholtz", 0, SHINGLE_ERROR_OPTION, name);
    expect_refusal(NULL, 0, SHINGLE_ERROR_MISUSE, "NULL");
    ck_assert_ptr_null(shingle_model_name(MODELS));
    ck_assert_ptr_null(shingle_model_name(-1));
    model_problem made;
    failure why;
    ck_assert_int_eq(model_generate(model_at(_i), 200, 1000000, &made, &why), SHINGLE_ERROR_MEMORY);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_model_is_sorted_symmetric_and_positive_definite, 0, MODELS);
    tcase_add_loop_test(tests, a_model_is_the_same_bits_in_any_rounding_mode, 0, MODELS);
    tcase_add_test(tests, the_papers_problem_has_its_size_and_one_stencil);
    tcase_add_test(tests, the_papers_problems_converge_to_the_exact_solution);
    tcase_add_test(tests, constant_coefficients_give_the_known_stencils);
    tcase_add_test(tests, the_irregular_mesh_has_every_degree_and_annihilates_constants);
    tcase_add_loop_test(tests, rigid_motions_of_the_cantilever_need_force_only_at_the_clamp, 0, 3);
    tcase_add_test(tests, random_fields_have_the_stated_statistics);
    tcase_add_test(tests, random_loads_fill_their_interval);
    tcase_add_loop_test(tests, senseless_sizes_and_names_are_refused, 0, MODELS);
}
