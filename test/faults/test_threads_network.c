/* The threads network depends on the real threads, and no other network does. */
#include "api/solver.h"
#include "support/problems.h"
#include "support/suite.h"

#include <stdlib.h>

/* Checks the fates on every level against the thread that really solved each batch. */
static int32_t count_losses(const shingle_solver *solver)
{
    int32_t lost = 0;
    for (int32_t l = 0; cycle_round(solver->core.m.cycle, l); l++) {
        const round_state *round = cycle_round(solver->core.m.cycle, l);
        const local_set *locals = round->locals;
        for (int32_t s = 0; s < locals->count; s++) {
            const bool down = solver->faults.threads.down[round->batches[locals->place[s].batch].solver];
            if (round->fate[s] != (down ? FATE_LOST : FATE_SURVIVED))
                ck_abort_msg("subdomain %d of level %d does not share its thread's fate", s, l);
            lost += down;
        }
    }
    return lost;
}

START_TEST(a_thread_that_is_down_loses_all_that_it_computed)
{
    test_matrix a = laplacian_matrix(64);
    double *b = random_vector(a.rows, 1);
    double *z = constant_vector(a.rows, 0.0);
    shingle_solver *solver =
        solver_for(&a, _i ? "cycle=additive subdomains=128" : "cycle=restricted subdomains=128");
    set_options(solver, "network=threads threads=3 fault-rate=0.4 poison=on");
    int32_t lost = 0;
    for (int32_t step = 0; step < 20; step++) {
        ck_assert_int_eq(shingle_precondition(solver, b, z), SHINGLE_OK);
        lost += count_losses(solver);
    }
    ck_assert_int_gt(lost, 0);
    free(solve_rightly(solver, &a, b, 1e-8));
    free(z);
    free(b);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

/* Which thread takes which batch is a race, so here the test decides it. */
START_TEST(a_stolen_batch_shares_the_fate_of_the_thief)
{
    test_matrix a = laplacian_matrix(32);
    double *r = random_vector(a.rows, 1);
    double *z = constant_vector(a.rows, 0.0);
    shingle_solver *solver =
        solver_for(&a, "cycle=additive subdomains=64 network=threads fault-rate=0.4 threads=2");
    ck_assert_int_eq(shingle_precondition(solver, r, z), SHINGLE_OK);
    emulator *faults = &solver->faults;
    round_state *round = cycle_round(solver->core.m.cycle, 0);
    for (int32_t k = 0; k < round->locals->batch_count; k++)
        round->batches[k].solver = round->locals->batches[k].home == 0;
    faults->threads.down[0] = false;
    faults->threads.down[1] = true;
    faults->rounds.choose(faults, round);
    for (int32_t s = 0; s < round->count; s++)
        round->fate[s] = FATE_SURVIVED;
    faults->rounds.judge(faults, round, round->chosen, round->chosen_count);
    ck_assert_int_gt(count_losses(solver), 0);
    ck_assert_int_eq(round->fate[round->count - 1], FATE_SURVIVED); /* the calling thread's coarse solve */
    free(z);
    free(r);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

static const char *const VIRTUAL[] = {
    "method=fcg fault-rate=0.2 fault-spread=0.1", "method=accelerated survivor-count=both weibull=0.5,18,1,3",
    "method=steepest workers=40 sampling=greedy fault-rate=0.1",
    "method=fcg network=server-client servers=3 fault-rate=0.2",
    "method=steepest network=local copies=1 weibull=0.5,18,1,3 stop=indicator"};

START_TEST(virtual_networks_give_the_same_bits_on_any_team)
{
    static const int32_t THREADS[] = {1, 2, 7};
    test_matrix a = laplacian_matrix(96);
    double *b = random_vector(a.rows, 1);
    double *x[3];
    double discarded[3];
    for (int32_t k = 0; k < 3; k++) {
        shingle_solver *solver = solver_with("subdomains=100 max-steps=6 seed=5");
        set_options(solver, VIRTUAL[_i]);
        (void)shingle_set_number(solver, "threads", THREADS[k]);
        x[k] = constant_vector(a.rows, 0.0);
        ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
        ck_assert_int_eq(shingle_solve(solver, b, x[k]), SHINGLE_OK);
        discarded[k] = shingle_report_number(solver, "solves_discarded");
        ck_assert(discarded[k] > 0.0 && discarded[k] == discarded[0]);
        ck_assert_mem_eq(x[k], x[0], a.rows * sizeof *b);
        shingle_destroy(solver);
    }
    ck_assert_double_lt(relative_residual(&a, b, x[0]), 1.0);
    for (int32_t k = 0; k < 3; k++)
        free(x[k]);
    free(b);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_thread_that_is_down_loses_all_that_it_computed, 0, 2);
    tcase_add_test(tests, a_stolen_batch_shares_the_fate_of_the_thief);
    tcase_add_loop_test(tests, virtual_networks_give_the_same_bits_on_any_team, 0,
                        sizeof VIRTUAL / sizeof *VIRTUAL);
}
