/* The monitor of a solve: it keeps the history, shows progress and passes on an interrupt. */
#ifndef CLI_WATCH_H
#define CLI_WATCH_H

#include "cli/arguments.h"

#include <stdio.h>

typedef struct watch {
    FILE *history; /* or NULL */
    bool live, shown;
    double shown_at;
    int32_t column; /* of b, counted from 1 */
    int64_t last_step;
} watch;

/* *observer must outlive the solves. */
void watch_start(watch *observer, const arguments *given, FILE *history, shingle_solver *solver);
/* Wipes the progress line, before anything else is printed. */
void watch_clear(watch *observer);

#endif
