/* An iterate with its residual and its operator, and the passes over them. Every sum is the same bits on any
 * team. x, r and the sums are double; corrections and directions are "real", in the hierarchy's precision. */
#ifndef ITERATE_APPROXIMATION_H
#define ITERATE_APPROXIMATION_H

#include "hierarchy/regions.h"
#include "sparse/system.h"

enum { MOST_DIRECTIONS = 32 };

typedef struct approximation {
    workspace work; /* keeps the method's vectors */
    const linear_system *system;
    const kernel_table *kernels;
    int32_t rows, length;
    double *x, *r;
    double norm;                             /* of r */
    void *rounded;                           /* r as reals, which is r itself if those are doubles */
    void *d;                                 /* the correction */
    bool corrected;                          /* that belongs to the present r */
    bool uphill;                             /* a direction has pointed away from the solution */
    double *increment;                       /* if not NULL, steps are summed here and not in x */
    double *partials;                        /* MOST_DIRECTIONS sums for each block of rows */
    region carried[2 * MOST_DIRECTIONS + 8]; /* see carried_vector() */
    int32_t carried_count;
    null_space found; /* null vectors that this solve has found, beyond the system's */
} approximation;

typedef enum step_outcome {
    STEP_TAKEN,
    STEP_NO_DIRECTION, /* the correction vanished, or lies in the null space */
    STEP_NEGATIVE,     /* d . A d < 0 */
    STEP_NOT_FINITE
} step_outcome;

/* A zeroed vector in work.keep, or NULL. One that carries numbers from step to step is exposed to bit flips.
 */
void *new_vector(const approximation *now, size_t entry_size);
void *carried_vector(approximation *now, size_t entry_size);

/* Runs a body over the blocks of rows, which may leave sums for its block; and totals one of those. A body
 * that asks for the place of its sums can be lost, so it must declare what else it writes; see ledger.h. */
void for_blocks_of_rows(const approximation *now, team_range_body body, void *context);
double *sums_of_block(const approximation *now, int32_t begin);
double total_of(const approximation *now, int32_t which);

/* For such a body: rounds its block of r into `rounded`; and the bytes of a block of doubles. */
void round_block(const approximation *now, int32_t begin, int32_t end);
static inline size_t doubles_in(int32_t begin, int32_t end)
{
    return (size_t)(end - begin) * sizeof(double);
}

void copy_vector(const approximation *now, const double *from, double *to);
/* y = x + a w */
void add_vectors(const approximation *now, const double *x, double a, const double *w, double *y);
double vector_norm(const approximation *now, const double *x);
double vector_dot(const approximation *now, const double *x, const double *y);
/* In magnitude, or NaN if there is one. It reads `rows` entries only. */
double largest_entry(const approximation *now, const double *x);

/* Takes out of x its part along all known null vectors, and returns the norm of that part. */
double remove_null_part(const approximation *now, double *x);
static inline bool has_null_space(const approximation *now)
{
    return now->system->null.dimension + now->found.dimension > 0;
}

/* products[k] = d . y[k] */
void dot_correction(const approximation *now, int32_t count, double *const *y, double *products);
/* p = d + sum factor[k] old[k]. If p is among the old, it must be the first. */
void mix_directions(const approximation *now, int32_t count, const double *factor, void *const *old, void *p);

/* image = A p. Returns the curvature p . A p, and in *descent p . r. */
double multiply_and_dot(approximation *now, const void *p, double *image, double *descent);
/* STEP_TAKEN if a step along p can be taken, and else why not. */
step_outcome judge_curvature(const approximation *now, const void *p, double curvature);
/* x += a p and r -= a image; keeps `rounded` and `norm` up to date. */
void advance(approximation *now, double a, const void *p, const double *image);
/* Updates `rounded` and `norm` after r has been changed otherwise. */
void residual_changed(approximation *now);

#endif
