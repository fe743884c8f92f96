/* Right-hand sides and residuals that owe nothing to the solver's own arithmetic. */
#ifndef TEST_MATRICES_SYSTEM_H
#define TEST_MATRICES_SYSTEM_H

#include "shingle.h"

#define REQUIRED_RESIDUAL 1e-8

/* Zeroed; ends the program when out of memory. The caller frees it. */
void *allocate(int64_t count, size_t size);

/* Uniform in [-1, 1), and the same on every call. The caller frees it. */
double *random_vector(int32_t rows);

/* A times random_vector(). The caller frees it. */
double *random_image(const shingle_problem_data *a);

/* |b - A x| / |b| */
double relative_residual(const shingle_problem_data *a, const double *b, const double *x);

#endif
