/* Systems whose slow vectors are not the constant, or that need no hierarchy. */
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Solves, requires the decision in `choice`, and returns the steps. NULL requires that nothing was learnt or
 * renumbered. */
static double steps_of(shingle_solver *solver, const test_matrix *a, const char *decision)
{
    double *b = random_vector(a->rows, 1);
    free(solve_rightly(solver, a, b, 1e-7));
    free(b);
    ck_assert_msg(decision ? has_decided(solver, decision)
                           : !has_decided(solver, "learn") && !has_decided(solver, "learnt-scaling") &&
                                 !has_decided(solver, "renumbered"),
                  "%s", shingle_report_text(solver, "choice"));
    return shingle_report_number(solver, "steps");
}

static double steps_with(const test_matrix *a, const char *options, const char *decision)
{
    shingle_solver *solver = solver_for(a, options);
    const double steps = steps_of(solver, a, decision);
    shingle_destroy(solver);
    return steps;
}

enum { UNIT_DIAGONAL = 1, FLIPPED_SIGNS = 2 };

static void disguise(test_matrix *a, int how)
{
    double *scale = random_vector(a->rows, 5);
    for (int32_t i = 0; i < a->rows; i++)
        scale[i] = (how & FLIPPED_SIGNS ? copysign(1.0, scale[i]) : 1.0) /
                   (how & UNIT_DIAGONAL ? sqrt(*matrix_entry_at(a, i, i)) : 1.0);
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            a->value[k] *= scale[i] * scale[a->column[k]];
    free(scale);
}

START_TEST(scaling_and_signs_hardly_matter)
{
    test_matrix a = model_matrix("lognormal2d", 100);
    const double plain = steps_with(&a, "strategy=multilevel", NULL);
    disguise(&a, _i);
    ck_assert_double_le(steps_with(&a, "strategy=multilevel", "learnt-scaling"), 2.0 * plain);
    matrix_free(&a);
}
END_TEST

START_TEST(numbering_by_component_does_not_matter)
{
    double *points;
    test_matrix a = truss_matrix(15, 7, false, &points);
    const int32_t count = a.start[a.rows];
    int32_t *row = malloc((size_t)count * sizeof *row);
    const double by_node = steps_with(&a, "strategy=multilevel", NULL);
    for (int32_t i = 0; i < a.rows; i++) {
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            row[k] = i % 3 * (a.rows / 3) + i / 3;
            a.column[k] = a.column[k] % 3 * (a.rows / 3) + a.column[k] / 3;
        }
    }
    test_matrix fields = matrix_from_entries(a.rows, count, row, a.column, a.value);
    shingle_solver *solver = solver_for(&fields, "strategy=multilevel");
    ck_assert_double_le(steps_of(solver, &fields, "renumbered"), 1.2 * by_node);
    ck_assert_double_eq(shingle_report_number(solver, "block_size"), 3);
    shingle_destroy(solver);
    matrix_free(&fields);
    matrix_free(&a);
    free(points);
    free(row);
}
END_TEST

START_TEST(a_plate_gets_a_hierarchy_that_works_and_keeps_it)
{
    test_matrix a = plate_matrix(150);
    shingle_solver *solver = solver_for(&a, "strategy=multilevel tol=1e-7");
    const double first = steps_of(solver, &a, "learn");
    ck_assert_double_eq(shingle_report_number(solver, "block_size"), 1);
    for (int32_t k = 0; k < a.start[a.rows]; k++)
        a.value[k] *= 1.5;
    ck_assert_int_eq(shingle_refresh(solver, a.start, a.column, a.value), SHINGLE_OK);
    const double later = steps_of(solver, &a, "learn");
    ck_assert_double_lt(later, fmin(first, 60));
    ck_assert_double_eq(shingle_report_number(solver, "escalations"), 0);
    shingle_destroy(solver);
    solver = solver_with_constant(&a, "strategy=multilevel tol=1e-7"); /* the control */
    ck_assert_double_gt(steps_of(solver, &a, NULL), 3.0 * later);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

/* A graph without locality, on which Jacobi CG is fast. */
static test_matrix expander_matrix(void)
{
    return random_graph_matrix(20000, 6, 20000, false, 1);
}

START_TEST(an_easy_system_pays_for_no_hierarchy)
{
    test_matrix a = expander_matrix();
    shingle_solver *solver = solver_for(&a, "");
    ck_assert_double_le(steps_of(solver, &a, "pointwise"), 50);
    ck_assert_double_eq(shingle_report_number(solver, "levels"), 1);
    ck_assert_double_gt(shingle_report_number(solver, "subdomains"), 100);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(a_short_time_step_pays_for_no_set_up_unless_many_follow)
{
    const struct {
        double mass;
        const char *options, *decision;
        double most_steps;
    } cases[] = {{0.2, "", "pointwise", 70},
                 {0.002, "", "subdomains-by-size", 12},
                 {0.2, "expected-solves=20", "factor-by-price", 2}};
    test_matrix a = laplacian_matrix(230);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) += cases[_i].mass;
    shingle_solver *solver = solver_for(&a, cases[_i].options);
    ck_assert_double_le(steps_of(solver, &a, cases[_i].decision), cases[_i].most_steps);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

START_TEST(many_expected_solves_pay_for_a_factor)
{
    test_matrix a = model_matrix("lognormal2d", 120);
    ck_assert_double_gt(steps_with(&a, "", "subdomains-by-size"), 5);
    ck_assert_double_le(steps_with(&a, "expected-solves=1000", "factor-by-price"), 2);
    matrix_free(&a);
}
END_TEST

START_TEST(each_choice_survives_faults_with_the_same_bits_on_any_threads)
{
    test_matrix a = _i == 0   ? plate_matrix(70)
                    : _i == 1 ? model_matrix("lognormal2d", 100)
                              : expander_matrix();
    const char *const decision[] = {"learn", "learnt-scaling", "pointwise"};
    double *b = random_vector(a.rows, 1);
    double *x[2];
    disguise(&a, _i == 1 ? UNIT_DIAGONAL | FLIPPED_SIGNS : 0);
    for (int k = 0; k < 2; k++) {
        char options[96];
        (void)snprintf(options, sizeof options, "tol=1e-7 fault-rate=0.1 threads=%d strategy=%s", 1 + 2 * k,
                       _i < 2 ? "multilevel" : "auto");
        shingle_solver *solver = solver_for(&a, options);
        x[k] = solve_rightly(solver, &a, b, 1e-7);
        ck_assert(has_decided(solver, decision[_i]));
        ck_assert_double_gt(shingle_report_number(solver, "solves_discarded"), 0);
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
    tcase_add_loop_test(tests, scaling_and_signs_hardly_matter, 1, 4);
    tcase_add_test(tests, numbering_by_component_does_not_matter);
    tcase_add_test(tests, a_plate_gets_a_hierarchy_that_works_and_keeps_it);
    tcase_add_test(tests, an_easy_system_pays_for_no_hierarchy);
    tcase_add_loop_test(tests, a_short_time_step_pays_for_no_set_up_unless_many_follow, 0, 3);
    tcase_add_test(tests, many_expected_solves_pay_for_a_factor);
    tcase_add_loop_test(tests, each_choice_survives_faults_with_the_same_bits_on_any_threads, 0, 3);
}
