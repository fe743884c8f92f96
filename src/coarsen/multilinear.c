/* The paper's coarse space: a hat function at each inner corner of a grid's boxes. */
#include "coarsen/coarsening.h"
#include "coarsen/transfer.h"
#include "graph/grid.h"

/* The one or two coarse lines whose hat functions reach a node. */
typedef struct hats {
    int32_t count;
    int32_t line[2];
    double weight[2];
} hats;

static int32_t coarse_lines(const box_grid *grid, int32_t axis)
{
    return grid->nodes[axis] == 1 ? 1 : grid->boxes[axis] - 1;
}

static hats hats_at(const box_grid *grid, int32_t axis, int32_t node)
{
    if (grid->nodes[axis] == 1)
        return (hats){1, {0, 0}, {1.0, 0.0}};
    int32_t b = (int32_t)((int64_t)node * grid->boxes[axis] / (grid->nodes[axis] + 1));
    while (box_edge(grid, axis, b + 1) <= node + 1)
        b++;
    const int32_t edge = box_edge(grid, axis, b);
    const double along = (double)(node + 1 - edge) / (box_edge(grid, axis, b + 1) - edge);
    hats found = {0};
    if (b > 0) {
        found.line[found.count] = b - 1;
        found.weight[found.count++] = 1.0 - along;
    }
    if (b < coarse_lines(grid, axis) && along > 0.0) {
        found.line[found.count] = b;
        found.weight[found.count++] = along;
    }
    return found;
}

static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    const box_grid *grid = context;
    transfer *p = &space->interpolation;
    (void)work;
    const int32_t rows = grid_unknowns(grid);
    const int32_t lines[3] = {coarse_lines(grid, 0), coarse_lines(grid, 1), coarse_lines(grid, 2)};
    const int64_t room = (int64_t)rows * (grid->nodes[2] > 1 ? 8 : 4);
    if (!transfer_create(request->entries, rows, lines[0] * lines[1] * lines[2] * grid->block, 1, room, p))
        return COARSENING_NO_MEMORY;
    int32_t used = 0;
    for (int32_t i = 0; i < rows; i++) {
        const int32_t node = i / grid->block;
        const hats x = hats_at(grid, 0, node % grid->nodes[0]);
        const hats y = hats_at(grid, 1, node / grid->nodes[0] % grid->nodes[1]);
        const hats z = hats_at(grid, 2, node / grid->nodes[0] / grid->nodes[1]);
        p->start[i] = used;
        for (int32_t k = 0; k < x.count * y.count * z.count; k++) {
            const int32_t a = k % x.count;
            const int32_t b = k / x.count % y.count;
            const int32_t c = k / x.count / y.count;
            p->column[used] =
                ((z.line[c] * lines[1] + y.line[b]) * lines[0] + x.line[a]) * grid->block + i % grid->block;
            p->value[used++] = (float)(x.weight[a] * y.weight[b] * z.weight[c]);
        }
    }
    p->start[rows] = used;
    return COARSENED;
}

coarsening multilinear_functions(const box_grid *grid)
{
    return (coarsening){coarsen, grid, 1, .crosses_borders = false};
}
