/* The caller's operator and subspace solvers: exact, inexact and failing. */
#include "runtime/random.h"
#include "support/suite.h"
#include "support/theory_chain.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct caller {
    chain *c;
    bool inexact;
    bool silent; /* a failure shows in the vector alone */
    double failure_rate;
    int32_t dead; /* the subspace that always fails, or -1 */
    int64_t calls[CHAIN_PARTS], failures[CHAIN_PARTS];
} caller;

static void multiply(void *context, const double *x, double *y)
{
    double *image = matrix_times(&((const caller *)context)->c->a, x);
    memcpy(y, image, sizeof(chain_vector));
    free(image);
}

static int32_t solve_subspace(void *context, int32_t s, int32_t size, double *vector)
{
    caller *own = context;
    const int32_t *member = own->c->member + own->c->start[s];
    if (random_uniform(s, own->calls[s]++) < own->failure_rate || s == own->dead) {
        own->failures[s]++;
        vector[0] = own->silent ? NAN : 1e100;
        return !own->silent;
    }
    chain_vector r = {0};
    for (int32_t k = 0; k < size; k++)
        r[member[k]] = vector[k];
    for (int32_t k = 0; k < size; k++)
        vector[k] = own->inexact ? 0.5 * vector[k] : chain_dot(own->c->inverse[s][member[k]], r);
    return 0;
}

/* With a coarse space, the matrix is needed to form the coarse problem. */
static shingle_solver *solver_calling(caller *own, const char *options)
{
    const test_matrix *a = &own->c->a;
    shingle_solver *solver = chain_hints(own->c, options);
    ck_assert_int_eq(shingle_set_subspace_solver(solver, solve_subspace, own), SHINGLE_OK);
    const shingle_error error = own->c->count > CHAIN_PARTS
                                    ? shingle_setup(solver, a->rows, a->start, a->column, a->value, 0)
                                    : shingle_setup_operator(solver, a->rows, multiply, own);
    ck_assert_msg(error == SHINGLE_OK, "%s", shingle_message(solver));
    return solver;
}

static const char *const METHODS[] = {"method=auto",
                                      "method=steepest stop=indicator tol=1e-9",
                                      "method=fixed",
                                      "method=accelerated survivor-count=bound",
                                      "method=accelerated survivor-count=previous",
                                      "method=accelerated survivor-count=both",
                                      "workers=1",
                                      "workers=3 sampling=greedy"};

enum { METHOD_COUNT = sizeof METHODS / sizeof *METHODS };

START_TEST(exact_callbacks_retrace_the_librarys_own_steps)
{
    caller own = {chain_create(_i % 2, true), .dead = -1};
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solvers[2] = {solver_calling(&own, METHODS[_i / 2]),
                                  chain_solver(own.c, METHODS[_i / 2])};
    chain_vector x[2][11];
    for (int32_t k = 0; k < 2; k++) {
        set_options(solvers[k], "fault-rate=0.2 relaxation=0.3 lambda-min=0.1 lambda-max=4 poison=on");
        chain_run(solvers[k], b, 10, x[k]);
        shingle_destroy(solvers[k]);
    }
    ck_assert_double_le(largest_difference(CHAIN_ROWS, x[0][10], x[1][10]), 1e-9);
    free(b);
    chain_destroy(own.c);
}
END_TEST

START_TEST(inexact_and_failing_callbacks_converge_untuned)
{
    caller own = {chain_create(_i & 1, false), .inexact = _i & 2, .silent = _i & 2, .failure_rate = 0.2,
                  .dead = -1};
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solver = solver_calling(&own, "tol=1e-6");
    set_options(solver, METHODS[_i / 4]);
    free(solve_rightly(solver, &own.c->a, b, 1e-6));
    ck_assert_double_gt(shingle_report_number(solver, "solves_discarded"), 0.0);
    shingle_destroy(solver);
    free(b);
    chain_destroy(own.c);
}
END_TEST

