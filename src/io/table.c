#include "io/table.h"

#include "io/fields.h"
#include "io/hypre.h"
#include "io/labels.h"
#include "io/market.h"
#include "io/row.h"

#include <inttypes.h>
#include <string.h>

typedef struct table {
    lines *file;
    char separator;
    heading above;
    labelling labels;
    bool commas_divide; /* some line shows that the commas are not inside numbers */
    bool seen_point, seen_decimal_comma;
    bool has_heading;
    int64_t doubtful_line; /* the last heading, if it may be a spoiled row */
    excerpt doubtful_cell;
    int64_t first_line;
    double first_label;
    int64_t rows, columns;
    list values;      /* row after row */
    table_taker take; /* if not NULL, takes each row out of the values */
    void *context;
    int64_t taken_columns; /* what it expects */
    bool unlike_hypre;     /* some line is not spelt as in hypre's vectors */
    int64_t hypre_values;  /* lines spelt as their values */
} table;

static shingle_error note_heading(table *sheet)
{
    const char *text = skip_blanks(sheet->file->text);
    if (strchr(text, LINES_NUL) != NULL)
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "binary data that is not in PETSc's format");
    const char *comma = strchr(text, ',');
    const bool like_a_row = row_holds_number(text) || strcmp(text, "\"\"") == 0;
    sheet->above = heading_of(sheet->file->text);
    /* A vector that lost its first row has the wrong length, but nothing would tell a taker. */
    const bool suspect = sheet->has_heading || (sheet->take != NULL && !sheet->above.unnamed);
    sheet->doubtful_line = suspect && like_a_row ? sheet->file->number : 0;
    sheet->doubtful_cell = field_excerpt(text);
    sheet->has_heading = true;
    sheet->commas_divide = comma != NULL && !ends_field(comma[1]);
    return SHINGLE_OK;
}

/* Where semicolons separate, a comma is the decimal mark. A point beside it might group thousands. */
static shingle_error accept_decimal_comma(table *sheet, char *cell)
{
    char *comma = strchr(cell, ',');
    sheet->seen_point |= strchr(cell, '.') != NULL;
    sheet->seen_decimal_comma |= comma != NULL;
    if (sheet->seen_point && sheet->seen_decimal_comma)
        return FAIL_LINE(
            sheet->file, SHINGLE_ERROR_FORMAT,
            "ambiguous: '%s' in a file with both points and commas in its numbers; write decimal points only",
            field_excerpt(cell).text);
    if (comma != NULL)
        *comma = '.';
    return SHINGLE_OK;
}

static shingle_error read_cell(table *sheet, char *cell, double *value)
{
    const char *at = skip_blanks(row_unquote_cell(cell));
    if (*at == '\0')
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "a cell is empty");
    if (ends_line(*at))
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "'%s' is not a number", field_excerpt(at).text);
    if ((sheet->separator == ';' && accept_decimal_comma(sheet, cell) != SHINGLE_OK) ||
        field_real(sheet->file, &at, value) != SHINGLE_OK)
        return sheet->file->in->why->code;
    return field_end(sheet->file, at, "value; use decimal points and one kind of separator");
}

static shingle_error check_label(table *sheet, char *cell)
{
    double label = 0.0;
    if (sheet->labels == LABELS_NAMES)
        return SHINGLE_OK;
    if (read_cell(sheet, cell, &label) != SHINGLE_OK)
        return sheet->file->in->why->code;
    if (sheet->rows == 0)
        sheet->first_label = label;
    if (label != sheet->first_label + (double)sheet->rows)
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, LABELS_DO_NOT_COUNT);
    return SHINGLE_OK;
}

static shingle_error add_value(table *sheet, char *cell)
{
    double value = 0.0;
    if (read_cell(sheet, cell, &value) != SHINGLE_OK ||
        list_reserve(&sheet->values, 1, sizeof value, sheet->file->in) != SHINGLE_OK)
        return sheet->file->in->why->code;
    ((double *)sheet->values.items)[sheet->values.count++] = value;
    return SHINGLE_OK;
}

static shingle_error read_cells(table *sheet, char *cell)
{
    for (bool is_label = sheet->labels >= LABELS_NUMBERS; cell != NULL; is_label = false) {
        while (is_blank(*cell))
            cell++;
        char *end = cell + row_cell_length(cell, sheet->separator);
        char *next = *end != '\0' ? end + 1 : NULL;
        *end = '\0';
        if ((is_label ? check_label : add_value)(sheet, cell) != SHINGLE_OK)
            return sheet->file->in->why->code;
        cell = next;
    }
    return SHINGLE_OK;
}

static void begin_rows(table *sheet, char *text)
{
    sheet->above.unnamed |= sheet->above.after_tab && !is_blank(*text) && strchr(text, '\t') != NULL;
    row_trim(text, ' ');
    sheet->separator = row_choose_separator(text);
    sheet->first_line = sheet->file->number;
    sheet->labels = labels_judge(&sheet->above, text);
    /* A taker cannot wait for the last row, but it knows how many columns it needs. */
    if (sheet->labels == LABELS_POSSIBLE && sheet->take != NULL)
        sheet->labels = row_count_cells(text, sheet->separator) == sheet->taken_columns + 1 ? LABELS_NUMBERS
                                                                                            : LABELS_NONE;
    sheet->commas_divide |= sheet->labels >= LABELS_NUMBERS;
}

