/* PETSc writes an SBAIJ matrix like any other, but only its blocks on and above the diagonal. Neither the
 * type nor the block size is in the file, so the pattern must show them. */
#ifndef IO_PETSC_SYMMETRIC_H
#define IO_PETSC_SYMMETRIC_H

#include "io/source.h"
#include "sparse/stored.h"

/* Replaces a matrix of that pattern by the symmetric one that its upper triangle defines, and leaves any
 * other as it is. */
shingle_error petsc_unfold_symmetric(stored_matrix *matrix, source *in);

#endif
