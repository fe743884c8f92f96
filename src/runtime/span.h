#ifndef RUNTIME_SPAN_H
#define RUNTIME_SPAN_H

#include <stddef.h>
#include <stdint.h>

/* An array of numbers, as bit flips and digests see it. */
typedef struct region {
    void *numbers;
    int64_t count;
    size_t size;  /* of one */
    void *holder; /* NULL, or if others may share the numbers, the address of this user's pointer to them */
} region;

#endif
