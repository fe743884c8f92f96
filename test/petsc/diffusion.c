#include "petsc/diffusion.h"

PetscErrorCode diffusion_create(PetscInt side, DM *grid, Mat *matrix)
{
    PetscFunctionBegin;
    PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, side,
                           side, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, grid));
    PetscCall(DMSetFromOptions(*grid));
    PetscCall(DMSetUp(*grid));
    PetscCall(DMCreateMatrix(*grid, matrix));
    PetscCall(diffusion_fill(*grid, *matrix, 0.0));
    PetscFunctionReturn(0);
}

/* The conductance between two points depends on their midpoint, so the matrix is symmetric. */
static PetscErrorCode fill_row(Mat matrix, PetscInt side, MatStencil point, double reaction)
{
    static const PetscInt steps[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    MatStencil columns[5] = {point};
    double values[5] = {reaction};
    PetscInt count = 1;
    for (int32_t k = 0; k < 4; k++) {
        const MatStencil next = {.i = point.i + steps[k][0], .j = point.j + steps[k][1]};
        const double conductance = 2.0 + sin(0.1 * (point.i + next.i)) * cos(0.07 * (point.j + next.j));
        values[0] += conductance;
        if (next.i >= 0 && next.i < side && next.j >= 0 && next.j < side) {
            columns[count] = next;
            values[count++] = -conductance;
        }
    }
    return MatSetValuesStencil(matrix, 1, &point, count, columns, values, INSERT_VALUES);
}

PetscErrorCode diffusion_fill(DM grid, Mat matrix, double reaction)
{
    DMDALocalInfo own;
    PetscFunctionBegin;
    PetscCall(DMDAGetLocalInfo(grid, &own));
    for (PetscInt j = own.ys; j < own.ys + own.ym; j++)
        for (PetscInt i = own.xs; i < own.xs + own.xm; i++)
            PetscCall(fill_row(matrix, own.mx, (MatStencil){.i = i, .j = j}, reaction));
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
    PetscFunctionReturn(0);
}

PetscErrorCode solve_and_verify(KSP ksp, Mat matrix)
{
    Vec x = NULL, b = NULL, r = NULL;
    double b_norm = 0.0, r_norm = 0.0;
    PetscFunctionBegin;
    PetscCall(MatCreateVecs(matrix, &x, &b));
    PetscCall(VecDuplicate(b, &r));
    PetscCall(VecSetRandom(b, NULL));
    PetscCall(KSPSetOperators(ksp, matrix, matrix));
    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(MatResidual(matrix, b, x, r));
    PetscCall(VecNorm(b, NORM_2, &b_norm));
    PetscCall(VecNorm(r, NORM_2, &r_norm));
    PetscCheck(r_norm <= 1e-8 * b_norm, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "The residual is %g",
               r_norm / b_norm);
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&b));
    PetscCall(VecDestroy(&r));
    PetscFunctionReturn(0);
}
