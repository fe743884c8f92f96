/* What PETSc knows about a problem beside its entries. */
#include "petsc/plugin.h"

#include <petscdm.h>

/* The solver's limit for the unknowns of a node, and so for the near-null vectors. */
enum { LARGEST_NODE = 16 };

typedef shingle_error (*basis_setter)(shingle_solver *solver, int64_t rows, int32_t count,
                                      const double *vectors);

/* Of too many near-null vectors, the first are taken: two for each unknown of a node, as for a solid. Many
 * more would leave the coarse levels as large as the fine one. Without nodes it is not known how many fields
 * need a vector of their own, and the solver's own choice is safer than a part of them. */
static PetscInt near_null_to_take(PetscInt count, PetscInt block_size)
{
    if (count <= LARGEST_NODE)
        return count;
    return block_size > 1 && block_size <= LARGEST_NODE ? PetscMin(2 * block_size, LARGEST_NODE) : 0;
}

static PetscErrorCode dimension_of(MatNullSpace space, PetscInt *count)
{
    PetscBool has_constant = PETSC_FALSE;
    PetscFunctionBegin;
    *count = 0;
    if (space)
        PetscCall(MatNullSpaceGetVecs(space, &has_constant, count, NULL));
    *count += has_constant ? 1 : 0;
    PetscFunctionReturn(0);
}

/* That many vectors of the space, with its constant as the last. The caller frees *basis. */
static PetscErrorCode basis_of(MatNullSpace space, PetscInt rows, PetscInt count, double **basis)
{
    PetscBool has_constant = PETSC_FALSE;
    const Vec *vectors = NULL;
    PetscFunctionBegin;
    PetscCall(MatNullSpaceGetVecs(space, &has_constant, NULL, &vectors));
    const PetscInt given = count - (has_constant ? 1 : 0);
    PetscCall(PetscMalloc1((size_t)rows * (size_t)count, basis));
    for (PetscInt k = 0; k < given; k++) {
        const double *entries = NULL;
        PetscCall(VecGetArrayRead(vectors[k], &entries));
        PetscCall(PetscArraycpy(*basis + (int64_t)k * rows, entries, (size_t)rows));
        PetscCall(VecRestoreArrayRead(vectors[k], &entries));
    }
    for (PetscInt i = 0; has_constant && i < rows; i++)
        (*basis)[(int64_t)given * rows + i] = 1.0;
    PetscFunctionReturn(0);
}

/* A new space makes the solver set up afresh, so the one that it has is not given again. */
static PetscErrorCode pass_space(plugin *self, MatNullSpace space, PetscInt count, basis_setter set,
                                 PetscObjectId *given)
{
    PetscObjectId id = 0;
    double *basis = NULL;
    PetscFunctionBegin;
    if (count > 0 && self->rows > 0)
        PetscCall(PetscObjectGetId((PetscObject)space, &id));
    if (id == *given)
        PetscFunctionReturn(0);
    if (id != 0)
        PetscCall(basis_of(space, self->rows, count, &basis));
    const shingle_error error = set(self->solver, self->rows, (int32_t)count, basis);
    PetscCall(PetscFree(basis));
    SHINGLE_CALL(self, error);
    *given = id;
    PetscFunctionReturn(0);
}

static PetscErrorCode pass_block_size(plugin *self, PetscInt block_size)
{
    PetscFunctionBegin;
    if (self->gave_block_size)
        SHINGLE_CALL(self, shingle_set(self->solver, "block-size", "auto"));
    self->gave_block_size =
        block_size > 1 && block_size <= LARGEST_NODE && option_is(self, "block-size", "auto");
    if (self->gave_block_size)
        SHINGLE_CALL(self, shingle_set_number(self->solver, "block-size", (double)block_size));
    PetscFunctionReturn(0);
}

/* Where GAMG looks if the matrix has none: on the first field of the preconditioner's DM, or of the matrix's.
 */
