/* Hands a matrix that lies on several ranks to Shingle. */
#include "petsc/plugin.h"

/* One of the two blocks in which PETSc keeps a rank's rows. */
typedef struct block {
    Mat matrix;
    const PetscInt *start, *column;
    int32_t *narrowed; /* both arrays again, if PETSc's indices have 64 bits */
} block;

static PetscErrorCode open_block(block *part, shingle_row_block *view)
{
    PetscInt rows = 0;
    PetscBool done = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(
        MatGetRowIJ(part->matrix, 0, PETSC_FALSE, PETSC_FALSE, &rows, &part->start, &part->column, &done));
    PetscCheck(done, PETSC_COMM_SELF, PETSC_ERR_SUP, "Shingle: the matrix does not give its rows");
    PetscCall(MatSeqAIJGetArrayRead(part->matrix, &view->values));
#if defined(PETSC_USE_64BIT_INDICES)
    const PetscInt entries = part->start[rows];
    PetscCheck(rows + entries < INT32_MAX, PETSC_COMM_SELF, PETSC_ERR_SUP,
               "Shingle: a rank may have up to 2^31 - 1 entries; use more ranks");
    PetscCall(PetscMalloc1((size_t)(rows + 1 + entries), &part->narrowed));
    for (PetscInt k = 0; k < rows + 1 + entries; k++)
        part->narrowed[k] = (int32_t)(k <= rows ? part->start[k] : part->column[k - rows - 1]);
    view->row_start = part->narrowed;
    view->columns = part->narrowed + rows + 1;
#else
    view->row_start = part->start;
    view->columns = part->column;
#endif
    PetscFunctionReturn(0);
}

static PetscErrorCode close_block(block *part, shingle_row_block *view)
{
    PetscInt rows = 0;
    PetscBool done = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PetscFree(part->narrowed));
    PetscCall(MatSeqAIJRestoreArrayRead(part->matrix, &view->values));
    PetscCall(MatRestoreRowIJ(part->matrix, 0, PETSC_FALSE, PETSC_FALSE, &rows, &part->start, &part->column,
                              &done));
    PetscFunctionReturn(0);
}

static PetscErrorCode pass_aij(plugin *self, Mat aij, bool refresh, shingle_error *error)
{
    block own = {.matrix = NULL}, ghost = {.matrix = NULL};
    const PetscInt *ghost_columns = NULL;
    PetscInt rows = 0, ghosts = 0;
    int64_t *ghost_rows = NULL;
    const shingle_ranks ranks = plugin_ranks(self);
    PetscFunctionBegin;
    PetscCall(MatMPIAIJGetSeqAIJ(aij, &own.matrix, &ghost.matrix, &ghost_columns));
    PetscCall(MatGetLocalSize(ghost.matrix, &rows, &ghosts));
    PetscCall(PetscMalloc1((size_t)ghosts, &ghost_rows));
    for (PetscInt k = 0; k < ghosts; k++)
        ghost_rows[k] = ghost_columns[k];
    shingle_rank_rows view = {(int32_t)rows, (int32_t)ghosts, .ghost_rows = ghost_rows};
    PetscCall(open_block(&own, &view.own));
    PetscCall(open_block(&ghost, &view.ghost));
    *error = refresh ? shingle_refresh_distributed(self->solver, &view)
                     : shingle_setup_distributed(self->solver, &ranks, &view);
    PetscCall(close_block(&own, &view.own));
    PetscCall(close_block(&ghost, &view.ghost));
    PetscCall(PetscFree(ghost_rows));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_pass_distributed(plugin *self, Mat matrix, bool refresh, shingle_error *error)
{
    PetscBool is_aij = PETSC_FALSE, congruent = PETSC_FALSE;
    Mat converted = NULL;
    PetscFunctionBegin;
    PetscCheck(
        !self->solves, self->comm, PETSC_ERR_SUP,
        "Shingle: -pc_shingle_solve needs the whole matrix on one rank; on several, let PETSc iterate, as in "
        "-pc_type ksp -ksp_ksp_type fcg -ksp_pc_type shingle");
    PetscCall(MatHasCongruentLayouts(matrix, &congruent));
    PetscCheck(congruent, self->comm, PETSC_ERR_ARG_SIZ,
               "Shingle: each rank must have the same range of rows and columns");
    PetscCall(PetscObjectBaseTypeCompare((PetscObject)matrix, MATMPIAIJ, &is_aij));
    if (!is_aij)
        PetscCall(MatConvert(matrix, MATMPIAIJ, MAT_INITIAL_MATRIX, &converted));
    PetscCall(pass_aij(self, is_aij ? matrix : converted, refresh, error));
    PetscCall(MatDestroy(&converted));
    PetscFunctionReturn(0);
}
