/* What one pass over a square matrix can tell. */
#ifndef SPARSE_SURVEY_H
#define SPARSE_SURVEY_H

#include "sparse/csr.h"
#include "sparse/workspace.h"

/* Beside the sum of its magnitudes, the largest row sum that can be rounding: that of entries with 11 digits.
 */
#define BALANCED_SUM 1e-10

/* And one that is clearly not. */
#define CLEAR_SUM 5e-3

typedef struct matrix_survey {
    bool untidy;                          /* a column out of range or of order; the rest then means nothing */
    bool not_finite;                      /* a value, or the sum of a row's magnitudes */
    int32_t negative_rows;                /* by their diagonal entry */
    double least_diagonal, most_diagonal; /* in magnitude; a missing one is 0 */
    uint64_t asymmetry;                   /* a checksum that is 0 when the matrix equals its transpose */
    uint64_t pattern;                     /* a checksum of the positions */
    int32_t bandwidth;
    int64_t reach[2];      /* the sums over the rows of how far they reach to the left, and to the right */
    int32_t dominant_rows; /* whose diagonal is at least 0.8 of the rest, as in scalar diffusion */
    /* Rows that nearly sum to zero and have no neighbour before them. Without any, no component floats. */
    int32_t floating_starts;
    int32_t deficient_rows; /* whose sum is clearly negative */
    double
        margin;  /* the least share of a diagonal entry that the rest of its row leaves; it may be negative */
    double norm; /* the largest sum of a row's magnitudes */
} matrix_survey;

/* Whether nearly all rows look like those of scalar diffusion. */
static inline bool is_mostly_dominant(const matrix_survey *survey, int32_t rows)
{
    return survey->dominant_rows >= rows - rows / 10;
}

/* False when out of memory. The row starts must be valid already. */
bool survey_matrix(const workspace *work, const csr *a, matrix_survey *found);

#endif
