#include "io/blame.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 240 };

static const char *tail_of(const char *name)
{
    const size_t length = strlen(name);
    if (length <= LONGEST_NAME)
        return name;
    const char *tail = name + length - LONGEST_NAME;
    while (((unsigned char)*tail & 0xc0) == 0x80) /* the inside of a UTF-8 character */
        tail++;
    return tail;
}

void blame_file(failure *why, shingle_error code, const char *name, int64_t line, const char *format, ...)
{
    char cause[SHINGLE_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    char place[24] = "";
    if (line > 0)
        (void)snprintf(place, sizeof place, ":%" PRId64, line);
    const char *tail = tail_of(name);
    failure_record(why, code, "%s%s%s: %s", tail != name ? "..." : "", tail, place, cause);
}

void blame_system(failure *why, const char *name, const char *action)
{
    char buffer[128];
    const char *reason = strerror_r(errno, buffer, sizeof buffer);
    blame_file(why, SHINGLE_ERROR_FILE, name, 0, "cannot %s: %s", action, reason);
}
