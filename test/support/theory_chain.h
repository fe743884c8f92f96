/* A splitting so small that dense algebra knows all about it: tridiag(-1, 2, -1) cut into overlapping
 * intervals, with or without a coarse space of hat functions. */
#ifndef TEST_SUPPORT_THEORY_CHAIN_H
#define TEST_SUPPORT_THEORY_CHAIN_H

#include "support/problems.h"

#include <stdbool.h>

enum { CHAIN_PARTS = 16, CHAIN_STRIDE = 3, CHAIN_ROWS = CHAIN_PARTS * CHAIN_STRIDE - 1, CHAIN_STEPS = 40 };

typedef double chain_vector[CHAIN_ROWS];

typedef struct chain {
    test_matrix a;
    int32_t count; /* of subproblems; the coarse one is number CHAIN_PARTS */
    int32_t start[CHAIN_PARTS + 1], member[3 * CHAIN_ROWS];
    double weight[CHAIN_PARTS + 1];
    chain_vector inverse[CHAIN_PARTS + 1][CHAIN_ROWS]; /* R_i A_i^-1 R_i^T */
    double least, most;                                /* the ends of the additive operator's spectrum */
    chain_vector u, b; /* the solution, which is the eigenvector of `least` with energy 1, and A u */
} chain;

chain *chain_create(bool coarse, bool weighted);
void chain_destroy(chain *c);

/* A handle with the splitting and the weights, before and after its set-up. */
shingle_solver *chain_hints(const chain *c, const char *options);
shingle_solver *chain_solver(const chain *c, const char *options);

/* d = sum omega_i R_i A_i^-1 R_i^T (b - A x) over the survivors, or over all for NULL. */
void chain_correction(const chain *c, const bool *survived, const double *b, const double *x, double *d);
double chain_dot(const double *x, const double *y);
double chain_energy(const double *x);

/* Stores the iterates 0 .. steps from a zero start. One that is exact is repeated. */
void chain_run(shingle_solver *solver, const double *b, int32_t steps, chain_vector *iterates);

#endif
