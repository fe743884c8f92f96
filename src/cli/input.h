/* The problem that the flags name, with its vectors. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include "cli/arguments.h"

typedef struct rhs_source {
    const char *name, *sentence; /* for JSON, and for people */
} rhs_source;

/* Owns all that it points to. Start from zeros, and release it even after a failure. */
typedef struct input {
    shingle_problem *problem;
    const shingle_problem_data *data;
    const rhs_source *source;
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

#endif
