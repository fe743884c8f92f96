/* Which rank works on which rows of a level. That need not be the rank that has them at first. */
#ifndef RANKS_SHARE_H
#define RANKS_SHARE_H

#include "ranks/rows.h"
#include "sparse/csr.h"

/* A row's number is the one that it came with, and its position is the one by which `ranges` deal it out. */
typedef struct level_share {
    const int64_t *ranges; /* of whole nodes */
    /* If positions and numbers differ: the numbers of this rank's rows, and the position of each node's first
     * row, as a vector that is distributed by node_ranges. Otherwise all three are NULL. */
    const int64_t *own_numbers;
    const int64_t *node_position, *node_ranges;
} level_share;

/* These fill work->keep. */

/* Keeps the order of the rows, and gathers them on fewer ranks if each would have too few to be worth its
 * messages; or on a single one. Only a rank that has rows gets any. False when out of memory. */
bool share_in_order(const workspace *work, const rank_group *group, const int64_t *given, int32_t block,
                    bool single, level_share *share);

/* Replaces that share by compact regions of the matrix's graph, if its ranges cut many connections, as they
 * do in the numbering of a mesh generator. */
bool share_by_regions(const workspace *work, rank_group *group, const rank_rows *matrix, int32_t block,
                      level_share *share);

/* Turns numbers into positions, in place. */
bool share_find_positions(const workspace *work, rank_group *group, const level_share *share, int32_t block,
                          int32_t count, int64_t *numbers);

/* A principal submatrix: the rank's own rows first, and then ghosts, layer by layer. */
typedef struct extended_matrix {
    csr a;
    int32_t own;
    int32_t complete; /* the rows before the last layer, which have all their entries */
    int32_t bandwidth;
    local_numbering numbers;
} extended_matrix;

/* With `layers` of ghosts, in whole nodes of `block` unknowns. The result's numbering depends
 * on the pattern alone. */
bool extend_matrix(const workspace *work, rank_group *group, const rank_rows *matrix,
                   const level_share *share, int32_t block, int32_t layers, extended_matrix *result);

#endif
