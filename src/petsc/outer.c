/* Fits the cycle to PETSc's Krylov method. Only a flexible one can use a preconditioner that is not
 * symmetric, or that changes from step to step. */
#include "petsc/plugin.h"

static const char *const flexible_methods[] = {KSPFCG,     KSPFGMRES, KSPGCR,    KSPPIPEFCG, KSPPIPEFGMRES,
                                               KSPPIPEGCR, KSPFBCGS,  KSPFBCGSR, NULL};
/* These keep nothing from step to step. They mostly serve a method further out, whose needs then count. */
static const char *const stationary_methods[] = {KSPPREONLY, "none", KSPRICHARDSON, KSPCHEBYSHEV, NULL};
static const char *const symmetric_methods[] = {KSPCG,      KSPGROPPCG,  KSPPIPECG,  KSPPIPECGRR,
                                                KSPPIPELCG, KSPPIPEPRCG, KSPPIPECG2, KSPCR,
                                                KSPPIPECR,  KSPMINRES,   KSPSYMMLQ,  NULL};

static bool is_among(const char *method, const char *const *list)
{
    while (*list && strcmp(method, *list) != 0)
        list++;
    return *list != NULL;
}

/* In single precision, GMRES and MINRES would claim convergence at a true residual of 1e-4. */
static method_needs needs_of(const char *method)
{
    return is_among(method, flexible_methods) ? NEEDS_NOTHING
           : strcmp(method, KSPCG) == 0       ? NEEDS_SYMMETRY
                                              : NEEDS_LINEARITY;
}

/* The methods further out have the beginnings of the prefix as theirs: "" and "mg_levels_" for
 * "mg_levels_sub_". */
PetscErrorCode plugin_guess_method(PC pc)
{
    plugin *self = pc->data;
    const char *own = NULL;
    char prefix[256] = "", method[64] = "";
    PetscBool given = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PCGetOptionsPrefix(pc, &own));
    PetscCall(PetscStrncpy(prefix, own ? own : "", sizeof prefix));
    for (int32_t length = (int32_t)strlen(prefix); length >= 0; length--) {
        if (prefix[length] != '\0' && length > 0 && prefix[length - 1] != '_')
            continue;
        char outer[sizeof prefix] = "";
        memcpy(outer, prefix, (size_t)length);
        PetscCall(PetscOptionsGetString(((PetscObject)pc)->options, length > 0 ? outer : NULL, "-ksp_type",
                                        method, sizeof method, &given));
        if (given && !is_among(method, stationary_methods)) {
            self->needs = needs_of(method);
            break;
        }
    }
    PetscFunctionReturn(0);
}

/* A whole solve has a flexible method of its own. */
static method_needs needs_in_force(const plugin *self)
{
    return self->solves ? NEEDS_NOTHING : self->needs;
}

/* Sets an option to that value or back to auto, unless it holds a choice of the user's. */
static PetscErrorCode suggest(plugin *self, const char *name, const char *value, bool wanted, bool *gave)
{
    const bool free_to_choose = option_is(self, name, *gave ? value : "auto");
    PetscFunctionBegin;
    *gave = free_to_choose && wanted;
    if (free_to_choose)
        SHINGLE_CALL(self, shingle_set(self->solver, name, wanted ? value : "auto"));
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_choose_cycle(plugin *self)
{
    PetscFunctionBegin;
    self->provided = needs_in_force(self);
    PetscCall(suggest(self, "cycle", "symmetric", self->provided >= NEEDS_SYMMETRY, &self->gave_cycle));
    PetscCall(suggest(self, "precision", "double", self->provided >= NEEDS_LINEARITY, &self->gave_precision));
    PetscFunctionReturn(0);
}

bool plugin_gives_way(plugin *self, shingle_error error)
{
    if (error != SHINGLE_ERROR_OPTION || !self->gave_cycle)
        return false;
    self->gave_cycle = false;
    return shingle_set(self->solver, "cycle", "auto") == SHINGLE_OK;
}

/* A cycle that gives more than the method needs is not worth a set-up to replace it. */
static bool cycle_falls_short(const plugin *self)
{
    const method_needs needs = needs_in_force(self);
    const bool lacks_symmetry = self->provided < NEEDS_SYMMETRY && option_is(self, "cycle", "auto");
    const bool lacks_linearity = needs == NEEDS_LINEARITY && option_is(self, "precision", "auto");
    return self->is_set_up && needs > self->provided && (lacks_symmetry || lacks_linearity);
}

static bool loses_solves(const plugin *self)
{
    const bool emulated = !option_is(self, "fault-rate", "0") || !option_is(self, "weibull", "none");
    return (emulated && !option_is(self, "on-fault", "retry")) || !option_is(self, "workers", "all") ||
           !option_is(self, "corrupt-rate", "0") || !option_is(self, "deadline-ms", "none") ||
           self->lost_ranks > 0;
}

/* What would keep a method that is not flexible from working, or NULL. */
static const char *misfit_with(const plugin *self, KSPType method)
{
    if (needs_in_force(self) == NEEDS_NOTHING || is_among(method, stationary_methods))
        return NULL;
    const bool lopsided = is_among(method, symmetric_methods) && !option_is(self, "cycle", "symmetric") &&
                          !option_is(self, "cycle", "additive") && !option_is(self, "overlap", "0");
    return loses_solves(self) ? "faults change the preconditioner in every step"
           : lopsided         ? "with these options the cycle need not be symmetric"
                              : NULL;
}

/* Notes the method, replaces a cycle that gives it too little, and says once what to do about a misfit. */
PetscErrorCode plugin_before_solve(PC pc, KSP ksp, Vec rhs, Vec solution)
{
    plugin *self = pc->data;
    KSPType method = NULL;
    (void)rhs;
    (void)solution;
    PetscFunctionBegin;
    PetscCall(KSPGetType(ksp, &method));
    if (!is_among(method, stationary_methods))
        self->needs = needs_of(method);
    if (cycle_falls_short(self))
        PetscCall(pc->ops->setup(pc));
    const char *cause = self->has_warned ? NULL : misfit_with(self, method);
    self->has_warned |= cause != NULL;
    if (cause)
        PetscCall(PetscFPrintf(self->comm, PETSC_STDERR,
                               "Shingle: %s, so %s may stall or break down. Use -ksp_type fcg or fgmres.\n",
                               cause, method));
    PetscFunctionReturn(0);
}
