/* Several right-hand sides take their steps together, so that the matrix and the factors are read once for
 * all. Each then goes through a solve of its own from where that has left it, which passes the verdict and
 * takes any further steps. */
#ifndef ITERATE_HEAD_START_H
#define ITERATE_HEAD_START_H

#include "iterate/solve.h"

struct head_start {
    arena *memory;
    cg_run cg;
    int64_t generation;  /* of the engine, when the bundle was opened */
    int32_t count, next; /* its columns, and the one that the next solve takes */
    int64_t steps;
    round_counts counts;
    bool loaded[BUNDLE_COLUMNS]; /* the others are zero */
    double norm_before[BUNDLE_COLUMNS],
        correction[BUNDLE_COLUMNS]; /* the norms of r and of d in the last step */
};

/* Gives a start to the first BUNDLE_COLUMNS of `count` right-hand sides, in view of how an earlier one with
 * these settings went, unless that is NULL. It gives none, and that is no error, if a bundle would not pay,
 * has no room, or would hide steps from a referee. `start` is zeros at first. */
void head_start_make(const solve_context *context, const iteration_settings *settings,
                     const solve_result *earlier, int32_t count, const double *b, head_start *start);
void head_start_free(head_start *start);

/* Copies the next column to the iterate. */
void head_start_take(head_start *start, const approximation *now);

#endif
