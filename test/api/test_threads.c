/* The same bits on any team, and good manners among the caller's threads. */
#include "support/problems.h"
#include "support/suite.h"

#include <fenv.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static const struct {
    const char *model;
    int32_t cells;
    const char *options;
} CASES[] = {{"jumps2d", 130, ""},
             {"mesh2d", 130, "fault-rate=0.2 seed=3"},
             {"lognormal3d", 24, "fault-rate=0.1"},
             {"elasticity3d", 20, "method=fcg block-size=3 tol=1e-4"},
             {"poisson2d", 130, "method=steepest fault-rate=0.2 tol=1e-3"},
             {"lognormal2d", 130, "subdomains=3"},
             {"poisson3d", 20, "strategy=direct"}};

START_TEST(the_solution_is_the_same_bits_on_1_2_and_7_threads)
{
    static const int THREADS[] = {1, 2, 7};
    test_matrix a = model_matrix(CASES[_i].model, CASES[_i].cells);
    double *b = random_vector(a.rows, 1);
    double *x[3];
    for (int k = 0; k < 3; k++) {
        shingle_solver *solver = solver_with(CASES[_i].options);
        ck_assert_int_eq(shingle_set_number(solver, "threads", THREADS[k]), SHINGLE_OK);
        ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
        x[k] = solve_rightly(solver, &a, b, 1e-3);
        ck_assert_double_eq(shingle_report_number(solver, "threads"), THREADS[k]);
        ck_assert_mem_eq(x[k], x[0], a.rows * sizeof *b);
        shingle_destroy(solver);
    }
    for (int k = 0; k < 3; k++)
        free(x[k]);
    free(b);
    matrix_free(&a);
}
END_TEST

enum { GUESTS = 3 };

typedef struct guest {
    const test_matrix *a;
    const double *b;
    double *x;
    bool converged;
} guest;

static void *solve_as_guest(void *context)
{
    guest *own = context;
    shingle_solver *solver = shingle_create();
    own->converged =
        shingle_set(solver, "threads", "2") == SHINGLE_OK &&
        shingle_setup(solver, own->a->rows, own->a->start, own->a->column, own->a->value, 0) == SHINGLE_OK &&
        shingle_solve(solver, own->b, own->x) == SHINGLE_OK &&
        shingle_last_outcome(solver) == SHINGLE_CONVERGED;
    shingle_destroy(solver);
    return NULL;
}

static pthread_barrier_t all_solved;

/* LLVM's OpenMP runtime (version 14 at least) reads freed memory once a thread that made tasks has ended. */
static void *solve_and_stay(void *context)
{
    solve_as_guest(context);
    (void)pthread_barrier_wait(&all_solved);
    while (pause() == -1)
        continue;
    return NULL;
}

static void solve_on_posix_threads(guest *guests)
{
    ck_assert_int_eq(pthread_barrier_init(&all_solved, NULL, GUESTS + 1), 0);
    for (int k = 0; k < GUESTS; k++) {
        pthread_t thread;
        ck_assert_int_eq(pthread_create(&thread, NULL, solve_and_stay, &guests[k]), 0);
    }
    (void)pthread_barrier_wait(&all_solved);
}

/* From POSIX threads, inside a parallel region, and inside one that allows nesting. */
START_TEST(several_handles_work_at_once)
{
    test_matrix a = model_matrix("lognormal2d", 100);
    double *b = random_vector(a.rows, 2);
    guest guests[GUESTS + 1];
    for (int k = 0; k <= GUESTS; k++)
        guests[k] = (guest){&a, b, constant_vector(a.rows, 0.0), false};
    solve_as_guest(&guests[GUESTS]);
    if (_i == 0)
        solve_on_posix_threads(guests);
    omp_set_max_active_levels(_i == 2 ? 2 : 1);
#pragma omp parallel for num_threads(GUESTS) if (_i > 0)
    for (int k = 0; k < GUESTS; k++)
        if (_i > 0)
            solve_as_guest(&guests[k]);
    omp_set_max_active_levels(1);
    for (int k = 0; k <= GUESTS; k++) {
        ck_assert(guests[k].converged);
        ck_assert_mem_eq(guests[k].x, guests[GUESTS].x, a.rows * sizeof *b);
        free(guests[k].x);
    }
    free(b);
    matrix_free(&a);
}
END_TEST

static bool keeps_subnormals(void)
{
    volatile double tiny = 0x1p-1020;
    return tiny / 1024.0 > 0.0;
}

START_TEST(the_callers_settings_neither_change_nor_matter)
{
    test_matrix a = model_matrix("lognormal2d", 100);
    double *b = random_vector(a.rows, 3);
    guest plain = {&a, b, constant_vector(a.rows, 0.0), false};
    guest odd = {&a, b, constant_vector(a.rows, 0.0), false};
    const int threads = omp_get_max_threads();
    solve_as_guest(&plain);
    omp_set_num_threads(5);
    (void)fesetround(FE_UPWARD);
    (void)feclearexcept(FE_ALL_EXCEPT);
    (void)feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    solve_as_guest(&odd);
    const int traps = fedisableexcept(FE_ALL_EXCEPT);
    const int rounding = fegetround();
    (void)fesetround(FE_TONEAREST);
    ck_assert(rounding == FE_UPWARD && traps == (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
    ck_assert_int_eq(omp_get_max_threads(), 5);
    omp_set_num_threads(threads);
    int flushing = 0;
#pragma omp parallel num_threads(2) reduction(+ : flushing)
    flushing += !keeps_subnormals();
    ck_assert_int_eq(flushing, 0);
    ck_assert(odd.converged);
    ck_assert_mem_eq(odd.x, plain.x, a.rows * sizeof *b);
    free(plain.x);
    free(odd.x);
    free(b);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_solution_is_the_same_bits_on_1_2_and_7_threads, 0,
                        sizeof CASES / sizeof *CASES);
    tcase_add_loop_test(tests, several_handles_work_at_once, 0, 3);
    tcase_add_test(tests, the_callers_settings_neither_change_nor_matter);
}
