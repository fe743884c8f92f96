#include "engine/steps.h"

bool engine_open(engine *e, budget *account, int32_t threads, const problem_hints *hints)
{
    *e = (engine){.account = account,
                  .hints = hints,
                  .stand_in_memory = arena_create(account, threads),
                  .learnt_memory = arena_create(account, threads),
                  .null_memory = arena_create(account, threads)};
    e->work = (workspace){team_create(threads), NULL, arena_create(account, threads),
                          arena_create(account, threads)};
    for (int32_t k = 0; k < 2; k++)
        e->systems[k].memory = arena_create(account, threads);
    return e->work.team && e->work.keep && e->work.scratch && e->null_memory && e->stand_in_memory &&
           e->learnt_memory && e->systems[0].memory && e->systems[1].memory;
}

void engine_close(engine *e)
{
    preconditioner_destroy(&e->m);
    for (int32_t k = 0; k < 2; k++)
        arena_destroy(e->systems[k].memory);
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
    preconditioner_destroy(&e->m);
    e->system = e->lagged_system = NULL;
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
    return error;
}

static shingle_error finish_or_clear(engine *e, bool failed, const failure *why)
{
    e->generation++;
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
                               build_afresh(e, &matrix.a, why),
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
    return finish_or_clear(e, engine_rebuild(e, why), why);
}

static shingle_error refresh_numbers(engine *e, const csr *a, failure *why)
{
    const setup_input in = engine_input(e, a);
    if (!has_built(preconditioner_refresh(&e->work, &in, &e->m)))
        return FAIL_MEMORY(why);
    return verdict_is_doubtful(e->m.h, in.survey) ? build_afresh(e, a, why) : SHINGLE_OK;
}

shingle_error engine_refresh(engine *e, const raw_matrix *raw, refresh_mode mode, failure *why)
{
    const setup_input in = engine_input(e, NULL);
    imported_matrix matrix;
    if (import_for(e, raw, mode == REFRESH_AFRESH ? NULL : &e->lagged_system->record, &matrix, why) !=
        SHINGLE_OK)
        return finish(e, why->code);
    drop_stand_in(e);
    mode = hierarchy_is_usable(e->m.h)
               ? possible_refresh(&in, &e->lagged_system->record, &matrix.record, mode)
               : REFRESH_AFRESH;
    e->learnt.rounds = 0;
    e->learnt.settled = false;
    if (mode == REFRESH_MATRIX_ONLY) {
        system_forget_caller(e->lagged_system); /* only the latest arrays are promised to stay */
        e->m.inherited = true;
        return finish_or_clear(e, store_system(e, other_slot(e, e->lagged_system), &matrix, why), why);
    }
    return finish_or_clear(
        e,
        store_system(e, e->lagged_system, &matrix, why) ||
            (mode == REFRESH_NUMBERS && e->m.refreshable ? refresh_numbers : build_afresh)(e, &matrix.a, why),
        why);
}

shingle_error engine_rebuild(engine *e, failure *why)
{
    csr a;
    if (plan_check(&e->asked, e->hints, e->system->rows, why) != SHINGLE_OK)
        return why->code;
    drop_preconditioner(e);
    e->seen.is_fresh = false;
    const shingle_error error = update_system(e, &a, why);
    return finish(e, error != SHINGLE_OK ? error : build_afresh(e, &a, why));
}

setup_status engine_make_move(engine *e, const move *next, allowance *limit, failure *why)
{
    csr a;
    if (!limit && next->most_price == 0.0 && (next->kind == MOVE_BUILD || next->kind == MOVE_FORGET))
        drop_preconditioner(e); /* before the rows take their room */
    const bool has_rows = pinned_rows(e, &a, why) == SHINGLE_OK;
    const setup_status status = has_rows ? follow_moves(e, &a, *next, false, limit) : SETUP_NO_MEMORY;
    (void)finish(e, has_rows && status == SETUP_NO_MEMORY ? FAIL_MEMORY(why) : SHINGLE_OK);
    return status;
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

static shingle_error build_again(engine *e, const csr *a, failure *why)
{
    const move again = {MOVE_BUILD, .plan = e->m.plan};
    drop_preconditioner(e);
    return has_built(follow_moves(e, a, again, false, NULL)) ? SHINGLE_OK : FAIL_MEMORY(why);
}

shingle_error engine_repair(engine *e, failure *why)
{
    const int32_t *order = e->system->record.order;
    imported_matrix matrix = {.raw = e->system->raw};
    if (system_check_caller(e->work.team, e->system, why) != SHINGLE_OK)
        return why->code;
    return finish_or_clear(
        e,
        import_matrix(&e->work, e->work.keep, &matrix.raw, &matrix.a, &matrix.record, why) ||
            (order && !import_renumber(&e->work, order, &matrix.a, &matrix.record) && FAIL_MEMORY(why)) ||
            store_system(e, e->system, &matrix, why) || build_again(e, &matrix.a, why),
        why);
}

shingle_error engine_refactor(engine *e, int32_t l, int32_t subdomain, failure *why)
{
    if (l == 0 && system_keep_rows(&e->work, e->system, why) != SHINGLE_OK)
        return why->code;
    csr a = e->system->kept_rows;
    const bool done = (l > 0 || null_space_pin(&e->system->null, e->work.keep, &a)) &&
                      hierarchy_refactor(&e->work, e->m.h, &a, l, subdomain);
    arena_release(e->work.keep);
    return done ? SHINGLE_OK : FAIL_MEMORY(why);
}
