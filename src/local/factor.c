#include "kernels/reals.h"
#include "local/checksum.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/entry_hash.h"
#include "sparse/submatrix.h"

#include <math.h>
#include <string.h>

/* Pivots are those of the block scaled to a unit diagonal. Above the first, single precision factors well and
 * 16 bits store well. Below the second a block is singular, and below the third indefinite. */
static const double comfortable_pivot = 4e-3;
static const double vanishing_pivot = 1e-13;
static const double negative_pivot = -1e-7;

enum { REMEMBERED = 512 };

/* A group that this thread has factored, by a hash of its matrices. A false match would spoil corrections,
 * never a result, and has a chance of 2^-64. */
typedef struct known_group {
    uint64_t hash;
    const batch *group;
} known_group;

typedef struct factoring {
    const workspace *work;
    arena *numbers; /* NULL to overwrite the factors in place */
    local_set *locals;
    const csr *a;
    thread_tables tables, known;
    factor_report *reports; /* by batch */
} factoring;

/* A group's matrices, or their factors, in scratch memory. */
typedef struct assembly {
    const kernel_table *kernels;
    void *diagonal, *lower;
    uint64_t hash;
} assembly;

size_t batch_lower_bytes(const local_set *locals, const batch *group)
{
    return (size_t)group->shape.entries * LANES *
           (group->compact ? sizeof(int16_t) : locals->kernels->real_size);
}

int64_t local_factor_entries(const local_set *locals)
{
    int64_t entries = 0;
    for (const batch *group = locals->batches; group < locals->batches + locals->batch_count; group++) {
        if (group->kind == BATCH_LANES)
            entries += ((int64_t)group->shape.entries + group->shape.rows) * LANES;
        else if (group->factor)
            entries += cholesky_predict(group->factor).entries;
    }
    return entries;
}

/* Scatters one subdomain's lower triangle into its lane. Entry (i, j) lies at corner[i] + j LANES. */
static inline __attribute__((always_inline)) uint64_t scatter_lane(const csr *a, const int32_t *member,
                                                                   int32_t rows, place_table table,
                                                                   const int32_t *corner, precision kind,
                                                                   void *diagonal, void *lower)
{
    bool ascending = true;
    for (int32_t i = 1; i < rows; i++)
        ascending &= member[i * LANES] > member[(i - 1) * LANES];
    uint64_t hash = 0;
    for (int32_t i = 0; i < rows; i++) {
        const int32_t unknown = member[i * LANES];
        const int32_t end = a->start[unknown + 1];
        for (int32_t k = a->start[unknown]; k < end; k++) {
            const int32_t j = place_of(table, a->column[k]);
            if ((uint32_t)j > (uint32_t)i)
                continue;
            hash += entry_hash(position_hash(i, j), a->value[k]);
            if (j < i) {
                real_set(kind, lower, corner[i] + j * LANES, a->value[k]);
                continue;
            }
            real_set(kind, diagonal, 2 * i * LANES, a->value[k]);
            if (ascending)
                break;
        }
    }
    return hash;
}

