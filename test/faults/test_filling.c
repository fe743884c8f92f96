/* What the survivors achieve, and what the filling of the holes does. */
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 400 };

/* INFINITY without convergence. */
static double steps_with(const char *model, int32_t cells, const char *faults)
{
    test_matrix a = model_matrix(model, cells);
    double *b = random_vector(a.rows, 1);
    double *x = constant_vector(a.rows, 0.0);
    shingle_solver *solver = solver_for(&a, "method=fcg on-fault=drop poison=on");
    ck_assert_int_eq(shingle_set_number(solver, "max-steps", MOST_STEPS), SHINGLE_OK);
    set_options(solver, faults);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    const bool converged = shingle_last_outcome(solver) == SHINGLE_CONVERGED;
    const double steps = converged ? shingle_report_number(solver, "steps") : INFINITY;
    ck_assert(!converged || relative_residual(&a, b, x) <= 1e-8);
    shingle_destroy(solver);
    free(x);
    free(b);
    matrix_free(&a);
    return steps;
}

/* Without filling, only the survivors can remove a rough error. */
START_TEST(the_survivors_alone_converge)
{
    const char *model = _i ? "poisson3d" : "lognormal2d";
    const int32_t cells = _i ? 24 : 120;
    const double sound = steps_with(model, cells, "");
    const double few_lost = steps_with(model, cells, "fault-rate=0.2 fill=none");
    const double most_lost = steps_with(model, cells, "fault-rate=0.7 fill=none");
    ck_assert(sound < few_lost && few_lost < most_lost);
    ck_assert_double_le(few_lost, 3.0 * sound);
    ck_assert_double_le(most_lost, 12.0 * sound);
}
END_TEST

START_TEST(the_survivors_add_to_what_the_filling_achieves_alone)
{
    const double alone = steps_with("elasticity3d", 12, "block-size=3 fault-rate=1 fill=jacobi");
    ck_assert_double_lt(alone, 70.0);
    ck_assert_double_lt(steps_with("elasticity3d", 12, "block-size=3 fault-rate=0.2"), 0.9 * alone);
}
END_TEST

START_TEST(each_filling_saves_steps)
{
    const double bare = steps_with("lognormal2d", 120, "fault-rate=0.3 overlap=2 fill=none");
    ck_assert_double_lt(steps_with("lognormal2d", 120, "fault-rate=0.3 overlap=2 fill=neighbour"), bare);
    ck_assert_double_lt(steps_with("lognormal2d", 120, "fault-rate=0.3 overlap=2 fill=jacobi"), 0.7 * bare);
}
END_TEST

START_TEST(single_unknowns_lose_no_step_to_the_filling)
{
    test_matrix a = random_graph_matrix(20000, 5, 20000, false, 1);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) *= 1.1;
    double *b = random_vector(a.rows, 1);
    double steps[2];
    for (int32_t k = 0; k < 2; k++) {
        shingle_solver *solver = solver_for(&a, k ? "fault-rate=0.2" : "");
        free(solve_rightly(solver, &a, b, 1e-8));
        ck_assert(has_decided(solver, "pointwise"));
        steps[k] = shingle_report_number(solver, "steps");
        shingle_destroy(solver);
    }
    ck_assert_double_le(steps[1], steps[0] + 1.0);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(the_additive_cycle_refuses_a_filling)
{
    test_matrix a = laplacian_matrix(10);
    shingle_solver *solver = solver_with("method=accelerated fill=jacobi");
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_ERROR_OPTION);
    ck_assert_ptr_nonnull(strstr(shingle_message(solver), "fill needs a fast cycle"));
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_survivors_alone_converge, 0, 2);
    tcase_add_test(tests, the_survivors_add_to_what_the_filling_achieves_alone);
    tcase_add_test(tests, each_filling_saves_steps);
    tcase_add_test(tests, single_unknowns_lose_no_step_to_the_filling);
    tcase_add_test(tests, the_additive_cycle_refuses_a_filling);
}
