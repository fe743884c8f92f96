#include "faults/outage.h"
#include "support/suite.h"

#include <math.h>

static const double LAWS[][4] = {{0.5, 18.0, 1.0, 3.0}, {2.0, 10.0, 0.7, 6.0}, {1.0, 70.0, 1.0, 1.0}};

/* A time rounded up exceeds t steps with the chance exp(-(t / scale)^shape), and those sum to its mean. */
static double mean_time(const double law[2])
{
    double sum = 0.0;
    for (int32_t t = 0; t < 20000; t++)
        sum += exp(-pow(t / law[1], law[0]));
    return sum;
}

typedef struct process {
    budget account;
    arena *memory;
    fault_settings settings;
    outages workers;
} process;

static void start(process *p, const double *law, int32_t count)
{
    for (int32_t k = 0; k < 4 && law; k++)
        p->settings.weibull[k] = law[k];
    p->memory = arena_create(&p->account, 1);
    ck_assert(p->memory && outages_create(p->memory, &p->settings, 7, count, &p->workers));
}

/* The shares of the workers that are down, that have just failed, and that have just restarted. */
static void advance(process *p, double weight, double shares[3])
{
    const outages *o = &p->workers;
    outages_advance(&p->workers);
    for (int32_t w = 0; w < o->count; w++) {
        shares[0] += weight * o->down[w] / o->count;
        shares[1] += weight * (o->down[w] && !o->was_down[w]) / o->count;
        shares[2] += weight * (!o->down[w] && o->was_down[w]) / o->count;
    }
}

START_TEST(weibull_times_have_the_right_means)
{
    enum { STEPS = 4000 };
    const double up = mean_time(LAWS[_i]);
    const double down = mean_time(LAWS[_i] + 2);
    process p = {0};
    double shares[3] = {0};
    start(&p, LAWS[_i], 1000);
    for (int32_t step = 0; step < STEPS; step++)
        advance(&p, 1.0 / STEPS, shares);
    ck_assert_double_eq_tol((1.0 - shares[0]) / shares[1], up, 0.025 * up);
    ck_assert_double_eq_tol(shares[0] / shares[2], down, 0.025 * down);
    ck_assert_double_eq_tol(outage_share(&p.settings), down / (up + down), 1e-4);
    arena_destroy(p.memory);
}
END_TEST

/* A start with every period just begun would have the right share down, but not the right rates of change. */
START_TEST(the_start_is_stationary)
{
    enum { WORKERS = 100000 };
    const double period = mean_time(LAWS[_i]) + mean_time(LAWS[_i] + 2);
    const double expected[3] = {mean_time(LAWS[_i] + 2) / period, 1.0 / period, 1.0 / period};
    process p = {0};
    start(&p, LAWS[_i], WORKERS);
    for (int32_t step = 0; step < 12; step++) {
        double shares[3] = {0};
        advance(&p, 1.0, shares);
        for (int32_t k = 0; k < 3; k++)
            ck_assert_double_eq_tol(shares[k], expected[k], 4.5 * sqrt(expected[k] / WORKERS));
    }
    arena_destroy(p.memory);
}
END_TEST

START_TEST(failures_at_a_rate_are_independent_from_the_first_step)
{
    process p = {.settings.rate = 0.3};
    start(&p, NULL, 50000);
    for (int32_t step = 0; step < 3; step++) {
        double shares[3] = {0};
        advance(&p, 1.0, shares);
        ck_assert_double_eq_tol(shares[0], 0.3, 0.01);
        ck_assert_double_eq_tol(shares[1], 0.21, 0.01);
        ck_assert_double_eq_tol(shares[2], 0.21, 0.01);
    }
    arena_destroy(p.memory);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, weibull_times_have_the_right_means, 0, 3);
    tcase_add_loop_test(tests, the_start_is_stationary, 0, 3);
    tcase_add_test(tests, failures_at_a_rate_are_independent_from_the_first_step);
}
