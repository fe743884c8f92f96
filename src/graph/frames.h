/* Frames in which coupled fields come apart. Node v gets a basis T_v of its unknowns, such that every block
 * T_u^T A_uv T_v is nearly diagonal and negative: each of the new fields is then diffusion by itself.
 *
 * Nothing is assumed of the slow vectors. The singular vectors of the block between two nodes pair up the
 * directions in which they move together at the least energy, so the orthogonal polar factor of -A_uv carries
 * a frame from v to u. Frames are carried along a spanning forest, and each tree is judged by itself. */
#ifndef GRAPH_FRAMES_H
#define GRAPH_FRAMES_H

#include "graph/nodes.h"

enum { MOST_FIELDS = 16 };

typedef enum frame_kind {
    FRAME_ORTHOGONAL, /* for blocks as they are given: the slow vectors are then constant in each field */
    FRAME_NORMALISED, /* T_v^T A_vv T_v = I, which undoes any scaling, but leaves their sizes unknown */
    FRAME_NONE        /* the tree's fields do not come apart */
} frame_kind;

typedef struct frame_set {
    int64_t *start; /* by node: where T_v begins, row after row */
    double *basis;
    uint8_t *kind;      /* by node */
    int32_t turned;     /* the unknowns in nodes of several that have a frame */
    double exact_share; /* of the nodes, those with several fields that come apart all but exactly */
} frame_set;

/* In work->keep; false when out of memory. */
bool find_frames(const workspace *work, const csr *a, const node_set *nodes, const csr *graph,
                 frame_set *frames);

#endif