START_TEST(every_failure_counts_as_a_discarded_solve)
{
    static const char *const POLICIES[] = {"method=steepest", "method=fcg on-fault=retry",
                                           "workers=3 sampling=greedy"};
    caller own = {chain_create(true, false), .failure_rate = 0.3, .dead = -1};
    shingle_solver *solver = solver_calling(&own, POLICIES[_i]);
    free(solve_rightly(solver, &own.c->a, own.c->b, 1e-8));
    double failures = 0.0;
    for (int32_t s = 0; s < CHAIN_PARTS; s++)
        failures += own.failures[s];
    ck_assert_double_eq(shingle_report_number(solver, "solves_discarded"), failures);
    shingle_destroy(solver);
    chain_destroy(own.c);
}
END_TEST

START_TEST(failures_do_not_disturb_the_spectrum)
{
    caller own = {chain_create(_i, true), .failure_rate = 0.3, .dead = -1};
    shingle_solver *solver = solver_calling(&own, "");
    own.dead = 3;
    ck_assert_int_eq(shingle_analyze(solver), SHINGLE_ERROR_MISUSE);
    own.dead = -1;
    ck_assert_int_eq(shingle_analyze(solver), SHINGLE_OK);
    ck_assert_double_eq_tol(shingle_report_number(solver, "lambda_min"), own.c->least, 2e-3 * own.c->least);
    ck_assert_double_eq_tol(shingle_report_number(solver, "lambda_max"), own.c->most, 2e-3 * own.c->most);
    shingle_destroy(solver);
    chain_destroy(own.c);
}
END_TEST

START_TEST(a_subspace_that_always_fails_prevents_convergence_until_it_recovers)
{
    caller own = {chain_create(false, false), .dead = 3};
    double *b = random_vector(CHAIN_ROWS, 1);
    chain_vector x;
    shingle_solver *solver = solver_calling(&own, METHODS[_i]);
    set_options(solver, "max-steps=300");
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    const bool needs_all = _i >= 1 && _i <= 5; /* for the indicator or the spectrum */
    ck_assert_msg(shingle_last_outcome(solver) == (needs_all ? SHINGLE_TOO_MANY_FAULTS : SHINGLE_STEP_LIMIT),
                  "%s", shingle_message(solver));
    ck_assert(isfinite(relative_residual(&own.c->a, b, x)));
    own.dead = -1;
    set_options(solver, "max-steps=auto");
    free(solve_rightly(solver, &own.c->a, b, 1e-7));
    shingle_destroy(solver);
    free(b);
    chain_destroy(own.c);
}
END_TEST

START_TEST(an_operator_is_refused_what_needs_a_matrix)
{
    caller own = {chain_create(false, false), .dead = -1};
    chain_vector x;
    shingle_solver *solver = solver_with("");
    ck_assert_int_eq(shingle_setup_operator(solver, CHAIN_ROWS, multiply, &own), SHINGLE_ERROR_MISUSE);
    shingle_destroy(solver);
    solver = solver_calling(&own, "network=local");
    ck_assert_int_eq(shingle_solve(solver, own.c->b, x), SHINGLE_ERROR_OPTION);
    ck_assert_ptr_nonnull(strstr(shingle_message(solver), "network local"));
    shingle_destroy(solver);
    chain_destroy(own.c);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, exact_callbacks_retrace_the_librarys_own_steps, 0, 2 * METHOD_COUNT);
    tcase_add_loop_test(tests, inexact_and_failing_callbacks_converge_untuned, 0, 4 * METHOD_COUNT);
    tcase_add_loop_test(tests, every_failure_counts_as_a_discarded_solve, 0, 3);
    tcase_add_loop_test(tests, failures_do_not_disturb_the_spectrum, 0, 2);
    tcase_add_loop_test(tests, a_subspace_that_always_fails_prevents_convergence_until_it_recovers, 0,
                        METHOD_COUNT);
    tcase_add_test(tests, an_operator_is_refused_what_needs_a_matrix);
}
