/* Shingle's options in PETSc's database: fault-rate is -pc_shingle_fault_rate, after any prefix. */
#include "petsc/plugin.h"

enum { LONGEST_TEXT = 256 };

static bool is_switch(const shingle_option_info *option)
{
    return strstr(option->value, "on|off") || strstr(option->value, "off|on");
}

static PetscErrorCode read_option(plugin *self, const shingle_option_info *option,
                                  option_items PetscOptionsObject)
{
    char flag[LONGEST_TEXT], text[LONGEST_TEXT] = "";
    const char *value = text;
    PetscBool given = PETSC_FALSE, on = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(PetscSNPrintf(flag, sizeof flag, "-pc_shingle_%s", option->name));
    for (char *dash = strchr(flag + 1, '-'); dash; dash = strchr(dash, '-'))
        *dash = '_';
    PetscCall(PetscOptionsString(flag, option->help, "shingle_set", option->default_value, text, sizeof text,
                                 &given));
    if (!given)
        PetscFunctionReturn(0);
    if (is_switch(option) && strcmp(text, "auto") != 0) {
        PetscCall(PetscOptionsStringToBool(text, &on));
        value = on ? "on" : "off";
    }
    SHINGLE_CALL(self, shingle_set(self->solver, option->name, value));
    self->gave_block_size &= strcmp(option->name, "block-size") != 0;
    self->gave_cycle &= strcmp(option->name, "cycle") != 0;
    self->gave_precision &= strcmp(option->name, "precision") != 0;
    PetscFunctionReturn(0);
}

static PetscErrorCode read_lost_ranks(plugin *self, option_items PetscOptionsObject)
{
    PetscInt count = self->lost_ranks;
    PetscBool given = PETSC_FALSE;
    PetscFunctionBegin;
    PetscCall(
        PetscOptionsInt("-pc_shingle_lost_ranks",
                        "ranks, drawn afresh in each application, that lose their whole local correction",
                        "shingle_set_lost_ranks", count, &count, &given));
    if (!given)
        PetscFunctionReturn(0);
    PetscCheck(count >= 0 && count < self->ranks, self->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "Shingle: -pc_shingle_lost_ranks is %" PetscInt_FMT
               ", but must be from 0 to %d, so that a rank survives",
               count, self->ranks - 1);
    SHINGLE_CALL(self, shingle_set_lost_ranks(self->solver, (int32_t)count));
    self->lost_ranks = count;
    PetscFunctionReturn(0);
}

PetscErrorCode plugin_set_from_options(PC pc, option_items PetscOptionsObject)
{
    plugin *self = pc->data;
    PetscFunctionBegin;
    PetscOptionsHeadBegin(PetscOptionsObject, "Shingle options");
    PetscCall(PetscOptionsBool("-pc_shingle_solve",
                               "solve to -pc_shingle_tol in each application, in place of one cycle",
                               "shingle_solve", self->solves, &self->solves, NULL));
    PetscCall(read_lost_ranks(self, PetscOptionsObject));
    for (int32_t index = 0; shingle_option(index); index++)
        PetscCall(read_option(self, shingle_option(index), PetscOptionsObject));
    PetscOptionsHeadEnd();
    PetscCall(plugin_guess_method(pc));
    PetscFunctionReturn(0);
}
