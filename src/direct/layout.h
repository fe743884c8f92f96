/* The layout of P A P^T = L L^T, and the steps that build it. Rows and columns are those of L unless a
 * comment says otherwise. Steps that return bool return false when out of memory, and leave it to the public
 * functions to give back their scratch. */
#ifndef DIRECT_LAYOUT_H
#define DIRECT_LAYOUT_H

#include "direct/cholesky.h"
#include "direct/ordering.h"
#include "kernels/panel_kernels.h"
#include "runtime/minmax.h"

/* At least twice PANEL_WIDTH, so that a panel's first tile holds its diagonal block. */
enum { TILE_HEIGHT = 768 };

/* Consecutive columns of L with one list of rows, which starts with those columns themselves. A wide
 * supernode is cut into several. kernels/panel_kernels.h describes the numbers. */
typedef struct panel {
    int32_t first, width, height;
    int32_t parent;      /* a later panel, or -1; every subtree is a run of panels */
    int64_t rows, value; /* offsets into the factor's arrays */
} panel;

/* The rows of panel `source` from its `begin`-th on, the first of which are columns of the updated panel. */
typedef struct panel_update {
    int32_t source, begin;
} panel_update;

enum { EVERY_TILE = -1 };

/* Panels begin .. end - 1, or one tile of a single panel. */
typedef struct panel_task {
    int32_t begin, end, tile;
    bool leaf;          /* whole subtrees, which need nothing from other tasks */
    double work, start; /* estimates in flops: its own length, and the longest chain of tasks before it */
    /* For a leaf: its part of the factor's `spill_index`, and its slots. */
    int64_t first_spilled;
    int32_t first_slot, slots;
} panel_task;

struct cholesky {
    /* From the analysis, in memory proportional to the matrix. */
    const panel_kernels *kernels;
    bool uses_blas; /* for large products, which only the kernels for a particular processor do faster */
    int32_t size, panel_count;
    int32_t *original, *position; /* the row of A for each row of L, and the inverse */
    panel *panels;
    node_graph graph;
    int32_t *node_order;
    int32_t *head_panel; /* for each node, the first panel of its supernode */
    int32_t widest, tallest;
    int64_t row_count;
    panel_task *tasks; /* each after all that it needs, and so the leaves first */
    int32_t task_count, leaf_count;
    int32_t *trunk, trunk_count; /* the panels outside the leaves, ascending */
    int64_t most_slots;
    cholesky_cost cost;

    /* From the first factorisation. */
    bool prepared;
    int32_t *rows;
    int64_t *update_start;
    panel_update *updates; /* for each panel, by ascending source */
    int32_t *spill_index;  /* size + slot, for each row that a leaf's panel has in the trunk */
    int32_t *slot_row, slot_count;
    double *values;
    double least_pivot;
};

static inline double *panel_row(const cholesky *factor, const panel *p, int32_t i)
{
    return factor->values + p->value + (int64_t)i * p->width;
}

static inline int32_t panel_tiles(const panel *p)
{
    return pieces_of(p->height, TILE_HEIGHT);
}

/* How many of a panel's rows belong to its leaf. */
static inline int32_t rows_inside(const cholesky *factor, const panel_task *leaf, const panel *p)
{
    const int32_t *rows = factor->rows + p->rows;
    const int32_t fence = factor->panels[leaf->end - 1].first + factor->panels[leaf->end - 1].width;
    return rows[p->height - 1] < fence ? p->height : lower_bound(rows, p->width, p->height, fence);
}

/* Symbolic steps, in their order. find_supernodes() sets top[k] to the last node of k's supernode. */
bool find_supernodes(const node_graph *graph, const elimination_tree *tree, int32_t *top, arena *scratch);
bool lay_out_panels(cholesky *factor, const elimination_tree *tree, const int32_t *top, arena *keep,
                    arena *scratch);
bool schedule_panels(cholesky *factor, arena *keep, arena *scratch);
bool list_panel_rows(const cholesky *factor, arena *scratch);
bool list_panel_updates(cholesky *factor, arena *keep, arena *scratch);
bool plan_spill(cholesky *factor, arena *keep, arena *scratch);

/* Rows begin .. end - 1 of a panel, counted within it. */
typedef struct tile {
    const panel *owner;
    int32_t begin, end;
} tile;

/* One thread's memory for updating tiles. */
typedef struct tile_space {
    int32_t *place; /* for each row of L that the tile holds, its index in the panel */
    double *product;
} tile_space;

/* Numeric steps on a tile, in their order. Loading records A's diagonal in `diagonal`. */
void load_tile(const cholesky *factor, const csr *a, tile part, const tile_space *space, double *diagonal);
void update_tile(const cholesky *factor, panel_update update, tile part, const tile_space *space);

/* `pivots` holds each as a fraction of its entry of `diagonal`. */
cholesky_verdict judge_pivots(cholesky *factor, const double *diagonal, const double *pivots, arena *scratch,
                              int32_t *row);

/* One panel's step of Y = L^-T Y. */
void substitute_back(const cholesky *factor, const panel *p, int32_t columns, double *y);

#endif
