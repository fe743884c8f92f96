/* The mean squared energy error over many seeds, against the bounds for the true spectrum. */
#include "support/suite.h"
#include "support/theory_chain.h"

#include <math.h>
#include <stdlib.h>

enum { SEEDS = 30 };

/* The sample mean may exceed the bound by two of its standard errors. */
static void require_bound_for(const chain *c, const double *u, shingle_solver *solver, int32_t steps,
                              double constant, double rate)
{
    chain_vector iterates[CHAIN_STEPS + 1];
    double mean[CHAIN_STEPS + 1] = {0};
    double square[CHAIN_STEPS + 1] = {0};
    double *b = matrix_times(&c->a, u);
    for (int32_t seed = 0; seed < SEEDS; seed++) {
        (void)shingle_set_number(solver, "seed", seed);
        chain_run(solver, b, steps, iterates);
        for (int32_t m = 0; m <= steps; m++) {
            for (int32_t i = 0; i < CHAIN_ROWS; i++)
                iterates[m][i] -= u[i];
            const double error = chain_energy(iterates[m]);
            mean[m] += error / SEEDS;
            square[m] += error * error / SEEDS;
        }
    }
    for (int32_t m = 1; m <= steps; m++) {
        const double doubt = 2.0 * sqrt(fabs(square[m] - mean[m] * mean[m]) / SEEDS);
        const double bound = constant * pow(rate, m) * chain_energy(u);
        ck_assert_msg(mean[m] - doubt <= bound, "step %d: %g is above %g", m, mean[m], bound);
    }
    free(b);
}

/* The bounds are nearly sharp for the slowest eigenvector, and a parabola needs the coarse space. */
static void require_bound(const chain *c, shingle_solver *solver, int32_t steps, double constant, double rate)
{
    chain_vector parabola;
    for (int32_t i = 0; i < CHAIN_ROWS; i++)
        parabola[i] = (i + 1.0) * (CHAIN_ROWS - i);
    require_bound_for(c, c->u, solver, steps, constant, rate);
    require_bound_for(c, parabola, solver, steps, constant, rate);
}

typedef struct scenario {
    const char *options;
    double share;
} scenario;

static const scenario UNIFORM[] = {{"fault-rate=0.25", 0.75},
                                   {"fault-rate=0.5 fault-spread=0.25", 0.5},
                                   {"workers=8 fault-rate=0.25", 6.0 / 17.0},
                                   {"workers=1", 1.0 / 17.0}};
static const char *const ONE_STEP[] = {"method=fixed", "method=steepest", "method=fcg"};

START_TEST(one_step_methods_obey_theorem_1)
{
    const scenario faults = UNIFORM[_i % 4];
    chain *c = chain_create(true, true);
    shingle_solver *solver = chain_solver(c, ONE_STEP[_i / 4]);
    set_options(solver, faults.options);
    (void)shingle_set_number(solver, "relaxation", 1.0 / c->most);
    require_bound(c, solver, 20, 1.0, 1.0 - faults.share * c->least / c->most);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

START_TEST(over_relaxation_obeys_theorem_1)
{
    chain *c = chain_create(true, false);
    shingle_solver *solver = chain_solver(c, "method=fixed fault-rate=0.25");
    (void)shingle_set_number(solver, "relaxation", 1.6 / c->most);
    require_bound(c, solver, 20, 1.0, 1.0 - 1.6 * (2.0 - 1.6) * 0.75 * c->least / c->most);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

/* The lower bound replaces the mean share where the method assumes it. */
static const scenario REMEDIES[] = {{"fault-rate=0", 1.0},
                                    {"survivor-count=bound fault-rate=0.25", 0.75},
                                    {"survivor-count=previous fault-rate=0.25", 0.75},
                                    {"survivor-count=both fault-rate=0.25", 0.75},
                                    {"survivor-count=bound fault-rate=0.25 fault-spread=0.125", 0.625},
                                    {"survivor-count=both fault-rate=0.25 fault-spread=0.125", 0.75},
                                    {"workers=8", 0.5}};

/* Without a coarse space kappa is so large that no one-step method comes near this bound. */
START_TEST(the_accelerated_method_obeys_theorem_2)
{
    chain *c = chain_create(false, true);
    shingle_solver *solver = chain_solver(c, "method=accelerated");
    set_options(solver, REMEDIES[_i].options);
    (void)shingle_set_number(solver, "lambda-min", c->least);
    (void)shingle_set_number(solver, "lambda-max", c->most);
    const double rate = 1.0 - REMEDIES[_i].share * sqrt(c->least / c->most);
    ck_assert_double_lt(2.0 * pow(rate, CHAIN_STEPS), pow(1.0 - c->least / c->most, 2 * CHAIN_STEPS));
    require_bound(c, solver, CHAIN_STEPS, 2.0, rate);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

/* The coarse problem is a group that always survives, so the largest share is 1. */
static const scenario GROUPED[] = {{"network=server-client servers=2 fault-rate=0.125", 0.875},
                                   {"network=server-client servers=4 fault-rate=0.25", 0.75},
                                   {"network=server-client servers=4 workers=8", 0.5},
                                   {"network=local copies=1 weibull=1,200,1,10", 0.5}};

START_TEST(networks_with_groups_obey_corollary_1)
{
    const double least = GROUPED[_i / 2].share;
    chain *c = chain_create(true, true);
    shingle_solver *solver = chain_solver(c, GROUPED[_i / 2].options);
    set_options(solver, ONE_STEP[_i % 2]);
    (void)shingle_set_number(solver, "relaxation", least / c->most);
    require_bound(c, solver, 20, 1.0, 1.0 - least * least * c->least / c->most);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, one_step_methods_obey_theorem_1, 0, 12);
    tcase_add_test(tests, over_relaxation_obeys_theorem_1);
    tcase_add_loop_test(tests, the_accelerated_method_obeys_theorem_2, 0, sizeof REMEDIES / sizeof *REMEDIES);
    tcase_add_loop_test(tests, networks_with_groups_obey_corollary_1, 0, 8);
}
