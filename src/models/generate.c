#include "models/model.h"

#include "models/assemble.h"
#include "runtime/minmax.h"
#include "runtime/random.h"

#include <math.h>
#include <stdlib.h>

enum { SEED_RHS = 1, SEED_COEFFICIENT = 2, SEED_MESH = 3, MIN_CELLS = 2 };

static const double ANISOTROPY = 1e-3;
static const double POISSON_RATIO = 0.3;

/* The cantilever is 5 x 2 x 2 and clamped at x = 0; every other model is fixed on its whole boundary. */
static box domain_of(const model *kind, int32_t cells)
{
    if (kind->discretisation == MODEL_ELASTICITY) {
        const int32_t width = max_int(1, (int32_t)lround(0.4 * cells));
        return (box){3, {cells, width, width}, {1, 0, 0}, {cells, width + 1, width + 1}};
    }
    if (kind->dimension == 3)
        return (box){3, {cells, cells, cells}, {1, 1, 1}, {cells - 1, cells - 1, cells - 1}};
    return (box){2, {cells, cells, 1}, {1, 1, 0}, {cells - 1, cells - 1, 1}};
}

static element element_of(const model *kind, int32_t cells)
{
    if (kind->discretisation == MODEL_ELASTICITY)
        return element_elasticity(1.0 / cells, POISSON_RATIO);
    if (kind->discretisation == MODEL_DIFFERENCES)
        return element_differences(kind->dimension);
    const double conductivity[3] = {1.0, kind->coefficient == COEFFICIENT_ANISOTROPIC ? ANISOTROPY : 1.0,
                                    1.0};
    return element_diffusion(kind->dimension, 1.0 / cells, conductivity);
}

/* The sizes are real numbers here, since no integer need hold them. */
static shingle_error allocate(const model *kind, const box *domain, const element *cell, int64_t memory,
                              stored_matrix *matrix, failure *why)
{
    const double rows = (double)domain->nodes[0] * domain->nodes[1] * domain->nodes[2] * cell->block;
    const double entries =
        rows * (kind->discretisation == MODEL_TRIANGLES ? TRIANGLES_ROW_LENGTH : assemble_row_length(cell));
    const double bytes = 12.0 * entries + 24.0 * rows;
    if (entries > INT32_MAX)
        return FAIL(why, SHINGLE_ERROR_OPTION,
                    "%d cells are too many for model %s: it would have over %d non-zeros", domain->cells[0],
                    kind->name, INT32_MAX);
    if (bytes > (double)memory)
        return FAIL(why, SHINGLE_ERROR_MEMORY,
                    "model %s with %d cells needs %.0f MB, and the memory holds %.0f MB", kind->name,
                    domain->cells[0], bytes / 1e6, (double)memory / 1e6);
    if (!stored_matrix_create((int32_t)rows, (int32_t)rows, (int64_t)entries, matrix))
        return FAIL_MEMORY(why);
    matrix->rhs = malloc((size_t)rows * sizeof *matrix->rhs);
    return matrix->rhs != NULL ? SHINGLE_OK : FAIL_MEMORY(why);
}

static shingle_error fill_matrix(const model *kind, const box *domain, const element *cell,
                                 stored_matrix *matrix, failure *why)
{
    double *coefficient = NULL;
    if (!coefficient_create(kind->coefficient, domain, SEED_COEFFICIENT, &coefficient))
        return FAIL_MEMORY(why);
    if (kind->discretisation == MODEL_TRIANGLES)
        assemble_triangles(domain, SEED_MESH, matrix);
    else
        assemble_cells(domain, cell, coefficient, matrix);
    free(coefficient);
    return SHINGLE_OK;
}

/* An inner hat function integrates to the volume of one cell. */
static void fill_rhs(const model *kind, const box *domain, stored_matrix *matrix)
{
    const double unit_load = 1.0 / (double)box_volume(domain->cells);
    for (int32_t row = 0; row < matrix->rows; row++)
        matrix->rhs[row] = kind->from_paper ? unit_load : 2.0 * random_uniform(SEED_RHS, row) - 1.0;
}

static shingle_error fill_coordinates(const box *domain, model_problem *problem, failure *why)
{
    const int64_t nodes = box_volume(domain->nodes);
    problem->nodes = (int32_t)nodes;
    problem->coordinates = malloc(3 * (size_t)nodes * sizeof *problem->coordinates);
    if (problem->coordinates == NULL)
        return FAIL_MEMORY(why);
    int32_t at[3] = {0};
    do
        for (int32_t axis = 0; axis < 3; axis++)
            problem->coordinates[axis * nodes + box_index(domain->nodes, at)] =
                (double)(domain->first[axis] + at[axis]) / domain->cells[0];
    while (box_advance(domain->nodes, at));
    return SHINGLE_OK;
}

shingle_error model_generate(const model *kind, int32_t cells, int64_t memory, model_problem *problem,
                             failure *why)
{
    *problem = (model_problem){0};
    if (cells < MIN_CELLS)
        return FAIL(why, SHINGLE_ERROR_OPTION, "model %s needs at least %d cells, not %d", kind->name,
                    MIN_CELLS, cells);
    const box domain = domain_of(kind, cells);
    const element cell = element_of(kind, cells);
    if (allocate(kind, &domain, &cell, memory, &problem->matrix, why) != SHINGLE_OK ||
        fill_matrix(kind, &domain, &cell, &problem->matrix, why) != SHINGLE_OK)
        return why->code;
    fill_rhs(kind, &domain, &problem->matrix);
    if (kind->discretisation == MODEL_ELASTICITY)
        return fill_coordinates(&domain, problem, why);
    if (kind->discretisation != MODEL_TRIANGLES)
        for (int32_t axis = 0; axis < 3; axis++)
            problem->grid[axis] = domain.nodes[axis];
    return SHINGLE_OK;
}
