/* Restoring the numbers that set-up has stored, from the caller's matrix. */
#include "iterate/iteration.h"

void seal_stored_numbers(solve_context *context)
{
    if (context->digest_generation != context->engine->generation)
        context->digest = regions_digest(context->engine->work.team, context->engine->m.h,
                                         &context->engine->system->matrix);
    context->digest_generation = context->engine->generation;
}

bool stored_numbers_are_intact(const solve_context *context)
{
    return context->engine->system->apply ||
           regions_digest(context->engine->work.team, context->engine->m.h,
                          &context->engine->system->matrix) == context->digest;
}

bool repair_stored_numbers(iteration *it)
{
    engine *e = it->engine;
    if (stored_numbers_are_intact(it->context))
        return false;
    release_hierarchy(it);
    it->result->repairs++;
    if (engine_repair(e, it->why) == SHINGLE_OK && !refuse_indefinite(it))
        seal_stored_numbers(it->context);
    return true;
}

static void refactor_batch(iteration *it, round_state *round, int32_t subdomain)
{
    engine *e = it->engine;
    const batch *group = &round->locals->batches[round->locals->place[subdomain].batch];
    for (int32_t lane = 0; lane < group->size; lane++)
        round->strikes[group->subdomain[lane]] = 0;
    if (group->kind == BATCH_CALLBACK)
        return;
    team_wait_for_stragglers(e->work.team);
    (void)engine_refactor(e, round->level, subdomain, it->why);
    it->result->refactored++;
}

bool refactor_failing(iteration *it)
{
    const engine *e = it->engine;
    for (int32_t l = 0; l < e->m.h->level_count; l++) {
        round_state *round = cycle_round(e->m.cycle, l);
        for (int32_t k = 0; round && k < round->chosen_count && !has_failed(it); k++) {
            if (round->strikes[round->chosen[k]] < STRIKES_TO_REFACTOR)
                continue;
            /* The values behind a reused preconditioner are no longer the caller's. */
            if (l == 0 && e->lagged_system != e->system)
                return false;
            refactor_batch(it, round, round->chosen[k]);
        }
    }
    return true;
}
