/* The combinations of the lists that ablate was given, without those that would repeat a run. */
#ifndef CLI_SWEEP_H
#define CLI_SWEEP_H

#include "cli/arguments.h"

typedef struct axis {
    const shingle_option_info *flag;
    char *values; /* owned: `count` strings, one after another */
    size_t bytes;
    int32_t count;
    int32_t at; /* `count` where the option does not apply */
    bool ever_applies;
} axis;

/* An axis for each library option that was given. Start from zeros, and release it even after a failure. */
typedef struct sweep {
    int32_t count;
    axis axes[MOST_SETTINGS];
    bool started;
} sweep;

/* Splits the lists, and has the solver check each value. */
bool sweep_plan(const arguments *given, shingle_solver *solver, sweep *plan);
/* Moves to the first or the next combination. After the last it returns false, and can start again. */
bool sweep_advance(sweep *plan);
/* The command line of the current combination, whose strings the plan owns. */
void sweep_arguments(const sweep *plan, const arguments *given, arguments *current);
void sweep_release(sweep *plan);

/* NULL where the option does not apply. */
const char *axis_value(const axis *which, int32_t index);

#endif
