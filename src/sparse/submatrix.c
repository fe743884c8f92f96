#include "sparse/submatrix.h"

#include "runtime/minmax.h"
#include "sparse/breadth_first.h"
#include "sparse/sort.h"

bool submatrix(const csr *a, int32_t count, const int32_t *member, place_table table, arena *memory,
               csr *result)
{
    int64_t room = 1;
    for (int32_t i = 0; i < count; i++)
        room += min_int(csr_row_length(a, member[i]), count);
    int32_t *start = ARENA_NEW(memory, int32_t, count + 1);
    int32_t *column = ARENA_NEW(memory, int32_t, room);
    double *value = a->value ? ARENA_NEW(memory, double, room) : NULL;
    if (!start || !column || (a->value && !value))
        return false;
    places_enter(table, count, member, 1);
    int32_t used = 0;
    for (int32_t i = 0; i < count; i++) {
        start[i] = used;
        for (int32_t k = a->start[member[i]], end = a->start[member[i] + 1]; k < end; k++) {
            const int32_t at = column[used] = place_of(table, a->column[k]);
            if (value)
                value[used] = a->value[k];
            used += at >= 0;
        }
        if (value)
            sort_entries(used - start[i], column + start[i], value + start[i]);
    }
    start[count] = used;
    places_clear(table, count, member, 1);
    *result = (csr){count, count, start, column, value};
    return true;
}

bool neighbourhood(const csr *a, int32_t root, int32_t most, arena *memory, csr *result)
{
    const place_table table = {ARENA_ZEROED(memory, int32_t, a->rows), UINT32_MAX};
    int32_t *member = ARENA_NEW(memory, int32_t, most);
    if (!table.place || !member)
        return false;
    member[0] = root;
    table.place[root] = 1;
    const int32_t count = breadth_first_search(a, member, 0, 1, most, most, changes_state,
                                               &(flooding){a->column, table.place, 0, 1});
    sort_entries(count, member, NULL);
    return submatrix(a, count, member, table, memory, result);
}
