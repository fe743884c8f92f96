/* Stalled tasks and the deadline. Which thread takes which task is up to the system, so a test repeats its
 * solve until something has been late. */
#include "api/solver.h"
#include "support/problems.h"
#include "support/suite.h"

#include <omp.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_TRIES = 500 };

static test_matrix a;
static double *b;
static shingle_solver *solver;

static void create_system(void)
{
    a = model_matrix("lognormal2d", 64);
    b = random_vector(a.rows, 1);
    solver = solver_with("strategy=multilevel threads=3 poison=on");
}

static void destroy_system(void)
{
    shingle_destroy(solver);
    matrix_free(&a);
    free(b);
}

static void set_up(const char *options)
{
    set_options(solver, options);
    ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
}

static void nap(void)
{
    (void)nanosleep(&(struct timespec){0, 200000}, NULL);
}

/* Only a helper's task can be late, and on a busy machine the calling thread would take them all. So it
 * sleeps in its own, which leaves the others to the helpers. */
static const kernel_table *usual;
static kernel_table sleepy;

static void give_way(void)
{
    if (omp_get_thread_num() == 0)
        nap();
}

static void solve_sleepily(const envelope *shape, const void *diagonal, const void *lower, void *x)
{
    give_way();
    usual->solve(shape, diagonal, lower, x);
}

static void solve_compact_sleepily(const envelope *shape, const void *diagonal, const void *lower, void *x)
{
    give_way();
    usual->solve_compact(shape, diagonal, lower, x);
}

static void widen_sleepily(int64_t count, const void *x, double *y)
{
    give_way();
    usual->to_double(count, x, y);
}

/* Holds until the solver next builds its cycle. */
static void slow_the_caller(void)
{
    round_state *finest = cycle_round(solver->core.m.cycle, 0);
    if (finest->kernels == &sleepy)
        return;
    usual = finest->kernels;
    sleepy = *usual;
    sleepy.solve = solve_sleepily;
    sleepy.solve_compact = solve_compact_sleepily;
    sleepy.to_double = widen_sleepily;
    finest->kernels = &sleepy;
}

/* If `expected` is given, each solution must have its bits. */
static void solve_until_late(const double *expected)
{
    bool late = false;
    set_options(solver, "stall-rate=1 stall-ms=3 deadline-ms=0.01");
    for (int32_t k = 0; k < MOST_TRIES && (!late || k < 2); k++) {
        slow_the_caller();
        double *x = solve_rightly(solver, &a, b, 1e-8);
        if (expected)
            ck_assert_mem_eq(x, expected, a.rows * sizeof *x);
        late |= shingle_report_number(solver, "solves_late") > 0.0;
        free(x);
    }
    ck_assert_msg(late, "no task was late in %d solves", MOST_TRIES);
}

START_TEST(a_solve_goes_on_without_its_late_tasks)
{
    static const char *const choices[] = {"method=auto",
                                          "cycle=additive checks=on",
                                          "subdomains=3",
                                          "subdomains=3 stop=indicator tol=1e-12",
                                          "subdomains=3 method=accelerated survivor-count=both",
                                          "corrupt-rate=0.1"};
    set_up(choices[_i]);
    solve_until_late(NULL);
}
END_TEST

/* A late result belongs to an older residual, so reading one would change the bits. */
START_TEST(with_retry_late_tasks_leave_no_trace)
{
    set_up(_i == 0 ? "on-fault=retry" : "on-fault=retry subdomains=3");
    double *clean = solve_rightly(solver, &a, b, 1e-8);
    solve_until_late(clean);
    free(clean);
}
END_TEST

START_TEST(without_a_deadline_stalls_change_nothing)
{
    set_up("method=auto");
    double *clean = solve_rightly(solver, &a, b, 1e-8);
    set_options(solver, "stall-rate=0.5 stall-ms=1");
    double *x = solve_rightly(solver, &a, b, 1e-8);
    ck_assert_mem_eq(x, clean, a.rows * sizeof *x);
    free(clean);
    free(x);
}
END_TEST

enum { PARTS = 4 };

/* The first helper to call is held until the iteration has moved on, and then returns nonsense. */
typedef struct gate {
    atomic_bool taken, open, left;
} gate;

static int32_t scale_or_hang(void *context, int32_t subspace, int32_t size, double *vector)
{
    gate *g = context;
    const bool hangs = omp_get_thread_num() != 0 && !atomic_exchange(&g->taken, true);
    while (hangs ? !atomic_load(&g->open) : !atomic_load(&g->taken))
        nap();
    for (int32_t k = 0; k < size; k++)
        vector[k] =
            hangs ? 1e6 : vector[k] / *matrix_entry_at(&a, subspace + k * PARTS, subspace + k * PARTS);
    if (hangs)
        atomic_store(&g->left, true);
    return 0;
}

static int32_t open_after_three_steps(void *context, const shingle_progress *progress)
{
    gate *g = context;
    if (progress->step == 3)
        atomic_store(&g->open, true);
    return 0;
}

static void deal_unknowns(void)
{
    int32_t start[PARTS + 1] = {0};
    int32_t *member = calloc(a.rows, sizeof *member);
    for (int32_t part = 0, used = 0; part < PARTS; start[++part] = used)
        for (int32_t i = part; i < a.rows; i += PARTS)
            member[used++] = i;
    ck_assert_int_eq(shingle_set_splitting(solver, PARTS, start, member), SHINGLE_OK);
    free(member);
}

/* The fixed method has no line search to hide nonsense, and on this matrix each Jacobi step gains. */
START_TEST(a_late_result_is_never_read_and_the_call_waits_for_its_thread)
{
    gate g = {0};
    double *x = constant_vector(a.rows, 0.0);
    for (int32_t i = 0; i < a.rows; i++)
        *matrix_entry_at(&a, i, i) *= 10.0;
    deal_unknowns();
    ck_assert_int_eq(shingle_set_subspace_solver(solver, scale_or_hang, &g), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_monitor(solver, open_after_three_steps, &g), SHINGLE_OK);
    set_up("threads=2 method=fixed relaxation=1 deadline-ms=1 poison=off");
    ck_assert_int_eq(shingle_set_number(solver, "max-steps", 3 + 2 * _i), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert(atomic_load(&g.left));
    ck_assert_double_ge(shingle_report_number(solver, "solves_late"), 3.0);
    ck_assert_double_le(shingle_report_number(solver, "residual"), 0.7);
    ck_assert_double_le(relative_residual(&a, b, x), 0.7);
    free(x);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, create_system, destroy_system);
    tcase_add_loop_test(tests, a_solve_goes_on_without_its_late_tasks, 0, 6);
    tcase_add_loop_test(tests, with_retry_late_tasks_leave_no_trace, 0, 2);
    tcase_add_test(tests, without_a_deadline_stalls_change_nothing);
    tcase_add_loop_test(tests, a_late_result_is_never_read_and_the_call_waits_for_its_thread, 0, 3);
}
