/* The names or numbers of the rows, which R and pandas write as a first column of a table. */
#ifndef IO_LABELS_H
#define IO_LABELS_H

#include "io/source.h"
#include "sparse/stored.h"

/* What a table's last heading shows. All zeros stands for none. */
typedef struct heading {
    bool unnamed;                                /* its first cell is empty, or a program's word for that */
    bool indexed;                                /* its first cell is "index" */
    bool indented;                               /* as an empty first cell is where blanks separate */
    bool after_tab;                              /* which is an empty first cell if tabs separate */
    int64_t by_blanks, by_commas, by_semicolons; /* its cells, under each separator */
} heading;

heading heading_of(const char *text);

typedef enum labelling {
    LABELS_NONE,
    LABELS_POSSIBLE, /* numbers, which are labels if they count the rows */
    LABELS_NUMBERS,
    LABELS_NAMES
} labelling;

/* What the first column is, if this line is the first row. A line that begins with a word is a row only if
 * the answer is LABELS_NAMES. */
labelling labels_judge(const heading *above, const char *text);

/* Settles LABELS_POSSIBLE: drops a first column that counts the rows from 0 or 1, and refuses one that could
 * number them in another order. `line` is the first row's. */
shingle_error labels_settle(stored_vectors *vectors, source *in, int64_t line);

#define LABELS_DO_NOT_COUNT                                                                                  \
    "the first column seems to hold row numbers, yet it does not count the rows; sort the rows, remove the " \
    "column, or give each column a heading"

#endif
