/* The analysis: the permutation, the shapes of the panels and the cost, but nothing of the factor's size. */
#include "direct/layout.h"

/* An estimate from above: it takes a solve to spill every row, and an arena to round up to its chunks. */
static int64_t bytes_to_factor(const cholesky *factor, int64_t updates, int32_t workers)
{
    const int64_t word = sizeof(int32_t);
    const int64_t real = sizeof(double);
    const int64_t rounding = 1 << 17;
    const int64_t structure = 2 * word * factor->row_count + (int64_t)sizeof(panel_update) * updates +
                              5 * real * factor->panel_count;
    const int64_t worker = word * factor->size + real * product_buffer_size(factor->widest) + rounding;
    return real * (factor->cost.entries + 3 * (int64_t)factor->size) + structure + workers * worker;
}

/* A panel updates no more panels than it has rows or ancestors. */
static bool count_cost(cholesky *factor, int32_t threads, arena *scratch)
{
    int32_t *depth = ARENA_NEW(scratch, int32_t, factor->panel_count);
    if (!depth)
        return false;
    int64_t updates = 0;
    for (int32_t k = factor->panel_count - 1; k >= 0; k--) {
        const panel *p = &factor->panels[k];
        factor->cost.flops += flops_of_columns(p->width, p->height);
        depth[k] = p->parent < 0 ? 0 : depth[p->parent] + 1;
        updates += min_int(depth[k], p->height - p->width);
    }
    factor->cost.bytes = bytes_to_factor(factor, updates, min_int(threads, factor->task_count));
    return true;
}

static bool analyse(thread_team *team, cholesky *factor, const csr *a, analysis_limit limit, arena *keep,
                    arena *scratch)
{
    elimination_tree tree;
    int32_t *top = ARENA_NEW(scratch, int32_t, a->rows);
    if (!top || !node_graph_create(team, a, &factor->graph, keep, scratch) ||
        !choose_ordering(team, &factor->graph, limit, &tree, scratch))
        return false;
    if (isinf(tree.flops)) {
        factor->cost.flops = INFINITY;
        return true;
    }
    return find_supernodes(&factor->graph, &tree, top, scratch) &&
           lay_out_panels(factor, &tree, top, keep, scratch) && schedule_panels(factor, keep, scratch) &&
           count_cost(factor, team_size(team), scratch);
}

cholesky *cholesky_analyse_within(thread_team *team, const kernel_set *kernels, const csr *a,
                                  analysis_limit limit, arena *keep, arena *scratch)
{
    cholesky *factor = ARENA_ZEROED(keep, cholesky, 1);
    if (!factor)
        return NULL;
    factor->kernels = kernels->in[PRECISION_DOUBLE]->panels;
    factor->uses_blas = kernels == kernels_for(KERNEL_PORTABLE);
    factor->size = a->rows;
    const arena_mark mark = arena_save(scratch);
    const bool analysed = analyse(team, factor, a, limit, keep, scratch);
    arena_restore(scratch, mark);
    return analysed ? factor : NULL;
}

cholesky_cost cholesky_predict(const cholesky *factor)
{
    return factor->cost;
}
