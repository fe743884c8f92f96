/* With the modes as the columns of V, each row of A V is a constraint on the combination c in A V c = 0. Most
 * bodies are held by a few rows, so those are looked at first. Only a component that they do not clearly hold
 * is examined in full. */
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/components.h"
#include "sparse/sort.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Beside the sum of its terms' magnitudes: a residue that is clearly not zero, and the most that rounding
 * leaves of one, the combining of the modes included. */
static const double clear_residue = 1e-6, rounding_level = 64.0 * DBL_EPSILON;

typedef struct search {
    const csr *a;
    const dense *modes;
    struct {
        double value, size;
    } * mix;        /* by row: a random combination of the modes, and the sum of their magnitudes */
    bool *held;     /* by row: A does not take that combination to zero */
    int32_t *place; /* of each row in its component */
} search;

static void mix_modes(void *context, int32_t begin, int32_t end)
{
    const search *job = context;
    memset(job->mix + begin, 0, (size_t)(end - begin) * sizeof *job->mix);
    for (int32_t c = 0; c < job->modes->count; c++) {
        const double weight = 0.5 + 0.5 * random_uniform(0, c);
        const double *mode = dense_column(job->modes, c);
        for (int32_t i = begin; i < end; i++) {
            job->mix[i].value += weight * mode[i];
            job->mix[i].size += fabs(mode[i]);
        }
    }
}

static void mark_held_rows(void *context, int32_t begin, int32_t end)
{
    const search *job = context;
    const csr *a = job->a;
    for (int32_t i = begin; i < end; i++) {
        double sum = 0.0, size = 0.0;
#pragma omp simd reduction(+ : sum, size)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            sum += a->value[k] * job->mix[a->column[k]].value;
            size += fabs(a->value[k]) * job->mix[a->column[k]].size;
        }
        job->held[i] = fabs(sum) > clear_residue * size;
    }
}

/* Whether the constraints of a component's held rows leave no combination free, by a wide margin. */
static bool is_clearly_held(const search *job, int32_t rows, const int32_t *member)
{
    const csr *a = job->a;
    const int32_t count = job->modes->count;
    double basis[MOST_TESTED_MODES * MOST_TESTED_MODES];
    dense met = {count, 0, basis};
    for (const int32_t *i = member; i < member + rows && met.count < count; i++) {
        if (!job->held[*i])
            continue;
        const dense constraint = {count, 1, dense_column(&met, met.count)};
        double size = 0.0, rest = 0.0;
        for (int32_t k = a->start[*i]; k < a->start[*i + 1]; k++)
            size += fabs(a->value[k]) * job->mix[a->column[k]].size;
        for (int32_t c = 0; c < count; c++)
            constraint.values[c] = csr_row_times(a, *i, dense_column(job->modes, c)) / size;
        (void)project_out(&met, constraint.values);
        (void)project_out(&met, constraint.values);
        orthonormalise(&constraint, &rest);
        met.count += rest > clear_residue;
    }
    return met.count == count;
}

/* An orthonormal basis of the modes on a component, less the constant if that floats. q has room for one
 * column more than the modes. */
static void restrict_modes(const dense *modes, const int32_t *member, bool floats, dense *q)
{
    for (int32_t i = 0; i < q->rows; i++) {
        q->values[i] = floats;
        for (int32_t c = 0; c < modes->count; c++)
            dense_column(q, c + 1)[i] = dense_column(modes, c)[member[i]];
    }
    double r[(MOST_TESTED_MODES + 1) * (MOST_TESTED_MODES + 1)];
    orthonormalise(&(dense){q->rows, modes->count + 1, q->values}, r);
    q->count = 0;
    for (int32_t c = 1; c <= modes->count; c++)
        if (r[c * (modes->count + 2)] > 0.0)
            memcpy(dense_column(q, q->count++), dense_column(q, c), (size_t)q->rows * sizeof(double));
}

/* w = A q, with each row divided by the sum of its terms' magnitudes. */
static void form_residues(const search *job, const int32_t *member, const dense *q, const dense *w)
{
    const csr *a = job->a;
    for (int32_t i = 0; i < q->rows; i++) {
        double sum[MOST_TESTED_MODES] = {0};
        double size = DBL_MIN;
        for (int32_t k = a->start[member[i]]; k < a->start[member[i] + 1]; k++) {
            for (int32_t c = 0; c < q->count && a->value[k] != 0.0; c++) {
                const double term = a->value[k] * dense_column(q, c)[job->place[a->column[k]]];
                sum[c] += term;
                size += fabs(term);
            }
        }
        for (int32_t c = 0; c < q->count; c++)
            dense_column(w, c)[i] = sum[c] / size;
    }
}

