/* The interpolation from decoupled fields, for fields.c. */
#ifndef COARSEN_FIELDS_H
#define COARSEN_FIELDS_H

#include "coarsen/by_structure.h"
#include "graph/frames.h"

/* Each of these nodes has one coarse unknown in each of the first few fields, and all its rows of P have
 * those columns. */
typedef struct field_layout {
    node_structure framed;
    const transfer *p;
    bool *unknown_size; /* by coarse unknown: the slow vector is not known to be 1 there */
} field_layout;

static inline int32_t first_row_of(const field_layout *layout, int32_t v)
{
    return layout->framed.nodes.member[layout->framed.nodes.start[v]];
}

static inline int32_t field_count(const field_layout *layout, int32_t v)
{
    return layout->p->start[first_row_of(layout, v) + 1] - layout->p->start[first_row_of(layout, v)];
}

static inline const int32_t *fields_of(const field_layout *layout, int32_t v)
{
    return layout->p->column + layout->p->start[first_row_of(layout, v)];
}

/* P goes to `entries`, and the rest to work->keep. False when out of memory. */
bool interpolate_fields(const workspace *work, const csr *a, const node_structure *found,
                        const frame_set *frames, arena *entries, transfer *p, field_layout *layout);

#endif
