#include "cli/complain.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void remark(const char *format, ...)
{
    char line[2048];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(line, sizeof line, format, values);
    va_end(values);
    for (char *letter = line; *letter; letter++)
        if ((unsigned char)*letter < ' ') /* a file's name may hold a line break */
            *letter = '?';
    (void)fprintf(stderr, "shingle: %s\n", line);
}

bool accepted(const shingle_solver *solver, shingle_error error)
{
    return error == SHINGLE_OK || COMPLAIN("%s", shingle_message(solver));
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count > 0 ? count : 1, size);
    if (!memory)
        remark("out of memory");
    return memory;
}
