#include "runtime/digest.h"

#include "runtime/random.h"

#include <stdatomic.h>
#include <string.h>

/* With a different odd weight on each word, no two flips cancel. */
uint64_t digest_of_piece(const void *bytes, size_t size)
{
    uint64_t sum = 0;
    for (uint32_t k = 0; k < (uint32_t)(size / sizeof(uint32_t)); k++) {
        uint32_t word = 0;
        memcpy(&word, (const char *)bytes + (size_t)k * sizeof word, sizeof word);
        sum += (uint64_t)word * (2 * k + 1);
    }
    return sum;
}

typedef struct weighing {
    const char *bytes;
    size_t size;
    _Atomic uint64_t digest;
} weighing;

static void weigh_piece(void *context, int32_t piece)
{
    weighing *job = context;
    const size_t first = (size_t)piece * DIGEST_PIECE;
    const size_t size = job->size - first < DIGEST_PIECE ? job->size - first : DIGEST_PIECE;
    atomic_fetch_add(&job->digest, random_key(digest_of_piece(job->bytes + first, size), piece));
}

uint64_t digest_of_bytes(thread_team *team, const void *bytes, size_t size)
{
    weighing job = {bytes, size, 0};
    team_for(team, (int32_t)((size + DIGEST_PIECE - 1) / DIGEST_PIECE), weigh_piece, &job);
    return atomic_load(&job.digest);
}
