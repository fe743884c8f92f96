/* A coarse space that the caller has made. */
#include "coarsen/coarsening.h"
#include "coarsen/transfer.h"

static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    const csr *basis = context;
    transfer *interpolation = &space->interpolation;
    const int32_t entries = csr_entries(basis);
    double *largest = ARENA_ZEROED(work->scratch, double, basis->columns);
    if (!largest ||
        !transfer_create(request->entries, basis->rows, basis->columns, 1, entries, interpolation))
        return COARSENING_NO_MEMORY;
    /* Scaling a column keeps the space, and brings it into the range of single precision. */
    for (int32_t k = 0; k < entries; k++)
        largest[basis->column[k]] = max_real(largest[basis->column[k]], fabs(basis->value[k]));
    int32_t used = 0;
    for (int32_t i = 0; i < basis->rows; i++) {
        interpolation->start[i] = used;
        for (int32_t k = basis->start[i]; k < basis->start[i + 1]; k++) {
            interpolation->column[used] = basis->column[k];
            interpolation->value[used] = (float)(basis->value[k] / largest[basis->column[k]]);
            used += basis->value[k] != 0.0 && interpolation->value[used] != 0.0F;
        }
    }
    interpolation->start[basis->rows] = used;
    return COARSENED;
}

coarsening given_basis(const csr *basis)
{
    return (coarsening){coarsen, basis, 1, .crosses_borders = false};
}
