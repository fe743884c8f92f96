#include "cli/options.h"

#include "cli/complain.h"

#include <string.h>

/* A flag, with this value or with any, takes away the part of a preset that depends on what it replaces. */
static const struct {
    const char *flag, *value;
    const char *withdrawn[3];
} YIELDS[] = {
    /* The indicator exists for the additive cycle only. */
    {"cycle", "restricted", {"stop"}},
    {"grid", "none", {"coarse-cells"}},
    {"partition", NULL, {"grid", "coarse-cells"}},
    {"strategy", "direct", {"grid", "coarse-cells", "overlap"}},
};

/* The paper tuned its parameters to its own spectrum. Where a flag moves that, they are estimated. */
static const char *const MOVES_SPECTRUM[] = {"partition", "subdomains", "coarse-cells", "overlap", "levels",
                                             "grid",      "strategy",   "weights",      NULL};
static const char *const TUNED[] = {"relaxation", "lambda-min", "lambda-max"};

static void withdraw(shingle_solver *solver, const char *const names[3])
{
    for (int32_t k = 0; k < 3 && names[k]; k++)
        (void)shingle_set(solver, names[k], flag_named(SOLVE, names[k])->default_value);
}

static bool apply_preset(const arguments *given, const shingle_problem *problem, shingle_solver *solver)
{
    if (!accepted(solver, shingle_problem_preset(problem, solver)))
        return false;
    for (size_t k = 0; k < sizeof YIELDS / sizeof *YIELDS; k++) {
        const char *value = argument(given, YIELDS[k].flag);
        if (value && (!YIELDS[k].value || strcmp(value, YIELDS[k].value) == 0))
            withdraw(solver, YIELDS[k].withdrawn);
    }
    for (const char *const *name = MOVES_SPECTRUM; *name; name++)
        if (argument(given, *name) && strcmp(argument(given, *name), "multilevel") != 0)
            withdraw(solver, TUNED);
    return true;
}

bool null_space_is_file(const char *value)
{
    return value && strcmp(value, "none") != 0 && strcmp(value, "constant") != 0;
}

bool options_apply(const arguments *given, const shingle_problem *problem, shingle_solver *solver)
{
    for (int32_t k = 0; shingle_option(k); k++)
        (void)shingle_set(solver, shingle_option(k)->name, shingle_option(k)->default_value);
    if (problem && !argument(given, "no-preset") && !apply_preset(given, problem, solver))
        return false;
    for (const setting *each = given->settings; each < given->settings + given->count; each++) {
        const char *name = each->flag->name;
        const bool is_option = flag_is_library_option(each->flag) ||
                               (strcmp(name, "null-space") == 0 && !null_space_is_file(each->value));
        if (is_option && !accepted(solver, shingle_set(solver, name, each->value)))
            return false;
    }
    return true;
}
