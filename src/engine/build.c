/* Makes the moves that the strategy asks for. */
#include "engine/steps.h"
#include "strategy/learning.h"

/* Takes steps of inverse iteration on the one slow vector, and builds again, for as long as that teaches a
 * better scaling. */
static setup_status build_and_rescale(engine *e, const setup_input *in, allowance *limit)
{
    if (should_guess_scaling(in) && !guess_scaling(e, in->a))
        return SETUP_NO_MEMORY;
    for (int32_t round = 0;; round++) {
        const setup_status status = preconditioner_build(&e->work, in, limit, &e->quote, &e->m);
        if (!has_built(status))
            return status;
        e->lagged_system = e->system;
        e->generation++;
        e->learnt.settled |= round == MOST_ROUNDS || status != SETUP_DONE || e->m.h->decouples;
        if (e->learnt.modes.count != 1 || e->learnt.settled || in->plan->strategy == STRATEGY_DIRECT)
            return status;
        if (!learn_scaling(e, in->a))
            return SETUP_NO_MEMORY;
        if (e->learnt.settled)
            return status;
    }
}

static setup_status make_move(engine *e, const csr *a, const move *next, allowance *limit)
{
    setup_input in = engine_input(e, a);
    allowance priced = limit ? *limit : (allowance){0};
    in.plan = &next->plan;
    priced.work = next->most_price;
    if (next->kind == MOVE_QUOTE)
        return preconditioner_quote(&e->work, &in, &e->quote);
    if (next->kind == MOVE_FORGET)
        forget_modes(e);
    if (next->kind == MOVE_LEARN && !learn_samples(e, a))
        return SETUP_NO_MEMORY;
    limit = next->most_price > 0.0 ? &priced : limit;
    if (!limit)
        drop_preconditioner(e);
    const setup_status status = build_and_rescale(e, &in, limit);
    if (e->lagged_system == e->system)
        arena_release(other_slot(e, e->system)->memory);
    return status;
}

void drop_preconditioner(engine *e)
{
    preconditioner_destroy(&e->m);
    e->lagged_system = e->system;
    e->generation++;
    arena_release(other_slot(e, e->system)->memory);
}

setup_status follow_moves(engine *e, const csr *a, move next, bool is_first, allowance *limit)
{
    setup_status status = SETUP_DONE;
    while (next.kind != MOVE_NONE) {
        status = make_move(e, a, &next, limit);
        arena_release(e->work.scratch);
        status = name_refusal(&e->work, status); /* learning has no status of its own */
        const setup_input in = engine_input(e, a);
        next =
            move_after(&in, &(move_result){&next, status, e->m.h, &e->quote, &e->seen, is_first}, &e->record);
    }
    return status;
}

shingle_error build_afresh(engine *e, const csr *a, failure *why)
{
    const setup_input in = engine_input(e, a);
    drop_preconditioner(e);
    e->record = (decisions){.names = ""};
    e->quote = (setup_quote){QUOTE_NONE, .fits = false};
    e->learnt.rounds = 0;
    forget_modes(e);
    if (e->system->record.indefinite_row >= 0)
        return SHINGLE_OK;
    if (!e->seen.is_fresh && in.asked->strategy == STRATEGY_AUTO)
        e->seen = take_impression(&e->work, &in);
    if (has_built(follow_moves(e, a, first_move(&in, &e->seen, e->losses, &e->record), true, NULL)))
        return SHINGLE_OK;
    drop_preconditioner(e);
    return FAIL_MEMORY(why);
}