/* Rotates the columns of q and w alike, until the last alone has a residue in the row where they are largest.
 */
static void isolate_worst_row(const dense *q, const dense *w)
{
    int32_t worst = 0;
    double most = 0.0;
    for (int32_t i = 0; i < q->rows; i++) {
        double square = 0.0;
        for (int32_t c = 0; c < q->count; c++)
            square += dense_column(w, c)[i] * dense_column(w, c)[i];
        worst = square > most ? i : worst;
        most = max_real(square, most);
    }
    const int32_t last = q->count - 1;
    for (int32_t c = 0; c < last; c++) {
        const double radius = hypot(dense_column(w, c)[worst], dense_column(w, last)[worst]);
        if (radius == 0.0)
            continue;
        const double cosine = dense_column(w, last)[worst] / radius,
                     sine = dense_column(w, c)[worst] / radius;
        rotate_pairs(dense_column(q, c), dense_column(q, last), q->rows, 1, cosine, sine);
        rotate_pairs(dense_column(w, c), dense_column(w, last), q->rows, 1, cosine, sine);
    }
}

static bool is_null(int32_t rows, const double *z, const double *residue)
{
    double excess = 0.0, deficit = 0.0;
    for (int32_t i = 0; i < rows; i++) {
        double *side = (z[i] < 0.0) == (residue[i] < 0.0) ? &excess : &deficit;
        *side = max_real(fabs(residue[i]), *side);
    }
    return residues_are_rounding(excess, deficit, rounding_level);
}

/* Leaves in q the component's null vectors. It drops the worst direction until even that is null. */
static bool examine(const search *job, arena *scratch, const int32_t *member, bool floats, dense *q)
{
    const int64_t entries = (int64_t)q->rows * (job->modes->count + 1);
    const dense w = {q->rows, job->modes->count, ARENA_NEW(scratch, double, entries)};
    q->values = ARENA_NEW(scratch, double, entries);
    if (!q->values || !w.values)
        return false;
    restrict_modes(job->modes, member, floats, q);
    form_residues(job, member, q, &w);
    for (; q->count > 0; q->count--) {
        isolate_worst_row(q, &w);
        if (is_null(q->rows, dense_column(q, q->count - 1), dense_column(&w, q->count - 1)))
            break;
    }
    return true;
}

static bool keep_vectors(arena *keep, const dense *q, const int32_t *member, dense *found)
{
    if (q->count > 0 && !found->values)
        found->values = ARENA_ZEROED(keep, double, (int64_t)found->rows * found->count);
    for (int32_t c = 0; c < q->count && found->values; c++)
        for (int32_t i = 0; i < q->rows; i++)
            dense_column(found, c)[member[i]] = dense_column(q, c)[i];
    return q->count == 0 || found->values;
}

bool find_null_modes(const workspace *work, const csr *a, const components *parts, const dense *modes,
                     int32_t *count, dense *found)
{
    const search job = {a, modes, arena_alloc(work->scratch, a->rows, sizeof *job.mix),
                        ARENA_NEW(work->scratch, bool, a->rows), ARENA_NEW(work->scratch, int32_t, a->rows)};
    int32_t *start = ARENA_NEW(work->scratch, int32_t, parts->count + 1);
    int32_t *member = ARENA_NEW(work->scratch, int32_t, a->rows);
    if (arena_failed(work->scratch))
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, mix_modes, (void *)&job);
    team_for_ranges(work->team, a->rows, ROW_GRAIN, mark_held_rows, (void *)&job);
    sort_by_label(a->rows, parts->label, parts->count, start, member);
    for (int32_t k = 0; k < a->rows; k++)
        job.place[member[k]] = k - start[parts->label[member[k]]];

    *found = (dense){a->rows, modes->count, NULL};
    for (int32_t c = 0; c < parts->count; c++) {
        const int32_t *own = member + start[c];
        const arena_mark mark = arena_save(work->scratch);
        dense q = {start[c + 1] - start[c], 0, NULL};
        if (q.rows > 1 && !is_clearly_held(&job, q.rows, own) &&
            !(examine(&job, work->scratch, own, parts->floats[c], &q) &&
              keep_vectors(work->keep, &q, own, found)))
            return false;
        count[c] = q.count;
        arena_restore(work->scratch, mark);
    }
    return true;
}
