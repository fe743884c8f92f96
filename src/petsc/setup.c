/* Hands PETSc's matrix to Shingle: a refresh where the pattern is the old one, and otherwise a set-up. */
#include "petsc/plugin.h"

#if defined(PETSC_USE_64BIT_INDICES)
#define FOR_PETSC_INDICES(function) function##64
#else
#define FOR_PETSC_INDICES(function) function
#endif

/* A parallel type on one rank has all its entries in its diagonal block. */
static PetscErrorCode pass_sequential(plugin *self, Mat matrix, bool refresh, shingle_error *error)
{
    Mat block = NULL, copy = NULL;
    const PetscInt *row_start = NULL, *columns = NULL;
    double *values = NULL;
    PetscFunctionBegin;
    PetscCall(MatGetDiagonalBlock(matrix, &block));
    PetscCall(MatConvert(block, MATSEQAIJ, MAT_INITIAL_MATRIX, &copy));
    PetscCall(MatSeqAIJGetCSRAndMemType(copy, &row_start, &columns, &values, NULL));
    *error = refresh
                 ? FOR_PETSC_INDICES(shingle_refresh)(self->solver, row_start, columns, values)
                 : FOR_PETSC_INDICES(shingle_setup)(self->solver, self->rows, row_start, columns, values, 0);
    /* A refresh that is refused leaves the solver with the old arrays. */
    if (refresh && *error != SHINGLE_OK)
        PetscFunctionReturn(MatDestroy(&copy));
    PetscCall(MatDestroy(&self->matrix));
    self->matrix = copy;
    PetscFunctionReturn(0);
}

static PetscErrorCode pass_matrix(plugin *self, Mat matrix, bool refresh, shingle_error *error)
{
    return (self->ranks > 1 ? plugin_pass_distributed : pass_sequential)(self, matrix, refresh, error);
}

/* Other values may do better, as after a shorter time step, so these errors do not end the program. */
static PCFailedReason reason_for(shingle_error error)
{
    if (error == SHINGLE_ERROR_DIAGONAL)
        return PC_FACTOR_NUMERIC_ZEROPIVOT;
    return error == SHINGLE_ERROR_NOT_FINITE || error == SHINGLE_ERROR_NOT_DEFINITE ? PC_FACTOR_OTHER
                                                                                    : PC_NOERROR;
}

PetscErrorCode plugin_set_up(PC pc)
{
    plugin *self = pc->data;
    const bool refresh = self->is_set_up && pc->flag == SAME_NONZERO_PATTERN;
    shingle_error error = SHINGLE_OK;
    PetscFunctionBegin;
    self->is_set_up = false;
    self->refusal[0] = '\0';
    pc->failedreason = PC_NOERROR;
    PetscCall(plugin_forget_transpose(self));
    PetscCall(MatGetSize(pc->pmat, &self->all_rows, NULL));
    PetscCall(MatGetLocalSize(pc->pmat, &self->rows, NULL));
    if (self->all_rows == 0)
        PetscFunctionReturn(0);
    PetscCall(plugin_pass_hints(pc));
    PetscCall(plugin_choose_cycle(self));
    PetscCall(pass_matrix(self, pc->pmat, refresh, &error));
    if (plugin_gives_way(self, error))
        PetscCall(pass_matrix(self, pc->pmat, refresh && self->ranks == 1, &error));
    if (reason_for(error) != PC_NOERROR && !pc->erroriffailure) {
        pc->failedreason = reason_for(error);
        PetscCall(PetscStrncpy(self->refusal, shingle_message(self->solver), sizeof self->refusal));
        PetscCall(PetscInfo(pc, "Shingle: %s\n", self->refusal));
        PetscFunctionReturn(0);
    }
    PetscCheck(error == SHINGLE_OK, self->comm, PETSC_ERR_LIB, "Shingle: %s", shingle_message(self->solver));
    self->is_set_up = true;
    self->refreshes += refresh ? 1 : 0;
    self->setups += refresh ? 0 : 1;
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_reset(PC pc)
{
    plugin *self = pc->data;
    PetscFunctionBegin;
    self->is_set_up = false;
    self->refusal[0] = '\0';
    PetscCall(MatDestroy(&self->matrix));
    PetscCall(plugin_forget_transpose(self));
    PetscCall(plugin_withdraw_hints(pc));
    PetscFunctionReturn(0);
}
