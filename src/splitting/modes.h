/* The vectors of low energy that the coarse spaces must hold, and the unknowns that make up a node. */
#ifndef SPLITTING_MODES_H
#define SPLITTING_MODES_H

#include "sparse/system.h"
#include "splitting/plan.h"

/* modes->values stays NULL for the constant of a scalar problem, and else lies in shop->keep. */
shingle_error modes_choose(const workshop *shop, const linear_system *system, const csr *a,
                           const splitting_plan *plan, const problem_hints *hints, int32_t *block,
                           dense *modes, failure *why);

#endif
