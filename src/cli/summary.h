/* The report for a person. */
#ifndef CLI_SUMMARY_H
#define CLI_SUMMARY_H

#include "cli/input.h"

#include <stdio.h>

void summarise_solve(FILE *out, const shingle_solver *solver, const input *in);
/* The system and its splitting. */
void summarise_setup(FILE *out, const shingle_solver *solver);

#endif