static bool assemble(const factoring *job, const batch *group, place_table table, precision kind,
                     assembly *out)
{
    const envelope *shape = &group->shape;
    const kernel_table *kernels = job->work->kernels->in[kind];
    int32_t *corner = ARENA_NEW(job->work->scratch, int32_t, shape->rows);
    *out = (assembly){kernels, arena_alloc(job->work->scratch, 2 * group->slots, kernels->real_size),
                      arena_zeroed(job->work->scratch, (int64_t)shape->entries * LANES, kernels->real_size),
                      (uint64_t)shape->rows};
    if (!corner || !out->diagonal || !out->lower)
        return false;
    for (int32_t i = 0, passed = 0; i < shape->rows; i++) {
        passed += shape->width[i];
        corner[i] = (passed - i) * LANES;
    }
    for (int32_t k = 0; k < 2 * group->slots; k++) /* idle rows are the identity's */
        real_set(kind, out->diagonal, k, 1.0);
    for (int32_t k = 0; k < group->slots && job->locals->pointwise; k++) {
        const int32_t i = job->locals->unknown_at[group->offset + k];
        const double entry = i < job->a->rows ? csr_find(job->a, i, i) : 1.0;
        real_set(kind, out->diagonal, k / LANES * LANES + k, entry);
        out->hash += entry_hash(position_hash(k, k), entry);
    }
    for (int32_t lane = 0; lane < group->size && !job->locals->pointwise; lane++) {
        const int32_t *member = job->locals->unknown_at + group->offset + lane;
        const int32_t rows = job->locals->place[group->subdomain[lane]].rows;
        void *diagonal = real_at(kernels, out->diagonal, lane);
        void *lower = real_at(kernels, out->lower, lane);
        csr_prefetch(job->a, rows, member, LANES, true);
        places_enter(table, rows, member, LANES);
        out->hash =
            random_mix(out->hash) +
            (kind == PRECISION_SINGLE
                 ? scatter_lane(job->a, member, rows, table, corner, PRECISION_SINGLE, diagonal, lower)
                 : scatter_lane(job->a, member, rows, table, corner, PRECISION_DOUBLE, diagonal, lower));
        places_clear(table, rows, member, LANES);
    }
    return true;
}

/* Returns the least pivot, and in *lane where it is. */
static double factor_assembly(const batch *group, const assembly *matrices, int32_t *lane)
{
    double least[LANES];
    matrices->kernels->factor(&group->shape, matrices->diagonal, matrices->lower, vanishing_pivot, least);
    *lane = 0;
    for (int32_t l = 1; l < LANES; l++)
        if (least[l] < least[*lane])
            *lane = l;
    return least[*lane];
}

/* Rounding a factor costs eps^2 kappa where factoring costs eps kappa, so one that had to be computed in
 * double precision can still be stored in single. */
static void store_factor(const factoring *job, batch *group, const assembly *factors)
{
    const kernel_table *kernels = job->locals->kernels;
    const int32_t entries = group->shape.entries * LANES;
    const size_t diagonal_bytes = 2 * (size_t)group->slots * kernels->real_size;
    if (job->numbers) {
        group->compact = factors->kernels->precision == PRECISION_SINGLE;
        group->diagonal = arena_alloc(job->numbers, (int64_t)diagonal_bytes, 1);
        group->lower = arena_alloc(job->numbers, (int64_t)batch_lower_bytes(job->locals, group), 1);
    }
    if (!group->diagonal || !group->lower)
        return;
    if (group->compact) {
        memcpy(group->diagonal, factors->diagonal, diagonal_bytes);
        kernels->compact(entries, factors->lower, group->lower);
    } else {
        kernels->from_double(2 * (int64_t)group->slots, factors->diagonal, group->diagonal);
        kernels->from_double(entries, factors->lower, group->lower);
    }
}

static bool share_factor(const known_group *known, uint64_t hash, batch *group)
{
    const batch *twin = known->group;
    if (!twin || known->hash != hash || twin->shape.rows != group->shape.rows ||
        memcmp(twin->shape.width, group->shape.width, (size_t)group->shape.rows * sizeof(uint16_t)) != 0)
        return false;
    group->diagonal = twin->diagonal;
    group->lower = twin->lower;
    group->compact = twin->compact;
    return true;
}

static factor_report factor_group(const factoring *job, batch *group, place_table table, known_group *known)
{
    assembly matrices;
    if (!assemble(job, group, table, job->locals->kernels->precision, &matrices))
        return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
    known += matrices.hash % REMEMBERED;
    if (job->numbers && share_factor(known, matrices.hash, group))
        return (factor_report){CHOLESKY_DEFINITE, -1, 1.0};
    const uint64_t hash = matrices.hash;
    int32_t lane = 0;
    double pivot = factor_assembly(group, &matrices, &lane);
    if (matrices.kernels->precision == PRECISION_SINGLE &&
        (job->numbers ? pivot < comfortable_pivot : !group->compact)) {
        if (!assemble(job, group, table, PRECISION_DOUBLE, &matrices))
            return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
        pivot = factor_assembly(group, &matrices, &lane);
    }
    store_factor(job, group, &matrices);
    if (pivot <= vanishing_pivot)
        return (factor_report){pivot < negative_pivot ? CHOLESKY_INDEFINITE : CHOLESKY_SINGULAR,
                               job->locals->unknown_at[group->offset + lane], pivot};
    *known = (known_group){hash, group};
    return (factor_report){CHOLESKY_DEFINITE, -1, pivot};
}

