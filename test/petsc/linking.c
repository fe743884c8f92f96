/* An application on one rank that links the plug-in. Each application is a whole solve and PETSc does not
 * iterate, so an answer is right only if Shingle holds the current matrix. */
#include "petsc/diffusion.h"
#include "petsc/shingle_petsc.h"

static PetscErrorCode create_solver(KSP *ksp, shingle_solver **solver)
{
    PC pc = NULL;
    PetscFunctionBegin;
    PetscCall(PetscOptionsInsertString(NULL, "-heat_pc_shingle_solve -heat_pc_shingle_tol 1e-9"));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
    PetscCall(KSPSetOptionsPrefix(*ksp, "heat_"));
    PetscCall(KSPSetType(*ksp, KSPPREONLY));
    PetscCall(KSPGetPC(*ksp, &pc));
    PetscCall(PCSetType(pc, PCSHINGLE));
    PetscCall(KSPSetFromOptions(*ksp));
    PetscCall(shingle_petsc_solver(pc, solver));
    PetscFunctionReturn(0);
}

/* New values, then a new pattern: that of the square of the matrix. */
static PetscErrorCode follow_changes(KSP ksp, DM grid, Mat matrix)
{
    Mat square = NULL;
    PetscFunctionBegin;
    PetscCall(solve_and_verify(ksp, matrix));
    PetscCall(diffusion_fill(grid, matrix, 1.0));
    PetscCall(solve_and_verify(ksp, matrix));
    PetscCall(MatMatMult(matrix, matrix, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &square));
    PetscCall(solve_and_verify(ksp, square));
    PetscCall(MatDestroy(&square));
    PetscFunctionReturn(0);
}

/* With its row sums taken off the diagonal the matrix is singular, and b in its range is consistent. */
static PetscErrorCode solve_singular(KSP ksp, Mat matrix)
{
    Vec x = NULL, b = NULL;
    MatNullSpace constants = NULL;
    double sum = 0.0, size = 0.0;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(matrix, &x, &b));
    PetscCall(MatGetRowSum(matrix, x));
    PetscCall(VecScale(x, -1.0));
    PetscCall(MatDiagonalSet(matrix, x, ADD_VALUES));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
    PetscCall(MatSetNullSpace(matrix, constants));
    PetscCall(VecSetRandom(x, NULL));
    PetscCall(MatMult(matrix, x, b));
    PetscCall(KSPReset(ksp));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PC pc = NULL;
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCApply(pc, b, x)); /* KSPSolve would remove the mean itself */
    PetscCall(VecSum(x, &sum));
    PetscCall(VecNorm(x, NORM_1, &size));
    PetscCheck(fabs(sum) < 1e-10 * size, PETSC_COMM_WORLD, PETSC_ERR_PLIB,
               "The null space did not reach Shingle");
    PetscCall(MatNullSpaceDestroy(&constants));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&b));
    PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
    enum { SIDE = 65 };
    DM grid = NULL;
    Mat matrix = NULL;
    KSP ksp = NULL;
    shingle_solver *solver = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(shingle_petsc_register());
    PetscCall(diffusion_create(SIDE, &grid, &matrix));
    PetscCall(create_solver(&ksp, &solver));
    PetscCall(follow_changes(ksp, grid, matrix));
    PetscCheck(shingle_report_number(solver, "unknowns") == SIDE * SIDE, PETSC_COMM_WORLD, PETSC_ERR_PLIB,
               "The report is of another solver");
    PetscCall(solve_singular(ksp, matrix));
    PetscCall(KSPDestroy(&ksp));
    PetscCall(MatDestroy(&matrix));
    PetscCall(DMDestroy(&grid));
    PetscCall(PetscFinalize());
    return EXIT_SUCCESS;
}
