/* Messages that begin with the file, and the line, at fault. */
#ifndef IO_BLAME_H
#define IO_BLAME_H

#include "runtime/failure.h"

/* Records "name:line: cause", or "name: cause" for line 0. A long name loses its start, never the cause. */
void blame_file(failure *why, shingle_error code, const char *name, int64_t line, const char *format, ...)
    __attribute__((format(printf, 5, 6)));

/* Records "name: cannot <action>: <what errno says>". */
void blame_system(failure *why, const char *name, const char *action);

#define FAIL_FILE(why, code, name, line, ...) (blame_file((why), (code), (name), (line), __VA_ARGS__), (code))
#define FAIL_SYSTEM(why, name, action) (blame_system((why), (name), (action)), SHINGLE_ERROR_FILE)

#endif
