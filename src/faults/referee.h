/* All that an iteration knows of faults. Its workers may be emulated or real. */
#ifndef FAULTS_REFEREE_H
#define FAULTS_REFEREE_H

#include "hierarchy/cycle.h"
#include "hierarchy/regions.h"
#include "strategy/plan.h"

/* What the faults happen to. It borrows all of it. */
typedef struct fault_target {
    workspace work;        /* keeps what the cycle needs for them */
    linear_system *system; /* NULL across ranks */
    hierarchy *h;
    cycle_workspace *cycle;
    const problem_hints *hints;
} fault_target;

typedef struct solve_referee {
    /* Known from the start: */
    bool checks;           /* results and stored numbers are checked */
    bool spoils_matrix;    /* bits of it flip unchecked, so nothing may be set up from it */
    bool rations;          /* the caller has set the number of workers */
    bool samples_greedily; /* by the subproblems' energies, so the rounds must record them */

    /* Known once it is bound, for the finest level: */
    const round_referee *rounds; /* NULL where nothing can fail and everything is solved */
    int32_t subproblems, workers;
    /* The share of the subproblems that survive a step: on average, and with near certainty. With several
     * servers, it is that of the server which fares worst. */
    double mean_share, safe_share;
    bool by_chance; /* some subproblems are drawn more often than others, which the theorems do not cover */
    bool uniform;   /* no two meet in a step more often than a uniform choice would make them */
    bool drops;     /* results are lost and not solved for again */
} solve_referee;

/* Fits the referee to a hierarchy, and its cycle to the referee and to the caller's weights. Its counts carry
 * on. */
shingle_error referee_bind(solve_referee *referee, const fault_target *target, failure *why);

/* Moves on to the next step's failures. True if those have destroyed entries of x and r, which are now NaN.
 * Both may be NULL if there is no iterate. */
bool referee_begin_step(solve_referee *referee, const fault_target *target, double *x, double *r);

/* This step's bit flips in the stored numbers and in these vectors. */
void referee_flip_bits(solve_referee *referee, const fault_target *target, const region *vectors,
                       int32_t count);

/* From the next binding on, lost solves are tried again. False if that is not the solver's to decide. */
bool referee_start_retrying(solve_referee *referee);

#endif
