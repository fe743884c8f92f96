#include "partition/partition.h"
#include "runtime/minmax.h"

bool partition_into_runs(const workspace *work, int32_t rows, int32_t length, bool pointwise,
                         subdomains *sets)
{
    const int32_t count = pieces_of(rows, length);
    int32_t *start = ARENA_NEW(work->keep, int32_t, count + 1);
    int32_t *member = ARENA_NEW(work->keep, int32_t, rows);
    int32_t *owner = ARENA_NEW(work->keep, int32_t, rows);
    if (!workspace_ok(work))
        return false;
    for (int32_t s = 0; s <= count; s++)
        start[s] = min_int(s * length, rows);
    for (int32_t i = 0; i < rows; i++) {
        member[i] = i;
        owner[i] = i / length;
    }
    *sets = (subdomains){count, start, member, owner, true, pointwise};
    return true;
}
