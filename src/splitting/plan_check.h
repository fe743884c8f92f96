/* Whether the caller's choices and hints fit the matrix. */
#ifndef SPLITTING_PLAN_CHECK_H
#define SPLITTING_PLAN_CHECK_H

#include "runtime/failure.h"
#include "sparse/survey.h"
#include "splitting/plan.h"

shingle_error plan_check(const splitting_plan *plan, const problem_hints *hints, int32_t rows, failure *why);

/* The diagonal's range must leave single precision room for the residual to fall. */
static inline bool fits_single_precision(const matrix_survey *survey)
{
    return survey->most_diagonal < 1e20 * survey->least_diagonal;
}

#endif
