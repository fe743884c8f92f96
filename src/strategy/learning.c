#include "strategy/learning.h"

#include "runtime/minmax.h"
#include "strategy/character.h"

bool may_learn(const setup_input *in)
{
    const problem_hints *hints = in->hints;
    const bool has_rigid_bodies = hints->coordinates.values && hints->coordinates.rows < in->system->rows;
    return !has_rigid_bodies && !hints->gradient.edges && !hints->near_null.values &&
           in->system->null.declared == 0 && !hints->set_start && !hints->coarse_basis.start &&
           hints->coarsening.spaces == 0 && in->asked->levels != 1 && in->asked->coarse_cells == 0;
}

bool should_guess_scaling(const setup_input *in)
{
    return !in->learnt->modes.values && in->plan->strategy != STRATEGY_DIRECT && !in->plan->pointwise &&
           may_learn(in) && in->asked->block_size <= 1 && looks_disguised(in->a, in->survey) &&
           (in->asked->block_size == 1 || detect_block(in->a) == 1);
}

bool suits_samples(const workspace *work, const setup_input *in)
{
    return may_learn(in) && !is_mostly_dominant(in->survey, in->a->rows) && is_planar(work, in->a);
}

/* A rate of 0.5 for each step, or a first step that leaves next to nothing: then v is the slow vector, and
 * the coarse spaces hold it. Further steps would only reach the rate that CG has on any hierarchy once it has
 * met the worst vectors. */
bool hierarchy_is_good(const double *gain, int32_t steps)
{
    const double two_good_steps = 1.0 / 16.0;
    const double next_to_nothing = 1e-4;
    return steps <= JUDGING_STEPS &&
           (gain[steps - 1] <= next_to_nothing * gain[0] ||
            (steps == JUDGING_STEPS && gain[steps - 1] <= two_good_steps * gain[steps - 3]));
}

mode_choice choice_of_samples(const csr *a, int32_t block)
{
    mode_choice choice = {0, max_int(KEPT_MODES, min_int(block, BUNDLE_COLUMNS - 1))};
    while (choice.fixed < min_int(block, KEPT_MODES / 2) && constants_are_null(a, block, choice.fixed))
        choice.fixed++;
    return choice;
}
