/* Between the caller's vectors and those of the imported system. */
#ifndef ITERATE_EXCHANGE_H
#define ITERATE_EXCHANGE_H

#include "krylov/approximation.h"

typedef struct right_hand_side {
    const double *given;
    bool unscaled; /* the caller's own solvers see the residual, so they get it as it is */
    /* b = 2^exponent given, and x = 2^exponent / (the matrix's scale) times the caller's. */
    int32_t exponent;
    double *b;
    double norm;       /* of the whole of b, with the fixed unknowns eliminated */
    double given_norm; /* and before that */
    double stray;      /* the part of b in the null space, which has been taken out */
    double *staging;   /* in the caller's numbering, where that differs */
} right_hand_side;

/* Opens an approximation, as yet without a preconditioner, and loads b, all in work->keep, which it resets.
 * Loading b overwrites r. */
shingle_error open_vectors(const workspace *work, const linear_system *system, approximation *now,
                           right_hand_side *rhs, const char *name, failure *why);
shingle_error load_right_hand_side(const approximation *now, right_hand_side *rhs, const char *name,
                                   failure *why);
shingle_error load_start(const approximation *now, const right_hand_side *rhs, const double *x0,
                         failure *why);

/* Writes a vector of the imported system as the caller's unknowns. False if doubles cannot hold it. */
bool export_vector(const approximation *now, const right_hand_side *rhs, const double *inner, double *x);

#endif
