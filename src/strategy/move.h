/* What the strategy asks for, and the engine or the iteration then does. */
#ifndef STRATEGY_MOVE_H
#define STRATEGY_MOVE_H

#include "strategy/plan.h"

typedef enum move_kind {
    MOVE_NONE,
    /* The engine's, for the move's plan: */
    MOVE_QUOTE,
    MOVE_BUILD,
    MOVE_FORGET, /* the learnt modes, and build */
    MOVE_LEARN,  /* samples of the slow vectors, and build */
    /* The iteration's: */
    MOVE_DAMP,
    MOVE_KEEP_DIRECTIONS,
    MOVE_RETRY
} move_kind;

typedef struct move {
    move_kind kind;
    const char *name, *words; /* for the record, if it is made during a solve */
    double price;             /* of the move and all the solving after it */
    double most_price;        /* for one factor: that of the best other course; or 0 if there is none */
    splitting_plan plan;
} move;

#endif
