/* From residuals to corrections. All that a cycle writes is in its workspace, so one hierarchy can serve
 * several. Vectors are padded, in the hierarchy's precision, with as many interleaved columns as the
 * workspace has. */
#ifndef HIERARCHY_CYCLE_H
#define HIERARCHY_CYCLE_H

#include "hierarchy/hierarchy.h"
#include "krylov/pair.h"
#include "local/round.h"

typedef struct cycle_workspace cycle_workspace;

/* What became of the finest level's subproblems. */
typedef struct round_summary {
    int32_t subproblems, survivors;
    bool no_subdomain;  /* survived, and no filling was asked to stand in for them */
    bool no_correction; /* the result should be ignored: it is zero, or rests on filled holes alone */
    bool with_coarse;   /* the additive cycle's coarse problem is among the survivors */
} round_summary;

/* For 1 or BUNDLE_COLUMNS columns of a usable hierarchy, in work->keep. NULL when out of memory. */
cycle_workspace *cycle_workspace_create(const workspace *work, const hierarchy *h, int32_t columns);

/* Makes what the referee's faults will need, in the hierarchy and in work->keep. False when out of memory. */
bool cycle_prepare(const workspace *work, hierarchy *h, cycle_workspace *cycle, const round_referee *referee);

/* d = M r, by the hierarchy's own cycle. Without a referee nothing is lost.
 *
 * Restricted: the coarse correction first, then local solves for what it leaves, of which each unknown takes
 * its owner's (Cai and Sarkis). It is not symmetric, and needs less than half the steps. Subdomains can fail
 * on every level.
 *
 * Additive: d = sum over the survivors of omega_i R_i A_i^-1 R_i^T r, the operator of the theory. All the
 * coarser levels together are one subproblem. */
round_summary cycle_apply(cycle_workspace *cycle, const round_referee *referee, const void *r, void *d);

/* The system with the cycle as its preconditioner, without a referee. The pair's context is the cycle. */
operator_pair cycle_pair(const workspace *work, const linear_system *system, cycle_workspace *cycle);

/* The additive cycle in its two halves; and once more, for another r, with the last round's survivors. */
round_summary additive_solve(cycle_workspace *cycle, const round_referee *referee, const void *r);
void additive_combine(cycle_workspace *cycle, void *d);
void additive_apply_again(cycle_workspace *cycle, const round_referee *referee, const void *r, void *d);

/* For the referee: level l's round, or NULL if there is none that can fail. Level 0 always has one. */
round_state *cycle_round(cycle_workspace *cycle, int32_t l);

/* The sum of the rounds' counts, which it sets to zero. */
round_counts cycle_take_counts(cycle_workspace *cycle);

#endif
