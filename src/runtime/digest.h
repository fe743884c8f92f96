/* Checksums that change when any bit of an array does. Its size must be a multiple of four bytes. */
#ifndef RUNTIME_DIGEST_H
#define RUNTIME_DIGEST_H

#include "runtime/team.h"

#include <stddef.h>

/* An array of numbers, as bit flips and digests see it. */
typedef struct region {
    void *numbers;
    int64_t count;
    size_t size;  /* of one */
    void *holder; /* NULL, or if others may share the numbers, the address of this user's pointer to them */
} region;

/* Arrays are weighed in pieces of at most this size. */
enum { DIGEST_PIECE = 1 << 18 };

uint64_t digest_of_piece(const void *bytes, size_t size);
/* Of any size, and the same on any team. */
uint64_t digest_of_bytes(thread_team *team, const void *bytes, size_t size);

#endif
