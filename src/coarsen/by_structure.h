/* The two coarse spaces that by_structure() tries before it aggregates. Each answers COARSENING_STALLED if it
 * does not apply, and keeps what it needs meanwhile in work->keep. */
#ifndef COARSEN_BY_STRUCTURE_H
#define COARSEN_BY_STRUCTURE_H

#include "coarsen/coarsening.h"
#include "graph/nodes.h"

/* A level's nodes, and their graph. */
typedef struct node_structure {
    node_set nodes;
    csr graph;
} node_structure;

/* A level is spent on a part that holds one unknown in this many. */
enum { SMALLEST_PART = 32 };

/* What must outlast the call goes to `lasting`. */
coarsening_result eliminate_clearings(const workspace *work, arena *lasting,
                                      const coarsening_request *request, const node_structure *found,
                                      int32_t fewest_rows, coarse_space *space);
coarsening_result decouple_fields(const workspace *work, arena *lasting, const coarsening_request *request,
                                  const node_structure *found, coarse_space *space);

#endif
