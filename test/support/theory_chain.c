#include "support/theory_chain.h"

#include <check.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { N = CHAIN_ROWS, HATS = 5 };

void dposv_(const char *, const int *, const int *, double *, const int *, double *, const int *, int *,
            size_t);
void dsygv_(const int *, const char *, const char *, const int *, double *, const int *, double *,
            const int *, double *, double *, const int *, int *, size_t, size_t);

double chain_dot(const double *x, const double *y)
{
    double sum = 0.0;
    for (int32_t i = 0; i < N; i++)
        sum += x[i] * y[i];
    return sum;
}

static void multiply(const double *x, double *y)
{
    for (int32_t i = 0; i < N; i++)
        y[i] = 2.0 * x[i] - (i > 0 ? x[i - 1] : 0.0) - (i + 1 < N ? x[i + 1] : 0.0);
}

double chain_energy(const double *x)
{
    chain_vector image;
    multiply(x, image);
    return chain_dot(x, image);
}

static double hat(int32_t which, int32_t i)
{
    return fmax(0.0, 1.0 - fabs((i + 1.0) * (HATS + 1) / (N + 1) - (which + 1)));
}

/* inverse = R (R^T A R)^-1 R^T, where the columns of R are the basis. */
static void invert_on(int size, chain_vector *basis, chain_vector *inverse)
{
    chain_vector block[N];
    chain_vector solved[N];
    for (int32_t k = 0; k < size; k++) {
        chain_vector image;
        multiply(basis[k], image);
        for (int32_t m = 0; m < size; m++)
            block[k][m] = chain_dot(basis[m], image);
        for (int32_t i = 0; i < N; i++)
            solved[i][k] = basis[k][i];
    }
    const int n = N;
    int info = 0;
    dposv_("L", &size, &n, block[0], &n, solved[0], &n, &info, 1);
    ck_assert_int_eq(info, 0);
    for (int32_t i = 0; i < N; i++)
        for (int32_t j = 0; j < N; j++)
            for (int32_t k = 0; k < size; k++)
                inverse[i][j] += basis[k][i] * solved[j][k];
}

static void add_interval(chain *c, int32_t s)
{
    chain_vector basis[N] = {{0}};
    int32_t size = 0;
    for (int32_t i = s * CHAIN_STRIDE - 1; i <= (s + 1) * CHAIN_STRIDE - 1; i++) {
        if (i >= 0 && i < N) {
            c->member[c->start[s] + size] = i;
            basis[size++][i] = 1.0;
        }
    }
    c->start[s + 1] = c->start[s] + size;
    invert_on(size, basis, c->inverse[s]);
}

static void find_spectrum(chain *c)
{
    chain_vector sum[N] = {{0}};
    chain_vector a[N];
    for (int32_t i = 0; i < N; i++) {
        for (int32_t j = 0; j < N; j++) {
            a[i][j] = i == j ? 2.0 : abs(i - j) == 1 ? -1.0 : 0.0;
            for (int32_t s = 0; s < c->count; s++)
                sum[i][j] += c->weight[s] * c->inverse[s][i][j];
        }
    }
    const int product = 2; /* sum A x = lambda x, with x . A x = 1 */
    const int n = N;
    const int room = 8 * N;
    chain_vector values;
    double work[8 * N];
    int info = 0;
    dsygv_(&product, "V", "L", &n, sum[0], &n, a[0], &n, values, work, &room, &info, 1, 1);
    ck_assert_int_eq(info, 0);
    c->least = values[0];
    c->most = values[N - 1];
    memcpy(c->u, sum[0], sizeof c->u);
    multiply(c->u, c->b);
}

