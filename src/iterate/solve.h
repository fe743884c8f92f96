/* One solve, from the caller's vectors to the caller's vectors. */
#ifndef ITERATE_SOLVE_H
#define ITERATE_SOLVE_H

#include "engine/engine.h"
#include "faults/referee.h"
#include "iterate/method.h"
#include "theory/spectrum.h"

/* In the order of the options' choices. */
enum { METHOD_AUTO, METHOD_FCG, METHOD_STEEPEST, METHOD_FIXED, METHOD_ACCELERATED };
enum { STOP_RESIDUAL, STOP_INDICATOR, STOP_BACKWARD };
enum { TOGETHER_AUTO, TOGETHER_ON, TOGETHER_OFF };

/* Zero leaves a choice to the solver, except that max_steps is -1 for that. */
typedef struct iteration_settings {
    double tol, atol, time_limit;
    int64_t max_steps;
    int32_t stop, method, together;
    method_parameters parameters;
} iteration_settings;

typedef struct solve_result {
    shingle_outcome outcome;
    const char *method; /* the one that ran */
    int64_t steps, probe_steps;
    double residual, backward_error, error_estimate, indicator;
    double relaxation, lambda_min, lambda_max; /* as used; NaN where they were not */
    round_counts counts;
    double discarded_time_share; /* of a whole call */
    int64_t escalations;
    int32_t null_vectors;                 /* found and used, beyond the system's */
    int64_t alarms;                       /* damage that an audit found */
    int64_t refactored, repairs, rebuilt; /* batches, whole set-ups, and entries of the iterate */
    char message[SHINGLE_MESSAGE_SIZE];
} solve_result;

typedef struct iteration iteration;
typedef struct head_start head_start;

/* y = A^-1 g for a vector g of random signs. Then y . r = g . e, whose mean square is that of the error e. */
typedef struct error_sampler {
    arena *memory;
    double *y;
    int64_t steps, generation;
    bool complete; /* the steps have reached their goal */
} error_sampler;

/* What lasts from solve to solve. The handle owns all that it points to. */
typedef struct solve_context {
    engine *engine;
    solve_referee *referee;
    arena *vectors, *method_memory;
    const method *method; /* in place of the option's, or NULL */
    shingle_monitor monitor;
    void *monitor_context;
    bool *lost;                /* entries of the iterate that the caller has reported, or NULL for none */
    const bool *lost_in_start; /* those reported before this call, for each of its starts */
    head_start *head;          /* for the next solve, in place of x0; or NULL */
    iteration *running;        /* while the monitor runs */
    /* Each is valid for one generation of the engine: */
    spectrum ends;
    int64_t ends_generation;
    uint64_t digest;
    int64_t digest_generation;
    int64_t definite_generation; /* in which a search has found no further null vector */
    error_sampler sampler;
    double error_growth; /* a factor's measured error, as a multiple of the backward error */
    int64_t growth_generation;
} solve_context;

static inline fault_target target_of_faults(const engine *e)
{
    return (fault_target){workspace_keeping(&e->work, e->m.memory), e->system, e->m.h, e->m.cycle, e->hints};
}

/* These run inside team_run(). x0 may be NULL, and x may be x0 or b. */
shingle_error solve_system(solve_context *context, const iteration_settings *settings, const double *b,
                           const double *x0, double *x, solve_result *result, failure *why);
/* Fits the referee to the hierarchy, and the cycle to the referee. The preconditioner needs that first. */
shingle_error bind_referee(const solve_context *context, failure *why);
shingle_error apply_preconditioner(solve_context *context, const double *r, double *z, failure *why);
/* Notes the stored numbers' digest, if they have changed on purpose since it was last taken. */
void seal_stored_numbers(solve_context *context);
/* Whether they are as sealed. The hierarchy must be usable. */
bool stored_numbers_are_intact(const solve_context *context);

/* Writes the iterate in the caller's terms. */
void iteration_export(const iteration *it, double *x);

#endif
