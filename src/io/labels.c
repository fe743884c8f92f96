#include "io/labels.h"

#include "io/fields.h"
#include "io/row.h"

#include <math.h>
#include <string.h>

/* A separator must follow, so that a title does not pass for a cell. */
static bool begins_with_cell(const char *text, const char *cell)
{
    const bool quoted = *text == '"';
    const size_t length = strlen(cell);
    if (strncmp(text + quoted, cell, length) != 0 || (quoted && text[1 + length] != '"'))
        return false;
    const char next = text[quoted ? length + 2 : length];
    return next == ',' || next == ';' || next == '\t' || (quoted && next == ' ');
}

heading heading_of(const char *text)
{
    const char *first = skip_blanks(text);
    /* pandas and readr give these names to a column that had none when they read it. */
    return (heading){.unnamed = begins_with_cell(first, "") || begins_with_cell(first, "Unnamed: 0") ||
                                begins_with_cell(first, "...1"),
                     .indexed = begins_with_cell(first, "index"),
                     .indented = first != text,
                     .after_tab = *text == '\t',
                     .by_blanks = row_count_cells(text, strchr(text, '\t') != NULL ? '\t' : ' '),
                     .by_commas = row_count_cells(text, ','),
                     .by_semicolons = row_count_cells(text, ';')};
}

labelling labels_judge(const heading *above, const char *text)
{
    text = skip_blanks(text);
    const char separator = row_choose_separator(text);
    const int64_t cells = row_count_cells(text, separator);
    if (cells < 2)
        return !above->unnamed ? LABELS_NONE : row_is_heading(text) ? LABELS_NAMES : LABELS_NUMBERS;
    const int64_t headings = separator == ' '   ? above->by_blanks
                             : separator == ',' ? above->by_commas
                                                : above->by_semicolons;
    const char *second = skip_blanks(text + row_cell_length(text, separator) + 1);
    const bool lacks_heading = headings == cells - 1;
    const bool quoted_alone = *text == '"' && *second != '"';
    const bool certain = above->unnamed || (lacks_heading && quoted_alone);
    if (row_is_heading(text))
        return (certain || (lacks_heading && above->indented)) && !row_is_heading(second) ? LABELS_NAMES
                                                                                          : LABELS_NONE;
    if (certain)
        return LABELS_NUMBERS;
    return lacks_heading || quoted_alone || above->indexed ? LABELS_POSSIBLE : LABELS_NONE;
}

static bool counts_rows(int32_t rows, const double *column)
{
    bool counts = column[0] == 0.0 || column[0] == 1.0;
    for (int32_t i = 1; i < rows && counts; i++)
        counts = column[i] == column[0] + i;
    return counts;
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Whether they are distinct whole numbers from 0 up. Sorts them. */
static bool could_number_rows(int32_t rows, double *column)
{
    qsort(column, (size_t)rows, sizeof *column, compare_numbers);
    bool could = column[0] >= 0.0;
    for (int32_t i = 0; i < rows && could; i++)
        could = column[i] == floor(column[i]) && (i == 0 || column[i] > column[i - 1]);
    return could;
}

shingle_error labels_settle(stored_vectors *vectors, source *in, int64_t line)
{
    const size_t column_bytes = (size_t)vectors->rows * sizeof *vectors->value;
    if (counts_rows(vectors->rows, vectors->value)) {
        vectors->count--;
        memmove(vectors->value, vectors->value + vectors->rows, (size_t)vectors->count * column_bytes);
        return SHINGLE_OK;
    }
    double *copy = malloc(column_bytes);
    if (copy == NULL)
        return FAIL_SOURCE_MEMORY(in);
    const bool doubtful = could_number_rows(vectors->rows, memcpy(copy, vectors->value, column_bytes));
    free(copy);
    return doubtful ? FAIL_AT(in, line, SHINGLE_ERROR_FORMAT, LABELS_DO_NOT_COUNT) : SHINGLE_OK;
}
