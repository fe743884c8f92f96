#include "sparse/import.h"

#include "runtime/minmax.h"
#include "sparse/adjacency.h"
#include "sparse/renumber.h"
#include "sparse/symmetry.h"

#include <math.h>
#include <string.h>

/* A diagonal within 2^+-40 leaves single precision room on both sides. */
enum { MODERATE_EXPONENT = 40 };
/* The scale itself must be a normal number. */
enum { MOST_SCALE_EXPONENT = 1000 };

static bool looks_like_graph(const csr *a)
{
    entry_census seen = {0};
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            census_add(&seen, i, a->column[k], a->value[k]);
    return census_shows_graph(&seen, a->rows);
}

static shingle_error name_bad_entry(const csr *a, failure *why)
{
    for (int32_t i = 0; i < a->rows; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (!isfinite(a->value[k]))
                return FAIL(why, SHINGLE_ERROR_NOT_FINITE, "the matrix holds %s in row %d, column %d",
                            isnan(a->value[k]) ? "NaN" : "an infinity", i + 1, a->column[k] + 1);
    for (int32_t i = 0; i < a->rows; i++)
        if (csr_find(a, i, i) == 0.0)
            return FAIL(why, SHINGLE_ERROR_DIAGONAL,
                        "the diagonal entry of row %d is zero or missing, so the matrix is not definite%s",
                        i + 1, looks_like_graph(a) ? "; " LOOKS_LIKE_ADJACENCY : "");
    return SHINGLE_OK;
}

/* The sign of most of the coupled rows' diagonal entries. Rows that stand alone may have either. */
static double prevailing_sign(const csr *a, import_record *record)
{
    int32_t count[2] = {0, 0};
    int32_t first[2] = {-1, -1};
    for (int32_t i = a->rows - 1; i >= 0; i--) {
        if (row_stands_alone(a, i))
            continue;
        const bool negative = csr_find(a, i, i) < 0.0;
        count[negative]++;
        first[negative] = i;
    }
    if (count[0] + count[1] == 0 && record->survey.negative_rows < a->rows) {
        /* A diagonal matrix has no boundary rows to excuse. */
        for (int32_t i = a->rows - 1; i >= 0; i--)
            if (csr_find(a, i, i) < 0.0)
                record->indefinite_row = i;
        return 1.0;
    }
    const bool negative = count[1] >= count[0];
    record->indefinite_row = first[!negative];
    return negative ? -1.0 : 1.0;
}

/* Lists the rows that stand alone and their columns, and takes those out of the matrix. Their diagonal
 * entries no longer matter, so they get that of a coupled row, whose units may be far from theirs. */
static bool fix_lone_rows(const workspace *work, const csr *a, double *value, double sign,
                          import_record *record)
{
    bool *alone = ARENA_NEW(work->scratch, bool, a->rows);
    if (!alone)
        return false;
    int32_t fixed = 0;
    int32_t moved = 0;
    double typical = 1.0;
    for (int32_t i = 0; i < a->rows; i++) {
        alone[i] = row_stands_alone(a, i);
        fixed += alone[i];
        typical = !alone[i] && fixed == i ? fabs(csr_find(a, i, i)) : typical;
    }
    for (int32_t k = 0; k < csr_entries(a); k++)
        moved += alone[a->column[k]];
    record->fixed = ARENA_NEW(work->keep, matrix_entry, fixed);
    record->moved = ARENA_NEW(work->keep, matrix_entry, moved);
    if (!record->fixed || !record->moved)
        return false;
    for (int32_t i = 0; i < a->rows; i++) {
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            const int32_t j = a->column[k];
            if (!alone[j] || value[k] == 0.0)
                continue;
            const matrix_entry entry = {i, j, value[k], csr_find(a, j, j)};
            if (j == i)
                record->fixed[record->fixed_count++] = entry;
            else
                record->moved[record->moved_count++] = entry;
            value[k] = j == i ? sign * typical : 0.0;
        }
    }
    for (int32_t k = 0; k < record->moved_count; k++) {
        record->moved_columns += alone[record->moved[k].column];
        alone[record->moved[k].column] = false;
    }
    return true;
}

