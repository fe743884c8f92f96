/* Trials on the ranks of MPI. */
#ifndef PERF_PEERS_RANKS_H
#define PERF_PEERS_RANKS_H

#include "peers/trial.h"

/* Like trial_from_arguments(), once MPI is initialised. */
trial trial_on_ranks(int argc, char **argv);

/* This rank's rows, and how many entries each has in this rank's columns and in the others: what lets a peer
 * assemble in place. The counts are the caller's to free. */
typedef struct row_block {
    int32_t first, count;
    int32_t *inside, *outside;
} row_block;

row_block row_block_of(const trial *run, const shingle_problem_data *system);

#endif
