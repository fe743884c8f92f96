/* Who is chosen and who is lost on the master-worker and server-client networks. */
#include "api/solver.h"
#include "support/suite.h"
#include "support/theory_probe.h"

#include <math.h>
#include <string.h>

enum { COUNT = PROBE_PARTS + 1, STEPS = 4000 };

typedef struct tally {
    double together[COUNT][COUNT]; /* the share of the steps that both survived */
    double again[COUNT];           /* that it survived, and had survived the step before */
    double sizes[COUNT + 1];       /* that had this many survivors */
    double mean, lagged;           /* of their number, and of its product with the one before */
} tally;

static tally observe(shingle_solver *probe)
{
    tally seen = {0};
    bool before[COUNT];
    bool now[COUNT];
    int32_t last = probe_step(probe, before);
    for (int32_t step = 0; step < STEPS; step++) {
        const int32_t size = probe_step(probe, now);
        seen.sizes[size] += 1.0 / STEPS;
        seen.mean += (double)size / STEPS;
        seen.lagged += (double)size * last / STEPS;
        for (int32_t i = 0; i < COUNT; i++) {
            seen.again[i] += (double)(now[i] && before[i]) / STEPS;
            for (int32_t j = 0; j < COUNT; j++)
                seen.together[i][j] += (double)(now[i] && now[j]) / STEPS;
        }
        memcpy(before, now, sizeof before);
        last = size;
    }
    shingle_destroy(probe);
    return seen;
}

static void require_chance(double seen, double chance)
{
    ck_assert_double_eq_tol(seen, chance, 4.5 * sqrt(chance * (1.0 - chance) / STEPS) + 1e-9);
}

static const struct {
    const char *options;
    int32_t survivors;
} FIXED_SIZES[] = {{"workers=1", 1},
                   {"workers=6", 6},
                   {"workers=16", 16},
                   {"workers=10 fault-rate=0.5", 5},
                   {"fault-rate=0.29411764705882354", 12}};

START_TEST(survivors_are_a_uniform_subset_that_may_lack_the_coarse_problem)
{
    const int32_t p = FIXED_SIZES[_i].survivors;
    const double share = (double)p / COUNT;
    const tally seen = observe(probe_create(true, FIXED_SIZES[_i].options));
    require_chance(seen.sizes[p], 1.0);
    for (int32_t i = 0; i < COUNT; i++) {
        require_chance(seen.together[i][i], share);
        ck_assert_double_eq_tol(seen.again[i], share * share, 0.035);
        for (int32_t j = 0; j < i; j++)
            require_chance(seen.together[i][j], share * (p - 1) / (COUNT - 1));
    }
}
END_TEST

START_TEST(a_fractional_number_of_failures_is_right_on_average)
{
    const tally lone = observe(probe_create(true, "workers=1 fault-rate=0.3"));
    require_chance(lone.sizes[1], 0.7);
    const tally all = observe(probe_create(true, "fault-rate=0.1"));
    require_chance(all.sizes[15], 0.7);
    require_chance(all.sizes[16], 0.3);
}
END_TEST

START_TEST(spread_failures_vary_evenly_about_the_rate)
{
    const tally seen = observe(
        probe_create(false, _i ? "fault-rate=0.5 fault-spread=0.25" : "fault-rate=0.5 fault-spread=4"));
    for (int32_t size = 0; size <= COUNT; size++)
        require_chance(seen.sizes[size], size < 4 || size > 12     ? 0.0
                                         : size == 4 || size == 12 ? 0.0625
                                                                   : 0.125);
}
END_TEST

/* Outages last, so the number of survivors does; but the deal is random, so no subproblem starves. */
START_TEST(weibull_failures_persist_in_number_only)
{
    const double share = 30.503 / (30.503 + 10.508);
    const tally seen = observe(probe_create(true, "weibull=1,30,1,10"));
    ck_assert_double_eq_tol(seen.mean / COUNT, share, 0.025);
    ck_assert_double_gt(seen.lagged - seen.mean * seen.mean, 0.6 * COUNT * share * (1.0 - share));
    for (int32_t i = 0; i < COUNT; i++)
        ck_assert_double_eq_tol(seen.again[i], seen.lagged / (COUNT * COUNT), 0.04);
}
END_TEST

