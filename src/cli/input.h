/* The problem that the flags name, with its vectors. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "cli/arguments.h"

typedef enum rhs_source { RHS_FILE, RHS_PROBLEM, RHS_ONES } rhs_source;

/* Owns all that it points to. Start from zeros, and release it even after a failure. */
typedef struct input {
    shingle_problem *problem;
    const shingle_problem_data *data;
    rhs_source source;
    int32_t count;      /* right-hand sides */
    double *b, *x0, *x; /* x0 may be NULL */
} input;

/* Reads or generates the matrix, and tells the solver what else is known about it. */
bool input_load(const arguments *given, shingle_solver *solver, input *in);
/* Reads b and x0, and makes room for x. */
bool input_load_vectors(const arguments *given, input *in);
shingle_error input_set_up(const input *in, shingle_solver *solver);
/* Checks the flags, loads the matrix, applies the options and sets up. */
bool input_prepare(const arguments *given, shingle_solver *solver, input *in);
void input_release(input *in);

/* "file", "problem" or "ones". */
const char *input_rhs_name(const input *in);
/* The same as a sentence. */
const char *input_rhs_sentence(const input *in);

#endif
