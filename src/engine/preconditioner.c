#include "engine/preconditioner.h"

#include "strategy/recipe.h"

/* What a solve's vectors take for each row. */
enum { VECTOR_BYTES = 64 };

void preconditioner_destroy(preconditioner *m)
{
    hierarchy_destroy(m->h);
    arena_destroy(m->memory);
    *m = (preconditioner){.plan = m->plan};
}

static bool fits(const workspace *work, const setup_input *in, const setup_quote *quote)
{
    return budget_has_room(arena_budget(work->keep),
                           quote->cost.bytes + (int64_t)VECTOR_BYTES * in->system->rows);
}

setup_status name_refusal(const workspace *work, setup_status status)
{
    return status == SETUP_NO_MEMORY && atomic_load(&arena_budget(work->keep)->limit_reached)
               ? SETUP_OVER_BUDGET
               : status;
}

setup_status preconditioner_quote(const workspace *work, const setup_input *in, setup_quote *quote)
{
    *quote = (setup_quote){QUOTE_ESTIMATED, false, usual_setup_cost(in)};
    const bool done = in->plan->strategy != STRATEGY_DIRECT ||
                      cholesky_estimate(work->team, in->a, work->scratch, &quote->cost);
    quote->fits = done && fits(work, in, quote);
    arena_reset(work->scratch);
    return name_refusal(work, done_if(done));
}

static setup_status build_factor(const workspace *work, const setup_input *in, allowance *limit,
                                 setup_quote *quote, preconditioner *old, hierarchy **h)
{
    hierarchy_recipe recipe;
    setup_quote rest = {QUOTE_EXACT, .fits = false};
    const analysis_limit patience = {limit ? limit->work : 0.0,
                                     limit && quote->basis != QUOTE_NONE && quote->cost.flops > limit->work};
    *h = recipe_for(work, in, &recipe) ? hierarchy_plan_direct(work, &recipe, patience, &rest.cost) : NULL;
    arena_reset(work->scratch);
    rest.fits = *h && (!limit || fits(work, in, &rest));
    const setup_status status = !*h          ? SETUP_NO_MEMORY
                                : !rest.fits ? SETUP_OVER_BUDGET
                                             : allowance_spend(limit, price_of_factor(in, &rest));
    rest.cost.ordering_flops = quote->cost.ordering_flops; /* which a later attempt would pay again */
    *quote = isinf(rest.cost.flops) ? *quote : rest;
    if (status != SETUP_DONE)
        return status;
    const bool bounds_bytes = limit && limit->bytes > 0;
    if (bounds_bytes && rest.cost.bytes > limit->bytes)
        return SETUP_OVER_BUDGET;
    if (!bounds_bytes)
        preconditioner_destroy(old);
    return hierarchy_refresh(work, *h, in->a, &in->system->matrix, recipe.traits);
}

static setup_status build_levels(const workspace *work, const setup_input *in, allowance *limit,
                                 hierarchy **h)
{
    const workspace staging = workspace_keeping(work, arena_sibling(work->keep));
    hierarchy_recipe recipe;
    const setup_status status = staging.keep && recipe_for(&staging, in, &recipe)
                                    ? hierarchy_build(&staging, &recipe, limit, h)
                                    : SETUP_NO_MEMORY;
    arena_destroy(staging.keep);
    return status;
}

static setup_status add_cycle(const workspace *work, setup_status status, preconditioner *m)
{
    arena_release(work->scratch);
    if (status != SETUP_DONE)
        return status;
    const workspace keeping = workspace_keeping(work, m->memory = arena_sibling(work->keep));
    m->cycle = m->memory ? cycle_workspace_create(&keeping, m->h, 1) : NULL;
    return done_if(m->cycle != NULL);
}

setup_status preconditioner_build(const workspace *work, const setup_input *in, allowance *limit,
                                  setup_quote *quote, preconditioner *m)
{
    budget *account = arena_budget(work->keep);
    const size_t callers_limit = account->limit;
    const size_t own_limit =
        limit && limit->bytes > 0 ? atomic_load(&account->used) + (size_t)limit->bytes : 0;
    const bool tightens = own_limit > 0 && (callers_limit == 0 || own_limit < callers_limit);
    preconditioner next = {*in->plan,
                           .refreshable = in->a->start && csr_entries(in->a) == in->system->record.entries};
    if (!limit)
        preconditioner_destroy(m);
    account->limit = tightens ? own_limit : callers_limit;
    setup_status status = next.plan.strategy == STRATEGY_DIRECT
                              ? build_factor(work, in, limit, quote, m, &next.h)
                              : build_levels(work, in, limit, &next.h);
    status = name_refusal(work, add_cycle(work, status, &next));
    account->limit = callers_limit;
    if (tightens) /* memory-limit is not to blame */
        atomic_store(&account->limit_reached, false);
    preconditioner_destroy(has_built(status) ? m : &next);
    next.refreshable &= has_built(status) && !next.h->eliminates && !next.h->decouples;
    if (has_built(status))
        *m = next;
    return status;
}

setup_status preconditioner_refresh(const workspace *work, const setup_input *in, preconditioner *m)
{
    m->inherited = !hierarchy_is_direct(m->h) && !m->plan.pointwise;
    return name_refusal(work, hierarchy_refresh(work, m->h, in->a, &in->system->matrix, traits_of(in)));
}

bool preconditioner_open_cg(workspace work, const linear_system *system, const preconditioner *m,
                            int32_t columns, cg_run *run)
{
    cycle_workspace *cycle = cycle_workspace_create(&work, m->h, columns);
    if (!cycle)
        return false;
    const operator_pair pair = cycle_pair(&work, system, cycle);
    const bool opened = cg_open(&pair, run);
    run->now.pinned = true;
    return opened;
}
