#ifndef CLI_PRINT_H
#define CLI_PRINT_H

#include <stdio.h>

/* A stream remembers a failed write, and whoever closes it checks. */
#define PRINT(stream, ...) ((void)fprintf(stream, __VA_ARGS__))

static inline const char *plural(double count)
{
    return count == 1.0 ? "" : "s";
}

#endif
