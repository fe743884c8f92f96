/* The tests' problem: five-point diffusion with a varying coefficient and a reaction term, on a square. */
#ifndef TEST_PETSC_DIFFUSION_H
#define TEST_PETSC_DIFFUSION_H

#include <petscdmda.h>
#include <petscksp.h>

/* Over all the ranks. The caller destroys both. */
PetscErrorCode diffusion_create(PetscInt side, DM *grid, Mat *matrix);

/* Writes new values on the same pattern. */
PetscErrorCode diffusion_fill(DM grid, Mat matrix, double reaction);

/* Solves for a random right-hand side. It is an error if the recomputed residual is above 1e-8. */
PetscErrorCode solve_and_verify(KSP ksp, Mat matrix);

#endif
