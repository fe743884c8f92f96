/* The rows of each panel, and the earlier panels that update it. */
#include "direct/layout.h"

/* A supernode's list while it is being written, recorded at its first panel. */
typedef struct row_list {
    int32_t *next;
    int32_t parent; /* the first panel of the parent supernode */
    int32_t latest; /* the last node added */
} row_list;

/* Starts each list with the supernode's own columns. The panels of one supernode end at the same offset. */
static void open_lists(const cholesky *factor, row_list *lists)
{
    int64_t list_end = -1;
    row_list *open = lists;
    for (int32_t k = 0; k < factor->panel_count; k++) {
        const panel *p = &factor->panels[k];
        int32_t *rows = factor->rows + p->rows;
        if (p->rows + p->height != list_end)
            open = &lists[k];
        list_end = p->rows + p->height;
        for (int32_t j = 0; j < p->width; j++)
            rows[j] = p->first + j;
        *open = (row_list){.next = rows + p->width, .parent = p->parent, .latest = -1};
    }
}

/* A row of L lies in the supernodes on the paths from its entries in A up to its own. Taking the rows in
 * order leaves every list sorted. */
bool list_panel_rows(const cholesky *factor, arena *scratch)
{
    const node_graph *graph = &factor->graph;
    row_list *lists = ARENA_NEW(scratch, row_list, factor->panel_count);
    if (!lists)
        return false;
    open_lists(factor, lists);
    int32_t row = 0;
    for (int32_t k = 0; k < graph->nodes; k++) {
        prefetch_neighbours(graph, factor->node_order, k);
        const int32_t v = factor->node_order[k];
        const int32_t own = factor->head_panel[v];
        const int32_t row_end = row + node_weight(graph, v);
        for (int32_t e = graph->start[v]; e < graph->start[v + 1]; e++) {
            int32_t s = factor->head_panel[graph->neighbour[e]];
            for (; s < own && lists[s].latest != k; s = lists[s].parent) {
                lists[s].latest = k;
                for (int32_t i = row; i < row_end; i++)
                    *lists[s].next++ = i;
            }
        }
        row = row_end;
    }
    return true;
}

/* Visits each pair of a source and a panel that it updates, last source first. Without `updates` it counts
 * into `start`, and with them it fills each list backwards from there. */
static void visit_updates(const cholesky *factor, const int32_t *panel_of, int64_t *start,
                          panel_update *updates)
{
    for (int32_t source = factor->panel_count - 1; source >= 0; source--) {
        const panel p = factor->panels[source];
        const int32_t *rows = factor->rows + p.rows;
        int32_t target = source;
        for (int32_t i = p.width; i < p.height; i++) {
            if (panel_of[rows[i]] == target)
                continue;
            target = panel_of[rows[i]];
            if (updates)
                updates[--start[target]] = (panel_update){source, i};
            else
                start[target]++;
        }
    }
}

bool list_panel_updates(cholesky *factor, arena *keep, arena *scratch)
{
    const arena_mark mark = arena_save(scratch);
    int32_t *panel_of = ARENA_NEW(scratch, int32_t, factor->size);
    int64_t *start = ARENA_ZEROED(keep, int64_t, (int64_t)factor->panel_count + 1);
    if (!panel_of || !start)
        return false;
    for (int32_t k = 0; k < factor->panel_count; k++)
        for (int32_t j = 0; j < factor->panels[k].width; j++)
            panel_of[factor->panels[k].first + j] = k;
    visit_updates(factor, panel_of, start, NULL);
    for (int32_t k = 0; k < factor->panel_count; k++)
        start[k + 1] += start[k];
    factor->update_start = start;
    factor->updates = ARENA_NEW(keep, panel_update, start[factor->panel_count]);
    if (!factor->updates)
        return false;
    visit_updates(factor, panel_of, start, factor->updates);
    arena_restore(scratch, mark);
    return true;
}
