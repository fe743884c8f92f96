#include "io/table.h"

#include "io/fields.h"
#include "io/market.h"
#include "io/number.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static const char DIGITS[] = "0123456789";

typedef struct table {
    lines *file;
    char separator;     /* ';', ',' or, for any run of blanks, ' ' */
    bool numbered;      /* the heading's first cell is empty, so that column counts the rows */
    bool commas_divide; /* some line shows that the commas are not inside numbers */
    bool seen_point, seen_decimal_comma;
    int64_t first_line;
    double first_label;
    int64_t rows, columns;
    list values; /* row after row */
} table;

static bool is_empty_row(const char *text)
{
    text = skip_blanks(text);
    return ends_line(*text) || text[strspn(text, " \t,;\"")] == '\0';
}

/* "inflow" is a heading, but "inf" is a bad value. */
static bool is_heading(const char *text)
{
    const char *end = NULL;
    double value = 0.0;
    text = skip_blanks(text);
    if (!number_parse(*text == '"' ? skip_blanks(text + 1) : text, &end, &value))
        return true;
    return !isfinite(value) && !ends_field(*end) && strchr(",;\"", *end) == NULL;
}

static shingle_error note_heading(table *sheet)
{
    const char *text = skip_blanks(sheet->file->text);
    if (strchr(text, LINES_NUL) != NULL)
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "binary data that is not a PETSc vector");
    const char *after_first = strncmp(text, "\"\"", 2) == 0 ? text + 2 : text;
    const char *comma = strchr(text, ',');
    sheet->numbered = *after_first == ',' || *after_first == ';';
    sheet->commas_divide = comma != NULL && !ends_field(comma[1]);
    return SHINGLE_OK;
}

/* The first separator outside quotes, or else the end of the text. */
static char *find_separator(char *text, char separator)
{
    for (bool quoted = false; *text != '\0'; text++) {
        quoted ^= *text == '"';
        if (!quoted && (separator == ' ' ? is_blank(*text) : *text == separator))
            break;
    }
    return text;
}

static char choose_separator(char *text)
{
    if (*find_separator(text, ';') != '\0')
        return ';';
    return *find_separator(text, ',') != '\0' ? ',' : ' ';
}

/* Whether the line could be one number with a decimal comma (1,5) or with groups of thousands (1,234.5). */
static bool could_be_one_number(const char *text)
{
    text = skip_blanks(text);
    text += strspn(text, "+-");
    text += strspn(text, DIGITS);
    if (*text != ',' || strspn(text + 1, DIGITS) == 0)
        return false;
    if (strpbrk(text + 1, ",.") == NULL)
        return true;
    while (*text == ',' && strspn(text + 1, DIGITS) == 3)
        text += 4;
    return strchr(text, ',') == NULL;
}

/* Drops a comment, and the empty cells with which a spreadsheet pads a row. */
static void trim_row(char *text, char separator)
{
    size_t length = 0;
    while (text[length] != '\0' && !(length > 0 && is_blank(text[length - 1]) && ends_line(text[length])))
        length++;
    while (length > 0 && (is_blank(text[length - 1]) || text[length - 1] == separator))
        length--;
    text[length] = '\0';
}

static char *unquote(char *cell)
{
    char *first = strchr(cell, '"');
    char *last = strrchr(cell, '"');
    if (first == skip_blanks(cell) && first != last) {
        *first = ' ';
        *last = ' ';
    }
    return cell;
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
    const char *at = skip_blanks(unquote(cell));
    if (*at == '\0')
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "a cell is empty");
    if (ends_line(*at))
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT, "'%s' is not a number", field_excerpt(at).text);
    if ((sheet->separator == ';' && accept_decimal_comma(sheet, cell) != SHINGLE_OK) ||
        field_real(sheet->file, &at, value) != SHINGLE_OK)
        return sheet->file->in->why->code;
    return field_end(sheet->file, at, "value; use decimal points and one kind of separator");
}

static shingle_error check_label(table *sheet, double label)
{
    if (sheet->rows == 0)
        sheet->first_label = label;
    if (label != sheet->first_label + (double)sheet->rows)
        return FAIL_LINE(
            sheet->file, SHINGLE_ERROR_FORMAT,
            "the first column has no heading, yet it does not count the rows; name it or remove it");
    return SHINGLE_OK;
}

