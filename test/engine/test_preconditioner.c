/* Preconditioners as values: quoted, built within an allowance, and several at once. */
#include "api/solver.h"
#include "support/suite.h"
#include "support/workspace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static test_matrix a;
static double *b;
static shingle_solver *solver;

static void open_fixture(void)
{
    a = model_matrix("lognormal2d", 150);
    b = random_vector(a.rows, 1);
    solver = solver_for(&a, "");
}

static void close_fixture(void)
{
    shingle_destroy(solver);
    matrix_free(&a);
    free(b);
}

static splitting_plan plan_of(bool direct)
{
    const setup_input in = engine_input(&solver->core, NULL);
    return direct ? direct_plan(&in, *in.plan) : *in.plan;
}

static setup_status build(bool direct, allowance *limit, setup_quote *quote, preconditioner *m)
{
    const csr rows = csr_of(&a);
    const splitting_plan plan = plan_of(direct);
    setup_input in = engine_input(&solver->core, &rows);
    in.plan = &plan;
    ck_assert_int_eq(preconditioner_quote(&solver->core.work, &in, quote), SETUP_DONE);
    return preconditioner_build(&solver->core.work, &in, limit, quote, m);
}

/* The steps that CG takes with it to a residual of 1e-8. */
static int32_t steps_with(const preconditioner *m)
{
    const operator_pair pair = cycle_pair(&solver->core.work, solver->core.system, m->cycle);
    cg_run run;
    ck_assert(cg_open(&pair, &run));
    memcpy(run.now.r, b, (size_t)a.rows * sizeof *b);
    cg_restart(&run);
    int32_t steps = 0;
    for (const double goal = 1e-8 * run.now.norm; run.now.norm > goal; steps++)
        ck_assert_int_eq(cg_step(&run), STEP_TAKEN);
    ck_assert_double_lt(relative_residual(&a, b, run.now.x), 2e-8);
    arena_release(pair.work.keep);
    return steps;
}

static size_t bytes_in_use(void)
{
    return atomic_load(&solver->account.used);
}

static shingle_error build_two(shingle_solver *unused, void *first_to_go)
{
    const int first = *(const int *)first_to_go;
    const size_t before = bytes_in_use();
    preconditioner m[2] = {{.h = NULL}, {.h = NULL}};
    setup_quote quote;
    (void)unused;
    for (int k = 0; k < 2; k++)
        ck_assert_int_eq(build(k, NULL, &quote, &m[k]), SETUP_DONE);
    const int32_t steps[2] = {steps_with(&m[0]), steps_with(&m[1])};
    ck_assert_int_gt(steps[0], 4);
    ck_assert_int_eq(steps[1], 1);
    preconditioner_destroy(&m[first]);
    ck_assert_int_eq(steps_with(&m[1 - first]), steps[1 - first]);
    preconditioner_destroy(&m[1 - first]);
    ck_assert_uint_eq(bytes_in_use(), before);
    return SHINGLE_OK;
}

START_TEST(two_preconditioners_serve_one_matrix_and_either_can_go)
{
    ck_assert_int_eq(solver_run_on_system(solver, build_two, &_i), SHINGLE_OK);
    free(solve_rightly(solver, &a, b, 1e-8));
}
END_TEST

static shingle_error compare_with_quote(shingle_solver *unused, void *direct)
{
    preconditioner m = {.h = NULL};
    allowance limit = {INFINITY, .spent = 0.0};
    setup_quote quote, exact;
    const size_t before = bytes_in_use();
    const csr rows = csr_of(&a);
    const splitting_plan plan = plan_of(*(const int *)direct);
    setup_input in = engine_input(&solver->core, &rows);
    (void)unused;
    in.plan = &plan;
    ck_assert_int_eq(preconditioner_quote(&solver->core.work, &in, &quote), SETUP_DONE);
    ck_assert_int_eq(build(*(const int *)direct, &limit, &exact, &m), SETUP_DONE);
    quote.cost.ordering_flops = 0.0; /* a factor pays from its ordering on */
    const double quoted = *(const int *)direct ? price_of_factor(&in, &quote) : quote.cost.flops;
    ck_assert_double_lt(fabs(log2(limit.spent / quoted)), 1.5);
    ck_assert_double_lt(fabs(log2((double)(bytes_in_use() - before) / (double)quote.cost.bytes)), 1.5);
    preconditioner_destroy(&m);
    return SHINGLE_OK;
}

START_TEST(a_quote_foretells_the_work_and_the_bytes)
{
    ck_assert_int_eq(solver_run_on_system(solver, compare_with_quote, &_i), SHINGLE_OK);
}
END_TEST

static bool at_second_look(void *looks)
{
    return (*(int *)looks)++ > 0;
}

static shingle_error stop_a_move(shingle_solver *unused, void *which)
{
    const int k = *(const int *)which;
    int looks = k / 3; /* one factor is paid for at once */
    allowance limits[] = {
        {3e8, .bytes = 0}, {INFINITY, 1 << 20, .spent = 0.0}, {INFINITY, 0, at_second_look, &looks, 0.0}};
    const move next = {MOVE_BUILD, .plan = plan_of(k / 3)};
    const size_t before = bytes_in_use();
    (void)unused;
    ck_assert_int_eq(engine_make_move(&solver->core, &next, &limits[k % 3], &solver->why),
                     k % 3 < 2 ? SETUP_OVER_BUDGET : SETUP_CANCELLED);
    ck_assert_double_le(limits[k % 3].spent, limits[k % 3].work);
    ck_assert(k != 0 || limits[0].spent > 0.0); /* it stopped midway */
    ck_assert_uint_eq(bytes_in_use(), before);
    return SHINGLE_OK;
}

/* Work, bytes and a cancel, for a hierarchy and for one factor. */
START_TEST(a_build_stops_at_its_budget_and_leaves_the_handle_as_it_was)
{
    double *x = solve_rightly(solver, &a, b, 1e-8);
    const hierarchy *h = solver->core.m.h;
    ck_assert_int_eq(solver_run_on_system(solver, stop_a_move, &_i), SHINGLE_OK);
    double *again = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_ptr_eq(solver->core.m.h, h);
    ck_assert_mem_eq(x, again, (size_t)a.rows * sizeof *x);
    free(again);
    free(x);
}
END_TEST

static shingle_error build_indefinite(shingle_solver *unused, void *direct)
{
    preconditioner m = {.h = NULL};
    setup_quote quote;
    (void)unused;
    *matrix_entry_at(&a, 0, 1) = *matrix_entry_at(&a, 1, 0) = 1e6;
    ck_assert_int_eq(build(*(const int *)direct, NULL, &quote, &m), SETUP_NOT_DEFINITE);
    ck_assert_ptr_null(m.cycle);
    preconditioner_destroy(&m);
    return SHINGLE_OK;
}

START_TEST(a_build_says_that_the_matrix_is_not_definite)
{
    ck_assert_int_eq(solver_run_on_system(solver, build_indefinite, &_i), SHINGLE_OK);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, two_preconditioners_serve_one_matrix_and_either_can_go, 0, 2);
    tcase_add_loop_test(tests, a_quote_foretells_the_work_and_the_bytes, 0, 2);
    tcase_add_loop_test(tests, a_build_stops_at_its_budget_and_leaves_the_handle_as_it_was, 0, 6);
    tcase_add_loop_test(tests, a_build_says_that_the_matrix_is_not_definite, 0, 2);
}
