/* Kernel ridge regression, (K + ridge I) x = y, by random blocks of samples. The matrix is never stored: one
 * callback multiplies by it, and another solves on a block, failing every tenth time. */
#include <math.h>
#include <shingle.h>
#include <stdio.h>

enum { BLOCKS = 8, SIZE = 25, N = BLOCKS * SIZE };

static const double ridge = 1.0;

typedef struct samples {
    double t[N];
    int32_t order[N];      /* block s holds the samples order[s SIZE] .. order[(s + 1) SIZE - 1] */
    int32_t calls[BLOCKS]; /* by block, since different blocks are solved at the same time */
} samples;

static double entry(const samples *data, int32_t i, int32_t j)
{
    const double distance = (data->t[i] - data->t[j]) / 0.1;
    return exp(-0.5 * distance * distance) + (i == j ? ridge : 0.0);
}

static void multiply(void *context, const double *x, double *y)
{
    for (int32_t i = 0; i < N; i++) {
        y[i] = 0.0;
        for (int32_t j = 0; j < N; j++)
            y[i] += entry(context, i, j) * x[j];
    }
}

/* Gauss-Jordan elimination, which needs no pivoting on a positive definite block. */
static int32_t solve_block(void *context, int32_t block, int32_t size, double *vector)
{
    samples *data = context;
    if ((++data->calls[block] + block) % 10 == 0)
        return 1;
    const int32_t *member = data->order + block * SIZE;
    double a[SIZE][SIZE];
    for (int32_t i = 0; i < size; i++)
        for (int32_t j = 0; j < size; j++)
            a[i][j] = entry(data, member[i], member[j]);
    for (int32_t k = 0; k < size; k++) {
        for (int32_t i = 0; i < size; i++) {
            const double factor = i == k ? 0.0 : a[i][k] / a[k][k];
            for (int32_t j = k; j < size; j++)
                a[i][j] -= factor * a[k][j];
            vector[i] -= factor * vector[k];
        }
    }
    for (int32_t i = 0; i < size; i++)
        vector[i] /= a[i][i];
    return 0;
}

static double uniform(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

int main(void)
{
    static samples data;
    static double y[N], x[N], image[N];
    uint64_t state = 1;
    for (int32_t i = 0; i < N; i++) {
        data.t[i] = (i + 0.5) / N;
        y[i] = sin(8.0 * data.t[i]) + 0.4 * (uniform(&state) - 0.5);
        const int32_t place = (int32_t)(uniform(&state) * (i + 1)); /* shuffles as it goes */
        data.order[i] = data.order[place];
        data.order[place] = i;
    }
    int32_t start[BLOCKS + 1];
    for (int32_t s = 0; s <= BLOCKS; s++)
        start[s] = s * SIZE;

    /* Two of the eight blocks are drawn in each step. */
    shingle_solver *solver = shingle_create();
    const int solved = shingle_set(solver, "workers", "2") == SHINGLE_OK &&
                       shingle_set(solver, "method", "accelerated") == SHINGLE_OK &&
                       shingle_set_splitting(solver, BLOCKS, start, data.order) == SHINGLE_OK &&
                       shingle_set_subspace_solver(solver, solve_block, &data) == SHINGLE_OK &&
                       shingle_setup_operator(solver, N, multiply, &data) == SHINGLE_OK &&
                       shingle_solve(solver, y, x) == SHINGLE_OK &&
                       shingle_last_outcome(solver) == SHINGLE_CONVERGED;
    printf("%s: %.0f steps, %.0f of %.0f block solves lost\n", shingle_message(solver),
           shingle_report_number(solver, "steps"), shingle_report_number(solver, "solves_discarded"),
           shingle_report_number(solver, "solves_attempted"));
    shingle_destroy(solver);

    /* x must solve the system, and the fit K x must be nearer to the curve than the noisy samples are. */
    double residual = 0.0;
    double misfit = 0.0;
    multiply(&data, x, image);
    for (int32_t i = 0; i < N; i++) {
        residual += fabs(y[i] - image[i]) / N;
        misfit += fabs(image[i] - ridge * x[i] - sin(8.0 * data.t[i])) / N;
    }
    printf("mean residual %.1e, mean distance from the curve %.3f (the samples' is 0.1)\n", residual, misfit);
    return solved && residual < 1e-7 && misfit < 0.05 ? 0 : 1;
}
