/* Matrices and vectors from files of any supported format, which is told from the content. */
#ifndef IO_READ_H
#define IO_READ_H

#include "runtime/failure.h"
#include "sparse/stored.h"

/* The path "-" is standard input. An input that needs over `memory` bytes is refused. After an error there
 * is nothing to free. */
shingle_error read_matrix(const char *path, int64_t memory, stored_matrix *matrix, failure *why);
shingle_error read_vectors(const char *path, int64_t memory, stored_vectors *vectors, failure *why);

/* A matrix of any shape, from Matrix Market alone. */
shingle_error read_rectangle(const char *path, int64_t memory, stored_matrix *matrix, failure *why);

#endif
