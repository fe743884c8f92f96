#include "sparse/system.h"

#include "sparse/renumber.h"

void system_trust_caller(thread_team *team, linear_system *system, const raw_matrix *raw)
{
    system->raw = *raw;
    system->raw_entries = (int64_t)raw_entries(raw);
    system->raw_digest = raw->rows > 0 ? raw_digest(team, raw, system->raw_entries) : 0;
}

shingle_error system_check_caller(thread_team *team, const linear_system *system, failure *why)
{
    if (system->raw.rows > 0 && raw_digest(team, &system->raw, system->raw_entries) != system->raw_digest)
        return FAIL(why, SHINGLE_ERROR_MISUSE,
                    "the matrix's arrays have changed since the set-up, and checks read them; call refresh "
                    "after changing them");
    return SHINGLE_OK;
}

bool system_store(const workspace *work, linear_system *system, const csr *a)
{
    const workspace storing = workspace_keeping(work, system->memory);
    system->rows = a->rows;
    if (system->record.survey.asymmetry == 0)
        return sliced_from_symmetric(&storing, a, &system->matrix);
    return sliced_from_square(&storing, a, PRECISION_DOUBLE, &system->matrix);
}

void system_multiply(const workspace *work, const linear_system *system, const double *x,
                     const double *addend, double sign, double *y)
{
    if (!system->apply) {
        sliced_multiply(work->team, work->kernels->in[PRECISION_DOUBLE], &system->matrix, x, addend, sign, y);
        return;
    }
    team_begin_callback(work->team);
    system->apply(system->context, x, y);
    team_end_callback(work->team);
    for (int32_t i = 0; i < system->rows; i++)
        y[i] = (addend ? addend[i] : 0.0) + sign * y[i];
}

shingle_error system_rows(const workspace *work, const linear_system *system, csr *a, failure *why)
{
    *a = (csr){.rows = system->rows, .columns = system->rows};
    if (system->apply)
        return SHINGLE_OK;
    if (system->raw.rows == 0)
        return sliced_to_csr(work, &system->matrix, a) ? SHINGLE_OK : FAIL_MEMORY(why);
    import_record record;
    if (system_check_caller(work->team, system, why) != SHINGLE_OK ||
        import_matrix(work, work->keep, &system->raw, a, &record, why) != SHINGLE_OK)
        return why->code;
    if (system->record.order && !import_renumber(work, system->record.order, a, &record))
        return FAIL_MEMORY(why);
    return SHINGLE_OK;
}

/* Undoes the import of `a`, which is in the caller's numbering. A row's moved entries follow its others. */
static raw_matrix undo_import(arena *keep, const import_record *record, const csr *a)
{
    const int64_t entries = (int64_t)csr_entries(a) + record->moved_count;
    int32_t *start = ARENA_ZEROED(keep, int32_t, a->rows + 1);
    int32_t *column = ARENA_NEW(keep, int32_t, entries);
    double *value = ARENA_NEW(keep, double, entries);
    if (!start || !column || !value)
        return (raw_matrix){0};
    for (int32_t i = 0, at = 0, moved = 0; i < a->rows; start[++i] = at) {
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            column[at] = a->column[k];
            value[at++] = a->value[k] / record->scale;
        }
        for (; moved < record->moved_count && record->moved[moved].row == i; moved++) {
            column[at] = record->moved[moved].column;
            value[at++] = record->moved[moved].value;
        }
    }
    for (int32_t k = 0; k < record->fixed_count; k++)
        value[start[record->fixed[k].row]] = record->fixed[k].value;
    return (raw_matrix){a->rows, start, column, value, .wide = false};
}

raw_matrix system_as_given(const workspace *work, const linear_system *system, arena *memory)
{
    const int32_t *order = system->record.order;
    const int32_t *inverse = order ? order_inverse(work, order, system->rows) : NULL;
    csr a;
    if (!sliced_to_csr(work, &system->matrix, &a) ||
        (order && !(inverse && renumber_matrix(work, inverse, &a))))
        return (raw_matrix){0};
    return undo_import(memory, &system->record, &a);
}

void system_forget_caller(linear_system *system)
{
    if (system->raw.rows > 0)
        system->kept_rows = (csr){0};
    system->raw = (raw_matrix){0};
}

shingle_error system_keep_rows(const workspace *work, linear_system *system, failure *why)
{
    const workspace keeping = workspace_keeping(work, system->memory);
    csr a = system->kept_rows;
    if (!a.start && system_rows(&keeping, system, &a, why) != SHINGLE_OK)
        return why->code;
    system->kept_rows = a;
    return SHINGLE_OK;
}
