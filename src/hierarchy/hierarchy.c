/* A hierarchy's lifetime, and what it tells of itself. */
#include "hierarchy/levels.h"

static void destroy_arenas(hierarchy h)
{
    for (int32_t l = 0; h.levels && l < MOST_LEVELS; l++) {
        arena_destroy(h.levels[l].transfer_memory[0]);
        arena_destroy(h.levels[l].transfer_memory[1]);
    }
    arena_destroy(h.matrices);
    arena_destroy(h.numbers);
    arena_destroy(h.structure);
}

hierarchy *hierarchy_create(const workspace *work, const hierarchy_recipe *recipe)
{
    const level_problem *finest = &recipe->finest;
    hierarchy empty = {work->kernels->in[recipe->precision],
                       recipe->additive,
                       recipe->traits.singular,
                       recipe->symmetric,
                       .depth = 1,
                       .block = finest->block,
                       .verdict = {CHOLESKY_DEFINITE, -1, 1.0},
                       .structure = arena_sibling(work->keep),
                       .numbers = arena_sibling(work->keep),
                       .matrices = arena_sibling(work->keep),
                       .level_count = 1};
    if (empty.structure && empty.numbers && empty.matrices)
        empty.levels = ARENA_ZEROED(empty.structure, level, MOST_LEVELS);
    hierarchy *h = empty.levels ? ARENA_NEW(empty.structure, hierarchy, 1) : NULL;
    if (!h) {
        destroy_arenas(empty);
        return NULL;
    }
    *h = empty;
    h->levels[0] = (level){.a = finest->a,
                           .entries = finest->a.start ? csr_entries(&finest->a) : 0,
                           .bandwidth = finest->bandwidth,
                           .stands_for_finest = true,
                           .damping = 1.0,
                           .visits = 1};
    return h;
}

void hierarchy_destroy(hierarchy *h)
{
    if (h)
        destroy_arenas(*h); /* a copy, since it lives in one of them */
}

int64_t hierarchy_factor_entries(const hierarchy *h)
{
    int64_t entries = 0;
    for (const level *at = h->levels; at < h->levels + h->level_count; at++)
        entries += at->locals ? local_factor_entries(at->locals) : 0;
    return entries;
}

double hierarchy_lane_share(const hierarchy *h)
{
    const local_set *finest = h->levels[0].locals;
    int32_t on_lanes = 0;
    for (int32_t k = 0; k < finest->batch_count; k++)
        on_lanes += finest->batches[k].kind == BATCH_LANES ? finest->batches[k].size : 0;
    return (double)on_lanes / finest->count;
}

transfer hierarchy_interpolation(const hierarchy *h)
{
    return h->level_count > 1 ? h->levels[1].interpolation : (transfer){0};
}
