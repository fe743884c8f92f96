#include "ranks/numbering.h"

#include <string.h>

enum { FIRST_ROOM = 1024, MOST_ROOM = 1 << 29 };

/* The slot that holds a global number, or the empty one where it belongs. */
static int32_t *slot_of(const local_numbering *numbers, int64_t global)
{
    const uint32_t mask = 2 * (uint32_t)numbers->room - 1;
    uint32_t at = (uint32_t)(((uint64_t)global * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & mask;
    while (numbers->slot[at] != 0 && numbers->other[numbers->slot[at] - 1] != global)
        at = (at + 1) & mask;
    return &numbers->slot[at];
}

static bool enlarge(local_numbering *numbers)
{
    const int32_t others = numbers->count - numbers->run;
    const int32_t room = numbers->room > 0 ? 2 * numbers->room : FIRST_ROOM;
    int64_t *other = room <= MOST_ROOM ? ARENA_NEW(numbers->memory, int64_t, room) : NULL;
    int32_t *slot = other ? ARENA_ZEROED(numbers->memory, int32_t, 2 * room) : NULL;
    if (!slot)
        return false;
    if (others > 0)
        memcpy(other, numbers->other, (size_t)others * sizeof *other);
    numbers->other = other;
    numbers->slot = slot;
    numbers->room = room;
    for (int32_t k = 0; k < others; k++)
        *slot_of(numbers, other[k]) = k + 1;
    return true;
}

int32_t local_number(local_numbering *numbers, int64_t global, int32_t block)
{
    if (global >= numbers->first && global < numbers->first + numbers->run)
        return (int32_t)(global - numbers->first);
    const int32_t known = numbers->room > 0 ? *slot_of(numbers, global) : 0;
    if (known > 0 || block == 0)
        return known > 0 ? numbers->run + known - 1 : NOT_NUMBERED;
    if (numbers->count - numbers->run + block > numbers->room && !enlarge(numbers))
        return NOT_NUMBERED;
    const int32_t within = (int32_t)(global % block);
    for (int32_t c = 0; c < block; c++) {
        const int32_t place = numbers->count++ - numbers->run;
        numbers->other[place] = global - within + c;
        *slot_of(numbers, numbers->other[place]) = place + 1;
    }
    return numbers->count - block + within;
}

int64_t *global_numbers(arena *memory, const local_numbering *numbers, int32_t begin, int32_t end)
{
    int64_t *global = ARENA_NEW(memory, int64_t, end - begin);
    for (int32_t k = begin; k < end && global; k++)
        global[k - begin] = global_number(numbers, k);
    return global;
}
