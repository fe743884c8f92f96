/* Each space has a function for a vertex, which lives on the edges that meet there. For an edge e from vertex
 * i to vertex j, the gradient G has -s_e and s_e, and the interpolation Pi_k of the vector fields along axis
 * k has (G x_k)_e / 2 at both ends. */
#include "coarsen/auxiliary_spaces.h"

#include "coarsen/transfer.h"
#include "sparse/symmetry.h"

#include <math.h>

enum { GRADIENTS = 0, UNUSED = -1 };

/* Below this share of what the diagonal alone gives it, the energy of a vertex's gradient is rounding noise:
 * there is no mass term there, and nothing to correct. */
static const double least_energy_share = 1e-13;
/* An edge whose extent along an axis is below this share of its length is at right angles to it. */
static const double right_angle = 1e-6;
/* The functions may be dependent: G annuls constants, and on a grid Pi_k annuls what alternates along axis k.
 */
static const double dependence_shift = 1e-7;

/* One space's two entries in each row. */
typedef struct edge_weights {
    const csr *a;
    const edge *edges;
    double (*weight)[2];
} edge_weights;

static double extent(const dense *points, const edge *along, int32_t axis)
{
    const double *x = points->values + (int64_t)axis * points->rows;
    return x[along->end[1]] - x[along->end[0]];
}

/* (G x_k)_e */
static double tangent(const dense *points, const edge *along, int32_t axis)
{
    double length = 0.0;
    for (int32_t k = 0; k < points->count; k++)
        length = max_real(length, fabs(extent(points, along, k)));
    const double own = extent(points, along, axis);
    return fabs(own) > right_angle * length ? along->slope * own : 0.0;
}

/* Scaling all the functions alike keeps the space and its constants, and suits single precision. */
static void weigh_edges(const edge_mesh *mesh, int32_t space, const edge_weights *p)
{
    double largest = 0.0;
    for (int32_t e = 0; e < p->a->rows; e++) {
        const edge *along = &p->edges[e];
        /* An edge on a wall stands alone, if it was kept in the matrix. The sweeps solve it exactly. */
        p->weight[e][1] = row_stands_alone(p->a, e) ? 0.0
                          : space == GRADIENTS      ? along->slope
                                                    : tangent(&mesh->coordinates, along, space - 1);
        largest = max_real(largest, fabs(p->weight[e][1]));
    }
    for (int32_t e = 0; e < p->a->rows; e++) {
        p->weight[e][1] = largest > 0.0 ? (float)(p->weight[e][1] / largest) : 0.0;
        p->weight[e][0] = space == GRADIENTS ? -p->weight[e][1] : p->weight[e][1];
    }
}

typedef struct vertex_energy {
    double whole, diagonal; /* g^T A g and g^T diag(A) g, for the vertex's function g */
} vertex_energy;

static void add_energies(const edge_weights *p, int32_t e, vertex_energy *energy)
{
    const csr *a = p->a;
    const int32_t *end = p->edges[e].end;
    double image[2] = {0}; /* (A g)_e for the two ends */
    for (int32_t k = a->start[e]; k < a->start[e + 1]; k++) {
        const int32_t *other = p->edges[a->column[k]].end;
        const double pull = a->value[k] * p->weight[a->column[k]][1];
        for (int32_t side = 0; side < 2; side++)
            image[side] += pull * ((other[1] == end[side]) - (other[0] == end[side]));
    }
    const double diagonal = csr_find(a, e, e);
    for (int32_t side = 0; side < 2; side++) {
        const double weight = p->weight[e][side];
        energy[end[side]].whole += weight * image[side];
        energy[end[side]].diagonal += weight * weight * diagonal;
    }
}

/* Gives each vertex its column or UNUSED, in the order in which the edges meet them, which keeps their
 * locality. Returns the number of columns, or -1 when out of memory. */
static int32_t number_vertices(arena *scratch, const edge_weights *p, int32_t space, int32_t vertices,
                               int32_t *column)
{
    vertex_energy *energy = ARENA_ZEROED(scratch, vertex_energy, vertices);
    int32_t *met = ARENA_NEW(scratch, int32_t, vertices + 1);
    int32_t count = 0;
    if (!energy || !met)
        return -1;
    for (int32_t v = 0; v < vertices; v++)
        column[v] = UNUSED;
    for (int32_t e = 0; e < p->a->rows; e++) {
        if (p->weight[e][1] == 0.0)
            continue;
        for (int32_t side = 0; side < 2; side++) {
            met[count] = p->edges[e].end[side];
            count += column[met[count]] == UNUSED;
            column[p->edges[e].end[side]] = 0;
        }
        if (space == GRADIENTS)
            add_energies(p, e, energy);
    }
    int32_t columns = 0;
    for (int32_t k = 0; k < count; k++) {
        const int32_t v = met[k];
        const bool useful = space != GRADIENTS || energy[v].whole > least_energy_share * energy[v].diagonal;
        column[v] = useful ? columns++ : UNUSED;
    }
    return columns;
}

static bool assemble(arena *entries, const edge_weights *p, const int32_t *column, int32_t columns,
                     transfer *map)
{
    const int32_t rows = p->a->rows;
    if (!transfer_create(entries, rows, columns, 1, 2 * (int64_t)rows, map))
        return false;
    int32_t used = 0;
    for (int32_t e = 0; e < rows; e++) {
        map->start[e] = used;
        for (int32_t side = 0; side < 2; side++) {
            map->column[used] = column[p->edges[e].end[side]];
            map->value[used] = (float)p->weight[e][side];
            used += map->column[used] != UNUSED && map->value[used] != 0.0F;
        }
    }
    map->start[rows] = used;
    return true;
}

static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    const edge_mesh *mesh = context;
    const discrete_gradient *g = &mesh->gradient;
    const edge_weights p = {&request->fine->a, g->edges,
                            arena_alloc(work->scratch, g->rows, sizeof *p.weight)};
    int32_t *column = ARENA_NEW(work->scratch, int32_t, g->vertices);
    if (!p.weight || !column)
        return COARSENING_NO_MEMORY;
    team_begins(work->team, DOING_INTERPOLATION);
    weigh_edges(mesh, request->space, &p);
    const int32_t columns = number_vertices(work->scratch, &p, request->space, g->vertices, column);
    if (columns <= 0)
        return columns == 0 ? COARSENING_NEEDLESS : COARSENING_NO_MEMORY;
    space->modes.rows = columns;
    space->shift = dependence_shift;
    space->next = smoothed_aggregation(NULL);
    return assemble(request->entries, &p, column, columns, &space->interpolation) ? COARSENED
                                                                                  : COARSENING_NO_MEMORY;
}

coarsening auxiliary_spaces(const edge_mesh *mesh)
{
    return (coarsening){coarsen, mesh, 1 + mesh->coordinates.count, .crosses_borders = false};
}
