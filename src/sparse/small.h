/* Small dense matrices, stored row after row. An order is at most LARGEST_SMALL, and no result may share
 * memory with an argument. */
#ifndef SPARSE_SMALL_H
#define SPARSE_SMALL_H

#include "sparse/dense.h"

#include <stdbool.h>

enum { LARGEST_SMALL = 16 };

/* product = left right, with the left one transposed if so asked. */
void small_multiply(int32_t order, const double *left, bool transposed, const double *right, double *product);
void small_transpose(int32_t order, const double *matrix, double *transpose);

/* Scales it so that its largest entry has the size of `unit`, and multiplies by that one's sign. */
void small_normalise(int32_t order, double unit, double *matrix);

/* In place. False, with the matrix spoilt, if a pivot is negligible. */
bool small_invert(int32_t order, double negligible, double *x);

/* The orthogonal U of matrix = U H with a definite H; the identity if the matrix is singular. */
void small_polar_factor(int32_t order, const double *matrix, double *u);

/* Replaces A = L L^T by L^-T. A pivot that is not positive is replaced by its diagonal entry. */
void small_inverse_root(int32_t order, double *matrix);

/* [A B] with a definite A, of which the upper triangle is read. */
typedef struct tableau {
    int32_t rows, width;
    double *entry;
} tableau;
enum { TALLEST_TABLEAU = 256 };

/* Replaces B by -A^-1 B, and spoils A. It skips zeros, so a sparse A in a good order is cheap. An unknown
 * whose pivot vanishes gets zeros. */
void solve_tableau(const tableau *t);

#endif
