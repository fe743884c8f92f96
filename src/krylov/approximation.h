/* An iterate with its residual, and the passes over them. Every sum is the same bits on any team. x, r and
 * the sums are double; corrections and directions are real. With several columns, each factor and each sum is
 * an array that has one number for each. */
#ifndef KRYLOV_APPROXIMATION_H
#define KRYLOV_APPROXIMATION_H

#include "krylov/pair.h"
#include "runtime/digest.h"

enum { MOST_DIRECTIONS = 32 };

typedef struct approximation {
    operator_pair pair;
    int32_t rows, length;
    double *x, *r;
    union {
        double norm; /* of r */
        double norms[BUNDLE_COLUMNS];
    };
    void *rounded;     /* r as reals, which is r itself if those are doubles */
    void *d;           /* the correction */
    bool corrected;    /* that belongs to the present r */
    bool uphill;       /* a direction has pointed away from the solution */
    bool pinned;       /* a singular matrix is taken with its pins, which make it definite */
    double *increment; /* if not NULL, steps are summed here and not in x */
    double *partials;  /* MOST_DIRECTIONS sums for each piece of rows */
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

/* These take from the pair's arena, where the caller looks for refused allocations. The first makes x = r =
 * 0. The second makes the real vectors, and is due again whenever the pair's kernels or arena change. */
void approximation_open(const operator_pair *pair, approximation *now);
void approximation_prepare(approximation *now);
/* A zeroed vector, or NULL. One that carries numbers from step to step is exposed to bit flips. */
void *new_vector(const approximation *now, size_t row_size);
void *carried_vector(approximation *now, size_t row_size);

static inline size_t doubles_of_row(const approximation *now)
{
    return (size_t)now->pair.kernels->columns * sizeof(double);
}

/* Runs a body over pieces of the rows, which may leave sums for its piece; and totals one of those. A body
 * that asks for the place of its sums can be lost, so it must declare what else it writes; see ledger.h. */
void for_pieces_of_rows(const approximation *now, team_range_body body, void *context);
double *sums_of_piece(const approximation *now, int32_t begin);
double total_of(const approximation *now, int32_t which);

/* For such a body: leaves the squares of its piece of r as its sums, and rounds it; and the bytes of a piece
 * of one column of doubles. */
void finish_residual(const approximation *now, int32_t begin, int32_t end);
static inline size_t doubles_in(int32_t begin, int32_t end)
{
    return (size_t)(end - begin) * sizeof(double);
}

/* ---- For one column ---- */

void copy_vector(const approximation *now, const double *from, double *to);
void clear_vector(const approximation *now, double *x);
/* y = x + a w */
void add_vectors(const approximation *now, const double *x, double a, const double *w, double *y);
double vector_dot(const approximation *now, const double *x, const double *y);
double vector_norm(const approximation *now, const double *x);
/* In magnitude, or NaN if there is one. It reads `rows` entries only. */
double largest_entry(const approximation *now, const double *x);

/* (unit D^x_power x) . (unit D^y_power y), where D is the diagonal, or for an operator the identity. */
typedef struct weighted_product {
    const double *x, *y;
    int32_t x_power, y_power; /* -1, 0 or 1 */
} weighted_product;

/* Several of those in one pass. */
void weighted_products(const approximation *now, double unit, int32_t count, const weighted_product *terms,
                       double *products);

/* Takes out of x its part along all known null vectors, and returns the norm of that part. */
double remove_null_part(const approximation *now, double *x);
static inline bool has_null_space(const approximation *now)
{
    return now->pair.system->null.dimension + now->found.dimension > 0;
}

/* STEP_TAKEN if a step along p can be taken, and else why not. */
step_outcome judge_curvature(const approximation *now, const void *p, double curvature);

/* ---- For any number ---- */

/* products[k] = d . y[k] */
void dot_correction(const approximation *now, int32_t count, double *const *y, double *products);
/* p = d + sum factor[k] old[k]. If p is among the old, it must be the first. */
void mix_directions(const approximation *now, int32_t count, const double *factor, void *const *old, void *p);

/* image = A p, curvature = p . A p and descent = p . r. */
void multiply_and_dot(approximation *now, const void *p, double *image, double *curvature, double *descent);
/* image = A x, for a bundle. */
void multiply_iterate(const approximation *now, double *image);
/* x += alpha p and r -= alpha image; keeps `rounded` and the norms up to date. */
void advance(approximation *now, const double *alpha, const void *p, const double *image);
/* Updates `rounded` and the norms after r has been changed otherwise. */
void residual_changed(approximation *now);

#endif
