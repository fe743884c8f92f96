/* An iterative method. It sees an iterate with its operator, a preconditioner, and a summary of each round.
 * It does not know what fails: it takes the survivors' sum as it comes. */
#ifndef ITERATE_METHOD_H
#define ITERATE_METHOD_H

#include "hierarchy/cycle.h"
#include "krylov/approximation.h"

/* In the order of the option's choices. */
enum { SURVIVORS_BOUND, SURVIVORS_PREVIOUS, SURVIVORS_BOTH };

/* Zero leaves a choice to the solver, which has made it by the time that a method sees these. */
typedef struct method_parameters {
    int32_t directions, survivor_count;
    double relaxation, lambda_min, lambda_max;
} method_parameters;

typedef struct method_input {
    approximation *now;
    cycle_workspace *cycle; /* the preconditioner is cycle_apply() with these two */
    const round_referee *referee;
    method_parameters parameters;
    double safe_share; /* of the subproblems, which survives a step with near certainty */
    int64_t epoch;     /* the steps in which every subproblem is chosen about once */
    const csr
        *rows; /* the matrix, where the workers are so few that a step should touch only their unknowns */
} method_input;

typedef struct method {
    const char *name;
    bool can_diverge; /* a step may raise the energy error */
    bool needs_relaxation, needs_bounds, steps_sparsely;

    /* Its state, in now->pair.work.keep. The caller looks for refused allocations there. */
    void *(*create)(const method_input *in);
    /* Updates x and r, from the correction in now->d. */
    step_outcome (*step)(void *state, const method_input *in, round_summary round);

    /* Optional, in turn: forgets the past, at the start and after x or r have changed behind its back; makes
     * the correction, if not by one cycle on r; and moves x and r to the point at which it did that. */
    void (*restart)(void *state, const method_input *in);
    round_summary (*correct)(void *state, const method_input *in);
    void (*settle)(void *state, const method_input *in);
} method;

extern const method flexible_cg, steepest_descent, fixed_step, accelerated;

#endif
