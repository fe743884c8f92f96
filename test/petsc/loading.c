/* A PETSc application that knows nothing of Shingle: it solves, changes the values, and solves again. */
#include "petsc/diffusion.h"

int main(int argc, char **argv)
{
    DM grid = NULL;
    Mat matrix = NULL;
    KSP ksp = NULL;
    PC pc = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(diffusion_create(129, &grid, &matrix));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetDM(pc, grid)); /* for multigrid's levels */
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscCall(KSPSetTolerances(ksp, 1e-9, PETSC_DEFAULT, PETSC_DEFAULT, 100));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(solve_and_verify(ksp, matrix));
    PetscCall(diffusion_fill(grid, matrix, 0.01));
    PetscCall(solve_and_verify(ksp, matrix));
    PetscCall(KSPDestroy(&ksp));
    PetscCall(MatDestroy(&matrix));
    PetscCall(DMDestroy(&grid));
    PetscCall(PetscFinalize());
    return EXIT_SUCCESS;
}
