/* How much is learnt, and when. */
#ifndef STRATEGY_LEARNING_H
#define STRATEGY_LEARNING_H

#include "strategy/plan.h"

enum {
    MOST_ROUNDS = 3,
    /* A round for one vector is so many steps of CG, of which the first half judge the hierarchy, and as many
     * of Jacobi go before it. A round for samples is two runs of so many, each with a Ritz projection. */
    LEARNING_STEPS = 10,
    /* Of the samples, on each aggregate: the rigid bodies of 3D, or the quadratics of 2D. With four, matting
     * and rotated anisotropy take twice the steps and no less time. */
    KEPT_MODES = 6,
    /* What the samples and their iteration, nine bundles in all, take for each row. */
    LEARNING_BYTES = 9 * BUNDLE_COLUMNS * sizeof(double)
};

/* Whether the modes are the solver's to learn. */
bool may_learn(const setup_input *in);

/* Whether the set-up should start by undoing a scaling. */
bool should_guess_scaling(const setup_input *in);

/* Judges the hierarchy by the gains in energy of a round's steps so far: whether it is good, or hardly better
 * than the round before found it, which `learnt` remembers. */
bool scaling_is_settled(const double *gain, int32_t steps, learnt_modes *learnt);

mode_choice choice_of_samples(const csr *a, int32_t block);

#endif
