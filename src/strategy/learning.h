/* How much is learnt, and when. */
#ifndef STRATEGY_LEARNING_H
#define STRATEGY_LEARNING_H

#include "strategy/plan.h"

enum {
    MOST_ROUNDS = 3,
    /* For one vector: Jacobi steps on the first guess and after a round of inverse iteration, and such a
       round's steps of CG. */
    FIRST_RELAXATIONS = 8,
    LATER_RELAXATIONS = 2,
    SCALING_STEPS = 8,
    JUDGING_STEPS = 4,
    /* For samples: a round's Ritz projections, and the steps of CG before each. */
    SAMPLE_PASSES = 2,
    SAMPLE_STEPS = 10,
    /* Of the samples, on each aggregate: the rigid bodies of 3D, or the quadratics of 2D. With four, matting
     * and rotated anisotropy take twice the steps and no less time. */
    KEPT_MODES = 6
};

/* Even quadratic elements have a smaller share of positive entries; elasticity has a larger one, whatever the
 * signs. */
#define MOST_POSITIVE_SHARE 0.3
/* With rows this well balanced, the signs alone were wrong. */
#define EXACT_IMBALANCE 1e-4

/* Whether the modes are the solver's to learn. */
bool may_learn(const setup_input *in);

/* Whether the set-up should start by undoing a scaling. */
bool should_guess_scaling(const setup_input *in);

/* Whether samples are known to help a matrix of this kind: in the plane, and unlike diffusion. */
bool suits_samples(const workspace *work, const setup_input *in);

/* Judges the hierarchy by the gains in energy of a round's steps so far. */
bool hierarchy_is_good(const double *gain, int32_t steps);

mode_choice choice_of_samples(const csr *a, int32_t block);

#endif
