#include "support/suite.h"
#include "support/theory_chain.h"
#include "support/theory_probe.h"

#include <stdlib.h>

enum { BOUND, PREVIOUS, BOTH };

static const char *const REMEDIES[] = {"survivor-count=bound", "survivor-count=previous",
                                       "survivor-count=both"};

/* The recursion of Theorem 2 for the bounds 0.25 and 4, with `share` standing for p / (n + 1). */
static void reference_step(const chain *c, const bool *survived, double share, const double *b, double *u,
                           double *v)
{
    const double eta = 1.0;
    const double alpha = 1.0 / (1.0 + 4.0 * eta / share);
    const double beta = 1.0 - share / 4.0;
    chain_vector w;
    chain_vector d;
    for (int32_t i = 0; i < CHAIN_ROWS; i++)
        w[i] = alpha * v[i] + (1.0 - alpha) * u[i];
    chain_correction(c, survived, b, w, d);
    for (int32_t i = 0; i < CHAIN_ROWS; i++) {
        u[i] = w[i] + d[i] / 4.0;
        v[i] = beta * v[i] + (1.0 - beta) * w[i] + eta * d[i];
    }
}

/* Between 2 and 8 of the 17 subproblems fail. */
START_TEST(each_remedy_assumes_its_own_survivor_count)
{
    static const char FAULTS[] = "fault-rate=0.29411764705882354 fault-spread=3 poison=on";
    chain *c = chain_create(true, true);
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *probe = probe_create(true, FAULTS);
    shingle_solver *solver = chain_solver(c, "method=accelerated lambda-min=0.25 lambda-max=4");
    set_options(solver, FAULTS);
    set_options(solver, REMEDIES[_i]);
    chain_vector x[CHAIN_STEPS + 1];
    chain_run(solver, b, CHAIN_STEPS, x);
    chain_vector u = {0};
    chain_vector v = {0};
    int32_t assumed = 9;
    int32_t solves = 0;
    for (int32_t m = 0; m < CHAIN_STEPS; m++) {
        bool survived[PROBE_PARTS + 1];
        const int32_t survivors = probe_step(probe, survived);
        ck_assert_int_ge(survivors, 9);
        reference_step(c, survived, (double)(_i == BOTH ? survivors : assumed) / c->count, b, u, v);
        ck_assert_double_le(largest_difference(CHAIN_ROWS, u, x[m + 1]), 1e-9);
        assumed = _i == PREVIOUS ? survivors : assumed;
        solves += c->count + (_i == BOTH ? survivors : 0);
    }
    ck_assert_double_eq(shingle_report_number(solver, "solves_attempted"), solves);
    shingle_destroy(solver);
    shingle_destroy(probe);
    free(b);
    chain_destroy(c);
}
END_TEST

static const char *const HARSH[] = {"fault-rate=0.9",
                                    "fault-rate=0.5 fault-spread=0.5",
                                    "weibull=0.5,10,1,20",
                                    "workers=1 fault-rate=0.3",
                                    "workers=4 sampling=greedy",
                                    "workers=4 sampling=weighted",
                                    "network=threads fault-rate=0.6",
                                    "network=local copies=1 weibull=1,60,1,20",
                                    "network=server-client workers=4 fault-rate=0.5",
                                    "fault-rate=0.6 on-fault=retry retries=1"};

START_TEST(each_remedy_converges_where_few_survive)
{
    chain *c = chain_create(_i % 2, false);
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solver = chain_solver(c, HARSH[_i / 2]);
    set_options(solver, "method=accelerated max-steps=6000 poison=on");
    for (int32_t remedy = BOUND; remedy <= BOTH; remedy++) {
        set_options(solver, REMEDIES[remedy]);
        free(solve_rightly(solver, &c->a, b, 1e-8));
    }
    shingle_destroy(solver);
    free(b);
    chain_destroy(c);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_remedy_assumes_its_own_survivor_count, BOUND, BOTH + 1);
    tcase_add_loop_test(tests, each_remedy_converges_where_few_survive, 0, 2 * sizeof HARSH / sizeof *HARSH);
}
