/* What PETSc knows about a problem beside its entries. */
#ifndef SHINGLE_PETSC_HINTS_H
#define SHINGLE_PETSC_HINTS_H

#include "petsc/state.h"

/* Tells the solver the block size, near-null space and null space that the preconditioner's matrix or its DM
 * carries, where they have changed. What exceeds the solver's limits is cut down to them, or left out. */
PetscErrorCode plugin_pass_hints(PC pc);
PetscErrorCode plugin_set_coordinates(PC pc, PetscInt dimension, PetscInt nodes, PetscReal *coordinates);

/* Withdraws all of those, but nothing that the application gave to the solver itself. */
PetscErrorCode plugin_withdraw_hints(plugin *self);

#endif