START_TEST(weighted_sampling_includes_each_with_the_chance_p_q)
{
    static const double UNITS[] = {1.0, 1e-300, 1e307};
    const int32_t workers = 1 + 3 * _i;
    double given[COUNT];
    for (int32_t i = 0; i < COUNT; i++)
        given[i] = (i + 1.0) * UNITS[_i];
    shingle_solver *probe = probe_create(true, "");
    ck_assert_int_eq(shingle_set_number(probe, "workers", workers), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_probabilities(probe, COUNT, given), SHINGLE_OK);
    const tally seen = observe(probe);
    require_chance(seen.sizes[workers], 1.0);
    for (int32_t i = 0; i < COUNT; i++)
        require_chance(seen.together[i][i], workers * (i + 1.0) / (0.5 * COUNT * (COUNT + 1)));
}
END_TEST

START_TEST(each_server_loses_its_own_share_and_the_coarse_server_nothing)
{
    shingle_solver *probe = probe_create(true, "network=server-client servers=4");
    set_options(probe, _i ? "fault-rate=0.5" : "workers=8");
    const tally seen = observe(probe);
    require_chance(seen.together[PROBE_PARTS][PROBE_PARTS], 1.0);
    for (int32_t i = 0; i < PROBE_PARTS; i++)
        for (int32_t j = 0; j <= i; j++)
            require_chance(seen.together[i][j], i == j ? 0.5 : i / 4 == j / 4 ? 1.0 / 6.0 : 0.25);
}
END_TEST

START_TEST(a_retry_is_a_new_chance)
{
    const tally seen = observe(probe_create(true, "fault-rate=0.5 on-fault=retry retries=2"));
    require_chance(seen.mean / COUNT, 0.875);
}
END_TEST

/* Plays the finest round again within the step, and returns a bit for each subproblem that is lost. */
static uint32_t play_again(shingle_solver *probe)
{
    const round_referee *referee = probe->faults.referee.rounds;
    round_state *round = cycle_round(probe->core.m.cycle, 0);
    referee->choose(referee->context, round);
    memset(round->fate, FATE_SURVIVED, round->count);
    referee->judge(referee->context, round, round->chosen, round->chosen_count);
    uint32_t lost = 0;
    for (int32_t s = 0; s < round->count; s++)
        lost |= (uint32_t)(round->fate[s] == FATE_LOST) << s;
    return lost;
}

START_TEST(a_second_sweep_in_a_step_is_dealt_anew_to_the_same_workers)
{
    shingle_solver *probe = probe_create(true, "weibull=1,2,1,2");
    for (int32_t step = 0; step < 10; step++) {
        const int32_t survivors = probe_step(probe, (bool[COUNT]){0});
        const uint32_t lost = play_again(probe);
        ck_assert_int_eq(__builtin_popcount(lost), COUNT - survivors);
        ck_assert_uint_ne(play_again(probe), lost);
    }
    shingle_destroy(probe);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, survivors_are_a_uniform_subset_that_may_lack_the_coarse_problem, 0, 5);
    tcase_add_test(tests, a_fractional_number_of_failures_is_right_on_average);
    tcase_add_loop_test(tests, spread_failures_vary_evenly_about_the_rate, 0, 2);
    tcase_add_test(tests, weibull_failures_persist_in_number_only);
    tcase_add_loop_test(tests, weighted_sampling_includes_each_with_the_chance_p_q, 0, 3);
    tcase_add_loop_test(tests, each_server_loses_its_own_share_and_the_coarse_server_nothing, 0, 2);
    tcase_add_test(tests, a_second_sweep_in_a_step_is_dealt_anew_to_the_same_workers);
    tcase_add_test(tests, a_retry_is_a_new_chance);
}
