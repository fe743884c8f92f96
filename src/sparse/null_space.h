/* The null space of a singular system: the constants of floating components, the modes that have no energy,
 * and whatever else the caller has declared. */
#ifndef SPARSE_NULL_SPACE_H
#define SPARSE_NULL_SPACE_H

#include "sparse/dense.h"
#include "sparse/import.h"

/* Beside the sum of a row's magnitudes, the largest entry of A times a null vector. It leaves room for a
 * basis that has come through a file with few digits. */
#define NULL_ROUNDING 1e-5

/* Consecutive rows of one vector. */
typedef struct row_run {
    int32_t first, end, vector;
} row_run;

/* Null vectors without a row in common, so that any number of them take the room and time of one. */
typedef struct null_layer {
    int32_t count, run_count;
    row_run *runs;
    const double *values; /* by row; NULL stands for 1 */
    double *square, *sum; /* by vector: its squared norm, and work space */
} null_layer;

/* All its vectors are orthogonal to each other. The constants, if any, are the first layer. */
typedef struct null_space {
    int32_t dimension;
    int32_t declared; /* the dimensions that only the caller's basis gave */
    int32_t layer_count;
    null_layer *layers;
    /* One row for each vector, such that no null vector vanishes on all of them. NULL for an operator. */
    int32_t *pins;
} null_space;

static inline bool null_space_has_constants_only(const null_space *space)
{
    return space->layer_count == 0 || !space->layers[space->layer_count - 1].values;
}

/* One vector of a basis. */
typedef struct null_vector {
    const double *values; /* NULL for the constant */
    double largest;
} null_vector;

/* Refuses vector c of a basis unless A z = 0. The caller knows row i as first + order[i], or without an order
 * as first + i. */
shingle_error null_vector_check(const csr *a, null_vector z, int32_t c, const int32_t *order, int64_t first,
                                failure *why);

/* Below, a declared basis without values stands for the constants, and NULL for none. */

/* Refuses a basis that the imported matrix does not take to zero. */
shingle_error null_space_check(const dense *declared, const csr *a, const import_record *record,
                               failure *why);

/* In work->keep; false when out of memory. The modes, if they have values, are searched for null vectors. An
 * operator's `a` has its size alone. */
bool null_space_find(const workspace *work, const csr *a, const matrix_survey *survey, const dense *modes,
                     const dense *declared, null_space *found);

/* Adds a vector of that many rows, which it borrows, and which must be orthogonal to the others. The space
 * must have room for one more layer. False when out of memory. */
bool null_space_add(arena *keep, int32_t rows, const double *vector, null_space *space);

/* Takes x's part in the null space out of it, and returns the norm of that part. */
double null_space_remove(const null_space *space, double *x);

/* The same for a part that is rounding, of which a floating component's stiffest row takes that component's
 * share. */
void null_space_absorb(const null_space *space, double *r);

/* Doubles the pins' diagonal entries, in a copy of the values in `memory`; false if there is no room. The
 * result is definite, and for a consistent b its solution solves the singular system too. So a preconditioner
 * is made for it, and no subdomain or coarse level is ever singular. */
bool null_space_pin(const null_space *space, arena *memory, csr *a);

#endif
