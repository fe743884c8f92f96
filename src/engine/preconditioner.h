/* A preconditioner as a value: a plan, the hierarchy that was built for it, and a cycle to apply that. Any
 * number can exist for one system, which must outlast them. All zeros is an empty one. */
#ifndef ENGINE_PRECONDITIONER_H
#define ENGINE_PRECONDITIONER_H

#include "hierarchy/cycle.h"
#include "krylov/cg.h"
#include "strategy/cost.h"

typedef struct preconditioner {
    splitting_plan plan;
    hierarchy *h;
    cycle_workspace *cycle; /* for one column, once the hierarchy has been usable */
    arena *memory;          /* the cycle's */
    bool refreshable;       /* the hierarchy has seen the whole pattern */
    bool inherited;         /* part of it was made for earlier values */
} preconditioner;

/* These run inside team_run(), for in->plan and the pinned rows in->a. They use work->scratch as they like.
 */

/* Estimates the set-up from the structure alone. */
setup_status preconditioner_quote(const workspace *work, const setup_input *in, setup_quote *quote);

/* Replaces what `m` holds. A build that its allowance stops leaves that as it was. Where nothing can stop it
 * any more, the old goes first and lends its pages, and then a lack of memory leaves `m` empty.
 *
 * One factor is always ordered, since that tells the price of the rest, which is left in `quote`. The
 * allowance must cover that whole price, which includes the expected solves. */
setup_status preconditioner_build(const workspace *work, const setup_input *in, allowance *limit,
                                  setup_quote *quote, preconditioner *m);

/* Computes the numbers again, for a matrix with the same pattern. */
setup_status preconditioner_refresh(const workspace *work, const setup_input *in, preconditioner *m);

/* CG for 1 or BUNDLE_COLUMNS columns on the pinned system, with a cycle of its own, all in work.keep. False
 * if there is no room. */
bool preconditioner_open_cg(workspace work, const linear_system *system, const preconditioner *m,
                            int32_t columns, cg_run *run);

/* A refusal under a limit is no lack of memory: it becomes SETUP_OVER_BUDGET. */
setup_status name_refusal(const workspace *work, setup_status status);

/* Keeps the plan. */
void preconditioner_destroy(preconditioner *m);

#endif
