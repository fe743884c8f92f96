/* Help. The manual page is made from this text, so src/package/manual.sh depends on its indentation. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "cli/commands.h"

#include <stdio.h>

/* NULL ends the commands. */
void help_overview(FILE *out, const command *const *commands);
void help_command(FILE *out, const command *which);

#endif
