#include "sparse/submatrix.h"

#include "sparse/sort.h"

bool submatrix(const csr *a, int32_t count, const int32_t *member, place_table table, arena *memory,
               csr *result)
{
    int64_t room = 1;
    for (int32_t i = 0; i < count; i++)
        room += a->start[member[i] + 1] - a->start[member[i]];
    int32_t *start = ARENA_NEW(memory, int32_t, count + 1);
    int32_t *column = ARENA_NEW(memory, int32_t, room);
    double *value = ARENA_NEW(memory, double, room);
    if (!start || !column || !value)
        return false;
    places_enter(table, count, member, 1);
    int32_t used = 0;
    for (int32_t i = 0; i < count; i++) {
        start[i] = used;
        for (int32_t k = a->start[member[i]]; k < a->start[member[i] + 1]; k++) {
            column[used] = place_of(table, a->column[k]);
            value[used] = a->value[k];
            used += column[used] >= 0;
        }
        sort_entries(used - start[i], column + start[i], value + start[i]);
    }
    start[count] = used;
    places_clear(table, count, member, 1);
    *result = (csr){count, count, start, column, value};
    return true;
}
