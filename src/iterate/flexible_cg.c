/* The default method; see krylov/cg.h. */
#include "iterate/method.h"
#include "krylov/cg.h"

static void *create(const method_input *in)
{
    cg_directions *old = ARENA_NEW(in->now->pair.work.keep, cg_directions, 1);
    if (old)
        cg_directions_create(in->now, in->parameters.directions, old);
    return old;
}

static void restart(void *state, const method_input *in)
{
    (void)in;
    cg_forget(state);
}

static step_outcome step(void *state, const method_input *in, round_summary round)
{
    return round.no_correction ? STEP_TAKEN : cg_update(in->now, state);
}

const method flexible_cg = {"fcg", .create = create, .step = step, .restart = restart};
