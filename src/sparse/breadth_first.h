/* Breadth-first orders of a matrix's graph, which make its profile narrow and cut it into compact pieces. */
#ifndef SPARSE_BREADTH_FIRST_H
#define SPARSE_BREADTH_FIRST_H

#include "sparse/csr.h"

/* Reorders the `count` nodes in `order`, which must be those whose entry of `state` is `tag`: component by
 * component, each from a node at its rim. `queue` is work space for `count`. Their state ends as tag + 2, and
 * no other node may have the state tag + 1. */
void breadth_first_order(const csr *graph, int32_t count, int32_t *order, int32_t *state, int32_t tag,
                         int32_t *queue);

#endif
