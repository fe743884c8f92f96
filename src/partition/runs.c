#include "partition/partition.h"
#include "runtime/minmax.h"

bool partition_into_runs(const workspace *work, int32_t rows, int32_t length, bool pointwise,
                         subdomains *sets)
{
    const int32_t stride = pointwise ? LANES : 1;
    const int32_t count = rows / (stride * length) * stride + min_int(rows % (stride * length), stride);
    int32_t *start = ARENA_NEW(work->keep, int32_t, count + 1);
    int32_t *member = ARENA_NEW(work->keep, int32_t, rows);
    int32_t *owner = ARENA_NEW(work->keep, int32_t, rows);
    if (!workspace_ok(work))
        return false;
    for (int32_t s = 0, listed = 0; s < count; s++) {
        const int32_t first = s / stride * stride * length;
        const int32_t end = first + min_int(stride * length, rows - first);
        start[s] = listed;
        for (int32_t i = first + s % stride; i < end; i += stride)
            owner[member[listed++] = i] = s;
    }
    start[count] = rows;
    *sets = (subdomains){count, start, member, owner, true, pointwise};
    return true;
}
