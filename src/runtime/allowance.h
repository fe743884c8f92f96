/* What a set-up may spend, and why it has ended. */
#ifndef RUNTIME_ALLOWANCE_H
#define RUNTIME_ALLOWANCE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum setup_status {
    SETUP_DONE,
    SETUP_NOT_DEFINITE, /* what was built says where, but must not be applied */
    SETUP_OVER_BUDGET,  /* of work or of bytes, or over memory-limit */
    SETUP_CANCELLED,
    SETUP_NO_MEMORY
} setup_status;

/* Work is priced in flops of a large factorisation, which runs near the processor's peak. It counts
 * operations, never seconds, so a set-up stops at the same point on every run. */
typedef struct allowance {
    double work;
    int64_t bytes;                    /* beyond those in use at the start; 0 for no bound */
    bool (*cancelled)(void *context); /* or NULL */
    void *context;
    double spent;
} allowance;

/* The price of a set-up's visit to one entry of a sparse matrix, which waits for memory. */
#define SPARSE_OPERATION 150.0

/* Pays for a phase before it begins. Without an allowance, everything is free. */
static inline setup_status allowance_spend(allowance *limit, double work)
{
    if (!limit)
        return SETUP_DONE;
    if (limit->cancelled && limit->cancelled(limit->context))
        return SETUP_CANCELLED;
    if (limit->spent + work > limit->work)
        return SETUP_OVER_BUDGET;
    limit->spent += work;
    return SETUP_DONE;
}

/* For a step that can only lack memory. */
static inline setup_status done_if(bool had_memory)
{
    return had_memory ? SETUP_DONE : SETUP_NO_MEMORY;
}

static inline bool has_built(setup_status status)
{
    return status <= SETUP_NOT_DEFINITE;
}

#endif