static PetscErrorCode near_null_of_dm(PC pc, MatNullSpace *space)
{
    DM dm = pc->dm;
    PetscInt fields = 0;
    PetscObject field = NULL;
    PetscFunctionBegin;
    if (!dm)
        PetscCall(MatGetDM(pc->pmat, &dm));
    if (dm)
        PetscCall(DMGetNumFields(dm, &fields));
    if (fields > 0)
        PetscCall(DMGetField(dm, 0, NULL, &field));
    if (field)
        PetscCall(PetscObjectQuery(field, "nearnullspace", (PetscObject *)space));
    if (field && !*space)
        PetscCall(PetscObjectQuery(field, "nullspace", (PetscObject *)space));
    PetscFunctionReturn(0);
}

/* A field's vectors do not fit a matrix of several fields. All the ranks come to the same answer. */
static PetscErrorCode drop_misfit(const plugin *self, MatNullSpace *space)
{
    PetscInt count = 0, rows = self->rows;
    const Vec *vectors = NULL;
    PetscFunctionBegin;
    if (!*space)
        PetscFunctionReturn(0);
    PetscCall(MatNullSpaceGetVecs(*space, NULL, &count, &vectors));
    if (count > 0)
        PetscCall(VecGetLocalSize(vectors[0], &rows));
    PetscMPIInt fits = rows == self->rows;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_INT, MPI_MIN, self->comm));
    if (!fits)
        *space = NULL;
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_pass_hints(PC pc)
{
    plugin *self = pc->data;
    PetscInt block_size = 1, count = 0;
    MatNullSpace near_null = NULL, null_space = NULL;
    PetscFunctionBegin;
    PetscCall(MatGetBlockSize(pc->pmat, &block_size));
    PetscCall(pass_block_size(self, block_size));
    if (self->nodes > 0 && self->rows > (int64_t)LARGEST_NODE * self->nodes)
        PetscCall(plugin_set_coordinates(pc, 0, 0, NULL));
    PetscCall(MatGetNearNullSpace(pc->pmat, &near_null));
    if (!near_null)
        PetscCall(near_null_of_dm(pc, &near_null));
    PetscCall(drop_misfit(self, &near_null));
    PetscCall(dimension_of(near_null, &count));
    count = near_null_to_take(count, block_size);
    PetscCall(pass_space(self, near_null, count, shingle_set_near_null, &self->near_null));
    PetscCall(MatGetNullSpace(pc->pmat, &null_space));
    PetscCall(dimension_of(null_space, &count));
    PetscCall(pass_space(self, null_space, count, shingle_set_null_space, &self->null_space));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_withdraw_hints(PC pc)
{
    plugin *self = pc->data;
    PetscFunctionBegin;
    PetscCall(pass_block_size(self, 1));
    PetscCall(pass_space(self, NULL, 0, shingle_set_near_null, &self->near_null));
    PetscCall(pass_space(self, NULL, 0, shingle_set_null_space, &self->null_space));
    if (self->nodes > 0)
        PetscCall(plugin_set_coordinates(pc, 0, 0, NULL));
    PetscFunctionReturn(0);
}

/* PETSc lists coordinates node by node, and Shingle direction by direction. */
PetscErrorCode plugin_set_coordinates(PC pc, PetscInt dimension, PetscInt nodes, PetscReal *coordinates)
{
    plugin *self = pc->data;
    double *by_direction = NULL;
    PetscFunctionBegin;
    PetscCall(PetscMalloc1((size_t)nodes * (size_t)dimension, &by_direction));
    for (int64_t node = 0; node < nodes; node++)
        for (int64_t axis = 0; axis < dimension; axis++)
            by_direction[axis * nodes + node] = coordinates[node * dimension + axis];
    const shingle_error error =
        shingle_set_coordinates(self->solver, nodes, (int32_t)dimension, nodes > 0 ? by_direction : NULL);
    PetscCall(PetscFree(by_direction));
    SHINGLE_CALL(self, error);
    self->nodes = nodes;
    PetscFunctionReturn(0);
}
