/* What `auto` does about a solve that goes badly. It changes only what the caller has left to it, and it
 * counts steps, never seconds. */
#ifndef STRATEGY_NEXT_MOVE_H
#define STRATEGY_NEXT_MOVE_H

#include "strategy/cost.h"

/* The residual over windows of steps. Work counts the share of the subproblems that survived each step. */
typedef struct progress_watch {
    double work, window_work; /* since the last restart, and in this window */
    double best, best_before; /* the least residual in this window, and in the one before */
} progress_watch;

progress_watch watch_from_here(void);

/* Notes a step. At the end of a window, returns the steps that are still needed to
 * reach the goal at that rate, and otherwise 0. */
double watch_step(progress_watch *watch, const hierarchy *h, double share, double norm, double goal);

/* Whether any move could pay. */
bool is_slow(const setup_input *in, double steps_to_go);

/* Steps beyond these count as spent in vain. */
enum { USUAL_STEPS = 20 };

typedef struct situation {
    setup_input setup;
    const hierarchy *h;
    const factor_quote *quote;
    bool method_is_given; /* so the only move is to the set-up that a fresh handle would have */
    bool inherited;       /* part of the hierarchy was made for earlier values */
    double work;          /* the steps of this solve with this hierarchy */
    double steps_to_go;   /* infinite after a breakdown */
    bool broke_down;
    bool uphill; /* a correction has pointed away from the solution */
    bool loses_work;
    bool learnable; /* see suits_samples() */
    double spent;   /* on steps with hierarchies that were not good enough */
} situation;

typedef enum move_kind {
    MOVE_REBUILD,
    MOVE_FORGET,
    MOVE_LEARN,
    MOVE_FACTOR,
    MOVE_DAMP,
    MOVE_KEEP_DIRECTIONS,
    MOVE_RETRY
} move_kind;

typedef struct move {
    move_kind kind;
    const char *name;
    double price;      /* of the move and all the solving after it */
    double most_price; /* for MOVE_FACTOR: that of the best other course, in case the exact quote is higher */
    splitting_plan plan; /* for MOVE_REBUILD and MOVE_FORGET */
} move;

enum { MOST_MOVES = 10, MORE_DIRECTIONS = 8 };

/* Whether the moves cannot be listed before there is an estimate for one factor. */
bool needs_quote(const situation *now);

/* The forecast, corrected where it is known to flatter. */
double likely_steps(const situation *now);

/* Of the steps that are left, for this solve and the expected ones. */
double price_of_going_on(const situation *now);

/* Lists the moves that are cheaper than that, the cheapest first, and counts them. The first that is possible
 * should be made. */
int32_t list_moves(const situation *now, move moves[MOST_MOVES]);

/* A word for what is wrong. */
const char *name_trouble(const situation *now);

#endif