double moderating_scale(const matrix_survey *survey)
{
    const int32_t middle = (ilogb(survey->least_diagonal) + ilogb(survey->most_diagonal)) / 2;
    if (middle >= -MODERATE_EXPONENT && middle <= MODERATE_EXPONENT)
        return 1.0;
    return ldexp(1.0, max_int(-MOST_SCALE_EXPONENT, min_int(-middle, MOST_SCALE_EXPONENT)));
}

/* Applies the sign, the scale and the fixed rows to a copy of the values. */
static shingle_error normalise(const workspace *work, arena *copies, bool one_way, csr *a,
                               import_record *record, failure *why)
{
    const int32_t negative = record->survey.negative_rows;
    const double sign = negative > 0 ? prevailing_sign(a, record) : 1.0;
    const bool fixes = one_way || negative % a->rows != 0;
    record->scale = sign * moderating_scale(&record->survey);
    if (record->indefinite_row >= 0 || (record->scale == 1.0 && !fixes))
        return SHINGLE_OK;
    double *value = ARENA_NEW(copies, double, csr_entries(a));
    if (!value)
        return FAIL_MEMORY(why);
    for (int32_t k = 0; k < csr_entries(a); k++)
        value[k] = a->value[k];
    if (fixes && !fix_lone_rows(work, a, value, sign, record))
        return FAIL_MEMORY(why);
    a->value = value;
    if (fixes && !survey_matrix(work, a, &record->survey))
        return FAIL_MEMORY(why);
    record->scale = sign * moderating_scale(&record->survey);
    if (record->scale == 1.0)
        return SHINGLE_OK;
    for (int32_t k = 0; k < csr_entries(a); k++)
        value[k] *= record->scale;
    return survey_matrix(work, a, &record->survey) ? SHINGLE_OK : FAIL_MEMORY(why);
}

/* Checks or averages a matrix that differs from its transpose. */
static shingle_error symmetrise(const workspace *copying, bool average, csr *a, bool *one_way,
                                import_record *record, failure *why)
{
    if (!average)
        return check_symmetry(copying, a, one_way, why);
    if (average_with_transpose(copying, a, one_way, &record->asymmetry, why) != SHINGLE_OK)
        return why->code;
    return survey_matrix(copying, a, &record->survey) ? SHINGLE_OK : FAIL_MEMORY(why);
}

shingle_error import_matrix(const workspace *work, arena *copies, const raw_matrix *raw, csr *a,
                            import_record *record, failure *why)
{
    *record = (import_record){.survey.untidy = true, .indefinite_row = -1};
    if (raw_check_starts(raw, why) != SHINGLE_OK)
        return why->code;
    *a = (csr){(int32_t)raw->rows, (int32_t)raw->rows, raw->start, raw->column, raw->value};
    if (!raw->wide && raw->base == 0 && !raw->triangle && !survey_matrix(work, a, &record->survey))
        return FAIL_MEMORY(why);
    const workspace copying = workspace_keeping(work, copies);
    if (record->survey.untidy) {
        if (raw_tidy(&copying, raw, a, why) != SHINGLE_OK)
            return why->code;
        if (!survey_matrix(work, a, &record->survey))
            return FAIL_MEMORY(why);
    }
    if ((record->survey.not_finite || record->survey.least_diagonal == 0.0) && name_bad_entry(a, why))
        return why->code;
    bool one_way = false;
    if (record->survey.asymmetry != 0 && symmetrise(&copying, raw->average, a, &one_way, record, why))
        return why->code;
    record->entries = csr_entries(a);
    return normalise(work, copies, one_way, a, record, why);
}

bool import_renumber(const workspace *work, const int32_t *order, csr *a, import_record *record)
{
    int32_t *own = ARENA_NEW(work->keep, int32_t, a->rows);
    if (own && order)
        memcpy(own, order, (size_t)a->rows * sizeof *own);
    record->order = own;
    return own && order && renumber_matrix(work, own, a) && survey_matrix(work, a, &record->survey);
}
