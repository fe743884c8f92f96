#include "sparse/null_space.h"

#include "runtime/minmax.h"
#include "sparse/components.h"

#include <float.h>
#include <math.h>
#include <string.h>

static int32_t count_of(const dense *declared)
{
    return declared->values ? declared->count : 1;
}

static null_vector vector_of(const dense *declared, int32_t c)
{
    null_vector z = {declared->values ? declared->values + (int64_t)c * declared->rows : NULL, DBL_MIN};
    for (int32_t i = 0; z.values && i < declared->rows; i++)
        z.largest = max_real(z.largest, fabs(z.values[i]));
    return z;
}

/* In units of the largest, so that squares and products stay in range. */
static double entry_of(null_vector z, int32_t i)
{
    return z.values ? z.values[i] / z.largest : 1.0;
}

shingle_error null_vector_check(const csr *a, null_vector z, int32_t c, const int32_t *order, int64_t first,
                                failure *why)
{
    for (int32_t i = 0; i < a->rows; i++) {
        double sum = 0.0;
        double size = 0.0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            sum += a->value[k] * entry_of(z, a->column[k]);
            size += fabs(a->value[k]);
        }
        if (!(fabs(sum) <= NULL_ROUNDING * size))
            return FAIL(why, SHINGLE_ERROR_OPTION,
                        "null-space: A times vector %d is not zero (row %lld); vectors of low energy "
                        "belong in near-null",
                        c + 1, (long long)first + (order ? order[i] : i) + 1);
    }
    return SHINGLE_OK;
}

shingle_error null_space_check(const dense *declared, const csr *a, const import_record *record, failure *why)
{
    for (int32_t c = 0; c < count_of(declared); c++)
        if (null_vector_check(a, vector_of(declared, c), c, record->order, 0, why) != SHINGLE_OK)
            return why->code;
    return SHINGLE_OK;
}

static inline double value_at(const double *values, int32_t i)
{
    return values ? values[i] : 1.0;
}

/* In several parts, which is both faster and more exact. */
static inline __attribute__((always_inline)) double dot_on_run(const row_run *run, const double *values,
                                                               const double *x)
{
    enum { PARTS = 8 };
    double part[PARTS] = {0};
    int32_t i = run->first;
    for (; i + PARTS <= run->end; i += PARTS)
        for (int32_t k = 0; k < PARTS; k++)
            part[k] += value_at(values, i + k) * x[i + k];
    double sum = ((part[0] + part[1]) + (part[2] + part[3])) + ((part[4] + part[5]) + (part[6] + part[7]));
    for (; i < run->end; i++)
        sum += value_at(values, i) * x[i];
    return sum;
}

/* sum = each vector . x */
static void dot_with_layer(const null_layer *layer, const double *x)
{
    memset(layer->sum, 0, (size_t)layer->count * sizeof *layer->sum);
    for (const row_run *run = layer->runs; run < layer->runs + layer->run_count; run++)
        layer->sum[run->vector] +=
            layer->values ? dot_on_run(run, layer->values, x) : dot_on_run(run, NULL, x);
}

/* x -= sum times each vector, with these values in place of the layer's. */
static void subtract_layer(const null_layer *layer, const double *values, double *x)
{
    for (const row_run *run = layer->runs; run < layer->runs + layer->run_count; run++) {
        const double factor = layer->sum[run->vector];
        if (values)
            for (int32_t i = run->first; i < run->end; i++)
                x[i] -= factor * values[i];
        else
            for (int32_t i = run->first; i < run->end; i++)
                x[i] -= factor;
    }
}

/* Returns the square of what it has removed. */
static double remove_layer(const null_layer *layer, double *x)
{
    double squares = 0.0;
    dot_with_layer(layer, x);
    for (int32_t v = 0; v < layer->count; v++) {
        squares += layer->sum[v] * layer->sum[v] / layer->square[v];
        layer->sum[v] /= layer->square[v];
    }
    subtract_layer(layer, layer->values, x);
    return squares;
}

double null_space_remove(const null_space *space, double *x)
{
    double squares = 0.0;
    for (int32_t l = 0; l < space->layer_count; l++)
        squares += remove_layer(&space->layers[l], x);
    return sqrt(squares);
}

void null_space_absorb(const null_space *space, double *r)
{
    for (int32_t l = 0; l < space->layer_count; l++) {
        const null_layer *layer = &space->layers[l];
        if (layer->values) {
            (void)remove_layer(layer, r);
            continue;
        }
        dot_with_layer(layer, r);
        for (int32_t v = 0; v < layer->count; v++)
            r[space->pins[v]] -= layer->sum[v];
    }
}

/* Adds a layer with a vector on each component whose `number` is not negative. Those count up from 0. Without
 * labels, all rows are one component. */
static bool add_layer(arena *keep, int32_t rows, const int32_t *label, const int32_t *number,
                      const double *values, null_space *space)
{
    null_layer layer = {.values = values};
    int32_t runs = 1;
    for (int32_t i = 1; i < rows && label; i++)
        runs += number[label[i]] >= 0 && label[i] != label[i - 1];
    layer.runs = ARENA_NEW(keep, row_run, runs);
    for (int32_t i = 0; i < rows && layer.runs; i++) {
        const int32_t v = label ? number[label[i]] : 0;
        if (v >= 0 && (i == 0 || (label && label[i] != label[i - 1])))
            layer.runs[layer.run_count++] = (row_run){i, i, v};
        if (v >= 0)
            layer.runs[layer.run_count - 1].end++;
        layer.count = max_int(layer.count, v + 1);
    }
    layer.square = ARENA_ZEROED(keep, double, layer.count);
    layer.sum = ARENA_NEW(keep, double, layer.count);
    if (arena_failed(keep))
        return false;
    for (const row_run *run = layer.runs; run < layer.runs + layer.run_count; run++)
        layer.square[run->vector] += values ? dot_on_run(run, values, values) : run->end - run->first;
    space->layers[space->layer_count++] = layer;
    space->dimension += layer.count;
    return true;
}

