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

typedef struct ball_search {
    const csr *a;
    flooding flood;
    int32_t longest;
} ball_search;

static inline bool joins_ball(void *context, int32_t i, int32_t k)
{
    ball_search *ball = context;
    return csr_row_length(ball->a, ball->a->column[k]) <= ball->longest && changes_state(&ball->flood, i, k);
}

/* Lists in *member what a search reaches from its first `visits` rows, up to `room` rows, and marks them in a
 * new table. Returns their number, or -1 when out of memory. */
static int32_t search_ball(const csr *a, int32_t root, int32_t visits, int32_t room, arena *memory,
                           place_table *table, int32_t **member)
{
    *table = (place_table){ARENA_ZEROED(memory, int32_t, a->rows), UINT32_MAX};
    *member = ARENA_NEW(memory, int32_t, room);
    if (!table->place || !*member)
        return -1;
    **member = root;
    table->place[root] = 1;
    return breadth_first_search(
        a, *member, 0, 1, room, visits, joins_ball,
        &(ball_search){a, {a->column, table->place, 0, 1}, longest_sparse_row(a->rows)});
}

bool neighbourhood(const csr *a, int32_t root, int32_t most, arena *memory, csr *result)
{
    place_table table;
    int32_t *member = NULL;
    const int32_t count = search_ball(a, root, most, most, memory, &table, &member);
    if (count < 0)
        return false;
    sort_entries(count, member, NULL);
    return submatrix(a, count, member, table, memory, result);
}

bool neighbourhood_reaches(const csr *a, int32_t root, int32_t most, int32_t reach, arena *scratch)
{
    const arena_mark mark = arena_save(scratch);
    place_table table;
    int32_t *member = NULL;
    const int32_t count = search_ball(a, root, most, reach, scratch, &table, &member);
    arena_restore(scratch, mark);
    return count == reach;
}
