/* Compressed sparse rows: the form in which set-up reads and builds matrices. */
#ifndef SPARSE_CSR_H
#define SPARSE_CSR_H

#include "runtime/minmax.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* A view; whoever made it owns the arrays. Indices count from 0, and a row holds no column twice. A system's
 * matrix has both triangles, and its rows are sorted. */
typedef struct csr {
    int32_t rows, columns;
    const int32_t *start;
    const int32_t *column;
    const double *value;
} csr;

static inline int32_t csr_entries(const csr *a)
{
    return a->start[a->rows];
}

static inline int32_t csr_row_length(const csr *a, int32_t i)
{
    return a->start[i + 1] - a->start[i];
}

/* A longer row is dense. It would lead a search everywhere at once, and make minimum degree take quadratic
 * time. The rule is that of Amestoy, Davis and Duff. */
static inline int32_t longest_sparse_row(int32_t rows)
{
    return (int32_t)(10.0 * sqrt(rows));
}

/* Starts fetching rows that lie scattered in memory, all at once, so that their misses overlap. */
static inline void csr_prefetch(const csr *a, int32_t count, const int32_t *row, int32_t stride, bool values)
{
    for (int32_t k = 0; k < count; k++) {
        const int32_t first = a->start[row[k * stride]];
        __builtin_prefetch(a->column + first, 0, 2);
        if (values)
            __builtin_prefetch(a->value + first + 2, 0, 2);
    }
}

static inline double csr_row_times(const csr *a, int32_t i, const double *x)
{
    double sum = 0.0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        sum += a->value[k] * x[a->column[k]];
    return sum;
}

/* How far from the diagonal the entries of sorted rows lie at most. */
static inline int32_t csr_bandwidth(const csr *a)
{
    int32_t most = 0;
    for (int32_t i = 0; i < a->rows; i++)
        if (a->start[i] < a->start[i + 1])
            most = max_int(most, max_int(i - a->column[a->start[i]], a->column[a->start[i + 1] - 1] - i));
    return most;
}

/* The first place in begin .. end - 1 whose key is at least `bound`, or `end`. The keys ascend. */
static inline int32_t lower_bound(const int32_t *key, int32_t begin, int32_t end, int32_t bound)
{
    while (begin < end) {
        const int32_t middle = begin + (end - begin) / 2;
        if (key[middle] < bound)
            begin = middle + 1;
        else
            end = middle;
    }
    return begin;
}

/* The same among the columns of the sorted row i. */
static inline int32_t csr_lower_bound(const csr *a, int32_t i, int32_t j)
{
    return lower_bound(a->column, a->start[i], a->start[i + 1], j);
}

/* a_ij in a sorted row, or 0. */
static inline double csr_find(const csr *a, int32_t i, int32_t j)
{
    const int32_t k = csr_lower_bound(a, i, j);
    return k < a->start[i + 1] && a->column[k] == j ? a->value[k] : 0.0;
}

#endif
