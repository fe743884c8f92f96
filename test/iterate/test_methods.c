#include "support/suite.h"
#include "support/theory_chain.h"
#include "support/theory_probe.h"

#include <stdlib.h>
#include <string.h>

static const char *const FAULTS[] = {"fault-rate=0", "fault-rate=0.3 fault-spread=0.2 poison=on",
                                     "workers=5 fault-rate=0.2", "workers=1 poison=on",
                                     "network=server-client fault-rate=0.3"};

/* One worker takes the steps that touch few unknowns, except when it draws the coarse problem. */
START_TEST(steps_follow_the_formula_for_the_weighted_survivors)
{
    const bool steepest = _i % 2;
    chain *c = chain_create(true, true);
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *probe = probe_create(true, FAULTS[_i / 2]);
    shingle_solver *solver = chain_solver(c, FAULTS[_i / 2]);
    set_options(solver, steepest ? "method=steepest" : "method=fixed relaxation=0.3");
    chain_vector x[CHAIN_STEPS + 1];
    chain_run(solver, b, CHAIN_STEPS, x);
    for (int32_t m = 0; m < CHAIN_STEPS; m++) {
        bool survived[PROBE_PARTS + 1];
        chain_vector d;
        (void)probe_step(probe, survived);
        chain_correction(c, survived, b, x[m], d);
        double *image = matrix_times(&c->a, x[m]);
        const double descent = chain_dot(b, d) - chain_dot(image, d);
        const double xi = !steepest ? 0.3 : chain_energy(d) > 1e-20 ? descent / chain_energy(d) : 0.0;
        for (int32_t i = 0; i < CHAIN_ROWS; i++)
            d[i] = x[m][i] + xi * d[i];
        ck_assert_double_le(largest_difference(CHAIN_ROWS, d, x[m + 1]), 1e-9);
        free(image);
    }
    shingle_destroy(solver);
    shingle_destroy(probe);
    free(b);
    chain_destroy(c);
}
END_TEST

static const char *const UNTUNED[] = {"method=fixed", "method=accelerated", "method=fixed fault-rate=0.3",
                                      "method=accelerated fault-rate=0.3"};
static const struct {
    const char *name;
    int32_t cells;
} MODELS[] = {{"lognormal2d", 48}, {"jumps2d", 48}, {"mesh2d", 40}, {"poisson3d", 13}};

START_TEST(untuned_methods_converge_on_algebraic_splittings)
{
    test_matrix a = model_matrix(MODELS[_i].name, MODELS[_i].cells);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver =
        solver_for(&a, "cycle=additive precision=double threads=1 tol=1e-6 max-steps=1500");
    double steps[4];
    for (int32_t k = 0; k < 4; k++) {
        set_options(solver, UNTUNED[k]);
        free(solve_rightly(solver, &a, b, 1e-6));
        steps[k] = shingle_report_number(solver, "steps");
    }
    ck_assert_double_lt(steps[1], steps[0]);
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(untuned_methods_converge_on_a_singular_system)
{
    test_matrix a = tridiagonal_matrix(400);
    *matrix_entry_at(&a, 0, 0) = *matrix_entry_at(&a, a.rows - 1, a.rows - 1) = 1.0;
    double *u = random_vector(a.rows, 1);
    double *b = matrix_times(&a, u);
    shingle_solver *solver = solver_for(&a, "null-space=constant subdomains=20 max-steps=3000");
    set_options(solver, UNTUNED[_i]);
    free(solve_rightly(solver, &a, b, 1e-8));
    shingle_destroy(solver);
    free(b);
    free(u);
    matrix_free(&a);
}
END_TEST

START_TEST(estimated_bounds_enclose_the_spectrum_closely)
{
    chain *c = chain_create(_i, true);
    shingle_solver *solver = chain_solver(c, "method=accelerated");
    free(solve_rightly(solver, &c->a, c->b, 1e-8));
    ck_assert_double_eq_tol(shingle_report_number(solver, "lambda_min"), 0.92 * c->least, 0.08 * c->least);
    ck_assert_double_eq_tol(shingle_report_number(solver, "lambda_max"), 1.03 * c->most, 0.03 * c->most);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

START_TEST(the_papers_models_converge_with_a_variable_coefficient)
{
    static const char *const METHODS[] = {"method=fcg", "method=steepest", "method=fixed",
                                          "method=accelerated"};
    test_matrix a;
    shingle_solver *solver = _i ? paper_solver("paper3d-variable", 15, "coarse-cells=3 overlap=2", &a)
                                : paper_solver("paper-variable", 48, "coarse-cells=6 overlap=3", &a);
    ck_assert_double_eq(shingle_report_number(solver, "subproblems"), _i ? 28 : 37);
    double *b = random_vector(a.rows, 1);
    set_options(solver, "fault-rate=0.1 max-steps=120");
    for (int32_t k = 0; k < 4; k++) {
        set_options(solver, METHODS[k]);
        free(solve_rightly(solver, &a, b, 1e-5));
    }
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

static const char *const DIVERGING[][2] = {{"method=fixed relaxation=1.5", "relaxation"},
                                           {"method=fixed relaxation=1.5 stop=indicator", "relaxation"},
                                           {"method=fixed relaxation=1.5 precision=single", "relaxation"},
                                           {"method=fixed relaxation=1e300", "relaxation"},
                                           {"method=fixed relaxation=2.5 workers=1", "relaxation"},
                                           {"method=accelerated lambda-max=1", "lambda-max"}};

START_TEST(divergence_is_reported_with_its_cause)
{
    chain *c = chain_create(true, false);
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solver = chain_solver(c, DIVERGING[_i][0]);
    chain_vector x;
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_msg(shingle_last_outcome(solver) == SHINGLE_DIVERGED &&
                      strstr(shingle_message(solver), DIVERGING[_i][1]),
                  "%s", shingle_message(solver));
    ck_assert_double_le(relative_residual(&c->a, b, x), 1.0);
    shingle_destroy(solver);
    free(b);
    chain_destroy(c);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, steps_follow_the_formula_for_the_weighted_survivors, 0, 10);
    tcase_add_loop_test(tests, untuned_methods_converge_on_algebraic_splittings, 0, 4);
    tcase_add_loop_test(tests, untuned_methods_converge_on_a_singular_system, 0, 4);
    tcase_add_loop_test(tests, estimated_bounds_enclose_the_spectrum_closely, 0, 2);
    tcase_add_loop_test(tests, the_papers_models_converge_with_a_variable_coefficient, 0, 2);
    tcase_add_loop_test(tests, divergence_is_reported_with_its_cause, 0,
                        sizeof DIVERGING / sizeof *DIVERGING);
}
