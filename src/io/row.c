#include "io/row.h"

#include "io/fields.h"
#include "io/number.h"

#include <math.h>
#include <string.h>

static const char DIGITS[] = "0123456789";
static const char BETWEEN_CELLS[] = " \t,;\"";

static bool ends_cell(char c)
{
    return ends_field(c) || strchr(BETWEEN_CELLS, c) != NULL;
}

/* What statistics packages and spreadsheets write in place of a number. */
static bool is_missing_value(const char *text)
{
    static const char *const MARKS[] = {"NA",   "N/A",     "n/a",    "NULL",   "null",  "None",  "missing",
                                        "#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    for (size_t k = 0; k < sizeof MARKS / sizeof *MARKS; k++)
        if (strncmp(text, MARKS[k], strlen(MARKS[k])) == 0 && ends_cell(text[strlen(MARKS[k])]))
            return true;
    return false;
}

/* A spreadsheet's #N/A is no comment. */
static bool ends_row(const char *text)
{
    return ends_line(*text) && !is_missing_value(text);
}

bool row_is_empty(const char *text)
{
    text = skip_blanks(text);
    if (ends_line(*text))
        return !is_missing_value(text);
    return text[strspn(text, BETWEEN_CELLS)] == '\0' && strcmp(text, "\"\"") != 0;
}

bool row_is_heading(const char *text)
{
    const char *end = NULL;
    double value = 0.0;
    text = skip_blanks(text);
    if (*text == '"')
        text = skip_blanks(text + 1);
    if (number_parse(text, &end, &value))
        return !isfinite(value) && !ends_cell(*end);
    return !is_missing_value(text);
}

bool row_holds_number(const char *text)
{
    while (*text != '\0') {
        const char *end = NULL;
        double value = 0.0;
        if (number_parse(text, &end, &value) && ends_cell(*end))
            return true;
        text += strcspn(text, BETWEEN_CELLS);
        text += strspn(text, BETWEEN_CELLS);
    }
    return false;
}

size_t row_cell_length(const char *text, char separator)
{
    size_t length = 0;
    for (bool quoted = false; text[length] != '\0'; length++) {
        quoted ^= text[length] == '"';
        if (!quoted && (separator == ' ' ? is_blank(text[length]) : text[length] == separator))
            break;
    }
    return length;
}

int64_t row_count_cells(const char *text, char separator)
{
    int64_t cells = 0;
    int64_t filled = 0;
    for (text = skip_blanks(text); !ends_row(text); text = skip_blanks(text + (*text != '\0'))) {
        const size_t length = row_cell_length(text, separator);
        cells++;
        filled = length > 0 ? cells : filled;
        text += length;
    }
    return filled;
}

char row_choose_separator(const char *text)
{
    if (text[row_cell_length(text, ';')] != '\0')
        return ';';
    return text[row_cell_length(text, ',')] != '\0' ? ',' : ' ';
}

bool row_could_be_one_number(const char *text)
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

void row_trim(char *text, char separator)
{
    size_t length = 0;
    while (text[length] != '\0' && !(length > 0 && is_blank(text[length - 1]) && ends_row(text + length)))
        length++;
    while (length > 0 && (is_blank(text[length - 1]) || text[length - 1] == separator))
        length--;
    text[length] = '\0';
}

char *row_unquote_cell(char *cell)
{
    char *first = strchr(cell, '"');
    char *last = strrchr(cell, '"');
    if (first == skip_blanks(cell) && first != last) {
        *first = ' ';
        *last = ' ';
    }
    return cell;
}
