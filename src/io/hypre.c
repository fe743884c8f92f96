#include "io/hypre.h"

#include "io/fields.h"
#include "io/triplets.h"

#include <inttypes.h>
#include <string.h>

#define JOIN_THE_RANKS "join all the ranks' files in order, as in cat NAME.0* > NAME"

enum { BOUNDS = 4, MOST_DIGITS = 18 };

/* Whether the line is exactly that many plain integers. A rank without rows may end its range at -1. */
static bool holds_integers(const char *line, int32_t count, int64_t *numbers)
{
    for (int32_t k = 0; k < count; k++) {
        line = skip_blanks(line);
        const char *digits = line + (*line == '-');
        const size_t length = strspn(digits, "0123456789");
        if (length == 0 || length > MOST_DIGITS || !ends_field(digits[length]))
            return false;
        numbers[k] = strtoll(line, NULL, 10);
        line = digits + length;
    }
    return ends_line(*skip_blanks(line));
}

/* Four columns may also be MATLAB's complex triplets, which count from 1. */
bool hypre_begins_matrix(const char *line)
{
    int64_t bound[BOUNDS];
    return holds_integers(line, BOUNDS, bound) &&
           ((bound[0] == 0 && bound[2] == 0) || (bound[0] == bound[2] && bound[1] == bound[3]));
}

typedef struct ij_matrix {
    int64_t base;                 /* the first row of the first rank, or -1 before it */
    int64_t first, last;          /* the current rank's rows */
    int64_t last_column;          /* by the ranges so far */
    int64_t furthest, line_of_it; /* the largest column index among the entries */
    triplets entries;
} ij_matrix;

static shingle_error begin_rank(lines *file, const int64_t bound[BOUNDS], ij_matrix *matrix)
{
    if (matrix->base < 0 ? bound[0] != 0 && bound[0] != 1 : bound[0] != matrix->last + 1)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "hypre's IJ text goes on at row %" PRId64 ", not %" PRId64 "; " JOIN_THE_RANKS,
                         bound[0], matrix->last + 1);
    if (bound[1] < bound[0] - 1)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "the range of rows in hypre's IJ text ends before it starts");
    if (bound[1] >= INT32_MAX)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "too many rows: the limit is %d", INT32_MAX);
    if (matrix->base < 0)
        matrix->base = bound[0];
    matrix->first = bound[0];
    matrix->last = bound[1];
    matrix->last_column = bound[3];
    return SHINGLE_OK;
}

static shingle_error read_entry(lines *file, ij_matrix *matrix)
{
    const char *at = file->text;
    int64_t row = 0;
    int64_t column = 0;
    double value = 0.0;
    if (field_integer(file, &at, "row index", &row) != SHINGLE_OK ||
        field_integer(file, &at, "column index", &column) != SHINGLE_OK ||
        field_real(file, &at, &value) != SHINGLE_OK || field_end(file, at, "value") != SHINGLE_OK)
        return file->in->why->code;
    if (row < matrix->first || row > matrix->last)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "the row index %" PRId64 " is outside the range %" PRId64 " to %" PRId64
                         " that hypre's IJ text declares",
                         row, matrix->first, matrix->last);
    if (column < matrix->base || column >= INT32_MAX)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the column index %" PRId64 " is out of range", column);
    if (column > matrix->furthest) {
        matrix->furthest = column;
        matrix->line_of_it = file->number;
    }
    const triplet entry = {(int32_t)(row - matrix->base), (int32_t)(column - matrix->base), value};
    return triplets_add(&matrix->entries, entry, file->in);
}

shingle_error hypre_read_matrix(lines *file, stored_matrix *result)
{
    source *in = file->in;
    ij_matrix matrix = {.base = -1, .last = -1};
    while (file->text != NULL) {
        int64_t bound[BOUNDS];
        const shingle_error error = holds_integers(file->text, BOUNDS, bound)
                                        ? begin_rank(file, bound, &matrix)
                                        : read_entry(file, &matrix);
        if (error != SHINGLE_OK || next_content_line(file) != SHINGLE_OK)
            return in->why->code;
    }
    const int64_t rows = matrix.last - matrix.base + 1;
    if (promise_shape(in, 0, rows, rows) != SHINGLE_OK ||
        promise_square(in, 0, rows, matrix.last_column - matrix.base + 1, matrix.entries.entries.count) !=
            SHINGLE_OK)
        return in->why->code;
    if (matrix.furthest > matrix.last)
        return FAIL_AT(in, matrix.line_of_it, SHINGLE_ERROR_FORMAT,
                       "hypre's IJ text has column %" PRId64 " but ends at row %" PRId64 "; " JOIN_THE_RANKS,
                       matrix.furthest, matrix.last);
    matrix.entries.rows = matrix.entries.columns = (int32_t)rows;
    return triplets_to_matrix(&matrix.entries, result, in);
}

hypre_spelling hypre_vector_spelling(const char *line)
{
    int64_t range[2];
    if (holds_integers(line, 2, range))
        return HYPRE_RANGE;
    line = skip_blanks(line);
    const size_t digits = strspn(line, "0123456789");
    return digits > 0 && is_blank(line[digits]) && strchr(line, 'e') != NULL ? HYPRE_VALUE : HYPRE_NEITHER;
}

/* The number of values if the table is a run of ranges, each followed by its rows in turn; else -1. */
static int64_t count_numbered_values(const stored_vectors *table)
{
    const double *left = table->value;
    const double *right = table->value + table->rows;
    int64_t values = 0;
    double last = left[0] - 1.0;
    for (int32_t k = 0; k < table->rows; k++) {
        const double next = left[0] + (double)values;
        if (left[k] != next)
            return -1;
        if (next > last)
            last = right[k];
        else
            values++;
    }
    return left[0] + (double)values == last + 1.0 ? values : -1;
}

shingle_error hypre_extract_vector(stored_vectors *table, int64_t values, source *in)
{
    if (table->count != 2 || values == 0 || count_numbered_values(table) != values)
        return SHINGLE_OK;
    const double first = table->value[0];
    if (first > 1.0)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT, "hypre's IJ text begins at row %.0f; " JOIN_THE_RANKS,
                           first);
    const double *right = table->value + table->rows;
    double last = first - 1.0;
    for (int32_t k = 0, kept = 0; k < table->rows; k++) {
        if (first + kept > last)
            last = right[k];
        else
            table->value[kept++] = right[k];
    }
    *table = (stored_vectors){(int32_t)values, 1, table->value};
    return SHINGLE_OK;
}
