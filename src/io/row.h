/* The look of one line in a file of plain columns. A separator is ';', ',' or, for any run of blanks, ' '. */
#ifndef IO_ROW_H
#define IO_ROW_H

#include <stdbool.h>

/* Blank, a comment, or separators only. */
bool row_is_empty(const char *text);

/* Begins with a word. "inflow" is a heading, but "inf" and "n/a" are bad values. */
bool row_is_heading(const char *text);

/* Whether some word of the line is a number. */
bool row_holds_number(const char *text);

/* Whether the line could be one number with a decimal comma (1,5) or with groups of thousands (1,234.5). */
bool row_could_be_one_number(const char *text);

char row_choose_separator(char *text);

/* The first separator outside quotes, or else the end of the text. */
char *row_find_separator(char *text, char separator);

/* Drops a comment, and the empty cells with which a spreadsheet pads a row. */
void row_trim(char *text, char separator);

/* Blanks the quotes around a cell, and returns it. */
char *row_unquote_cell(char *cell);

#endif
