/* What a file or a model yields. Each struct owns its arrays, from malloc; a failure may leave some. */
#ifndef SPARSE_STORED_H
#define SPARSE_STORED_H

#include <stdbool.h>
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

/* The indices start as zero. False when out of memory. */
static inline bool stored_matrix_create(int32_t rows, int32_t columns, int64_t entries, stored_matrix *matrix)
{
    *matrix = (stored_matrix){.rows = rows, .columns = columns};
    matrix->start = calloc((size_t)rows + 1, sizeof *matrix->start);
    matrix->column = calloc((size_t)entries, sizeof *matrix->column);
    matrix->value = malloc((size_t)entries * sizeof *matrix->value);
    return matrix->start != NULL && matrix->column != NULL && matrix->value != NULL;
}

static inline void stored_matrix_free(stored_matrix *matrix)
{
    free(matrix->start);
    free(matrix->column);
    free(matrix->value);
    free(matrix->rhs);
    *matrix = (stored_matrix){0};
}

#endif
