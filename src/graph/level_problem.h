/* What coarsening and partitioning are told of a level, and the sets of nodes in which they answer. */
#ifndef GRAPH_LEVEL_PROBLEM_H
#define GRAPH_LEVEL_PROBLEM_H

#include "graph/strength.h"

typedef struct level_problem {
    csr a;
    int32_t bandwidth;
    int32_t depth;   /* 0 on the finest level */
    int32_t block;   /* unknowns to a node */
    dense modes;     /* the vectors of low energy; one without values is the constant */
    int32_t grid[3]; /* the nodes along each axis if they form a grid, and else zeros */
} level_problem;

/* A label below `count` for each node, or UNLABELLED. */
enum { UNLABELLED = -1 };
typedef struct labelling {
    int32_t count;
    int32_t *label;
    int32_t left_out; /* the nodes that are UNLABELLED */
} labelling;

/* Small groups of strongly connected nodes. Group g is node g of the coarser clustering, if there is one. */
typedef struct clustering {
    strength links;   /* its threshold is NULL if nothing is known of this level */
    labelling groups; /* its label is NULL if there are none */
    bool are_boxes;   /* of BOX_SIDE nodes a side, on the level's grid */
    bool sprawls;     /* the graph has no locality, so larger groups would hold few more of its edges */
    const struct clustering *finer, *coarser;
} clustering;

enum { BOX_SIDE = 3 };

#endif
