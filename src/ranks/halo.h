/* A rank's part of a level as a square matrix of its own, on which the routines for one machine can work. */
#ifndef RANKS_HALO_H
#define RANKS_HALO_H

#include "ranks/share.h"
#include "sparse/csr.h"

/* A principal submatrix: the rank's own rows first, and then ghosts, layer by layer. */
typedef struct extended_matrix {
    csr a;
    int32_t own;
    int32_t complete; /* the rows before the last layer, which have all their entries */
    int32_t bandwidth;
    local_numbering numbers;
} extended_matrix;

/* With `layers` of ghosts, in whole nodes of `block` unknowns, in work->keep. The result's numbering depends
 * on the pattern alone. */
bool extend_matrix(const workspace *work, rank_group *group, const rank_rows *matrix,
                   const level_share *share, int32_t block, int32_t layers, extended_matrix *result);

#endif
