#include "engine/steps.h"
#include "strategy/first_plan.h"

bool engine_open(engine *e, budget *account, int32_t threads, const problem_hints *hints)
{
    *e = (engine){.account = account,
                  .hints = hints,
                  .cycle_memory = arena_create(account, threads),
                  .stand_in_memory = arena_create(account, threads),
                  .learnt_memory = arena_create(account, threads),
                  .null_memory = arena_create(account, threads)};
    e->work = (workspace){team_create(threads), NULL, arena_create(account, threads),
                          arena_create(account, threads)};
    for (int32_t k = 0; k < 2; k++)
        e->systems[k].memory = arena_create(account, threads);
    return e->work.team && e->work.keep && e->work.scratch && e->cycle_memory && e->null_memory &&
           e->stand_in_memory && e->learnt_memory && e->systems[0].memory && e->systems[1].memory;
}

void engine_close(engine *e)
{
    hierarchy_destroy(e->h);
    for (int32_t k = 0; k < 2; k++)
        arena_destroy(e->systems[k].memory);
    arena_destroy(e->cycle_memory);
    arena_destroy(e->null_memory);
    arena_destroy(e->stand_in_memory);
    arena_destroy(e->learnt_memory);
    arena_destroy(e->work.keep);
    arena_destroy(e->work.scratch);
    team_destroy(e->work.team);
    *e = (engine){0};
}

static void drop_stand_in(engine *e)
{
    e->stand_in = (raw_matrix){0};
    arena_release(e->stand_in_memory);
}

void engine_clear(engine *e)
{
    drop_stand_in(e);
    drop_hierarchy(e);
    e->system = e->basis = NULL;
    arena_release(e->null_memory);
    forget_modes(e);
    for (int32_t k = 0; k < 2; k++)
        arena_release(e->systems[k].memory);
}

/* Gives the temporary memory back to the system. */
static shingle_error finish(engine *e, shingle_error error)
{
    arena_release(e->work.scratch);
    arena_release(e->work.keep);
    e->generation++;
    return error;
}

static shingle_error finish_or_clear(engine *e, bool failed, const failure *why)
{
    if (failed)
        engine_clear(e);
    return finish(e, failed ? why->code : SHINGLE_OK);
}

shingle_error engine_setup(engine *e, const raw_matrix *raw, failure *why)
{
    imported_matrix matrix;
    return finish_or_clear(e,
                           import_for(e, raw, NULL, &matrix, why) ||
                               store_system(e, &e->systems[0], &matrix, why) ||
                               build_hierarchy(e, &matrix.a, NULL, why),
                           why);
}

shingle_error engine_setup_operator(engine *e, int32_t rows, shingle_operator apply, void *context,
                                    failure *why)
{
    e->system = &e->systems[0];
    *e->system = (linear_system){.rows = rows,
                                 .memory = e->system->memory,
                                 .record = {.survey = {.least_diagonal = 1.0, .most_diagonal = 1.0},
                                            .scale = 1.0,
                                            .indefinite_row = -1},
                                 .apply = apply,
                                 .context = context};
    return finish_or_clear(e, engine_rebuild(e, NULL, why), why);
}

/* The most of the caller's wish that the new matrix allows. */
static refresh_mode possible_refresh(const engine *e, const import_record *record, refresh_mode wish)
{
    const import_record *old = &e->basis->record;
    const bool in_range = e->plan.precision == PRECISE_DOUBLE ||
                          first_plan(&e->asked, &record->survey).precision == PRECISE_SINGLE;
    if (wish == REFRESH_AFRESH || !hierarchy_is_usable(e->h) || !record->order != !old->order ||
        record->indefinite_row >= 0 || !in_range)
        return REFRESH_AFRESH;
    if (record->entries != old->entries || record->survey.pattern != old->survey.pattern)
        return REFRESH_AFRESH;
    if (wish == REFRESH_MATRIX_ONLY && record->scale == old->scale)
        return REFRESH_MATRIX_ONLY;
    return e->refreshable ? REFRESH_NUMBERS : REFRESH_AFRESH;
}

