/* A box of equal square or cubic cells, and the nodes in it that carry unknowns. */
#ifndef MODELS_BOX_H
#define MODELS_BOX_H

#include <stdbool.h>
#include <stdint.h>

/* Cells and nodes are numbered with x fastest. A plane box has one layer of each along z. */
typedef struct box {
    int32_t dimension;
    int32_t cells[3];
    int32_t first[3]; /* the first free node along each axis */
    int32_t nodes[3]; /* the number of free nodes along it */
} box;

static inline int64_t box_volume(const int32_t extent[3])
{
    return (int64_t)extent[0] * extent[1] * extent[2];
}

static inline int64_t box_index(const int32_t extent[3], const int32_t at[3])
{
    return at[0] + (int64_t)extent[0] * (at[1] + (int64_t)extent[1] * at[2]);
}

static inline bool box_contains(const int32_t extent[3], const int32_t at[3])
{
    return at[0] >= 0 && at[0] < extent[0] && at[1] >= 0 && at[1] < extent[1] && at[2] >= 0 &&
           at[2] < extent[2];
}

/* Steps to the next position in the numbering; false after the last. */
static inline bool box_advance(const int32_t extent[3], int32_t at[3])
{
    for (int32_t axis = 0; axis < 3; axis++) {
        if (++at[axis] < extent[axis])
            return true;
        at[axis] = 0;
    }
    return false;
}

#endif
