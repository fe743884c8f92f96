/* A matrix as three bare columns of row, column and value: MATLAB's triplets, or Matrix Market without its
 * banner, whose first line holds the sizes. */
#ifndef IO_BARE_H
#define IO_BARE_H

#include "io/lines.h"
#include "sparse/stored.h"

/* Reads from the current line to the end. */
shingle_error bare_read_matrix(lines *file, stored_matrix *matrix);

#endif
