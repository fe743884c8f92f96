/* PCView: what the plug-in has done, and every figure of the solver's report that applies. */
#include "petsc/plugin.h"

/* The figures that each rank keeps for itself. */
static bool is_summed(const char *key)
{
    return strcmp(key, "solves_attempted") == 0 || strcmp(key, "solves_discarded") == 0 ||
           strcmp(key, "peak_bytes") == 0;
}

static PetscErrorCode view_figure(const plugin *self, const shingle_report_info *figure, PetscViewer viewer)
{
    const char *text = shingle_report_text(self->solver, figure->key);
    double number = shingle_report_number(self->solver, figure->key);
    PetscFunctionBegin;
    if (is_summed(figure->key))
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &number, 1, MPI_DOUBLE, MPI_SUM, self->comm));
    if (text)
        PetscCall(PetscViewerASCIIPrintf(viewer, "  %s: %s\n", figure->key, text));
    else if (!isnan(number))
        PetscCall(PetscViewerASCIIPrintf(viewer,
                                         figure->kind == SHINGLE_REPORT_COUNT ? "  %s: %.0f\n" : "  %s: %g\n",
                                         figure->key, number));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_view(PC pc, PetscViewer viewer)
{
    const plugin *self = pc->data;
    PetscBool is_text = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
    if (!is_text)
        PetscFunctionReturn(0);
    PetscCall(PetscViewerASCIIPrintf(viewer, "  Shingle %s, %s in each application\n", shingle_version(),
                                     self->solves ? "a whole solve" : "one cycle"));
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  set-ups: %" PetscInt_FMT ", refreshes: %" PetscInt_FMT
                                     ", applications: %" PetscInt_FMT "\n",
                                     self->setups, self->refreshes, self->applications));
    if (self->refusal[0] != '\0')
        PetscCall(PetscViewerASCIIPrintf(viewer, "  the matrix was refused: %s\n", self->refusal));
    for (int32_t index = 0; shingle_report_key(index); index++)
        if (self->solves || strcmp(shingle_report_key(index)->key, "status") != 0) /* a cycle has none */
            PetscCall(view_figure(self, shingle_report_key(index), viewer));
    PetscFunctionReturn(0);
}
