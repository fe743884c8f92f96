/* The preconditioner's registration, life cycle and application. */
#include "petsc/plugin.h"

/* A solve that was cut short still gives a correction that a flexible method can use. */
static bool is_usable(shingle_outcome outcome)
{
    return outcome == SHINGLE_CONVERGED || outcome == SHINGLE_STEP_LIMIT || outcome == SHINGLE_TIME_LIMIT ||
           outcome == SHINGLE_STAGNATED;
}

/* Infinities are PETSc's way to end the outer solve with KSP_DIVERGED_PC_FAILED, on all the ranks. */
static PetscErrorCode report_failure(PC pc, double *z)
{
    const plugin *self = pc->data;
    const char *cause = self->is_set_up ? shingle_message(self->solver) : self->refusal;
    PetscFunctionBegin;
    PetscCheck(!pc->erroriffailure, self->comm, PETSC_ERR_NOT_CONVERGED, "Shingle: %s", cause);
    PetscCall(PetscInfo(pc, "Shingle: %s\n", cause));
    if (pc->failedreason == PC_NOERROR)
        pc->failedreason = PC_SUBPC_ERROR;
    for (PetscInt i = 0; i < self->rows; i++)
        z[i] = INFINITY;
    PetscFunctionReturn(0);
}

static bool correct(plugin *self, const double *r, double *z)
{
    if (self->solves)
        return shingle_solve(self->solver, r, z) == SHINGLE_OK &&
               is_usable(shingle_last_outcome(self->solver));
    const shingle_error error = shingle_precondition(self->solver, r, z);
    return error == SHINGLE_OK ||
           (plugin_gives_way(self, error) && shingle_precondition(self->solver, r, z) == SHINGLE_OK);
}

static PetscErrorCode apply(PC pc, Vec residual, Vec correction)
{
    plugin *self = pc->data;
    const double *r = NULL;
    double *z = NULL;
    PetscFunctionBegin;
    if (self->all_rows == 0)
        PetscFunctionReturn(0);
    PetscCall(VecGetArrayRead(residual, &r));
    PetscCall(VecGetArrayWrite(correction, &z));
    self->applications++;
    if (self->is_set_up && correct(self, r, z))
        pc->failedreason = PC_NOERROR;
    else
        PetscCall(report_failure(pc, z));
    PetscCall(VecRestoreArrayWrite(correction, &z));
    PetscCall(VecRestoreArrayRead(residual, &r));
    PetscFunctionReturn(0);
}

static PetscErrorCode destroy(PC pc)
{
    plugin *self = pc->data;
    PetscFunctionBegin;
    PetscCall(plugin_reset(pc));
    shingle_destroy(self->solver);
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", NULL));
    PetscCall(PetscFree(pc->data));
    PetscFunctionReturn(0);
}

static PetscErrorCode create(PC pc)
{
    plugin *self = NULL;
    PetscFunctionBegin;
    PetscCall(PetscNew(&self));
    pc->data = self;
    self->needs = NEEDS_SYMMETRY;
    pc->ops->setup = plugin_set_up;
    pc->ops->presolve = plugin_before_solve;
    pc->ops->apply = apply;
    pc->ops->applytranspose = plugin_apply_transpose;
    pc->ops->reset = plugin_reset;
    pc->ops->destroy = destroy;
    pc->ops->setfromoptions = plugin_set_from_options;
    pc->ops->view = plugin_view;
    PetscCall(PetscObjectComposeFunction((PetscObject)pc, "PCSetCoordinates_C", plugin_set_coordinates));
    self->comm = PetscObjectComm((PetscObject)pc);
    PetscCallMPI(MPI_Comm_rank(self->comm, &self->rank));
    PetscCallMPI(MPI_Comm_size(self->comm, &self->ranks));
    PetscCall(PetscObjectGetNewTag((PetscObject)pc, &self->tag));
    self->solver = shingle_create();
    PetscCheck(self->solver, PETSC_COMM_SELF, PETSC_ERR_MEM, "Shingle: out of memory");
    PetscFunctionReturn(0);
}

PetscErrorCode shingle_petsc_register(void)
{
    return PCRegister(PCSHINGLE, create);
}

/* What -dll_append calls in a library named libshingle_petsc. */
SHINGLE_API PetscErrorCode PetscDLLibraryRegister_shingle_petsc(void);
PetscErrorCode PetscDLLibraryRegister_shingle_petsc(void)
{
    return shingle_petsc_register();
}

PetscErrorCode shingle_petsc_solver(PC pc, shingle_solver **solver)
{
    PetscBool ours = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCSHINGLE, &ours));
    PetscCheck(ours, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "The preconditioner's type is not " PCSHINGLE);
    *solver = ((const plugin *)pc->data)->solver;
    PetscFunctionReturn(0);
}
