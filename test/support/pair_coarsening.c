/* A second coarsening, made from the part's header alone: each unknown pairs with its strongest free
 * neighbour. */
#include "coarsen/coarsening.h"

coarsening pair_coarsening(void);

static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    const csr *a = &request->fine->a;
    transfer *p = &space->interpolation;
    (void)context;
    (void)work;
    *p = (transfer){a->rows,
                    0,
                    1,
                    ARENA_NEW(request->entries, int32_t, a->rows + 1),
                    ARENA_NEW(request->entries, int32_t, a->rows),
                    ARENA_NEW(request->entries, float, a->rows)};
    if (arena_failed(request->entries))
        return COARSENING_NO_MEMORY;
    for (int32_t i = 0; i < a->rows; i++) {
        p->start[i] = i;
        p->column[i] = UNLABELLED;
        p->value[i] = 1.0F;
    }
    p->start[a->rows] = a->rows;
    for (int32_t i = 0; i < a->rows; i++) {
        int32_t best = -1;
        if (p->column[i] != UNLABELLED)
            continue;
        p->column[i] = p->columns++;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            if (p->column[a->column[k]] == UNLABELLED && (best < 0 || a->value[k] < a->value[best]))
                best = k;
        if (best >= 0)
            p->column[a->column[best]] = p->column[i];
    }
    space->next = pair_coarsening();
    return p->columns < a->rows ? COARSENED : COARSENING_STALLED;
}

coarsening pair_coarsening(void)
{
    return (coarsening){coarsen, NULL, 1, .crosses_borders = false};
}
