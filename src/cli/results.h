/* An ablation's rows, as they come: on the terminal or as JSON, and as CSV. */
#ifndef CLI_RESULTS_H
#define CLI_RESULTS_H

#include "cli/json.h"
#include "cli/sweep.h"
#include "cli/trials.h"

/* Any of the streams may be NULL. Nothing is printed before the first row. */
typedef struct results {
    FILE *table, *csv;
    json writer;
    const sweep *plan;
    const input *in;
    int32_t rows;
} results;

/* For the plan's current combination. */
void results_add(results *all, const tally *result);
void results_finish(results *all);

#endif
