/* The blank-separated fields of a line. Errors name the file's current line. */
#ifndef IO_FIELDS_H
#define IO_FIELDS_H

#include "io/lines.h"

/* DOS programs end a file with the last of these. */
static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == '\x1a';
}

static inline bool ends_line(char c)
{
    return c == '\0' || c == '%' || c == '#';
}

/* A comment must follow a blank: "5%" is not the number 5. */
static inline bool ends_field(char c)
{
    return c == '\0' || is_blank(c);
}

static inline const char *skip_blanks(const char *at)
{
    while (is_blank(*at))
        at++;
    return at;
}

/* The start of a field in printable ASCII, for a message. */
typedef struct excerpt {
    char text[40];
} excerpt;

excerpt field_excerpt(const char *at);

/* If the next field is the lower-case word, in any case, moves *at past it. */
bool field_is(const char **at, const char *word);

/* These read the next field and move *at past it. `what` is its name in messages. An integer beyond 2^62
 * is returned as that bound. */
shingle_error field_integer(lines *file, const char **at, const char *what, int64_t *value);
shingle_error field_real(lines *file, const char **at, double *value);

/* Refuses anything but a comment after the field named `what`. */
shingle_error field_end(lines *file, const char *at, const char *what);

/* Moves to the next line that is neither blank nor a comment. */
shingle_error next_content_line(lines *file);

#endif
