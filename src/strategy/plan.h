/* What a splitting is built from, besides the matrix. */
#ifndef STRATEGY_PLAN_H
#define STRATEGY_PLAN_H

#include "coarsen/auxiliary_spaces.h"
#include "hierarchy/hierarchy.h"
#include "sparse/system.h"

/* In the order of the options' choices. */
enum { STRATEGY_AUTO, STRATEGY_MULTILEVEL, STRATEGY_DIRECT };
enum { CYCLE_AUTO, CYCLE_RESTRICTED, CYCLE_ADDITIVE, CYCLE_SYMMETRIC };

enum { MOST_DEPTH = 24, MOST_MODES = 16 };

/* Zero leaves a choice to the solver, except that an overlap of 0 is none and -1 is the solver's. */
typedef struct splitting_plan {
    int32_t strategy, cycle, precision;
    int32_t subdomains, overlap, levels, block_size;
    int32_t grid[3], coarse_cells;
    int32_t growth;          /* the solver's own subdomains are 2^growth times their usual size */
    int32_t pointwise;       /* single unknowns or nodes, without a coarse space */
    int32_t expected_solves; /* that will share the set-up */
} splitting_plan;

/* One number for each subproblem; values is NULL for none. */
typedef struct per_subproblem {
    int32_t count;
    double *values;
} per_subproblem;

/* What emulated faults will take from a solve and leave out. */
typedef enum expected_losses { LOSES_NOTHING, LOSES_TASKS, LOSES_SUBPROBLEMS } expected_losses;

/* Owned by the handle. */
typedef struct problem_hints {
    dense coordinates, near_null, null_space;
    int32_t partition_rows, partition_count;
    int32_t *partition; /* labels 0 .. partition_count - 1, none unused */
    int32_t set_count;
    int32_t *set_start, *set_member;
    csr coarse_basis;
    discrete_gradient gradient; /* with it, the coordinates are those of its vertices */
    subspace_callback callback;
    per_subproblem weights, chances;
    coarsening coarsening; /* in place of the solver's own, if it has any spaces */
} problem_hints;

/* Diffusion has at most this share of its off-diagonal weight in positive entries, even on quadratic
 * tetrahedra. A plate has more. */
#define DIFFUSIVE_SHARE 0.2

/* What has been learnt of the slow vectors: one, for diffusion in disguise, or several samples of them. */
typedef struct learnt_modes {
    dense modes; /* values is NULL for none */
    mode_choice choice;
    double positive_share; /* of the matrix once it is scaled by the one */
    int32_t rounds;        /* of learning samples, since the values last changed */
    double last_rate;      /* by which the last round for the one vector judged its hierarchy */
    bool settled;          /* the one vector needs no more of them */
} learnt_modes;

/* All that the solver's choices rest on. */
typedef struct setup_input {
    const linear_system *system; /* NULL before it is stored, and across ranks */
    const matrix_survey *survey;
    const csr *a;                       /* the system's matrix, during a set-up */
    const splitting_plan *asked, *plan; /* the caller's choices, and those in force */
    const problem_hints *hints;
    const learnt_modes *learnt;
} setup_input;

/* Whether the caller has said what the finest level's subdomains are. */
static inline bool subdomains_are_given(const splitting_plan *plan, const problem_hints *hints)
{
    return plan->subdomains > 0 || plan->coarse_cells > 0 || hints->partition || hints->set_start;
}

#endif
