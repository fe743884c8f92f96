/* What the solver chooses, and how it escalates. */
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Solves, and leaves the handle for its report. */
static shingle_solver *solved(test_matrix a, const char *options)
{
    shingle_solver *solver = solver_for(&a, options);
    double *b = random_vector(a.rows, 1);
    free(solve_rightly(solver, &a, b, 1e-7));
    free(b);
    matrix_free(&a);
    return solver;
}

static void expect_choice(const shingle_solver *solver, const char *strategy, const char *decision)
{
    ck_assert_str_eq(shingle_report_text(solver, "strategy"), strategy);
    ck_assert_msg(has_decided(solver, decision), "%s", shingle_report_text(solver, "choice"));
}

START_TEST(small_or_hard_matrices_are_factored_and_large_easy_ones_split)
{
    shingle_solver *solver = solved(_i == 0   ? laplacian_matrix(30)
                                    : _i == 1 ? plate_matrix(70)
                                              : laplacian_matrix(70),
                                    "");
    expect_choice(solver, _i < 2 ? "direct" : "multilevel",
                  _i < 2 ? "factor-by-price" : "subdomains-by-size");
    ck_assert_double_eq(shingle_report_number(solver, "escalations"), 0);
    ck_assert_str_eq(shingle_report_text(solver, "precision"), _i < 2 ? "double" : "single");
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_small_solid_with_its_coordinates_is_not_factored)
{
    shingle_problem *problem = NULL;
    ck_assert_int_eq(shingle_problem_model("elasticity3d", 40, &problem, NULL), SHINGLE_OK);
    const shingle_problem_data *a = shingle_problem_view(problem);
    shingle_solver *solver = shingle_create();
    ck_assert_int_eq(shingle_set_coordinates(solver, a->nodes, a->dimension, a->coordinates), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, a->rows, a->row_start, a->columns, a->values, 0), SHINGLE_OK);
    expect_choice(solver, "multilevel", "subdomains-by-price");
    shingle_destroy(solver);
    shingle_problem_destroy(problem);
}
END_TEST

START_TEST(a_slow_iteration_gives_way_to_one_subdomain)
{
    test_matrix a = plate_matrix(165);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver = solver_with_constant(&a, "tol=1e-7");
    free(solve_rightly(solver, &a, b, 1e-7));
    free(b);
    matrix_free(&a);
    expect_choice(solver, "direct", "factor");
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 25);
    shingle_destroy(solver);
}
END_TEST

START_TEST(escalation_keeps_the_callers_choices)
{
    shingle_solver *solver =
        solved(plate_matrix(80), "tol=1e-7 subdomains=150 overlap=1 precision=double fault-rate=0.1");
    expect_choice(solver, "multilevel", "learn");
    ck_assert_double_eq(shingle_report_number(solver, "subdomains"), 150);
    shingle_destroy(solver);
}
END_TEST

typedef struct witness {
    shingle_solver *solver;
    test_matrix *a;
    double *b, *x, energy;
} witness;

static int32_t note_energy(void *context, const shingle_progress *progress)
{
    witness *seen = context;
    ck_assert_int_eq(shingle_get_iterate(seen->solver, seen->x), SHINGLE_OK);
    double *image = matrix_times(seen->a, seen->x);
    double energy = 0.0;
    for (int32_t i = 0; i < seen->a->rows; i++)
        energy += seen->x[i] * (0.5 * image[i] - seen->b[i]);
    ck_assert_msg(energy <= seen->energy * (1.0 - 1e-9), "the energy rose at step %d", (int)progress->step);
    seen->energy = energy;
    free(image);
    return 0;
}

START_TEST(escalation_never_loses_ground)
{
    test_matrix a = plate_matrix(130);
    witness seen = {solver_for(&a, "tol=1e-7 strategy=multilevel"), &a, random_vector(a.rows, 2),
                    constant_vector(a.rows, 0.0), 0.0};
    ck_assert_int_eq(shingle_set_monitor(seen.solver, note_energy, &seen), SHINGLE_OK);
    free(solve_rightly(seen.solver, &a, seen.b, 1e-7));
    ck_assert_double_ge(shingle_report_number(seen.solver, "escalations"), 1);
    shingle_destroy(seen.solver);
    free(seen.b);
    free(seen.x);
    matrix_free(&a);
}
END_TEST

