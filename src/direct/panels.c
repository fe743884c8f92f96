/* From supernodes to the permutation and the shapes of the panels. */
#include "direct/layout.h"
#include "sparse/sort.h"

/* For each supernode, at its last node. */
typedef struct supernode_table {
    const int32_t *top; /* for every node */
    int32_t *width, *head;
} supernode_table;

/* Even pieces, in whole vectors. */
static int32_t panel_width_for(int32_t supernode_width)
{
    if (supernode_width <= PANEL_WIDTH)
        return supernode_width;
    return 8 * pieces_of(supernode_width, 8 * pieces_of(supernode_width, PANEL_WIDTH));
}

/* Orders the nodes by supernode, which is again a postorder, and the rows by node. */
static void permute(cholesky *factor, const elimination_tree *tree, const int32_t *top, int32_t *start)
{
    const node_graph *graph = &factor->graph;
    sort_by_label(graph->nodes, top, graph->nodes, start, factor->node_order);
    int32_t row = 0;
    for (int32_t k = 0; k < graph->nodes; k++) {
        const int32_t v = tree->node[factor->node_order[k]];
        factor->node_order[k] = v;
        for (int32_t m = graph->member_start[v]; m < graph->member_start[v + 1]; m++) {
            factor->original[row] = graph->member[m];
            factor->position[graph->member[m]] = row++;
        }
    }
}

/* `width` comes zeroed. */
static void number_panels(cholesky *factor, const elimination_tree *tree, const supernode_table *table)
{
    const int32_t n = factor->graph.nodes;
    for (int32_t k = 0; k < n; k++) {
        table->width[table->top[k]] += node_weight(&factor->graph, tree->node[k]);
        if (table->top[k] != k)
            continue;
        const int32_t width = table->width[k];
        table->head[k] = factor->panel_count;
        factor->panel_count += width <= PANEL_WIDTH ? 1 : pieces_of(width, panel_width_for(width));
    }
    for (int32_t k = 0; k < n; k++)
        factor->head_panel[tree->node[k]] = table->head[table->top[k]];
}

/* Cuts a supernode into a chain of panels from `index` on, which share its list of rows. */
static void cut_supernode(cholesky *factor, panel whole, int32_t index)
{
    const int32_t step = panel_width_for(whole.width);
    for (int32_t done = 0; done < whole.width; done += step, index++) {
        const int32_t width = min_int(step, whole.width - done);
        factor->panels[index] = (panel){.first = whole.first + done,
                                        .width = width,
                                        .height = whole.height - done,
                                        .parent = done + width < whole.width ? index + 1 : whole.parent,
                                        .rows = factor->row_count + done,
                                        .value = factor->cost.entries};
        factor->cost.entries += (int64_t)width * (whole.height - done);
    }
    factor->row_count += whole.height;
    factor->widest = max_int(factor->widest, step);
    factor->tallest = max_int(factor->tallest, whole.height);
}

static void shape_panels(cholesky *factor, const elimination_tree *tree, const supernode_table *table)
{
    int32_t first = 0;
    for (int32_t k = 0; k < factor->graph.nodes; k++) {
        if (table->top[k] != k)
            continue;
        const int32_t below = tree->height[k] - node_weight(&factor->graph, tree->node[k]);
        const panel whole = {.first = first,
                             .width = table->width[k],
                             .height = table->width[k] + below,
                             .parent = tree->parent[k] < 0 ? -1 : table->head[table->top[tree->parent[k]]]};
        cut_supernode(factor, whole, table->head[k]);
        first += whole.width;
    }
}

bool lay_out_panels(cholesky *factor, const elimination_tree *tree, const int32_t *top, arena *keep,
                    arena *scratch)
{
    const int32_t nodes = factor->graph.nodes;
    const supernode_table table = {top, ARENA_ZEROED(scratch, int32_t, nodes),
                                   ARENA_NEW(scratch, int32_t, (int64_t)nodes + 1)};
    factor->original = ARENA_NEW(keep, int32_t, factor->size);
    factor->position = ARENA_NEW(keep, int32_t, factor->size);
    factor->node_order = ARENA_NEW(keep, int32_t, nodes);
    factor->head_panel = ARENA_NEW(keep, int32_t, nodes);
    if (!table.width || !table.head || !factor->original || !factor->position || !factor->node_order ||
        !factor->head_panel)
        return false;
    permute(factor, tree, top, table.head);
    number_panels(factor, tree, &table);
    factor->panels = ARENA_NEW(keep, panel, factor->panel_count);
    if (factor->panels)
        shape_panels(factor, tree, &table);
    return factor->panels != NULL;
}
