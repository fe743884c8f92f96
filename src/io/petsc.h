/* PETSc's binary format. The source must be at its first chunk. */
#ifndef IO_PETSC_H
#define IO_PETSC_H

#include "io/source.h"
#include "sparse/stored.h"

bool petsc_recognise(source *in);

/* A matrix, and the first vector after it if there is one. */
shingle_error petsc_read_matrix(source *in, stored_matrix *matrix);

/* A run of vectors of one length, or the columns of a dense matrix. */
shingle_error petsc_read_vectors(source *in, stored_vectors *vectors);

/* Replaces a matrix with the pattern of SBAIJ by the symmetric one that its upper triangle defines, and
 * leaves any other as it is. */
shingle_error petsc_unfold_symmetric(stored_matrix *matrix, source *in);

#endif
