/* Shows which subproblems survive each step. Every unknown of a grid is a subdomain by itself, so an entry
 * of the correction tells its subdomain's fate. The emulator's draws depend on the options and the number
 * of subproblems only, so they are those of any other splitting of that size. */
#ifndef TEST_SUPPORT_THEORY_PROBE_H
#define TEST_SUPPORT_THEORY_PROBE_H

#include "support/problems.h"

#include <stdbool.h>

enum { PROBE_SIDE = 4, PROBE_PARTS = PROBE_SIDE * PROBE_SIDE };

/* With a coarse problem, that is subproblem PROBE_PARTS. */
shingle_solver *probe_create(bool coarse, const char *options);
/* Plays the next step, and returns the number of survivors. */
int32_t probe_step(shingle_solver *probe, bool survived[PROBE_PARTS + 1]);

/* A handle for the paper's settings on one of its models, whose matrix is left in *a. */
shingle_solver *paper_solver(const char *model, int32_t cells, const char *options, test_matrix *a);

#endif
