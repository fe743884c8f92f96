/* What `auto` does about a solve that goes badly. It changes only what the caller has left to it, and it
 * counts steps, never seconds. */
#ifndef STRATEGY_NEXT_MOVE_H
#define STRATEGY_NEXT_MOVE_H

#include "strategy/cost.h"
#include "strategy/decisions.h"
#include "strategy/move.h"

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
    const setup_quote *quote;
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

enum { MOST_MOVES = 10, MORE_DIRECTIONS = 8 };

/* The quote for one factor, if the moves cannot be listed without it; or else MOVE_NONE. */
move quote_needed(const situation *now);

/* The forecast, corrected where it is known to flatter. */
double likely_steps(const situation *now);

/* Lists the moves that are cheaper than going on, the cheapest first, and counts them. The first that is
 * possible should be made. */
int32_t list_moves(const situation *now, move moves[MOST_MOVES]);

/* Adds to the record a move that has been made, at this step and out of a situation in which going on had
 * that price. */
void record_move(const situation *now, const move *made, int64_t step, double going_on, decisions *record);

/* Of the steps that are left, for this solve and the expected ones. */
double price_of_going_on(const situation *now);

#endif