START_TEST(a_memory_limit_is_kept_or_named)
{
    test_matrix a = model_matrix("lognormal2d", 200);
    double *b = random_vector(a.rows, 3);
    double *x = constant_vector(a.rows, 0.0);
    shingle_solver *solver = solver_for(&a, "threads=1");
    free(solve_rightly(solver, &a, b, 1e-8));
    const double unlimited = shingle_report_number(solver, "peak_bytes");
    int solved_below = 0;
    for (int percent = 100; percent >= 10; percent -= 3) {
        const double limit = floor(unlimited * percent / 100);
        ck_assert_int_eq(shingle_set_number(solver, "memory-limit", limit), SHINGLE_OK);
        shingle_error error = shingle_setup(solver, a.rows, a.start, a.column, a.value, 0);
        error = error ? error : shingle_solve(solver, b, x);
        if (error) {
            ck_assert(error == SHINGLE_ERROR_MEMORY && percent < 100 &&
                      strstr(shingle_message(solver), "memory-limit"));
            continue;
        }
        ck_assert_double_le(shingle_report_number(solver, "peak_bytes"), limit);
        ck_assert_double_le(relative_residual(&a, b, x), 1e-8);
        solved_below += percent < 100;
    }
    ck_assert_int_gt(solved_below, 0);
    shingle_destroy(solver);
    free(b);
    free(x);
    matrix_free(&a);
}
END_TEST

START_TEST(a_factor_that_does_not_fit_is_not_chosen)
{
    shingle_solver *solver = solved(model_matrix("elasticity3d", 25), "threads=1 tol=1e-7");
    expect_choice(solver, "direct", "factor-by-price");
    char options[64];
    (void)snprintf(options, sizeof options, "threads=1 tol=1e-7 memory-limit=%.0f",
                   0.7 * shingle_report_number(solver, "peak_bytes"));
    shingle_destroy(solver);
    solver = solved(model_matrix("elasticity3d", 25), options);
    expect_choice(solver, "multilevel", "subdomains-for-memory");
    shingle_destroy(solver);
}
END_TEST

/* Easy everywhere but in a chain at its end, which the samples miss. */
static test_matrix mostly_easy(void)
{
    test_matrix a = tridiagonal_matrix(30000);
    for (int32_t i = 0; i < a.rows - 2000; i++)
        *matrix_entry_at(&a, i, i) += 1.0;
    for (int32_t i = 0; i < a.rows; i++)
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            a.value[k] *= (i % 2 ? 1.0 : -3.0) * (a.column[k] % 2 ? 1.0 : -3.0);
    return a;
}

START_TEST(a_wrong_first_move_costs_a_bounded_number_of_steps)
{
    shingle_solver *solver = solved(mostly_easy(), "");
    ck_assert(has_decided(solver, "pointwise"));
    ck_assert_double_ge(shingle_report_number(solver, "escalations"), 1);
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 200); /* Jacobi CG alone takes 2,000 */
    shingle_destroy(solver);
}
END_TEST

START_TEST(a_callers_iteration_gets_a_hierarchy_unless_single_unknowns_are_clearly_enough)
{
    test_matrix a = laplacian_matrix(100);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) += _i ? 0.07 : 1.0;
    double *r = random_vector(a.rows, 1), *z = constant_vector(2 * a.rows, 0.0);
    shingle_solver *solver = solver_for(&a, "");
    ck_assert(has_decided(solver, "pointwise"));
    ck_assert_int_eq(shingle_precondition(solver, r, z), SHINGLE_OK);
    ck_assert_int_eq(shingle_report_number(solver, "levels") > 1, _i);
    ck_assert_int_eq(shingle_precondition(solver, r, z + a.rows), SHINGLE_OK);
    ck_assert_mem_eq(z, z + a.rows, (size_t)a.rows * sizeof *z);
    shingle_destroy(solver);
    free(r);
    free(z);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, small_or_hard_matrices_are_factored_and_large_easy_ones_split, 0, 3);
    tcase_add_test(tests, a_small_solid_with_its_coordinates_is_not_factored);
    tcase_add_test(tests, a_slow_iteration_gives_way_to_one_subdomain);
    tcase_add_test(tests, escalation_keeps_the_callers_choices);
    tcase_add_test(tests, escalation_never_loses_ground);
    tcase_add_test(tests, a_wrong_first_move_costs_a_bounded_number_of_steps);
    tcase_add_loop_test(tests, a_callers_iteration_gets_a_hierarchy_unless_single_unknowns_are_clearly_enough,
                        0, 2);
    tcase_add_test(tests, a_memory_limit_is_kept_or_named);
    tcase_add_test(tests, a_factor_that_does_not_fit_is_not_chosen);
}
