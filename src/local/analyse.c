#include "local/envelope.h"
#include "local/local.h"
#include "runtime/minmax.h"
#include "sparse/sort.h"

#include <string.h>

enum {
    /* Beyond these, supernodes on level-3 BLAS beat an envelope on vector lanes. */
    MOST_LANE_ROWS = 4096,
    MOST_MEAN_WIDTH = 96,
    /* Below this size a subdomain is cheap even in an otherwise empty group. */
    TINY_ROWS = 128,
    /* Groups are formed among this many neighbours, which keeps their gathers in the cache. */
    GROUPING_WINDOW = 16 * LANES,
    ORDER_SAMPLES = 12,
    UNFIT = -1
};

/* All subdomains are reordered if that narrows a sample to this share, as on unstructured meshes. */
static const double worthwhile_width = 0.6;

typedef struct analysis {
    const workspace *work;
    const csr *a;
    const subdomains *sets;
    local_set *locals;
    thread_tables tables;
    uint16_t *width;    /* like sets->member */
    int32_t *entries;   /* by subdomain, or UNFIT for the lanes */
    double usual_width; /* a subdomain that is wider as given is reordered */
} analysis;

static int32_t size_of(const subdomains *sets, int32_t s)
{
    return sets->start[s + 1] - sets->start[s];
}

static uint32_t mask_for(const subdomains *sets, int32_t unknowns, int32_t bandwidth)
{
    int32_t span = sets->sorted ? 0 : unknowns;
    for (int32_t s = 0; s < sets->count; s++)
        span = max_int(span, sets->member[sets->start[s + 1] - 1] - sets->member[sets->start[s]]);
    return window_mask((int64_t)span + bandwidth, unknowns);
}

/* The given order is often the best, as on grids, and trying another costs as much as factoring. */
static double sample_orders(const analysis *job)
{
    const place_table table = {thread_table(&job->tables), job->locals->mask};
    int32_t member[MOST_LANE_ROWS];
    double given = 0.0;
    double best = 0.0;
    double rows = 0.0;
    for (int32_t k = 0; k < min_int(ORDER_SAMPLES, job->sets->count) && table.place; k++) {
        const int32_t s = (int32_t)((k * INT64_C(2654435761) + job->sets->count / 2) % job->sets->count);
        const int32_t count = size_of(job->sets, s);
        if (count > MOST_LANE_ROWS)
            continue;
        uint16_t *width = job->width + job->sets->start[s];
        memcpy(member, job->sets->member + job->sets->start[s], (size_t)count * sizeof *member);
        const int32_t entries = envelope_measure(job->a, count, member, table, width);
        given += entries;
        best += envelope_improve(job->a, count, member, table, width, entries, job->work->scratch);
        rows += count;
    }
    return best > worthwhile_width * given ? 2.0 * given / rows : 0.0;
}

static void order_subdomains(void *context, int32_t begin, int32_t end)
{
    const analysis *job = context;
    const place_table table = {thread_table(&job->tables), job->locals->mask};
    for (int32_t s = begin; s < end && table.place; s++) {
        const int32_t count = size_of(job->sets, s);
        int32_t *member = job->sets->member + job->sets->start[s];
        uint16_t *width = job->width + job->sets->start[s];
        job->entries[s] = UNFIT;
        if (count > (job->sets->count < LANES / 2 ? TINY_ROWS : MOST_LANE_ROWS))
            continue;
        int32_t entries = envelope_measure(job->a, count, member, table, width);
        if (entries > job->usual_width * count)
            entries = envelope_improve(job->a, count, member, table, width, entries, job->work->scratch);
        if (entries <= MOST_MEAN_WIDTH * count)
            job->entries[s] = entries;
    }
}

static batch *add_batch(local_set *locals, batch_kind kind, int32_t rows)
{
    batch *added = &locals->batches[locals->batch_count++];
    const int32_t slots = kind == BATCH_LANES ? rows * LANES : pieces_of(rows, LANES) * LANES;
    *added = (batch){.kind = kind, .slots = slots, .shape.rows = rows};
    return added;
}

/* Subdomains of like size and width go together, since a group is as large as its largest member. */
static void group_window(const analysis *job, int32_t begin, int32_t end)
{
    int32_t key[GROUPING_WINDOW];
    int32_t fit = 0;
    for (int32_t s = begin; s < end; s++) {
        const int32_t rows = size_of(job->sets, s);
        if (job->locals->callback.solve || job->entries[s] == UNFIT) {
            batch *alone =
                add_batch(job->locals, job->locals->callback.solve ? BATCH_CALLBACK : BATCH_LARGE, rows);
            alone->subdomain[alone->size++] = s;
        } else {
            const int32_t likeness = rows * 1024 + job->entries[s] * 8 / rows;
            key[fit++] = -likeness * GROUPING_WINDOW + (s - begin);
        }
    }
    sort_entries(fit, key, NULL);
    batch *group = NULL;
    for (int32_t k = 0; k < fit; k++) {
        const int32_t s = begin + (int32_t)((uint32_t)key[k] % GROUPING_WINDOW);
        if (k % LANES == 0)
            group = add_batch(job->locals, BATCH_LANES, size_of(job->sets, s));
        group->subdomain[group->size++] = s;
    }
}

