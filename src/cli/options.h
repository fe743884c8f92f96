/* From flags to the solver's options. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/arguments.h"

/* Sets every option: its default, then the problem's preset, then the flags. Without a problem, this checks
 * the flags' values before a large file is read. */
bool options_apply(const arguments *given, const shingle_problem *problem, shingle_solver *solver);

/* Whether --null-space names a file. */
bool null_space_is_file(const char *value);

#endif
