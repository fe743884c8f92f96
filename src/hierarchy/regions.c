#include "hierarchy/regions.h"

#include "hierarchy/levels.h"
#include "runtime/digest.h"
#include "runtime/minmax.h"
#include "runtime/random.h"

static void visit_matrix(const sliced *a, region_visitor visit, void *context)
{
    const size_t size = a->precision == PRECISION_SINGLE ? sizeof(float) : sizeof(double);
    if (a->diagonals)
        visit(context, (region){a->diagonals, a->diagonal_values, sizeof(double), NULL});
    for (int32_t s = 0; s < a->count; s++) {
        const int32_t count = slice_value_count(&a->slices[s]);
        if (count > 0)
            visit(context, (region){(void *)a->slices[s].values, count, size, &a->slices[s].values});
    }
}

static void visit_transfer(const transfer *map, region_visitor visit, void *context)
{
    if (map->start)
        visit(context,
              (region){map->value, (int64_t)map->start[map->rows] * map->block, sizeof(float), NULL});
}

static void visit_supernodes(cholesky *factor, region_visitor visit, void *context)
{
    if (factor)
        visit(context,
              (region){cholesky_values(factor), cholesky_predict(factor).entries, sizeof(double), NULL});
}

static void visit_factors(const local_set *locals, region_visitor visit, void *context)
{
    const size_t real_size = locals->kernels->real_size;
    for (batch *group = locals->batches; group < locals->batches + locals->batch_count; group++) {
        visit_supernodes(group->factor, visit, context);
        if (group->kind != BATCH_LANES)
            continue;
        visit(context, (region){group->diagonal, 2 * (int64_t)group->slots, real_size, &group->diagonal});
        visit(context, (region){group->lower, (int64_t)group->shape.entries * LANES,
                                group->compact ? sizeof(int16_t) : real_size, &group->lower});
    }
}

void regions_visit(const hierarchy *h, const sliced *matrix, stored_kind kind, region_visitor visit,
                   void *context)
{
    if (kind == STORED_MATRIX)
        visit_matrix(matrix, visit, context);
    for (const level *at = h->levels; at < h->levels + h->level_count; at++) {
        if (kind == STORED_FACTORS && at->locals)
            visit_factors(at->locals, visit, context);
        if (kind == (at == h->levels ? STORED_MATRIX : STORED_COARSE) && at->matrix.slices != matrix->slices)
            visit_matrix(&at->matrix, visit, context);
        if (kind == STORED_COARSE) {
            visit_supernodes(at->exact, visit, context);
            visit_matrix(&at->up, visit, context);
            visit_matrix(&at->down, visit, context);
            visit_transfer(&at->interpolation, visit, context);
            visit_transfer(&at->restriction, visit, context);
        }
    }
}

/* The threads take the regions' pieces in turn. The digest is a sum over those, so it depends neither on who
 * takes them nor on which of them share their storage. */
typedef struct digesting {
    const hierarchy *h;
    const sliced *matrix;
    int32_t parts;
    _Atomic uint64_t digest;
} digesting;

typedef struct digest_part {
    int64_t part, parts;
    int64_t bytes; /* passed so far */
    uint64_t digest;
    const void *last; /* the piece that was last weighed, which the next region often shares */
    uint64_t last_weight;
} digest_part;

static void digest_region(void *context, region found)
{
    digest_part *job = context;
    const int64_t size = found.count * (int64_t)found.size;
    for (int64_t first = 0; first < size; first += DIGEST_PIECE) {
        const char *piece = (const char *)found.numbers + first;
        const int64_t count = min_long(size - first, DIGEST_PIECE);
        if (job->bytes / DIGEST_PIECE % job->parts == job->part) {
            job->last_weight = piece == job->last ? job->last_weight : digest_of_piece(piece, (size_t)count);
            job->last = piece;
            job->digest += random_key(job->last_weight, job->bytes);
        }
        job->bytes += count;
    }
}

static void digest_one_part(void *context, int32_t part)
{
    digesting *job = context;
    digest_part own = {part, job->parts, .last = NULL};
    for (stored_kind kind = STORED_FACTORS; kind <= STORED_MATRIX; kind++)
        regions_visit(job->h, job->matrix, kind, digest_region, &own);
    atomic_fetch_add(&job->digest, own.digest);
}

uint64_t regions_digest(thread_team *team, const hierarchy *h, const sliced *matrix)
{
    digesting job = {h, matrix, team_size(team), 0};
    team_for(team, job.parts, digest_one_part, &job);
    return atomic_load(&job.digest);
}