static void place_subdomain(const analysis *job, int32_t which, int32_t lane, uint16_t *width)
{
    const local_set *locals = job->locals;
    const batch *group = &locals->batches[which];
    const int32_t s = group->subdomain[lane];
    const int32_t *member = job->sets->member + job->sets->start[s];
    const subdomain_place place = {which, group->offset + lane, width ? LANES : 1, size_of(job->sets, s)};
    locals->place[s] = place;
    for (int32_t i = 0; i < place.rows; i++) {
        locals->unknown_at[place.first + i * place.stride] = member[i];
        if (job->sets->owner[member[i]] == s)
            locals->owner_slot[member[i]] = place.first + i * place.stride;
    }
    const uint16_t *own = job->width + job->sets->start[s];
    for (int32_t i = 0; i < place.rows && width; i++)
        width[i] = own[i] > width[i] ? own[i] : width[i];
}

static void lay_out_batch(void *context, int32_t which)
{
    const analysis *job = context;
    const local_set *locals = job->locals;
    batch *group = &locals->batches[which];
    const bool on_lanes = group->kind == BATCH_LANES;
    uint16_t *width = on_lanes ? ARENA_ZEROED(job->work->keep, uint16_t, group->shape.rows) : NULL;
    if (on_lanes && !width)
        return;
    group->shape.width = width;
    group->home = team_thread(job->work->team);
    for (int32_t k = 0; k < group->slots; k++)
        locals->unknown_at[group->offset + k] = locals->unknowns;
    for (int32_t lane = 0; lane < group->size; lane++)
        place_subdomain(job, which, lane, width);
    for (int32_t i = 0; i < group->shape.rows && width; i++)
        group->shape.entries += width[i];
}

static bool lay_out(analysis *job)
{
    local_set *locals = job->locals;
    arena *keep = job->work->keep;
    int32_t most = pieces_of(locals->count, LANES) + pieces_of(locals->count, GROUPING_WINDOW);
    for (int32_t s = 0; s < locals->count; s++)
        most += locals->callback.solve || job->entries[s] == UNFIT;
    locals->batches = ARENA_NEW(keep, batch, most);
    if (!locals->batches)
        return false;
    for (int32_t s = 0; s < locals->count; s += GROUPING_WINDOW)
        group_window(job, s, min_int(s + GROUPING_WINDOW, locals->count));
    /* The first LANES slots stay zero, for the padding of vectors. */
    int64_t slots = LANES;
    for (int32_t k = 0; k < locals->batch_count; k++) {
        locals->batches[k].offset = (int32_t)slots;
        slots += locals->batches[k].slots;
    }
    locals->slot_count = (int32_t)slots;
    locals->unknown_at = ARENA_NEW(keep, int32_t, slots > INT32_MAX ? -1 : slots);
    locals->owner_slot = ARENA_NEW(keep, int32_t, padded_length(locals->unknowns));
    locals->place = ARENA_NEW(keep, subdomain_place, locals->count);
    if (!workspace_ok(job->work))
        return false;
    const bool all_owned = job->sets->start[locals->count] >= locals->unknowns;
    for (int32_t i = all_owned ? locals->unknowns : 0; i < padded_length(locals->unknowns); i++)
        locals->owner_slot[i] = 0;
    team_for(job->work->team, locals->batch_count, lay_out_batch, job);
    locals->in_order = locals->pointwise && workspace_ok(job->work) &&
                       locals->slot_count <= LANES + padded_length(locals->unknowns);
    for (int32_t i = 0; i < locals->unknowns && locals->in_order; i++)
        locals->in_order = locals->owner_slot[i] == LANES + i;
    return workspace_ok(job->work);
}

local_set *local_analyse(const workspace *work, const csr *a, int32_t bandwidth, const subdomains *sets,
                         precision kind, subspace_callback callback)
{
    local_set *locals = ARENA_NEW(work->keep, local_set, 1);
    if (!locals)
        return NULL;
    *locals = (local_set){.kernels = work->kernels->in[kind],
                          .unknowns = a->rows,
                          .count = sets->count,
                          .pointwise = sets->pointwise,
                          .overlaps = sets->start[sets->count] > a->rows,
                          .mask = mask_for(sets, a->rows, bandwidth),
                          .callback = callback};
    analysis job = {.work = work, .a = a, .sets = sets, .locals = locals};
    job.tables = thread_tables_create(work, ((size_t)locals->mask + 1) * sizeof(int32_t));
    job.width = (sets->pointwise ? arena_zeroed : arena_alloc)(work->scratch, sets->start[sets->count],
                                                               sizeof(uint16_t));
    job.entries = ARENA_ZEROED(work->scratch, int32_t, sets->count);
    if (workspace_ok(work) && !callback.solve && !sets->pointwise) {
        job.usual_width = sample_orders(&job);
        team_for_ranges(work->team, sets->count, min_int(LANES, pieces_of(sets->count, 64)), order_subdomains,
                        &job);
    }
    return workspace_ok(work) && lay_out(&job) ? locals : NULL;
}
