/* One timed solve in a fresh process, measured in the same way for every solver.
 *
 * Time: the clock starts with the matrix in memory in the form that the solver takes: compressed rows for
 * Shingle, and its own assembled format for a peer.
 *
 * Memory: the growth of the resident set from before the input is loaded to its peak in set-up and solve,
 * summed over the ranks. Everyone is charged for one copy of the matrix, b and x, and for whatever it
 * allocates itself. The harness's copy is a mapped file, unmapped before the peak is reset, and the start-up
 * of MPI is not charged. */
#ifndef PERF_PEERS_TRIAL_H
#define PERF_PEERS_TRIAL_H

#include "matrices/system.h"
#include "peers/workload.h"

#include <stdbool.h>

typedef struct trial {
    const char *path;      /* of the workload */
    char *const *settings; /* "name=value", up to a NULL */
    int32_t rank, ranks;
    void (*sum)(double *values, int32_t count); /* in place over the ranks; NULL for a single process */
} trial;

/* Every rank makes these calls in turn. The process ends after them, so nothing is released. */
typedef struct contender {
    /* Copies this rank's part of the system. Returns NULL, or why the solver is not run on it. */
    const char *(*load)(const trial *run, const shingle_problem_data *system);
    bool (*set_up)(void);
    int32_t (*solve)(void);   /* from a zero start; returns the steps */
    void (*fetch)(double *x); /* writes this rank's part of the whole vector */
} contender;

/* Takes the arguments WORKLOAD [NAME=VALUE...], for a single process. */
trial trial_from_arguments(int argc, char **argv);

/* The value of a setting, or NULL; as a number, or the fallback. */
const char *trial_text(const trial *run, const char *name);
double trial_setting(const trial *run, const char *name, double fallback);

/* The setting max-steps, or 500. */
int32_t trial_step_limit(const trial *run);

/* Where a rank's share of 0 .. count - 1 begins, at a multiple of `unit`. */
int32_t trial_share(const trial *run, int32_t rank, int32_t count, int32_t unit);

/* The caller frees it. */
void *copy_of(const void *array, int64_t count, size_t size);

/* Prints one line: unknowns,status,steps,set-up seconds,solve seconds,peak megabytes,residual. With the
 * setting cut=SECONDS, a set-up and solve that take longer end the process, with the status "cut short". With
 * solution=PATH, x is written there as bare doubles. */
void trial_run(const trial *run, const contender *solver);

#endif