factor_report factor_matrix(const workspace *work, const csr *a, cholesky **factor)
{
    factor_report report = {CHOLESKY_NO_MEMORY, -1, 1.0};
    if (!*factor)
        *factor = cholesky_analyse(work->team, work->kernels, a, work->keep, work->scratch);
    if (*factor)
        report.verdict = cholesky_factor(work->team, *factor, a, work->keep, work->scratch, &report.row);
    if (report.verdict <= CHOLESKY_SINGULAR)
        report.least_pivot = cholesky_least_pivot(*factor);
    return report;
}

static factor_report factor_large(const factoring *job, batch *large, place_table table)
{
    const workspace *work = job->work;
    const int32_t *member = job->locals->unknown_at + large->offset;
    bool whole = large->shape.rows == job->a->rows;
    for (int32_t i = 0; i < large->shape.rows && whole; i++)
        whole = member[i] == i;
    csr block = *job->a;
    if (!whole && !submatrix(job->a, large->shape.rows, member, table, work->scratch, &block))
        return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
    factor_report report = factor_matrix(work, &block, &large->factor);
    if (report.verdict == CHOLESKY_SINGULAR || report.verdict == CHOLESKY_INDEFINITE)
        report.row = member[report.row];
    return report;
}

static factor_report factor_one(const factoring *job, int32_t which)
{
    batch *group = &job->locals->batches[which];
    const place_table table = {thread_table(&job->tables), job->locals->mask};
    known_group *known = thread_table(&job->known);
    if (!table.place || !known)
        return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
    if (group->kind == BATCH_CALLBACK)
        return (factor_report){CHOLESKY_DEFINITE, -1, 1.0};
    const arena_mark mark = arena_save(job->work->scratch);
    const factor_report report =
        group->kind == BATCH_LANES ? factor_group(job, group, table, known) : factor_large(job, group, table);
    arena_restore(job->work->scratch, mark);
    return report;
}

static void factor_batch(void *context, int32_t which)
{
    const factoring *job = context;
    job->locals->batches[which].home = team_thread(job->work->team);
    job->reports[which] = factor_one(job, which);
}

static factoring start_factoring(const workspace *work, arena *numbers, local_set *locals, const csr *a)
{
    return (factoring){work,
                       numbers,
                       locals,
                       a,
                       thread_tables_create(work, ((size_t)locals->mask + 1) * sizeof(int32_t)),
                       thread_tables_create(work, REMEMBERED * sizeof(known_group)),
                       NULL};
}

factor_report local_factor(const workspace *work, arena *numbers, local_set *locals, const csr *a)
{
    factoring job = start_factoring(work, numbers, locals, a);
    job.reports = ARENA_NEW(work->scratch, factor_report, locals->batch_count);
    if (workspace_ok(work))
        team_for(work->team, locals->batch_count, factor_batch, &job);
    if (!workspace_ok(work) || arena_failed(numbers))
        return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
    factor_report worst = {CHOLESKY_DEFINITE, -1, 1.0};
    for (int32_t k = 0; k < locals->batch_count; k++)
        worst = worse_report(worst, job.reports[k]);
    if (locals->checksum && worst.verdict <= CHOLESKY_SINGULAR && !checksums_compute(work, locals))
        worst.verdict = CHOLESKY_NO_MEMORY;
    return worst;
}

bool local_refactor(const workspace *work, local_set *locals, const csr *a, int32_t which)
{
    const arena_mark mark = arena_save(work->scratch);
    const factoring job = start_factoring(work, NULL, locals, a);
    const bool done = factor_one(&job, which).verdict != CHOLESKY_NO_MEMORY &&
                      (!locals->checksum || checksum_compute(work, locals, &locals->batches[which]));
    arena_restore(work->scratch, mark);
    return done;
}
