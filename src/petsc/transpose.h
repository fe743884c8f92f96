/* A matrix with identity rows whose columns are kept, as MatZeroRows() leaves it, is not its own transpose:
 *
 *     A = [K C]      A' = [K  0]      z_free = M r_free,  z_fixed = D^-1 (r_fixed - C' z_free).
 *         [0 D]           [C' D]
 *
 * The solver's own application gives the first half, once r is zero in the fixed rows. */
#ifndef SHINGLE_PETSC_TRANSPOSE_H
#define SHINGLE_PETSC_TRANSPOSE_H

#include "petsc/state.h"

PetscErrorCode plugin_apply_transpose(PC pc, Vec residual, Vec correction);

/* Forgets the identity rows, which the next matrix need not share. */
PetscErrorCode plugin_forget_transpose(plugin *self);

#endif
