/* Test systems, and a judge of answers that shares no code with the solver. Each helper fails the test
 * itself. */
#ifndef TEST_SUPPORT_PROBLEMS_H
#define TEST_SUPPORT_PROBLEMS_H

#include "shingle.h"

#include <stdbool.h>

typedef struct test_matrix {
    int32_t rows;
    int32_t *start, *column;
    double *value;
} test_matrix;

/* tridiag(-1, 2, -1), and the five-point Laplacian on a side x side grid. */
test_matrix tridiagonal_matrix(int32_t rows);
test_matrix laplacian_matrix(int32_t side);
test_matrix model_matrix(const char *name, int32_t cells);
/* From entries in any order; duplicates are kept as they are. */
test_matrix matrix_from_entries(int32_t rows, int32_t count, const int32_t *row, const int32_t *column,
                                const double *value);
/* A graph Laplacian plus a small diagonal: each node has `links` edges of random weight to nodes at most
 * `reach` away. With a hub, node 0 is joined to all. Rows are sorted. */
test_matrix random_graph_matrix(int32_t rows, int32_t links, int32_t reach, bool hub, uint64_t seed);
void matrix_free(test_matrix *a);
/* The entry must exist. */
double *matrix_entry_at(const test_matrix *a, int32_t row, int32_t column);
/* Lowers the diagonal until every row sums to zero. */
void make_floating(test_matrix *a);

/* Release these with free(). The random one is uniform in [-1, 1). */
double *constant_vector(int32_t rows, double value);
double *random_vector(int32_t rows, uint64_t seed);
double *matrix_times(const test_matrix *a, const double *x);

/* By elimination, which requires every pivot to be positive. */
double *solve_densely(const test_matrix *a, const double *b);
/* |b - A x| / |b|, in extended precision. */
double relative_residual(const test_matrix *a, const double *b, const double *x);
/* The largest |x_i - y_i|, or NaN. */
double largest_difference(int32_t rows, const double *x, const double *y);

/* Options are written "name=value name=value". */
void set_options(shingle_solver *solver, const char *options);
shingle_solver *solver_with(const char *options);
shingle_solver *solver_for(const test_matrix *a, const char *options);
/* Whether the report's `decisions` holds that name. */
bool has_decided(const shingle_solver *solver, const char *name);
/* Solves, and requires convergence to a residual that is really below `tolerance`. Returns x. */
double *solve_rightly(shingle_solver *solver, const test_matrix *a, const double *b, double tolerance);

#endif
