/* The Lanczos recurrence for A M, which is symmetric in the inner product of M:
 *
 *     beta_k+1 v_k+1 = A M v_k - alpha_k v_k - beta_k v_k-1
 *
 * The eigenvalues of the tridiagonal matrix T of those coefficients approach the ends of M A's spectrum from
 * within. */
#ifndef KRYLOV_LANCZOS_H
#define KRYLOV_LANCZOS_H

#include "krylov/pair.h"

enum { MOST_LANCZOS_STEPS = 1000 };

/* The rows that this process holds, which may be none. Copies of other processes' rows follow its own. */
typedef struct held_rows {
    int32_t own, rows;
    bool (*sum)(void *context, double *number); /* over the processes; or NULL */
    void *context;
} held_rows;

typedef struct lanczos {
    operator_pair pair;
    held_rows held;
    void *v; /* the caller puts the start here */
    int32_t steps;
    bool failed; /* M lacked a part, or a sum could not be formed */

    double *alpha, *beta;
    void *previous, *image, *z;
    const void *factors[2]; /* of a dot product */
    double *partials;
} lanczos;

/* For one column. False if pair->work.keep has no room. */
bool lanczos_open(const operator_pair *pair, held_rows held, lanczos *run);
/* Starts from noise that is spread evenly over the rows, whatever their scales in `a`, which may be NULL.
 * `first` is the number of this process's first row. */
void lanczos_start_at_random(lanczos *run, const sliced *a, int64_t first);

/* False, with nothing added to T, after a failure or once the Krylov space is exhausted. */
bool lanczos_step(lanczos *run);

/* T's eigenvalue of that rank, from 0 for the least. */
double lanczos_eigenvalue(const lanczos *run, int32_t rank);
/* The factor by which CG, from the same residual and in one step fewer, would have reduced (r . M r)^1/2. */
double lanczos_cg_reduction(const lanczos *run);

#endif