bool null_space_add(arena *keep, int32_t rows, const double *vector, null_space *space)
{
    return add_layer(keep, rows, NULL, NULL, vector, space);
}

/* The constants come first, then each component's first null mode, and so on. */
static bool add_components(const workspace *work, const csr *a, const dense *modes, null_space *space)
{
    components parts;
    if (!find_components(work, a, &parts))
        return false;
    int32_t *count = ARENA_ZEROED(work->scratch, int32_t, parts.count);
    int32_t *number = ARENA_NEW(work->scratch, int32_t, parts.count);
    dense found = {0};
    if (!count || !number || (modes->values && !find_null_modes(work, a, &parts, modes, count, &found)))
        return false;
    for (int32_t k = -1; k < found.count; k++) {
        int32_t vectors = 0;
        for (int32_t c = 0; c < parts.count; c++)
            number[c] = (k < 0 ? parts.floats[c] : k < count[c]) ? vectors++ : -1;
        if (vectors > 0 && !add_layer(work->keep, a->rows, parts.label, number,
                                      k < 0 ? NULL : found.values + (int64_t)k * a->rows, space))
            return false;
    }
    return true;
}

/* Keeps what the vectors before it do not span of each declared one. */
static bool add_declared(arena *keep, const dense *declared, int32_t rows, null_space *space)
{
    dense next = {rows, 1, NULL};
    for (int32_t c = 0; c < count_of(declared); c++) {
        const null_vector z = vector_of(declared, c);
        if (!next.values && !(next.values = ARENA_NEW(keep, double, rows)))
            return false;
        for (int32_t i = 0; i < rows; i++)
            next.values[i] = entry_of(z, i);
        const double known = null_space_remove(space, next.values);
        double rest = 0.0;
        (void)null_space_remove(space, next.values);
        orthonormalise(&next, &rest);
        if (!(rest > NULL_ROUNDING * known))
            continue;
        if (!null_space_add(keep, rows, next.values, space))
            return false;
        space->declared++;
        next.values = NULL;
    }
    return true;
}

/* Each vector is pinned where the pin holds it best, at its largest v_i^2 a_ii. */
static void pin_layer(const csr *a, const null_layer *layer, const double *values, int32_t *pins)
{
    for (int32_t v = 0; v < layer->count; v++)
        layer->sum[v] = -1.0;
    for (const row_run *run = layer->runs; run < layer->runs + layer->run_count; run++) {
        for (int32_t i = run->first; i < run->end; i++) {
            const double energy = value_at(values, i) * value_at(values, i) * csr_find(a, i, i);
            pins[run->vector] = energy > layer->sum[run->vector] ? i : pins[run->vector];
            layer->sum[run->vector] = max_real(energy, layer->sum[run->vector]);
        }
    }
}

/* Gaussian elimination on the basis: each layer is first made to vanish at the pins of those before it. */
static bool choose_pins(const workspace *work, const csr *a, null_space *space)
{
    double **reduced = ARENA_ZEROED(work->scratch, double *, space->layer_count);
    space->pins = ARENA_NEW(work->keep, int32_t, space->dimension);
    for (int32_t l = 0; l < space->layer_count && workspace_ok(work); l++) {
        const null_layer *layer = &space->layers[l];
        int32_t *pins = space->pins;
        if (layer->values && !(reduced[l] = ARENA_NEW(work->scratch, double, a->rows)))
            return false;
        if (layer->values)
            memcpy(reduced[l], layer->values, (size_t)a->rows * sizeof(double));
        for (int32_t k = 0; k < l && reduced[l]; pins += space->layers[k++].count) {
            const null_layer *earlier = &space->layers[k];
            for (int32_t v = 0; v < earlier->count; v++)
                earlier->sum[v] = reduced[l][pins[v]] / value_at(reduced[k], pins[v]);
            subtract_layer(earlier, reduced[k], reduced[l]);
        }
        pin_layer(a, layer, reduced[l], pins);
    }
    return workspace_ok(work);
}

bool null_space_find(const workspace *work, const csr *a, const matrix_survey *survey, const dense *modes,
                     const dense *declared, null_space *found)
{
    const bool searches = a->start && (survey->floating_starts > 0 || modes->values);
    *found = (null_space){0};
    if (!searches && !declared)
        return true;
    null_space space = {
        .layers = ARENA_NEW(work->keep, null_layer, 1 + modes->count + (declared ? count_of(declared) : 0))};
    if (!space.layers || (searches && !add_components(work, a, modes, &space)) ||
        (declared && !add_declared(work->keep, declared, a->rows, &space)) ||
        (a->start && space.dimension > 0 && !choose_pins(work, a, &space)))
        return false;
    *found = space;
    return true;
}

bool null_space_pin(const null_space *space, arena *memory, csr *a)
{
    if (!space->pins)
        return true;
    double *value = ARENA_NEW(memory, double, csr_entries(a));
    if (!value)
        return false;
    a->value = memcpy(value, a->value, (size_t)csr_entries(a) * sizeof *value);
    for (int32_t k = 0; k < space->dimension; k++)
        value[csr_lower_bound(a, space->pins[k], space->pins[k])] *= 2.0;
    return true;
}
