/* Symmetric patterns. A symmetric matrix may still store a zero on one side of the diagonal only. */
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/symmetry.h"
#include "sparse/transpose.h"

typedef struct mirror_check {
    const csr *a;
    _Atomic uint64_t imbalance;
} mirror_check;

/* Adds a hash of each position above the diagonal, and subtracts that of each mirror image below. */
static void weigh_rows(void *context, int32_t begin, int32_t end)
{
    mirror_check *check = context;
    const csr *a = check->a;
    uint64_t sum = 0;
    for (int32_t i = begin; i < end; i++) {
        for (int32_t e = a->start[i]; e < a->start[i + 1]; e++) {
            const int32_t j = a->column[e];
            const uint64_t hash = random_mix((uint64_t)min_int(i, j) << 32 | (uint64_t)max_int(i, j));
            sum += hash * (uint64_t)((j > i) - (j < i));
        }
    }
    atomic_fetch_add(&check->imbalance, sum);
}

/* Counts the entries of A + B, and lists them too unless `start` is NULL. */
static int64_t unite(const csr *a, const csr *b, int32_t *start, int32_t *column)
{
    int64_t entries = 0;
    for (int32_t i = 0; i < a->rows; i++) {
        for (int32_t e = a->start[i], f = b->start[i]; e < a->start[i + 1] || f < b->start[i + 1];
             entries++) {
            const int32_t in_a = e < a->start[i + 1] ? a->column[e] : INT32_MAX;
            const int32_t in_b = f < b->start[i + 1] ? b->column[f] : INT32_MAX;
            if (start)
                column[entries] = min_int(in_a, in_b);
            e += in_a <= in_b;
            f += in_b <= in_a;
        }
        if (start)
            start[i + 1] = (int32_t)entries;
    }
    return entries;
}

static bool add_mirrors(const workspace *work, const csr *a, csr *pattern)
{
    const transfer given = {a->rows, a->rows, 0, (int32_t *)a->start, (int32_t *)a->column, NULL};
    transfer image = {.rows = a->rows, .columns = a->rows};
    image.start = ARENA_NEW(work->scratch, int32_t, (int64_t)a->rows + 1);
    image.column = ARENA_NEW(work->scratch, int32_t, csr_entries(a));
    if (!image.start || !image.column || !transpose_into(work, &given, &image))
        return false;
    const csr mirror = {a->rows, a->rows, image.start, image.column, NULL};
    const int64_t entries = unite(a, &mirror, NULL, NULL);
    if (entries > INT32_MAX)
        return false;
    int32_t *start = ARENA_ZEROED(work->keep, int32_t, (int64_t)a->rows + 1);
    int32_t *column = ARENA_NEW(work->keep, int32_t, entries);
    if (!start || !column)
        return false;
    (void)unite(a, &mirror, start, column);
    *pattern = (csr){a->rows, a->rows, start, column, NULL};
    return true;
}

bool symmetric_pattern(const workspace *work, const csr *a, csr *pattern)
{
    mirror_check check = {.a = a};
    team_for_ranges(work->team, a->rows, ROW_GRAIN, weigh_rows, &check);
    *pattern = *a;
    return atomic_load(&check.imbalance) == 0 || add_mirrors(work, a, pattern);
}