shingle_error engine_refresh(engine *e, const raw_matrix *raw, refresh_mode mode, failure *why)
{
    imported_matrix matrix;
    if (import_for(e, raw, mode == REFRESH_AFRESH ? NULL : &e->basis->record, &matrix, why) != SHINGLE_OK)
        return finish(e, why->code);
    drop_stand_in(e);
    mode = possible_refresh(e, &matrix.record, mode);
    e->learnt.lessons = 0;
    e->learnt.settled = false;
    e->spent = 0.0;
    if (mode == REFRESH_MATRIX_ONLY) {
        system_forget_caller(e->basis); /* only the latest arrays are promised to stay */
        e->inherited = true;
        return finish_or_clear(e, store_system(e, other_slot(e, e->basis), &matrix, why), why);
    }
    return finish_or_clear(e,
                           store_system(e, e->basis, &matrix, why) ||
                               (mode == REFRESH_NUMBERS ? refresh_hierarchy(e, &matrix.a, why)
                                                        : build_hierarchy(e, &matrix.a, NULL, why)),
                           why);
}

shingle_error engine_rebuild(engine *e, const splitting_plan *plan, failure *why)
{
    csr a;
    if (plan_check(&e->asked, e->hints, e->system->rows, why) != SHINGLE_OK)
        return why->code;
    drop_hierarchy(e);
    const shingle_error error = plan ? pinned_rows(e, &a, why) : update_system(e, &a, why);
    return finish(e, error != SHINGLE_OK ? error : build_hierarchy(e, &a, plan, why));
}

shingle_error engine_stand_in_for_caller(engine *e, failure *why)
{
    if (e->stand_in.rows == 0) {
        drop_stand_in(e);
        e->stand_in = system_as_given(&e->work, e->system, e->stand_in_memory);
    }
    system_trust_caller(e->work.team, e->system, &e->stand_in);
    return finish(e, e->stand_in.rows > 0 ? SHINGLE_OK : FAIL_MEMORY(why));
}

shingle_error engine_repair(engine *e, failure *why)
{
    const splitting_plan plan = e->plan;
    const int32_t *order = e->system->record.order;
    imported_matrix matrix = {.raw = e->system->raw};
    if (system_check_caller(e->work.team, e->system, why) != SHINGLE_OK)
        return why->code;
    return finish_or_clear(
        e,
        import_matrix(&e->work, e->work.keep, &matrix.raw, &matrix.a, &matrix.record, why) ||
            (order && !import_renumber(&e->work, order, &matrix.a, &matrix.record) && FAIL_MEMORY(why)) ||
            store_system(e, e->system, &matrix, why) || build_hierarchy(e, &matrix.a, &plan, why),
        why);
}

shingle_error engine_learn(engine *e, failure *why)
{
    const splitting_plan plan = e->plan;
    csr a;
    if (pinned_rows(e, &a, why) != SHINGLE_OK)
        return finish(e, why->code);
    return finish(e, learn_samples(e, &a) ? build_hierarchy(e, &a, &plan, why) : FAIL_MEMORY(why));
}

shingle_error engine_quote(engine *e, failure *why)
{
    csr a;
    const shingle_error error = system_rows(&e->work, e->system, &a, why);
    return finish(e, error != SHINGLE_OK ? error : estimate_factor(e, &a, why));
}

shingle_error engine_try_direct(engine *e, double most_price, failure *why)
{
    csr a;
    const shingle_error error = pinned_rows(e, &a, why);
    return finish(e, error != SHINGLE_OK ? error : build_direct(e, &a, most_price, why));
}

shingle_error engine_refactor(engine *e, int32_t l, int32_t subdomain, failure *why)
{
    if (l == 0 && system_keep_rows(&e->work, e->system, why) != SHINGLE_OK)
        return why->code;
    csr a = e->system->kept_rows;
    const bool done = (l > 0 || null_space_pin(&e->system->null, e->work.keep, &a)) &&
                      hierarchy_refactor(&e->work, e->h, &a, l, subdomain);
    arena_release(e->work.keep);
    return done ? SHINGLE_OK : FAIL_MEMORY(why);
}

shingle_error engine_prepare(engine *e, const round_referee *referee, failure *why)
{
    const workspace keeping = workspace_keeping(&e->work, e->cycle_memory);
    const bool prepared = cycle_prepare(&keeping, e->h, e->cycle, referee);
    cycle_round(e->cycle, 0)->weight = e->hints->weights.values;
    arena_release(e->work.scratch);
    return prepared ? SHINGLE_OK : FAIL_MEMORY(why);
}

bool engine_open_cg(const engine *e, arena *memory, int32_t columns, cg_run *run)
{
    const workspace keeping = workspace_keeping(&e->work, memory);
    cycle_workspace *cycle = cycle_workspace_create(&keeping, e->h, columns);
    if (!cycle)
        return false;
    const operator_pair pair = cycle_pair(&keeping, e->system, cycle);
    const bool opened = cg_open(&pair, run);
    run->now.pinned = true;
    return opened;
}
