/* Small blocks of dense vectors. */
#ifndef SPARSE_DENSE_H
#define SPARSE_DENSE_H

#include <stdint.h>

/* Stored column after column. values is NULL for none. */
typedef struct dense {
    int32_t rows, count;
    double *values;
} dense;

/* V = Q R by Gram-Schmidt, twice over; Q replaces V. A column that depends on those before it becomes zero.
 * r, if not NULL, receives R row after row. */
void orthonormalise(const dense *v, double *r);

/* x -= Q Q^T x for orthonormal Q. Returns |Q^T x|. */
double project_out(const dense *q, double *x);

#endif