/* pandas heads unnamed columns 0, 1, 2 and so on. That passes for a row until a longer one follows. */
static void reconsider_first_row(table *sheet, const char *text)
{
    const int64_t columns = sheet->columns;
    bool heads = !sheet->has_heading && sheet->take == NULL && sheet->labels == LABELS_NONE &&
                 row_count_cells(text, sheet->separator) == columns + 1;
    for (int64_t k = 0; k < columns && heads; k++)
        heads = ((const double *)sheet->values.items)[k] == (double)k;
    if (!heads)
        return;
    sheet->above = (heading){.unnamed = true};
    sheet->has_heading = sheet->unlike_hypre = true;
    sheet->rows = sheet->values.count = 0;
}

static shingle_error read_row(table *sheet)
{
    char *text = sheet->file->text;
    if (sheet->rows == 0)
        begin_rows(sheet, text);
    sheet->commas_divide = sheet->commas_divide || !row_could_be_one_number(text);
    row_trim(text, sheet->separator);
    const hypre_spelling spelling = sheet->unlike_hypre ? HYPRE_NEITHER : hypre_vector_spelling(text);
    sheet->unlike_hypre = spelling == HYPRE_NEITHER;
    sheet->hypre_values += spelling == HYPRE_VALUE;
    const int64_t before = sheet->values.count;
    if (read_cells(sheet, text) != SHINGLE_OK)
        return sheet->file->in->why->code;
    const int64_t columns = sheet->values.count - before;
    if (columns == 0)
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "a cell is empty");
    if (sheet->rows++ == 0)
        sheet->columns = columns;
    if (columns != sheet->columns)
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT,
                         "the number of columns is %" PRId64 " here and %" PRId64 " on line %" PRId64 "%s",
                         columns, sheet->columns, sheet->first_line,
                         sheet->separator == ',' ? "; commas separate columns, so write decimal points" : "");
    if (sheet->take == NULL)
        return SHINGLE_OK;
    sheet->values.count = 0;
    return sheet->take(sheet->context, sheet->values.items, columns);
}

static shingle_error read_line(table *sheet)
{
    const char *text = sheet->file->text;
    if (market_is_banner(text))
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT,
                         "only comments may come before the Matrix Market banner");
    if (row_is_empty(text))
        return SHINGLE_OK;
    if (sheet->rows == 1)
        reconsider_first_row(sheet, text);
    if (sheet->rows == 0 && row_is_heading(text) && labels_judge(&sheet->above, text) != LABELS_NAMES)
        return note_heading(sheet);
    if (sheet->doubtful_line > 0)
        return FAIL_AT(sheet->file->in, sheet->doubtful_line, SHINGLE_ERROR_FORMAT,
                       "ambiguous: '%s' begins a heading, or a row whose first cell is not a number; begin "
                       "a heading with #",
                       sheet->doubtful_cell.text);
    return read_row(sheet);
}

static shingle_error read_lines(table *sheet)
{
    source *in = sheet->file->in;
    while (sheet->file->text != NULL)
        if (read_line(sheet) != SHINGLE_OK || lines_advance(sheet->file) != SHINGLE_OK)
            return in->why->code;
    if (sheet->separator == ',' && !sheet->commas_divide)
        return FAIL_AT(in, sheet->first_line, SHINGLE_ERROR_FORMAT,
                       "ambiguous: the commas may separate columns or be part of the numbers; write decimal "
                       "points, and blanks between columns");
    return SHINGLE_OK;
}

static shingle_error to_vectors(const table *sheet, stored_vectors *vectors)
{
    source *in = sheet->file->in;
    const double *by_rows = sheet->values.items;
    if (sheet->values.count == 0)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT,
                           "no line begins with a number, and there is no Matrix Market banner");
    if (promise_shape(in, 0, sheet->rows, sheet->columns) != SHINGLE_OK)
        return in->why->code;
    *vectors = (stored_vectors){(int32_t)sheet->rows, (int32_t)sheet->columns,
                                malloc((size_t)sheet->values.count * sizeof(double))};
    if (vectors->value == NULL)
        return FAIL_SOURCE_MEMORY(in);
    for (int64_t k = 0; k < sheet->values.count; k++)
        vectors->value[k % sheet->columns * sheet->rows + k / sheet->columns] = by_rows[k];
    if (sheet->labels == LABELS_POSSIBLE)
        return labels_settle(vectors, in, sheet->first_line);
    return sheet->unlike_hypre || sheet->labels != LABELS_NONE
               ? SHINGLE_OK
               : hypre_extract_vector(vectors, sheet->hypre_values, in);
}

shingle_error table_read(lines *file, stored_vectors *vectors)
{
    table sheet = {.file = file};
    return read_lines(&sheet) == SHINGLE_OK ? to_vectors(&sheet, vectors) : file->in->why->code;
}

shingle_error table_visit(lines *file, int64_t columns, table_taker take, void *context)
{
    return read_lines(&(table){.file = file, .take = take, .context = context, .taken_columns = columns});
}
