#include "support/suite.h"
#include "support/theory_chain.h"

#include <stdlib.h>

static const char *const METHODS[] = {"method=auto", "method=fixed", "method=fcg", "method=accelerated"};

START_TEST(any_number_of_workers_converges_and_solves_that_many)
{
    chain *c = chain_create(true, true);
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solver = chain_solver(c, METHODS[_i]);
    for (int32_t workers = c->count; workers >= 1; workers--) {
        ck_assert_int_eq(shingle_set_number(solver, "workers", workers), SHINGLE_OK);
        free(solve_rightly(solver, &c->a, b, 1e-8));
        const double solves = shingle_report_number(solver, "solves_attempted");
        ck_assert_double_eq(solves, workers * shingle_report_number(solver, "steps"));
        ck_assert_double_lt(solves, 200.0 * c->count);
    }
    shingle_destroy(solver);
    free(b);
    chain_destroy(c);
}
END_TEST

static const char *const FEW[] = {"workers=1",
                                  "workers=1 stop=indicator tol=1e-9",
                                  "workers=3 fault-rate=0.3 poison=on",
                                  "workers=3 sampling=weighted",
                                  "workers=3 sampling=greedy fault-rate=0.3 poison=on",
                                  "workers=4 network=server-client",
                                  "workers=3 precision=single"};

START_TEST(few_workers_converge_among_many_subdomains)
{
    test_matrix a = laplacian_matrix(24);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver = solver_for(&a, "subdomains=64 threads=1 tol=1e-6");
    set_options(solver, FEW[_i / 2]);
    set_options(solver, METHODS[_i % 2]);
    free(solve_rightly(solver, &a, b, 1e-6));
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

/* Marks the subproblems with the largest omega_i r_i . d_i. */
static void find_greediest(const chain *c, const double *b, const double *x, int32_t wanted, bool *kept)
{
    double gain[CHAIN_PARTS + 1] = {0};
    double *image = matrix_times(&c->a, x);
    for (int32_t s = 0; s < c->count; s++) {
        bool alone[CHAIN_PARTS + 1] = {false};
        chain_vector d;
        alone[s] = true;
        chain_correction(c, alone, b, x, d);
        gain[s] = chain_dot(b, d) - chain_dot(image, d);
    }
    for (int32_t s = 0; s < c->count; s++) {
        int32_t better = 0;
        for (int32_t t = 0; t < c->count; t++)
            better += gain[t] > gain[s];
        kept[s] = better < wanted;
    }
    free(image);
}

START_TEST(the_greedy_choice_keeps_the_largest_weighted_energies)
{
    const int32_t workers = 1 + 5 * _i;
    chain *c = chain_create(true, true);
    double *b = random_vector(CHAIN_ROWS, 1);
    shingle_solver *solver =
        chain_solver(c, "method=fixed relaxation=0.4 sampling=greedy workers=1 poison=on");
    ck_assert_int_eq(shingle_set_number(solver, "workers", workers), SHINGLE_OK);
    chain_vector x[CHAIN_STEPS + 1];
    chain_run(solver, b, CHAIN_STEPS, x);
    for (int32_t m = 0; m < CHAIN_STEPS; m++) {
        bool kept[CHAIN_PARTS + 1];
        chain_vector d;
        find_greediest(c, b, x[m], workers, kept);
        chain_correction(c, kept, b, x[m], d);
        for (int32_t i = 0; i < CHAIN_ROWS; i++)
            d[i] = x[m][i] + 0.4 * d[i];
        ck_assert_double_le(largest_difference(CHAIN_ROWS, d, x[m + 1]), 1e-9);
    }
    shingle_destroy(solver);
    free(b);
    chain_destroy(c);
}
END_TEST

/* A master's lone worker takes xi = 1, but a coarse server's result always comes too. */
START_TEST(the_relaxation_allows_for_what_meets_in_a_step)
{
    chain *c = chain_create(true, false);
    shingle_solver *solver = chain_solver(c, "method=fixed workers=1 servers=1");
    free(solve_rightly(solver, &c->a, c->b, 1e-8));
    ck_assert_double_eq(shingle_report_number(solver, "relaxation"), 1.0);
    set_options(solver, "network=server-client");
    free(solve_rightly(solver, &c->a, c->b, 1e-8));
    ck_assert_double_lt(shingle_report_number(solver, "relaxation"), 2.0 / c->most);
    shingle_destroy(solver);
    chain_destroy(c);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_number_of_workers_converges_and_solves_that_many, 0, 4);
    tcase_add_loop_test(tests, few_workers_converge_among_many_subdomains, 0, 2 * sizeof FEW / sizeof *FEW);
    tcase_add_loop_test(tests, the_greedy_choice_keeps_the_largest_weighted_energies, 0, 3);
    tcase_add_test(tests, the_relaxation_allows_for_what_meets_in_a_step);
}
