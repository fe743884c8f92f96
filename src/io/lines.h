/* The lines of a text in UTF-8, UTF-16 or UTF-32, ended by LF, CRLF or CR. */
#ifndef IO_LINES_H
#define IO_LINES_H

#include "io/promise.h"

/* Stands in a line for a NUL of the input. */
enum { LINES_NUL = 1 };

typedef struct lines {
    char *text;     /* the current line, in UTF-8, which a reader may overwrite; NULL after the last */
    int64_t number; /* of that line, from 1 */
    source *in;

    list buffer;
    int64_t next;       /* where the unread part of the buffer begins */
    int32_t unit_bytes; /* of the encoding */
    bool big_endian, after_return, beyond_ascii;
} lines;

/* Loads the first line. The source must be at its first chunk, and outlive the lines. */
shingle_error lines_open(lines *file, source *in);
shingle_error lines_advance(lines *file);

#define FAIL_LINE(file, code, ...) FAIL_AT((file)->in, (file)->number, (code), __VA_ARGS__)

#endif
