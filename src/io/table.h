/* Plain columns of numbers, as scripts and spreadsheets write them. */
#ifndef IO_TABLE_H
#define IO_TABLE_H

#include "io/lines.h"
#include "sparse/stored.h"

/* Reads from the current line to the end. */
shingle_error table_read(lines *file, stored_vectors *vectors);

/* The same, but hands each row to `take` while its line is the file's current one, and stops at its error.
 * `columns` is how many it expects, which tells row numbers from data; it may be given others. */
typedef shingle_error (*table_taker)(void *context, const double *cells, int64_t columns);
shingle_error table_visit(lines *file, int64_t columns, table_taker take, void *context);

/* Likewise, a matrix as three bare columns of row, column and value: MATLAB's triplets, or Matrix Market
 * without its banner, whose first line holds the sizes. */
shingle_error bare_read_matrix(lines *file, stored_matrix *matrix);

#endif
