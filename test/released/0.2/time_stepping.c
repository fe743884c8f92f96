/* The heat equation on the unit square by implicit Euler: (I + dt L) u_new = u_old. The step dt grows, so the
 * values change while the pattern stays: one set-up, then a refresh and a warm start for each step. */
#include <math.h>
#include <shingle.h>
#include <stdio.h>
#include <string.h>

enum { SIDE = 150, N = SIDE * SIDE, STEPS = 10 };
static const double pi = 3.141592653589793, h = 1.0 / (SIDE + 1);

static int32_t row_start[N + 1], columns[3 * N];
static double values[3 * N], u[N], u_old[N];

/* The lower triangle of I + dt L, for the five-point Laplacian L. */
static void assemble(double dt)
{
    const double coupling = dt / (h * h);
    for (int32_t i = 0, k = 0; i < N; i++) {
        if (i >= SIDE) {
            columns[k] = i - SIDE;
            values[k++] = -coupling;
        }
        if (i % SIDE > 0) {
            columns[k] = i - 1;
            values[k++] = -coupling;
        }
        columns[k] = i;
        values[k++] = 1.0 + 4.0 * coupling;
        row_start[i + 1] = k;
    }
}

static int advance(shingle_solver *solver, int32_t step, double dt)
{
    assemble(dt);
    const shingle_error error = step == 0
                                    ? shingle_setup(solver, N, row_start, columns, values, SHINGLE_TRIANGLE)
                                    : shingle_refresh(solver, row_start, columns, values);
    memcpy(u_old, u, sizeof u);
    return error == SHINGLE_OK && shingle_solve_many(solver, 1, u_old, u, u) == SHINGLE_OK &&
           shingle_last_outcome(solver) == SHINGLE_CONVERGED;
}

/* An eigenvector of L: each step only divides it by 1 + dt times its eigenvalue. */
static double mode(int32_t i)
{
    const int32_t x = i % SIDE + 1, y = i / SIDE + 1;
    return sin(pi * h * x) * sin(pi * h * y);
}

int main(void)
{
    const double eigenvalue = 8.0 * pow(sin(pi * h / 2.0) / h, 2.0);
    double amplitude = 1.0;
    for (int32_t i = 0; i < N; i++)
        u[i] = mode(i);

    shingle_solver *solver = shingle_create();
    int solved = 1;
    for (int32_t step = 0; step < STEPS && solved; step++) {
        const double dt = 1e-3 * pow(1.3, step);
        solved = advance(solver, step, dt);
        amplitude /= 1.0 + dt * eigenvalue;
        printf("dt = %.4f: %s\n", dt, shingle_message(solver));
    }
    shingle_destroy(solver);

    double error = 0.0;
    for (int32_t i = 0; i < N; i++)
        error += fabs(u[i] - amplitude * mode(i)) / N;
    printf("mean error %.1e\n", error);
    return solved && error < 1e-6 ? 0 : 1;
}
