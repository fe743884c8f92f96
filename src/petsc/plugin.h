/* The state of one preconditioner, and the parts of the plug-in that work on it. */
#ifndef SHINGLE_PETSC_PLUGIN_H
#define SHINGLE_PETSC_PLUGIN_H

#include "shingle_petsc.h"

#include <petsc/private/pcimpl.h>
#include <stdbool.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "Shingle needs a PETSc with real scalars in double precision"
#endif
#if PETSC_VERSION_LT(3, 18, 0)
#error "Shingle needs PETSc 3.18 or later"
#endif

/* What a Krylov method asks of its preconditioner. Each of these includes the ones before it. */
typedef enum method_needs {
    NEEDS_NOTHING,  /* it is flexible */
    NEEDS_SYMMETRY, /* and the same operator in every step */
    NEEDS_LINEARITY /* to double precision, since it combines old corrections in place of making new ones */
} method_needs;

/* What a transposed application needs if the matrix has identity rows; see transpose.c. */
typedef struct transposition {
    Mat matrix;                 /* a copy, like the solver's; NULL until the first such application */
    Vec is_free, fixed_inverse; /* 0 and 1 / diagonal in the identity rows; 1 and 0 in the others */
    Vec work;
} transposition;

typedef struct plugin {
    shingle_solver *solver;
    MPI_Comm comm; /* the preconditioner's, with a tag for the solver's messages */
    PetscMPIInt rank, ranks, tag;

    /* On one rank, a copy of the matrix in force. With checks on, the solver reads these arrays at any time,
     * while an application that lags its preconditioner changes its own. */
    Mat matrix;
    PetscInt rows, all_rows; /* the second is 0 on a rank that multigrid leaves without a coarse level */
    bool is_set_up;
    char refusal[SHINGLE_MESSAGE_SIZE]; /* why the last matrix's values were refused; else empty */
    transposition transposed;

    PetscBool solves; /* an application is a whole solve, not one cycle */
    PetscInt lost_ranks;
    method_needs needs, provided; /* as far as the method is known; and as the last set-up took them */
    bool has_warned;

    /* What the plug-in has told the solver and may withdraw, unlike what the application has told it. */
    bool gave_cycle, gave_precision, gave_block_size;
    PetscInt nodes;                      /* with coordinates */
    PetscObjectId near_null, null_space; /* 0 for none */

    PetscInt setups, refreshes, applications;
} plugin;

/* Turns an error of the solver into one of PETSc. */
#define SHINGLE_CALL(self, call)                                                                             \
    PetscCheck((call) == SHINGLE_OK, PETSC_COMM_SELF, PETSC_ERR_LIB, "Shingle: %s",                          \
               shingle_message((self)->solver))

static inline bool option_is(const plugin *self, const char *name, const char *value)
{
    return strcmp(shingle_get(self->solver, name), value) == 0;
}

#if PETSC_VERSION_GE(3, 23, 0)
typedef PetscOptionItems option_items;
#else
typedef PetscOptionItems *option_items;
#endif

/* The operations that PETSc calls. */
PetscErrorCode plugin_set_from_options(PC pc, option_items PetscOptionsObject);
PetscErrorCode plugin_set_coordinates(PC pc, PetscInt dimension, PetscInt nodes, PetscReal *coordinates);
PetscErrorCode plugin_set_up(PC pc);
PetscErrorCode plugin_before_solve(PC pc, KSP ksp, Vec rhs, Vec solution);
PetscErrorCode plugin_apply_transpose(PC pc, Vec residual, Vec correction);
PetscErrorCode plugin_view(PC pc, PetscViewer viewer);
PetscErrorCode plugin_reset(PC pc);

/* Tells the solver the block size, near-null space and null space that the preconditioner's matrix or its DM
 * carries, where they have changed. What exceeds the solver's limits is cut down to them, or left out. */
PetscErrorCode plugin_pass_hints(PC pc);
/* Withdraws those and the coordinates, but nothing that the application gave to the solver itself. */
PetscErrorCode plugin_withdraw_hints(PC pc);

/* A preconditioner is set up before it meets its method, so until then it goes by -ksp_type, or else expects
 * CG. */
PetscErrorCode plugin_guess_method(PC pc);
/* Before a set-up: asks for the cycle and the precision that the method needs, unless the user has chosen. */
PetscErrorCode plugin_choose_cycle(plugin *self);
/* If that cycle may be the cause of the error, withdraws it and returns true: the user's options come first.
 */
bool plugin_gives_way(plugin *self, shingle_error error);

/* The solver's communication. The result borrows the state. */
shingle_ranks plugin_ranks(plugin *self);
/* Every rank gets the same *error. */
PetscErrorCode plugin_pass_distributed(plugin *self, Mat matrix, bool refresh, shingle_error *error);

/* Forgets the identity rows, which the next matrix need not share. */
PetscErrorCode plugin_forget_transpose(plugin *self);

#endif
