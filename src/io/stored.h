/* What a file holds. Each struct owns its arrays, from malloc; a reader that fails may leave some. */
#ifndef IO_STORED_H
#define IO_STORED_H

#include <stdint.h>
#include <stdlib.h>

/* In compressed rows counted from 0, with finite values. Rows may be unsorted and hold duplicates. */
typedef struct stored_matrix {
    int32_t rows, columns;
    int32_t *start, *column;
    double *value;
    double *rhs; /* or NULL */
} stored_matrix;

/* Finite values, column after column. */
typedef struct stored_vectors {
    int32_t rows, count;
    double *value;
} stored_vectors;

static inline void stored_matrix_free(stored_matrix *matrix)
{
    free(matrix->start);
    free(matrix->column);
    free(matrix->value);
    free(matrix->rhs);
    *matrix = (stored_matrix){0};
}

#endif
