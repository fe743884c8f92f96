#include "sparse/components.h"

#include "runtime/minmax.h"

#include <float.h>
#include <math.h>

/* A row sum is rounding if it is this small beside the sum of the row's magnitudes. A larger one may be the
 * only link to the ground of a region that is 1e12 times stiffer than that link. */
static const double rounding_level = 8.0 * DBL_EPSILON;
/* A negative row sum links nothing to the ground, so it shows how coarsely the entries were rounded, as in a
 * file with 12 digits. Positive ones of up to this many times its size are rounding too. */
static const double noise_factor = 4.0;

/* Union-find by many threads at once. A tree's root is always its least row, so the result has no trace of
 * who joined what. */
typedef struct forest {
    const csr *a;
    _Atomic int32_t *parent;
    float *excess; /* each row's sum over the sum of its magnitudes */
} forest;

static int32_t root_of(const forest *trees, int32_t i)
{
    for (int32_t up = atomic_load_explicit(&trees->parent[i], memory_order_relaxed); up != i;) {
        const int32_t above = atomic_load_explicit(&trees->parent[up], memory_order_relaxed);
        if (above != up)
            atomic_store_explicit(&trees->parent[i], above, memory_order_relaxed);
        i = up;
        up = above;
    }
    return i;
}

/* Each row hangs from its first neighbour, if that comes before it. */
static void plant_rows(void *context, int32_t begin, int32_t end)
{
    const forest *trees = context;
    const csr *a = trees->a;
    for (int32_t i = begin; i < end; i++) {
        int32_t first = a->start[i];
        while (a->value[first] == 0.0) /* the diagonal entry ends this */
            first++;
        double sum = 0.0;
        double size = 0.0;
        for (int32_t k = first; k < a->start[i + 1]; k++) {
            sum += a->value[k];
            size += fabs(a->value[k]);
        }
        atomic_init(&trees->parent[i], a->column[first]);
        /* The error of a long sum grows with its length. */
        trees->excess[i] = (float)(sum / (size * (1.0 + (a->start[i + 1] - first) / 32.0)));
    }
}

static void join_rows(void *context, int32_t begin, int32_t end)
{
    const forest *trees = context;
    const csr *a = trees->a;
    for (int32_t i = begin; i < end; i++) {
        int32_t own = root_of(trees, i);
        for (int32_t k = a->start[i]; a->column[k] < i; k++) {
            for (int32_t other = a->value[k] == 0.0 ? own : root_of(trees, a->column[k]); other != own;) {
                int32_t higher = max_int(own, other);
                own = min_int(own, other);
                other = atomic_compare_exchange_strong(&trees->parent[higher], &higher, own)
                            ? own
                            : root_of(trees, higher);
            }
        }
    }
}

bool residues_are_rounding(double excess, double deficit, double exact_level)
{
    return deficit <= BALANCED_SUM && excess <= max_real(exact_level, noise_factor * deficit);
}

bool find_components(const workspace *work, const csr *a, components *found)
{
    forest trees = {a, ARENA_NEW(work->scratch, _Atomic int32_t, a->rows),
                    ARENA_NEW(work->scratch, float, a->rows)};
    float *deficit = ARENA_NEW(work->scratch, float, a->rows);
    int32_t *label = ARENA_NEW(work->scratch, int32_t, a->rows);
    *found = (components){0, label, ARENA_NEW(work->scratch, bool, a->rows)};
    if (arena_failed(work->scratch))
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, plant_rows, &trees);
    team_for_ranges(work->team, a->rows, ROW_GRAIN, join_rows, &trees);

    /* Parents come first, so one pass finds the roots, and gathers at them the extreme row sums. */
    for (int32_t i = 0; i < a->rows; i++) {
        const int32_t up = atomic_load_explicit(&trees.parent[i], memory_order_relaxed);
        const int32_t root = label[i] = up == i ? i : label[up];
        if (root == i || -trees.excess[i] > deficit[root])
            deficit[root] = -trees.excess[i];
        if (trees.excess[i] > trees.excess[root])
            trees.excess[root] = trees.excess[i];
    }
    for (int32_t i = 0; i < a->rows; i++) {
        if (label[i] == i)
            found->floats[found->count] = residues_are_rounding(trees.excess[i], deficit[i], rounding_level);
        label[i] = label[i] == i ? found->count++ : label[label[i]];
    }
    return true;
}
