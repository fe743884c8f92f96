/* Runs the Cholesky solver on a team, and judges its answer. */
#ifndef TEST_DIRECT_TRIAL_H
#define TEST_DIRECT_TRIAL_H

#include "direct/cholesky.h"
#include "direct/systems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CAPACITY = 96 };

/* One use of the solver, from fresh arenas. */
typedef struct trial {
    csr a;
    const double *b;
    double *x;
    budget account;
    thread_team *team;
    arena *keep, *scratch;
    cholesky *factor;
    cholesky_verdict verdict;
    int32_t row;
    instruction_set instructions;
} trial;

static inline trial *new_trial(csr a)
{
    trial *t = ARENA_ZEROED(fixture, trial, 1);
    t->a = a;
    t->b = consistent_rhs(&a);
    t->x = ARENA_NEW(fixture, double, a.rows);
    return t;
}

static inline void analyse(void *context)
{
    trial *t = context;
    t->factor = cholesky_analyse(t->team, kernels_for(t->instructions), &t->a, t->keep, t->scratch);
}

/* The work space comes full of NaN, which spoils the result if the solve relies on its contents. */
static inline void solve_block(const trial *t, int32_t columns, double *x)
{
    const size_t bytes = (cholesky_work_size(t->factor, columns) + 1) * sizeof(double);
    double *work = malloc(bytes);
    ck_assert_ptr_nonnull(work);
    memset(work, 0xff, bytes);
    cholesky_solve(t->team, t->factor, columns, x, work);
    free(work);
}

static inline void factor_and_solve(trial *t)
{
    t->verdict = cholesky_factor(t->team, t->factor, &t->a, t->keep, t->scratch, &t->row);
    memcpy(t->x, t->b, t->a.rows * sizeof *t->x);
    if (t->verdict == CHOLESKY_DEFINITE || t->verdict == CHOLESKY_SINGULAR)
        solve_block(t, 1, t->x);
}

static inline void solve(void *context)
{
    trial *t = context;
    t->verdict = CHOLESKY_NO_MEMORY;
    analyse(t);
    if (t->factor)
        factor_and_solve(t);
}

static inline trial *run(trial *t, int32_t threads, void (*drive)(void *context))
{
    t->team = team_create(CAPACITY);
    t->keep = arena_create(&t->account, CAPACITY);
    t->scratch = arena_create(&t->account, CAPACITY);
    team_run(t->team, threads, drive, t);
    arena_destroy(t->keep);
    arena_destroy(t->scratch);
    team_destroy(t->team);
    return t;
}

/* |b - A x| / |b| in the norm that diag(A)^-1 defines. */
static inline double residual(const trial *t)
{
    double left = 0.0;
    double whole = 0.0;
    for (int32_t i = 0; i < t->a.rows; i++) {
        const double r = t->b[i] - row_times(&t->a, i, t->x);
        const double diagonal = *find_entry(&t->a, i, i);
        left += r * r / diagonal;
        whole += t->b[i] * t->b[i] / diagonal;
    }
    return sqrt(left / whole);
}

static inline void assert_solved(const trial *t)
{
    ck_assert_int_eq(t->verdict, CHOLESKY_DEFINITE);
    ck_assert_double_le(residual(t), 1e-11);
}

static inline void assert_solves(csr a)
{
    assert_solved(run(new_trial(a), 2, solve));
}

static inline void assert_same_bits(const trial *t, const trial *other)
{
    ck_assert_int_eq(memcmp(t->x, other->x, t->a.rows * sizeof *t->x), 0);
}

#endif
