/* The commands. Each gets a fresh solver and input, which the caller releases, and may add to its arguments.
 */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/complain.h"
#include "cli/input.h"

#include <stdio.h>

typedef struct command {
    command_id id;
    const char *name, *summary;
    const char *description; /* whole lines */
    const char *examples;    /* whole lines, indented */
    exit_status (*run)(arguments *given, shingle_solver *solver, input *in);
} command;

extern const command SOLVE_COMMAND, ABLATE_COMMAND, ANALYZE_COMMAND, COST_COMMAND;

/* NULL ends the commands. */
void help_overview(FILE *out, const command *const *commands);
void help_command(FILE *out, const command *which);

#endif
