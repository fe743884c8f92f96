#include "strategy/learning.h"

#include "runtime/minmax.h"
#include "strategy/character.h"

#include <math.h>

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

/* Two steps that gain a sixteenth of the two before mean a rate of 0.5; and if the first leaves next to
 * nothing, v is the slow vector. Either way the coarse spaces hold it. Further steps would only reach the
 * rate that CG has on any hierarchy once it has met the worst vectors. */
bool scaling_is_settled(const double *gain, int32_t steps, learnt_modes *learnt)
{
    const double two_good_steps = 1.0 / 16.0;
    const int32_t judging = LEARNING_STEPS / 2;
    if (steps != judging)
        return steps < judging && gain[steps - 1] <= pow(two_good_steps, judging - 1) * gain[0];
    const double rate = gain[steps - 1] / gain[steps - 3], before = learnt->last_rate;
    learnt->last_rate = rate;
    return rate <= two_good_steps || (before > 0.0 && learnt->positive_share > 0.0 && rate > before / 2.0);
}

mode_choice choice_of_samples(const csr *a, int32_t block)
{
    mode_choice choice = {0, max_int(KEPT_MODES, min_int(block, BUNDLE_COLUMNS - 1))};
    while (choice.fixed < min_int(block, KEPT_MODES / 2) && constants_are_null(a, block, choice.fixed))
        choice.fixed++;
    return choice;
}
