#include "cli/options.h"

#include "cli/complain.h"

#include <string.h>

/* The paper tuned these to the spectrum of its own operator. For another one they are estimated. */
#define TUNED "relaxation", "lambda-min", "lambda-max"

/* A flag, with this value or with any, takes away the part of a preset that depends on what it replaces. */
static const struct {
    const char *flag, *value;
    const char *withdrawn[7]; /* NULL ends them */
} YIELDS[] = {
    {"cycle", "restricted", {"stop"}}, /* the indicator exists for the additive cycle only */
    {"grid", "none", {"coarse-cells", TUNED}},
    {"partition", NULL, {"grid", "coarse-cells", TUNED}},
    {"strategy", "direct", {"grid", "coarse-cells", "overlap", TUNED}},
    {"subdomains", NULL, {TUNED}},
    {"weights", NULL, {TUNED}},
};

static bool apply_preset(const arguments *given, const shingle_problem *problem, shingle_solver *solver)
{
    if (!accepted(solver, shingle_problem_preset(problem, solver)))
        return false;
    for (size_t k = 0; k < sizeof YIELDS / sizeof *YIELDS; k++) {
        const char *value = argument(given, YIELDS[k].flag);
        if (!value || (YIELDS[k].value && strcmp(value, YIELDS[k].value) != 0))
            continue;
        for (const char *const *name = YIELDS[k].withdrawn; *name; name++)
            (void)shingle_set(solver, *name, flag_named(SOLVE, *name)->default_value);
    }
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
