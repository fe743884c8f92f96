/* Rows of a distributed sparse matrix: fetching them from their ranks, and joining them into a local one. */
#ifndef RANKS_ROWS_H
#define RANKS_ROWS_H

#include "ranks/numbering.h"
#include "ranks/route.h"

/* Compressed rows whose entries have `size` bytes: a double, or the floats of an interpolation. */
typedef struct sparse_rows {
    int32_t count;
    const int32_t *start, *column;
    const void *value;
    size_t size;
} sparse_rows;

/* This rank's range of a matrix's rows. */
typedef struct rank_rows {
    const int64_t *ranges;
    sparse_rows own;
    local_numbering columns;
} rank_rows;

/* Rows on their way into a local matrix. */
typedef struct row_part {
    sparse_rows rows;
    const int32_t *place;   /* where each lies in `rows`; NULL if they are in order */
    const int32_t *renamed; /* NULL, or the new numbers of the columns from rows.count on */
} row_part;

/* Fetches the rows `wanted` into work->scratch, and gives their columns the local numbers that
 * local_number(columns, ., block) does. With a block of 0, entries in unknown columns are dropped. */
bool fetch_rows(const workspace *work, rank_group *group, const rank_rows *matrix, int32_t count,
                const int64_t *wanted, local_numbering *columns, int32_t block, row_part *part);

/* Stacks the parts in work->keep. Sorting the rows needs entries that are doubles. False when out of memory.
 */
bool join_rows(const workspace *work, int32_t count, const row_part *parts, bool sorted, sparse_rows *joined);

#endif
