/* The operator of the system that the iteration solves: the imported matrix, or the caller's function. */
#ifndef SPARSE_SYSTEM_H
#define SPARSE_SYSTEM_H

#include "sparse/null_space.h"
#include "sparse/sliced.h"

typedef struct linear_system {
    int32_t rows;
    arena *memory; /* holds all of this; owned by whoever made the system */
    import_record record;
    sliced matrix;
    shingle_operator apply; /* instead of the matrix */
    void *context;
    raw_matrix raw; /* the caller's arrays, where they have promised to keep them; else rows is 0 */
    int64_t raw_entries;
    uint64_t raw_digest; /* of those arrays as they were */
    null_space null;
    csr kept_rows; /* see system_keep_rows() */
} linear_system;

/* Stores an imported matrix, whose record is in place already. False when out of memory. */
bool system_store(const workspace *work, linear_system *system, const csr *a);

/* The matrix as compressed rows in work->keep: imported again if the caller's arrays are at hand, and else
 * unpacked, without its explicit zeros. */
shingle_error system_rows(const workspace *work, const linear_system *system, csr *a, failure *why);
/* The same in kept_rows, for as long as the system lasts. */
shingle_error system_keep_rows(const workspace *work, linear_system *system, failure *why);

/* Refuses to go on if the caller's arrays are at hand and have changed. */
shingle_error system_check_caller(thread_team *team, const linear_system *system, failure *why);
/* Takes these arrays for the caller's, as they are now. */
void system_trust_caller(thread_team *team, linear_system *system, const raw_matrix *raw);
/* The stored matrix as the caller gave it, in `memory`, to stand in for their arrays. Its rows are 0 when out
 * of memory. */
raw_matrix system_as_given(const workspace *work, const linear_system *system, arena *memory);
/* For when the caller no longer promises to keep their arrays. */
void system_forget_caller(linear_system *system);

/* y = addend + sign A x for padded vectors in double precision. addend may be NULL, but not y. */
void system_multiply(const workspace *work, const linear_system *system, const double *x,
                     const double *addend, double sign, double *y);

#endif
