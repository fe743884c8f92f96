#include "models/assemble.h"

#include <stddef.h>

/* Corner b of cell k, among the cells around a node, couples to that node with this block. */
typedef struct stencil_term {
    int32_t cell;
    const double *block;
} stencil_term;

typedef struct stencil_point {
    int32_t offset[3];
    int32_t terms;
    stencil_term term[MAX_CORNERS];
} stencil_point;

typedef struct stencil {
    int32_t points;
    stencil_point point[27];
} stencil;

/* Bit d of the cell's number says whether it lies above the node along axis d, so the node is the corner
 * with the opposite bits. NULL if the cell does not couple the node to the one at that offset. */
static const double *coupling(const element *cell, int32_t around, const int32_t offset[3])
{
    const int32_t own = cell->corners - 1 - around;
    int32_t other = 0;
    for (int32_t axis = 0; axis < 3; axis++) {
        const int32_t position = ((own >> axis) & 1) + offset[axis];
        if (position < 0 || position > 1)
            return NULL;
        other |= position << axis;
    }
    const double *block = cell->stiffness[own][other];
    for (int32_t k = 0; k < cell->block * cell->block; k++)
        if (block[k] != 0.0)
            return block;
    return NULL;
}

static void build_stencil(const element *cell, stencil *shape)
{
    shape->points = 0;
    for (int32_t k = 0; k < 27; k++) {
        stencil_point point = {.offset = {k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1}};
        for (int32_t around = 0; around < cell->corners; around++) {
            const double *block = coupling(cell, around, point.offset);
            if (block != NULL)
                point.term[point.terms++] = (stencil_term){around, block};
        }
        if (point.terms > 0)
            shape->point[shape->points++] = point;
    }
}

int32_t assemble_row_length(const element *cell)
{
    stencil shape;
    build_stencil(cell, &shape);
    return shape.points * cell->block;
}

/* The coefficients of the cells around a free node; zero outside the box. */
static void gather_cells(const box *domain, const double *coefficient, const int32_t node[3],
                         double around[MAX_CORNERS])
{
    for (int32_t k = 0; k < 1 << domain->dimension; k++) {
        const int32_t at[3] = {domain->first[0] + node[0] - 1 + (k & 1),
                               domain->first[1] + node[1] - 1 + ((k >> 1) & 1),
                               domain->dimension == 3 ? domain->first[2] + node[2] - 1 + (k >> 2) : 0};
        if (!box_contains(domain->cells, at))
            around[k] = 0.0;
        else
            around[k] = coefficient != NULL ? coefficient[box_index(domain->cells, at)] : 1.0;
    }
}

static void assemble_row(const box *domain, const stencil *shape, int32_t block, const int32_t node[3],
                         const double around[MAX_CORNERS], int32_t row, stored_matrix *matrix)
{
    const int32_t block_row = row % block * block;
    int32_t next = matrix->start[row];
    for (int32_t p = 0; p < shape->points; p++) {
        const stencil_point *point = &shape->point[p];
        const int32_t at[3] = {node[0] + point->offset[0], node[1] + point->offset[1],
                               node[2] + point->offset[2]};
        if (!box_contains(domain->nodes, at))
            continue;
        for (int32_t j = 0; j < block; j++) {
            double sum = 0.0;
            for (int32_t t = 0; t < point->terms; t++)
                sum += around[point->term[t].cell] * point->term[t].block[block_row + j];
            matrix->column[next] = (int32_t)box_index(domain->nodes, at) * block + j;
            matrix->value[next++] = sum;
        }
    }
    matrix->start[row + 1] = next;
}

void assemble_cells(const box *domain, const element *cell, const double *coefficient, stored_matrix *matrix)
{
    stencil shape;
    build_stencil(cell, &shape);
    int32_t node[3] = {0};
    int32_t row = 0;
    double around[MAX_CORNERS] = {0};
    do {
        gather_cells(domain, coefficient, node, around);
        for (int32_t i = 0; i < cell->block; i++)
            assemble_row(domain, &shape, cell->block, node, around, row++, matrix);
    } while (box_advance(domain->nodes, node));
}
