/* From the caller's matrix to one that the solver can trust: tidy, finite, symmetric, with a positive
 * diagonal of moderate size. */
#ifndef SPARSE_IMPORT_H
#define SPARSE_IMPORT_H

#include "sparse/raw.h"
#include "sparse/survey.h"

#include <math.h>

typedef struct matrix_entry {
    int32_t row, column;
    double value, diagonal; /* the second is that of its column */
} matrix_entry;

/* How the imported matrix relates to the caller's. */
typedef struct import_record {
    matrix_survey survey; /* of the imported matrix */
    int32_t entries;
    double scale;     /* imported = scale x given; plus or minus a power of two, so nothing is rounded */
    double asymmetry; /* that averaging removed, see average_with_transpose(); 0 if it changed nothing */
    /* Rows that stand alone fix their unknown, x_k = b_k / a_kk. Where that matters for symmetry or sign,
     * `fixed` lists their diagonal entries and `moved` the rest of their columns, which go to the right-hand
     * side. Both hold the caller's values, in row order. */
    matrix_entry *fixed, *moved;
    int32_t fixed_count, moved_count;
    int32_t moved_columns;  /* the fixed unknowns that have any such entries */
    int32_t indefinite_row; /* one whose diagonal has the sign opposite to the majority's, or -1 */
    /* NULL, or for each row the caller's number for it. All else here is in the caller's numbers. */
    const int32_t *order;
} import_record;

static inline int32_t callers_row(const import_record *record, int32_t row)
{
    return record->order ? record->order[row] : row;
}

/* In the imported system the fixed unknowns are zero, and so are their entries of b and r. */
static inline void clear_fixed_rows(const import_record *record, double *x)
{
    for (int32_t k = 0; k < record->fixed_count; k++)
        x[record->fixed[k].row] = 0.0;
}

/* The size of the scale for a matrix with that diagonal. */
double moderating_scale(const matrix_survey *survey);

/* The largest entry of a residual becomes 2^20 sqrt(a typical diagonal entry), so that residuals and
 * corrections lie equally far from the ends of single precision, with room to shrink. This is its exponent.
 */
static inline int32_t headroom_exponent(double least_diagonal, double most_diagonal)
{
    return 20 + (ilogb(least_diagonal) + ilogb(most_diagonal)) / 4;
}

/* Puts an imported matrix in a new order. Both end up in work->keep. False when out of memory, for which an
 * order of NULL stands too. */
bool import_renumber(const workspace *work, const int32_t *order, csr *a, import_record *record);

/* The record's lists go to work->keep. The matrix is the caller's own arrays where those will do, and else a
 * copy in `copies`. */
shingle_error import_matrix(const workspace *work, arena *copies, const raw_matrix *raw, csr *a,
                            import_record *record, failure *why);

#endif
