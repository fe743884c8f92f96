/* The look of one line in a file of plain columns. A separator is ';', ',' or, for any run of blanks, ' '. */
#ifndef IO_ROW_H
#define IO_ROW_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Blank, a comment, or separators only. */
bool row_is_empty(const char *text);

/* Begins with a word. "inflow" is a heading, but "inf" and "n/a" are bad values. */
bool row_is_heading(const char *text);

/* Whether some word of the line is a number. */
bool row_holds_number(const char *text);

/* Whether the line could be one number with a decimal comma (1,5) or with groups of thousands (1,234.5). */
bool row_could_be_one_number(const char *text);

char row_choose_separator(const char *text);

/* Up to the first separator outside quotes, or else to the end of the text. */
size_t row_cell_length(const char *text, char separator);

/* Without a comment, or empty cells at the end. */
int64_t row_count_cells(const char *text, char separator);

/* Drops a comment, and the empty cells with which a spreadsheet pads a row. */
void row_trim(char *text, char separator);

/* Blanks the quotes around a cell, and returns it. */
char *row_unquote_cell(char *cell);

#endif
