/* From the caller's matrix to the stored system. */
#include "engine/steps.h"
#include "sparse/renumber.h"
#include "strategy/modes.h"

#include <string.h>

static const dense *declared_basis(const engine *e)
{
    return e->constant_null_space || e->hints->null_space.values ? &e->hints->null_space : NULL;
}

/* An operator, whose `a` has no entries, is taken at the caller's word. */
static shingle_error check_null_space(const engine *e, const csr *a, const import_record *record,
                                      failure *why)
{
    return declared_basis(e) && a->start ? null_space_check(declared_basis(e), a, record, why) : SHINGLE_OK;
}

static shingle_error find_null_space(engine *e, csr *a, failure *why)
{
    const workspace keeping = workspace_keeping(&e->work, e->null_memory);
    linear_system *system = e->system;
    arena_release(e->null_memory);
    system->null = (null_space){0};
    if (system->record.indefinite_row >= 0)
        return SHINGLE_OK;
    const setup_input in = engine_input(e, a);
    dense modes = {0};
    const bool found =
        (!a->start || modes_to_test(e->work.scratch, &in, &modes)) &&
        null_space_find(&keeping, a, &system->record.survey, &modes, declared_basis(e), &system->null);
    arena_reset(e->work.scratch);
    return found && null_space_pin(&system->null, e->work.keep, a) ? SHINGLE_OK : FAIL_MEMORY(why);
}

shingle_error import_for(engine *e, const raw_matrix *raw, const import_record *like, imported_matrix *matrix,
                         failure *why)
{
    csr *a = &matrix->a;
    e->seen.is_fresh = false;
    matrix->raw = e->keeps_raw ? *raw : (raw_matrix){0};
    if (import_matrix(&e->work, e->work.keep, raw, a, &matrix->record, why) != SHINGLE_OK)
        return why->code;
    if (plan_check(&e->asked, e->hints, a->rows, why) != SHINGLE_OK)
        return why->code;
    const setup_input in = {NULL, &matrix->record.survey, a, &e->asked, &e->asked, e->hints, &e->learnt};
    const int32_t *order = like ? like->order : NULL;
    if (may_renumber(&in) && ((!like && !choose_order(&e->work, &in, &e->seen, &order)) ||
                              (order && !import_renumber(&e->work, order, a, &matrix->record))))
        return FAIL_MEMORY(why);
    return check_null_space(e, a, &matrix->record, why);
}

static void *copy_array(arena *memory, const void *array, int32_t count, size_t size)
{
    void *copy = array ? arena_alloc(memory, count, size) : NULL;
    return copy ? memcpy(copy, array, (size_t)count * size) : NULL;
}

shingle_error store_system(engine *e, linear_system *slot, imported_matrix *matrix, failure *why)
{
    const import_record *record = &matrix->record;
    arena *memory = slot->memory;
    arena_reset(memory);
    *slot = (linear_system){.memory = memory, .record = *record};
    system_trust_caller(e->work.team, slot, &matrix->raw);
    slot->record.fixed = copy_array(memory, record->fixed, record->fixed_count, sizeof *record->fixed);
    slot->record.moved = copy_array(memory, record->moved, record->moved_count, sizeof *record->moved);
    slot->record.order = copy_array(memory, record->order, matrix->a.rows, sizeof *record->order);
    e->system = slot;
    if (arena_failed(memory) || !system_store(&e->work, slot, &matrix->a))
        return FAIL_MEMORY(why);
    return find_null_space(e, &matrix->a, why);
}

/* Stores the system again in the caller's numbering. After an error the engine has none. */
static shingle_error restore_numbering(engine *e, csr *a, failure *why)
{
    imported_matrix matrix = {.a = *a, .record = e->system->record, .raw = e->system->raw};
    const int32_t *inverse = order_inverse(&e->work, matrix.record.order, a->rows);
    if (!inverse || !import_renumber(&e->work, inverse, &matrix.a, &matrix.record))
        return FAIL_MEMORY(why);
    matrix.record.order = NULL;
    *a = matrix.a;
    const shingle_error error = store_system(e, other_slot(e, e->system), &matrix, why);
    e->system = error == SHINGLE_OK ? e->system : NULL;
    return error;
}

shingle_error update_system(engine *e, csr *a, failure *why)
{
    const setup_input in = engine_input(e, NULL);
    if (system_rows(&e->work, e->system, a, why) != SHINGLE_OK ||
        (e->system->record.order && !may_keep_numbering(&in) && restore_numbering(e, a, why) != SHINGLE_OK) ||
        check_null_space(e, a, &e->system->record, why) != SHINGLE_OK)
        return why->code;
    return find_null_space(e, a, why);
}

shingle_error pinned_rows(engine *e, csr *a, failure *why)
{
    if (system_rows(&e->work, e->system, a, why) != SHINGLE_OK)
        return why->code;
    return null_space_pin(&e->system->null, e->work.keep, a) ? SHINGLE_OK : FAIL_MEMORY(why);
}
