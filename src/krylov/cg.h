/* Notay's flexible CG, on one column or on each of a bundle's in lockstep:
 *
 *     p = d - sum beta_k p_k        beta_k = (d . A p_k) / (p_k . A p_k), over the old directions
 *     x += alpha p                  alpha = (p . r) / (p . A p)
 *
 * That minimises over a space which holds d = M r, so a step gains at least what steepest descent would,
 * however M changes from step to step. It passes no verdict. */
#ifndef KRYLOV_CG_H
#define KRYLOV_CG_H

#include "krylov/approximation.h"

/* The old directions, in a ring. A bundle keeps one. */
typedef struct cg_directions {
    int32_t room, count, next;
    void *p[MOST_DIRECTIONS];
    double *image[MOST_DIRECTIONS]; /* A p */
    double curvature[MOST_DIRECTIONS][BUNDLE_COLUMNS];
    double gain[BUNDLE_COLUMNS]; /* by which the last step has lowered the squared energy error */
} cg_directions;

/* In the pair's arena, where the caller looks for refused allocations. */
void cg_directions_create(approximation *now, int32_t room, cg_directions *old);
void cg_forget(cg_directions *old);
/* One step, from the correction in now->d. In a bundle, a column whose direction has no positive energy stays
 * as it is, and the step counts as taken if any has. */
step_outcome cg_update(approximation *now, cg_directions *old);

/* For an iteration that needs no referee between the correction and the update. */
typedef struct cg_run {
    approximation now;
    cg_directions old;
} cg_run;

/* With x = r = 0 and one old direction. False if the pair's arena has no room. */
bool cg_open(const operator_pair *pair, cg_run *run);
/* Goes on from the x and r that the caller has put there. */
void cg_restart(cg_run *run);
step_outcome cg_step(cg_run *run);

#endif
