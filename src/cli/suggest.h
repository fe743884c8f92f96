/* The known word that a mistyped one most resembles. */
#ifndef CLI_SUGGEST_H
#define CLI_SUGGEST_H

#include <stddef.h>

typedef struct suggestion {
    const char *typed;
    const char *best; /* NULL while nothing is close */
    size_t distance;
} suggestion;

void suggestion_consider(suggestion *guess, const char *known);

#endif
