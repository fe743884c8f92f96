/* A matrix with identity rows whose columns are kept, as MatZeroRows() leaves it, is not its own transpose:
 *
 *     A = [K C]      A' = [K  0]      z_free = M r_free,  z_fixed = D^-1 (r_fixed - C' z_free).
 *         [0 D]           [C' D]
 *
 * The solver's own application gives the first half, once r is zero in the fixed rows. */
#include "petsc/plugin.h"

static PetscErrorCode holds_only_its_diagonal(Mat matrix, PetscInt row, bool *alone)
{
    PetscInt count = 0;
    const PetscInt *columns = NULL;
    const double *values = NULL;
    PetscFunctionBegin;
    PetscCall(MatGetRow(matrix, row, &count, &columns, &values));
    *alone = true;
    for (PetscInt k = 0; k < count; k++)
        *alone &= columns[k] == row || values[k] == 0.0;
    PetscCall(MatRestoreRow(matrix, row, &count, &columns, &values));
    PetscFunctionReturn(0);
}

static PetscErrorCode find_identity_rows(plugin *self, Mat matrix)
{
    transposition *parts = &self->transposed;
    PetscInt first = 0;
    double *is_free = NULL, *inverse = NULL;
    PetscFunctionBegin;
    PetscCall(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, &parts->matrix));
    PetscCall(MatCreateVecs(parts->matrix, &parts->is_free, &parts->fixed_inverse));
    PetscCall(VecDuplicate(parts->is_free, &parts->work));
    PetscCall(MatGetDiagonal(parts->matrix, parts->fixed_inverse));
    PetscCall(MatGetOwnershipRange(parts->matrix, &first, NULL));
    PetscCall(VecGetArrayWrite(parts->is_free, &is_free));
    PetscCall(VecGetArray(parts->fixed_inverse, &inverse));
    for (PetscInt i = 0; i < self->rows; i++) {
        bool fixed = false;
        PetscCall(holds_only_its_diagonal(parts->matrix, first + i, &fixed));
        is_free[i] = fixed ? 0.0 : 1.0;
        inverse[i] = fixed ? 1.0 / inverse[i] : 0.0;
    }
    PetscCall(VecRestoreArray(parts->fixed_inverse, &inverse));
    PetscCall(VecRestoreArrayWrite(parts->is_free, &is_free));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_apply_transpose(PC pc, Vec residual, Vec correction)
{
    plugin *self = pc->data;
    const transposition *parts = &self->transposed;
    PetscFunctionBegin;
    if (!self->is_set_up || !(shingle_report_number(self->solver, "identity_rows") > 0.0))
        PetscFunctionReturn(pc->ops->apply(pc, residual, correction));
    if (!parts->matrix)
        PetscCall(find_identity_rows(self, self->ranks == 1 ? self->matrix : pc->pmat));
    PetscCall(VecPointwiseMult(parts->work, parts->is_free, residual));
    PetscCall(pc->ops->apply(pc, parts->work, correction));
    if (pc->failedreason != PC_NOERROR)
        PetscFunctionReturn(0);
    PetscCall(MatMultTranspose(parts->matrix, correction, parts->work));
    PetscCall(VecAYPX(parts->work, -1.0, residual));
    PetscCall(VecPointwiseMult(parts->work, parts->fixed_inverse, parts->work));
    PetscCall(VecAXPY(correction, 1.0, parts->work));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_forget_transpose(plugin *self)
{
    transposition *parts = &self->transposed;
    PetscFunctionBegin;
    PetscCall(MatDestroy(&parts->matrix));
    PetscCall(VecDestroy(&parts->is_free));
    PetscCall(VecDestroy(&parts->fixed_inverse));
    PetscCall(VecDestroy(&parts->work));
    PetscFunctionReturn(0);
}
