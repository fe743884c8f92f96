/* Mirrored storage, for a symmetric matrix whose entries lie on a few diagonals. */
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/slice_pack.h"
#include "sparse/sliced.h"

#include <string.h>

enum {
    MOST_DIAGONALS = 128,
    SAMPLES = 256,
    /* Rows this far apart fill the same lane of a slice with the same unknown of a node. */
    PERIOD = 3 * LANES,
    FEWEST_ROWS = 4096
};

typedef struct stencil {
    const csr *a;
    int32_t count;
    int32_t offset[MOST_DIAGONALS + 1]; /* ascending from 0 */
    int32_t stride;
    int32_t *index;
    sliced *result;
    atomic_bool stray; /* an entry lies on none of the diagonals */
} stencil;

static bool rows_repeat(const csr *a, int32_t i)
{
    const int32_t length = csr_row_length(a, i);
    bool same = length == csr_row_length(a, i + PERIOD);
    for (int32_t k = 0; k < length && same; k++)
        same = a->value[a->start[i] + k] == a->value[a->start[i + PERIOD] + k];
    return same;
}

/* Where the rows repeat, plain slices share their values, which is better still. */
static bool sample_stencil(stencil *s)
{
    const csr *a = s->a;
    int32_t repeats = 0;
    for (int32_t k = 0; k < SAMPLES; k++) {
        const int32_t i = random_below(0, k, a->rows - PERIOD);
        s->count = merge_offsets(a, csr_lower_bound(a, i, i), a->start[i + 1], i, MOST_DIAGONALS, s->offset,
                                 s->count);
        if (s->count < 0)
            return false;
        repeats += rows_repeat(a, i);
    }
    const int32_t reach = s->offset[s->count - 1];
    return 10 * repeats < 7 * SAMPLES && 8 * (int64_t)reach < a->rows &&
           (double)s->count * a->rows < 0.85 * csr_entries(a);
}

static void fill_diagonals(void *context, int32_t begin, int32_t end)
{
    stencil *s = context;
    const csr a = *s->a;
    const int64_t stride = s->stride;
    const int32_t count = s->count;
    bool stray = false;
    for (int32_t i = begin; i < min_int(end, a.rows) && !stray; i++) {
        double *value = s->result->diagonals + i;
        int32_t k = a.start[i + 1] - 1;
        __builtin_prefetch(a.value + k + 512, 0, 2);
        /* From the right, so the diagonal entry, which every row has, ends the walk. */
        for (int32_t at = count - 1; at >= 0; at--) {
            const int32_t excess = a.column[k] - i - s->offset[at];
            value[at * stride] = excess == 0 ? a.value[k] : 0.0;
            k -= excess == 0 && at > 0;
            stray |= excess > 0;
        }
    }
    for (int32_t i = begin; i < end; i += LANES)
        s->result->slices[i / LANES] = (slice){s->result->diagonals + i, s->index,       s->stride,
                                               (uint16_t)(count - 1),    SLICE_MIRRORED, DIAGONAL_STORED};
    if (stray)
        atomic_store(&s->stray, true);
}

bool sliced_from_symmetric(const workspace *work, const csr *a, sliced *result)
{
    stencil s = {.a = a, .result = result};
    if (a->rows < FEWEST_ROWS || !sample_stencil(&s))
        return sliced_from_square(work, a, PRECISION_DOUBLE, result);
    const int32_t count = padded_length(a->rows) / LANES;
    const int32_t edge = pieces_of(s.offset[s.count - 1], LANES) + 1;
    /* An odd number of slices, so the diagonals fall in different cache sets. */
    s.stride = (count | 1) * LANES;
    const arena_mark mark = arena_save(work->keep);
    *result = (sliced){a->rows,
                       count,
                       PRECISION_DOUBLE,
                       ARENA_NEW(work->keep, slice, count),
                       ARENA_NEW(work->keep, double, (int64_t)s.stride *s.count),
                       (int64_t)s.stride * s.count};
    s.index = ARENA_NEW(work->keep, int32_t, s.count);
    if (!workspace_ok(work))
        return false;
    memcpy(s.index, s.offset + 1, (size_t)s.count * sizeof *s.index);
    for (int64_t at = 0; at < s.count; at++)
        memset(result->diagonals + at * s.stride + a->rows, 0, (size_t)(s.stride - a->rows) * sizeof(double));
    team_for_ranges(work->team, count * LANES, ROW_GRAIN, fill_diagonals, &s);
    if (atomic_load(&s.stray)) {
        arena_restore(work->keep, mark);
        return sliced_from_square(work, a, PRECISION_DOUBLE, result);
    }
    /* Near both ends the diagonals would reach outside the vectors. */
    const row_source source = rows_of_square(a);
    return sliced_fill(work, &source, 0, edge, result) &&
           sliced_fill(work, &source, count - edge, count, result);
}
