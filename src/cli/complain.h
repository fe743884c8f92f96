/* Exit statuses, and the one line that explains a failure. */
#ifndef CLI_COMPLAIN_H
#define CLI_COMPLAIN_H

#include "shingle.h"

#include <stdbool.h>

typedef enum exit_status { EXIT_DONE = 0, EXIT_UNCONVERGED = 1, EXIT_REFUSED = 2 } exit_status;

/* Prints a line on standard error. */
void remark(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Every function of the program that returns false has said why, once. */
#define COMPLAIN(...) (remark(__VA_ARGS__), false)

/* Whether a call on the solver succeeded. */
bool accepted(const shingle_solver *solver, shingle_error error);

/* Zeroed memory, or NULL after a complaint. */
void *allocate(size_t count, size_t size);

#endif
