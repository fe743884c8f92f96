/* What `auto` does about a solve that goes badly: it rents before it buys. With S spent so far, going on is
 * priced at its forecast, but at no more than TRUST S and no less than S / 2, and the cheapest move that
 * beats that is made. So no move stakes more than TRUST times what has been spent, and whatever the forecasts
 * say, none that is on offer waits until more than twice its price has been.
 *
 * It changes only what the caller has left to it, and it counts operations, never seconds. */
#ifndef STRATEGY_NEXT_MOVE_H
#define STRATEGY_NEXT_MOVE_H

#include "strategy/first_plan.h"

enum { TRUST = 3, MOST_MOVES = 10, MORE_DIRECTIONS = 8 };

/* The residual over windows of steps. Work counts the share of the subproblems that survived each step. */
typedef struct progress_watch {
    double work, window_work; /* since the last restart, and in this window */
    double best, best_before; /* the least residual in this window, and in the one before */
    double first;             /* at the end of the first window */
} progress_watch;

progress_watch watch_from_here(void);

/* Notes a step. At the end of a window, returns the steps that are still needed to
 * reach the goal at that rate, and otherwise 0. */
double watch_step(progress_watch *watch, double share, double norm, double goal);

/* Whether any move could pay. */
bool is_slow(const setup_input *in, double steps_to_go);

/* A solve's history. All zeros is the start of one. */
typedef struct course {
    double spent; /* on its steps and its moves */
    /* As of the last ordering that found the factor too dear, and of the last return from a gamble. Neither
     * is tried again until TRUST times that has been spent. */
    double spent_by_ordering, spent_by_return;
    move way_back; /* from the last gamble, at the forecast that led to it; or MOVE_NONE */
} course;

typedef struct situation {
    setup_input setup;
    const hierarchy *h;
    const setup_quote *quote;
    const course *so_far;
    const first_impression *seen;
    bool method_is_given; /* so the only move is to the set-up that a fresh handle would have */
    bool inherited;       /* part of the hierarchy was made for earlier values */
    double work;          /* the steps of this solve with this hierarchy */
    double steps_to_go;   /* infinite after a breakdown */
    bool broke_down;
    bool uphill; /* a correction has pointed away from the solution */
    bool loses_work;
} situation;

/* The quote for one factor, if the moves cannot be listed without it; or else MOVE_NONE. */
move quote_needed(const situation *now);

/* Of the steps that are left, for this solve and the expected ones. */
double price_of_going_on(const situation *now);

/* Lists the moves that are cheaper than going on, the cheapest first, and counts them. The first that is
 * possible should be made. */
int32_t list_moves(const situation *now, move moves[MOST_MOVES]);

/* The history after one of those, which the situation must still describe. It holds whether the move succeeds
 * or not. */
course course_after(const situation *now, const move *next);

/* Adds to the record a move that has been made, at this step and out of a situation in which going on had
 * that price. */
void record_move(const situation *now, const move *made, int64_t step, double going_on, decisions *record);

#endif
