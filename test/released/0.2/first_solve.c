/* A first solve: -u'' = 1 on N points, with u = 0 beyond both ends. */
#include <math.h>
#include <shingle.h>
#include <stdio.h>

enum { N = 1000 };

int main(void)
{
    /* tridiag(-1, 2, -1) in compressed sparse rows */
    static int32_t row_start[N + 1], columns[3 * N];
    static double values[3 * N], b[N], x[N];
    for (int32_t i = 0, k = 0; i < N; i++) {
        for (int32_t j = i > 0 ? i - 1 : 0; j <= i + 1 && j < N; j++, k++) {
            columns[k] = j;
            values[k] = j == i ? 2.0 : -1.0;
        }
        row_start[i + 1] = k;
        b[i] = 1.0;
    }

    shingle_solver *solver = shingle_create();
    const int solved = shingle_setup(solver, N, row_start, columns, values, 0) == SHINGLE_OK &&
                       shingle_solve(solver, b, x) == SHINGLE_OK &&
                       shingle_last_outcome(solver) == SHINGLE_CONVERGED;
    puts(shingle_message(solver));
    shingle_destroy(solver);

    /* The solution is a parabola. */
    double error = 0.0;
    for (int32_t i = 0; i < N; i++)
        error += fabs(x[i] / (0.5 * (i + 1) * (N - i)) - 1.0) / N;
    printf("mean relative error %.1e\n", error);
    return solved && error < 1e-6 ? 0 : 1;
}
