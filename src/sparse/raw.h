/* A matrix as the caller gave it. */
#ifndef SPARSE_RAW_H
#define SPARSE_RAW_H

#include "runtime/failure.h"
#include "sparse/csr.h"
#include "sparse/workspace.h"

/* The arrays are the caller's. */
typedef struct raw_matrix {
    int64_t rows;
    const void *start, *column;
    const double *value;
    bool wide;     /* 64-bit indices */
    int32_t base;  /* 0 or 1 */
    bool triangle; /* each off-diagonal entry stands for its mirror image too */
    bool average;  /* if A is not symmetric, it stands for (A + A') / 2 */
} raw_matrix;

/* The entries that the last row start promises, before any check. */
double raw_entries(const raw_matrix *raw);

/* Checks the size and the row starts; the other functions rely on that. */
shingle_error raw_check_starts(const raw_matrix *raw, failure *why);

/* A copy in work->keep with both triangles, sorted rows and duplicates summed. Zeros stay, so the pattern
 * does not depend on the values. */
shingle_error raw_tidy(const workspace *work, const raw_matrix *raw, csr *tidy, failure *why);

/* Changes when any bit of the arrays does. It reads only the entries that `entries` counts, since the row
 * starts may have changed too. */
uint64_t raw_digest(thread_team *team, const raw_matrix *raw, int64_t entries);

/* y = scale A x, or scale (A + A') x / 2 if `averaged`, straight from the caller's arrays. */
void raw_multiply(thread_team *team, const raw_matrix *raw, bool averaged, double scale, const double *x,
                  double *y);
/* Within a task: rows begin .. end - 1 of scale A x, for the entries as they are stored. */
void raw_multiply_rows(const raw_matrix *given, double scale, int32_t begin, int32_t end, const double *x,
                       double *y);
/* The first in extended precision, whose range needs no scale, on one thread. */
void raw_multiply_exactly(const raw_matrix *raw, bool averaged, const double *x, long double *y);

#endif
