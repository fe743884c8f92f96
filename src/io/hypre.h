/* hypre's IJ text. Each rank writes a file of its own, which begins with the range of its rows:
 *   matrix: "first last first last", then lines of "row column value"
 *   vector: "first last", then lines of "row value"
 * The ranks' files may follow each other in one input. */
#ifndef IO_HYPRE_H
#define IO_HYPRE_H

#include "io/lines.h"
#include "sparse/stored.h"

bool hypre_begins_matrix(const char *line);

/* Reads from the current line, which begins a matrix, to the end. */
shingle_error hypre_read_matrix(lines *file, stored_matrix *result);

/* A vector is also a table of two columns. It is told from one by its ranges and by how its lines are spelt:
 * plain integers, and values with an exponent. */
typedef enum hypre_spelling { HYPRE_RANGE, HYPRE_VALUE, HYPRE_NEITHER } hypre_spelling;
hypre_spelling hypre_vector_spelling(const char *line);

/* For a table all of whose lines are spelt so, `values` of them as values. If they make up a vector, leaves
 * only that in the table. */
shingle_error hypre_extract_vector(stored_vectors *table, int64_t values, source *in);

#endif
