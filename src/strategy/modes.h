/* The vectors of low energy that the coarse spaces must hold, and the unknowns that make up a node. */
#ifndef STRATEGY_MODES_H
#define STRATEGY_MODES_H

#include "strategy/plan.h"

/* modes->values stays NULL for the constant of a scalar problem, and else lies in `keep`. False when out of
 * memory. */
bool modes_choose(arena *keep, const setup_input *in, int32_t *block, dense *modes);

/* Those that the hints give, among which null vectors may lie; values is NULL for none. */
bool modes_to_test(arena *keep, const setup_input *in, dense *modes);

typedef struct body_frame {
    double centre[3];
    double size; /* how far the body reaches from there along an axis */
} body_frame;

/* A constant in each unknown of a node, and the rotations where the points have values. The rows are those
 * from `first` on, which only without points may lie within a node. */
bool rigid_body_modes(arena *keep, int64_t first, int32_t rows, int32_t block, const dense *points,
                      body_frame frame, dense *modes);

/* The unknowns to a node that the options or hints imply, or 0; and that number or else the one that the
 * matrix shows. */
int32_t given_node_size(const splitting_plan *plan, const problem_hints *hints, int32_t rows);
int32_t unknowns_to_a_node(const splitting_plan *plan, const problem_hints *hints, const csr *a,
                           const matrix_survey *survey);

#endif
