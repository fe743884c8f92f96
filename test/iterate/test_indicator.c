#include "support/suite.h"
#include "support/theory_chain.h"

#include <math.h>
#include <stdlib.h>

/* (sum omega_i r_i . d_i)^1/2 over all the subproblems. */
static double true_indicator(const chain *c, const double *b, const double *x)
{
    chain_vector d;
    chain_correction(c, NULL, b, x, d);
    double *image = matrix_times(&c->a, x);
    double sum = 0.0;
    for (int32_t i = 0; i < CHAIN_ROWS; i++)
        sum += (b[i] - image[i]) * d[i];
    free(image);
    return sqrt(sum);
}

static const char *const CASES[] = {"method=steepest",
                                    "method=fixed fault-rate=0.9",
                                    "method=fcg fault-rate=0.5 fault-spread=0.5",
                                    "method=accelerated fault-rate=0.5",
                                    "method=accelerated fault-rate=0.5 survivor-count=both",
                                    "workers=1",
                                    "workers=2 sampling=greedy",
                                    "network=threads fault-rate=0.7",
                                    "network=local copies=1 weibull=1,60,1,30"};

START_TEST(convergence_rests_on_every_term_being_fresh)
{
    chain *c = chain_create(true, true);
    double *b = random_vector(CHAIN_ROWS, 1);
    const double first = true_indicator(c, b, (chain_vector){0});
    shingle_solver *solver = chain_solver(c, CASES[_i]);
    set_options(solver, "stop=indicator tol=1e-5 poison=on");
    for (int32_t seed = 0; seed < 5; seed++) {
        (void)shingle_set_number(solver, "seed", seed);
        double *x = solve_rightly(solver, &c->a, b, 1e-3);
        const double reached = true_indicator(c, b, x) / first;
        ck_assert_double_le(reached, 1e-5);
        ck_assert_double_eq_tol(shingle_report_number(solver, "indicator"), reached, 1e-10);
        free(x);
    }
    shingle_destroy(solver);
    free(b);
    chain_destroy(c);
}
END_TEST

static int32_t require_no_fall(void *context, const shingle_progress *progress)
{
    (void)context;
    return !(fabs(progress->indicator - 1.0) < 1e-12);
}

START_TEST(lost_terms_keep_their_last_values)
{
    chain *c = chain_create(true, true);
    shingle_solver *solver = chain_solver(c, "stop=indicator fault-rate=1");
    chain_vector x;
    ck_assert_int_eq(shingle_set_monitor(solver, require_no_fall, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, c->b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_TOO_MANY_FAULTS);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

/* Unknown 0 is coupled to nothing, so one solve settles it and the greedy choice never returns there. */
START_TEST(a_term_that_greed_passes_over_is_still_fresh)
{
    static const int32_t START[] = {0, 1, 4, 7};
    static const int32_t MEMBER[] = {0, 1, 2, 3, 3, 4, 5};
    test_matrix a = tridiagonal_matrix(6);
    *matrix_entry_at(&a, 0, 1) = *matrix_entry_at(&a, 1, 0) = 0.0;
    double *b = constant_vector(a.rows, 1.0);
    shingle_solver *solver = solver_with("levels=1 workers=1 sampling=greedy stop=indicator tol=1e-4");
    ck_assert_int_eq(shingle_set_splitting(solver, 3, START, MEMBER), SHINGLE_OK);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-3));
    ck_assert_double_lt(shingle_report_number(solver, "steps"), 20.0);
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, convergence_rests_on_every_term_being_fresh, 0, sizeof CASES / sizeof *CASES);
    tcase_add_test(tests, lost_terms_keep_their_last_values);
    tcase_add_test(tests, a_term_that_greed_passes_over_is_still_fresh);
}