static shingle_error add_value(table *sheet, double value)
{
    if (list_reserve(&sheet->values, 1, sizeof value, sheet->file->in) != SHINGLE_OK)
        return sheet->file->in->why->code;
    ((double *)sheet->values.items)[sheet->values.count++] = value;
    return SHINGLE_OK;
}

static shingle_error read_cells(table *sheet, char *cell)
{
    for (bool is_label = sheet->numbered; cell != NULL; is_label = false) {
        while (is_blank(*cell))
            cell++;
        char *end = find_separator(cell, sheet->separator);
        char *next = *end != '\0' ? end + 1 : NULL;
        *end = '\0';
        double value = 0.0;
        if (read_cell(sheet, cell, &value) != SHINGLE_OK ||
            (is_label ? check_label(sheet, value) : add_value(sheet, value)) != SHINGLE_OK)
            return sheet->file->in->why->code;
        cell = next;
    }
    return SHINGLE_OK;
}

static shingle_error read_row(table *sheet)
{
    char *text = sheet->file->text;
    if (sheet->rows == 0) {
        trim_row(text, ' ');
        sheet->separator = choose_separator(text);
        sheet->first_line = sheet->file->number;
    }
    sheet->commas_divide = sheet->commas_divide || !could_be_one_number(text);
    trim_row(text, sheet->separator);
    if (read_cells(sheet, text) != SHINGLE_OK)
        return sheet->file->in->why->code;
    const int64_t columns = sheet->values.count - sheet->rows * sheet->columns;
    if (sheet->rows++ == 0)
        sheet->columns = columns;
    if (columns != sheet->columns)
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT,
                         "the number of columns is %" PRId64 " here and %" PRId64 " on line %" PRId64 "%s",
                         columns, sheet->columns, sheet->first_line,
                         sheet->separator == ',' ? "; commas separate columns, so write decimal points" : "");
    return SHINGLE_OK;
}

static shingle_error read_line(table *sheet)
{
    const char *text = sheet->file->text;
    if (market_is_banner(text))
        return FAIL_LINE(sheet->file, SHINGLE_ERROR_FORMAT,
                         "only comments may come before the Matrix Market banner");
    if (is_empty_row(text))
        return SHINGLE_OK;
    return sheet->rows == 0 && is_heading(text) ? note_heading(sheet) : read_row(sheet);
}

static shingle_error read_lines(table *sheet)
{
    source *in = sheet->file->in;
    while (sheet->file->text != NULL)
        if (read_line(sheet) != SHINGLE_OK || lines_advance(sheet->file) != SHINGLE_OK)
            return in->why->code;
    if (sheet->values.count == 0)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT,
                           "no line begins with a number, and there is no Matrix Market banner");
    if (sheet->separator == ',' && !sheet->commas_divide)
        return FAIL_FILE(
            in->why, SHINGLE_ERROR_FORMAT, in->name, sheet->first_line,
            "ambiguous: the commas may separate columns or be part of the numbers; write decimal "
            "points, and blanks between columns");
    return promise_shape(in, 0, sheet->rows, sheet->columns);
}

static shingle_error transpose(const table *sheet, stored_vectors *vectors)
{
    const double *by_rows = sheet->values.items;
    *vectors = (stored_vectors){(int32_t)sheet->rows, (int32_t)sheet->columns,
                                malloc((size_t)sheet->values.count * sizeof(double))};
    if (vectors->value == NULL)
        return FAIL_SOURCE_MEMORY(sheet->file->in);
    for (int64_t k = 0; k < sheet->values.count; k++)
        vectors->value[k % sheet->columns * sheet->rows + k / sheet->columns] = by_rows[k];
    return SHINGLE_OK;
}

shingle_error table_read(lines *file, stored_vectors *vectors)
{
    table sheet = {.file = file};
    shingle_error error = read_lines(&sheet);
    if (error == SHINGLE_OK)
        error = transpose(&sheet, vectors);
    free(sheet.values.items);
    return error;
}
