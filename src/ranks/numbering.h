/* A rank's own short numbers for the global numbers that it meets. */
#ifndef RANKS_NUMBERING_H
#define RANKS_NUMBERING_H

#include "runtime/arena.h"

/* The global numbers from `first` on have the local numbers 0 .. run - 1. Any others follow, as entered. */
typedef struct local_numbering {
    int64_t first;
    int32_t run, count;
    int64_t *other; /* the global numbers of run .. count - 1 */
    arena *memory;
    int32_t room;  /* in `other`: 0 or a power of two */
    int32_t *slot; /* twice as many, by open hashing: a place in `other` plus one */
} local_numbering;

enum { NOT_NUMBERED = -1 };

static inline local_numbering numbering_of_run(arena *memory, int64_t first, int32_t run)
{
    return (local_numbering){.first = first, .run = run, .count = run, .memory = memory};
}

static inline int64_t global_number(const local_numbering *numbers, int32_t local)
{
    return local < numbers->run ? numbers->first + local : numbers->other[local - numbers->run];
}

/* The local number of a global one. If that is new, it is entered along with the rest of its node, which has
 * `block` unknowns. The result is NOT_NUMBERED when out of memory, or for a new number if block is 0. */
int32_t local_number(local_numbering *numbers, int64_t global, int32_t block);

/* The global numbers of begin .. end - 1, or NULL when out of memory. */
int64_t *global_numbers(arena *memory, const local_numbering *numbers, int32_t begin, int32_t end);

#endif
