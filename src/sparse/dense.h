/* Small blocks of dense vectors. */
#ifndef SPARSE_DENSE_H
#define SPARSE_DENSE_H

#include <stdint.h>

/* Stored column after column. values is NULL for none. */
typedef struct dense {
    int32_t rows, count;
    double *values;
} dense;

static inline double *dense_column(const dense *v, int32_t c)
{
    return v->values + (int64_t)c * v->rows;
}

double inner_product(int32_t rows, const double *x, const double *y);

/* V = Q R by Gram-Schmidt, twice over; Q replaces V. A column that depends on those before it becomes zero.
 * r, if not NULL, receives R row after row. */
void orthonormalise(const dense *v, double *r);

/* The same for the `kept` columns that span the most of V: its first `fixed`, and then always the one of
 * which the most is left. They become the first columns, and r, of `kept` rows, is Q^T V in V's first order.
 * V has at most 32 columns. */
void orthonormalise_largest(const dense *v, int32_t fixed, int32_t kept, double *r);

/* (p, q) = (cosine p - sine q, sine p + cosine q), for `count` pairs that lie `stride` apart. */
void rotate_pairs(double *p, double *q, int32_t count, int32_t stride, double cosine, double sine);

/* Replaces a symmetric matrix of that order by its eigenvalues, on the diagonal, and gives the eigenvectors
 * as columns. Both are stored row after row. */
void diagonalise(int32_t order, double *matrix, double *vectors);

/* x -= Q Q^T x for orthonormal Q. Returns |Q^T x|. */
double project_out(const dense *q, double *x);

#endif
