/* A sparse row under construction, as a dense window and the list of the columns that have been touched. */
#ifndef SPARSE_ACCUMULATOR_H
#define SPARSE_ACCUMULATOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct accumulator {
    double *sum; /* `block` numbers for each column */
    int32_t *touched;
    bool *seen;
    uint32_t mask; /* from window_mask() */
    int32_t block;
    int32_t count;
} accumulator;

static inline size_t accumulator_bytes(uint32_t mask, int32_t block)
{
    return ((size_t)mask + 17) * ((size_t)block * sizeof(double) + sizeof(int32_t) + sizeof(bool));
}

/* `table` has accumulator_bytes(), all zero; it is so again once every touched column has been cleared. */
static inline accumulator accumulator_on(void *table, uint32_t mask, int32_t block)
{
    double *sum = table;
    int32_t *touched = (int32_t *)(sum + ((size_t)mask + 17) * (size_t)block);
    return (accumulator){sum, touched, (bool *)(touched + mask + 17), mask, block, 0};
}

static inline double *accumulator_at(const accumulator *row, int32_t column)
{
    return row->sum + (size_t)((uint32_t)column & row->mask) * (size_t)row->block;
}

/* The column's sums. There is no branch, since first touches come at random. */
static inline double *accumulator_touch(accumulator *row, int32_t column)
{
    const uint32_t at = (uint32_t)column & row->mask;
    row->touched[row->count] = column;
    row->count += !row->seen[at];
    row->seen[at] = true;
    return accumulator_at(row, column);
}

/* Moves the column's sums to `sums`. */
static inline void accumulator_take(accumulator *row, int32_t column, double *sums)
{
    double *sum = accumulator_at(row, column);
    row->seen[(uint32_t)column & row->mask] = false;
    for (int32_t c = 0; c < row->block; c++) {
        sums[c] = sum[c];
        sum[c] = 0.0;
    }
}

#endif
