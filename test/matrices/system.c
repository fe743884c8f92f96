#include "matrices/system.h"

#include "runtime/random.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SEED = 1 };

void *allocate(int64_t count, size_t size)
{
    void *block = calloc((size_t)count + 1, size);
    if (!block) {
        perror("calloc");
        exit(EXIT_FAILURE);
    }
    return block;
}

double *random_vector(int32_t rows)
{
    double *x = allocate(rows, sizeof *x);
    for (int32_t i = 0; i < rows; i++)
        x[i] = 2.0 * random_uniform(SEED, i) - 1.0;
    return x;
}

/* Extended precision keeps the judge's rounding below the solver's. */
static long double row_product(const shingle_problem_data *a, int32_t row, const double *x)
{
    long double sum = 0.0L;
    for (int32_t k = a->row_start[row]; k < a->row_start[row + 1]; k++)
        sum += (long double)a->values[k] * x[a->columns[k]];
    return sum;
}

double *random_image(const shingle_problem_data *a)
{
    double *x = random_vector(a->rows);
    double *b = allocate(a->rows, sizeof *b);
    for (int32_t i = 0; i < a->rows; i++)
        b[i] = (double)row_product(a, i, x);
    free(x);
    return b;
}

double relative_residual(const shingle_problem_data *a, const double *b, const double *x)
{
    long double rr = 0.0L, bb = 0.0L;
    for (int32_t i = 0; i < a->rows; i++) {
        const long double r = b[i] - row_product(a, i, x);
        rr += r * r;
        bb += (long double)b[i] * b[i];
    }
    return (double)sqrtl(rr / bb);
}