chain *chain_create(bool coarse, bool weighted)
{
    chain *c = calloc(1, sizeof *c);
    if (!c)
        abort();
    omp_set_num_threads(1); /* LAPACK's threads would only wait for one another */
    c->a = tridiagonal_matrix(N);
    c->count = CHAIN_PARTS + coarse;
    for (int32_t s = 0; s < c->count; s++)
        c->weight[s] = weighted ? 0.6 + 0.3 * (s % 4) : 1.0;
    for (int32_t s = 0; s < CHAIN_PARTS; s++)
        add_interval(c, s);
    chain_vector hats[HATS];
    for (int32_t k = 0; k < HATS; k++)
        for (int32_t i = 0; i < N; i++)
            hats[k][i] = hat(k, i);
    invert_on(HATS, hats, c->inverse[CHAIN_PARTS]);
    find_spectrum(c);
    return c;
}

void chain_destroy(chain *c)
{
    matrix_free(&c->a);
    free(c);
}

static void set_hats(shingle_solver *solver)
{
    int32_t start[N + 1] = {0};
    int32_t column[2 * N];
    double value[2 * N];
    for (int32_t i = 0, used = 0; i < N; i++) {
        for (int32_t k = HATS - 1; k >= 0; k--) { /* a caller need not sort */
            if (hat(k, i) > 0.0) {
                column[used] = k;
                value[used++] = hat(k, i);
            }
        }
        start[i + 1] = used;
    }
    ck_assert_int_eq(shingle_set_coarse_basis(solver, N, HATS, start, column, value), SHINGLE_OK);
}

shingle_solver *chain_hints(const chain *c, const char *options)
{
    shingle_solver *solver = solver_with("precision=double threads=1");
    set_options(solver, c->count > CHAIN_PARTS ? "levels=2" : "levels=1");
    set_options(solver, options);
    ck_assert_int_eq(shingle_set_splitting(solver, CHAIN_PARTS, c->start, c->member), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_weights(solver, c->count, c->weight), SHINGLE_OK);
    if (c->count > CHAIN_PARTS)
        set_hats(solver);
    return solver;
}

shingle_solver *chain_solver(const chain *c, const char *options)
{
    shingle_solver *solver = chain_hints(c, options);
    const shingle_error error = shingle_setup(solver, N, c->a.start, c->a.column, c->a.value, 0);
    ck_assert_msg(error == SHINGLE_OK, "%s", shingle_message(solver));
    return solver;
}

void chain_correction(const chain *c, const bool *survived, const double *b, const double *x, double *d)
{
    chain_vector r;
    multiply(x, r);
    for (int32_t i = 0; i < N; i++)
        r[i] = b[i] - r[i];
    for (int32_t i = 0; i < N; i++) {
        d[i] = 0.0;
        for (int32_t s = 0; s < c->count; s++)
            d[i] += !survived || survived[s] ? c->weight[s] * chain_dot(c->inverse[s][i], r) : 0.0;
    }
}

typedef struct recording {
    shingle_solver *solver;
    chain_vector *iterates;
    int64_t last;
} recording;

static int32_t record(void *context, const shingle_progress *progress)
{
    recording *tape = context;
    tape->last = progress->step;
    return shingle_get_iterate(tape->solver, tape->iterates[progress->step]) != SHINGLE_OK;
}

void chain_run(shingle_solver *solver, const double *b, int32_t steps, chain_vector *iterates)
{
    recording tape = {solver, iterates, -1};
    chain_vector x;
    const bool ran = shingle_set_number(solver, "max-steps", steps) == SHINGLE_OK &&
                     shingle_set_number(solver, "tol", 1e-14) == SHINGLE_OK &&
                     shingle_set_monitor(solver, record, &tape) == SHINGLE_OK &&
                     shingle_solve(solver, b, x) == SHINGLE_OK;
    if (!ran || (tape.last != steps && shingle_last_outcome(solver) != SHINGLE_CONVERGED))
        ck_abort_msg("%s", shingle_message(solver));
    for (int64_t m = tape.last + 1; m <= steps; m++)
        memcpy(iterates[m], x, sizeof x);
    (void)shingle_set_monitor(solver, NULL, NULL);
}
