/* The commands. Each gets a fresh solver, which the caller destroys, and may add to its arguments. */
#ifndef CLI_COMMANDS_H
#define CLI_COMMANDS_H

#include "cli/arguments.h"
#include "cli/complain.h"

typedef struct command {
    command_id id;
    const char *name, *summary;
    const char *description; /* whole lines */
    const char *examples;    /* whole lines, indented */
    exit_status (*run)(arguments *given, shingle_solver *solver);
} command;

extern const command SOLVE_COMMAND, ABLATE_COMMAND, ANALYZE_COMMAND, COST_COMMAND;

#endif
