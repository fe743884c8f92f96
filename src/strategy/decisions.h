/* The record of what the solver chose, for the report. */
#ifndef STRATEGY_DECISIONS_H
#define STRATEGY_DECISIONS_H

#include "shingle.h"

typedef struct decisions {
    char names[SHINGLE_MESSAGE_SIZE]; /* for programs, with commas between; docs/auto.md lists them */
    char words[SHINGLE_MESSAGE_SIZE]; /* for people, with the reasons */
} decisions;

/* The name is NULL for words that only add to the last decision. A name that has no room is left out whole.
 */
void decide(decisions *record, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
