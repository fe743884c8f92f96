/* Real bit flips. Nothing that checks for them is told. */
#include "faults/emulator.h"

#include "kernels/reals.h"

#include <string.h>

static bool is_struck(const fault_settings *settings, uint64_t key, int32_t target)
{
    return (settings->corrupt_target == TARGET_ALL || settings->corrupt_target == target) &&
           random_uniform(key, 0) < settings->corrupt_rate;
}

static void flip_bit(emulator *faults, uint64_t key, void *number, size_t size)
{
    const int32_t given = faults->settings.corrupt_bit;
    const int32_t bits = 8 * (int32_t)size;
    const int32_t bit = given >= 0 ? given % bits : random_below(key, 1, bits);
    const bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    ((uint8_t *)number)[little_endian ? bit / 8 : (bits - 1 - bit) / 8] ^= (uint8_t)(1U << bit % 8);
    atomic_fetch_add(&faults->injected, 1);
}

void corrupt_result(void *context, const round_state *round, int32_t subdomain)
{
    emulator *faults = context;
    const uint64_t key = random_key(key_for(faults, DRAW_RESULT_FLIP, round->level), subdomain);
    if (!is_struck(&faults->settings, key, TARGET_RESULTS))
        return;
    const subdomain_place place = round->locals->place[subdomain];
    const int32_t slot = place.first + random_below(key, 2, place.rows) * place.stride;
    flip_bit(faults, key, real_at(round->kernels, round->slots, slot), round->kernels->real_size);
}

/* Picks one number uniformly from regions that pass by once. */
typedef struct lottery {
    uint64_t key;
    int64_t seen;
    region winner;
    int64_t place; /* in it */
} lottery;

static void enter_region(void *context, region found)
{
    lottery *draw = context;
    draw->seen += found.count;
    const int64_t ticket = (int64_t)(random_uniform(draw->key, draw->seen) * (double)draw->seen);
    if (ticket < found.count) {
        draw->winner = found;
        draw->place = ticket;
    }
}

/* Equal slices and factors share their storage as far as one thread has made them. So that a flip strikes the
 * same numbers on any team, its victim first gets a copy of its own, if there is room. */
static char *own_numbers(const fault_target *target, region victim)
{
    const sliced *matrix = &target->system->matrix;
    const bool of_system =
        (uintptr_t)victim.holder - (uintptr_t)matrix->slices < (size_t)matrix->count * sizeof(slice);
    arena *memory = of_system ? target->system->memory : target->h->structure;
    void *copy = victim.holder ? arena_alloc(memory, victim.count, victim.size) : NULL;
    arena_clear_failure(memory);
    if (!copy)
        return victim.numbers;
    memcpy(copy, victim.numbers, (size_t)victim.count * victim.size);
    memcpy(victim.holder, &copy, sizeof copy);
    return copy;
}

/* Each targeted kind of memory is struck with the chance corrupt_rate. */
void referee_flip_bits(solve_referee *referee, const fault_target *target, const region *vectors,
                       int32_t count)
{
    emulator *faults = (emulator *)referee;
    for (int32_t kind = TARGET_FACTORS; kind <= TARGET_VECTORS; kind++) {
        const uint64_t own = random_key(key_for(faults, DRAW_MEMORY_FLIP, 0), kind);
        if (!is_struck(&faults->settings, own, kind))
            continue;
        lottery draw = {random_key(own, 2), .seen = 0};
        if (kind != TARGET_VECTORS)
            regions_visit(target->h, &target->system->matrix,
                          (stored_kind)(STORED_FACTORS + kind - TARGET_FACTORS), enter_region, &draw);
        for (int32_t v = 0; v < count && kind == TARGET_VECTORS; v++)
            enter_region(&draw, vectors[v]);
        if (!draw.winner.numbers)
            continue;
        team_wait_for_stragglers(target->work.team); /* a late task may be reading a factor */
        flip_bit(faults, own, own_numbers(target, draw.winner) + (size_t)draw.place * draw.winner.size,
                 draw.winner.size);
    }
}
