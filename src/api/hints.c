/* Copies of what the caller knows about the problem. A call that fails leaves the old ones in place. */
#include "api/solver.h"
#include "sparse/sort.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static shingle_error check_finite(shingle_solver *solver, const char *name, int64_t count, int64_t rows,
                                  const double *values)
{
    for (int64_t k = 0; k < count; k++)
        if (!isfinite(values[k]))
            return FAIL(&solver->why, SHINGLE_ERROR_NOT_FINITE, "%s: entry %lld of column %lld is not finite",
                        name, (long long)(k % rows + 1), (long long)(k / rows + 1));
    return SHINGLE_OK;
}

static shingle_error set_dense(shingle_solver *solver, const char *name, int64_t rows, int32_t count,
                               int32_t most_count, const double *values, dense *hint)
{
    dense copy = {0};
    if (values) {
        if (rows < 1 || rows > INT32_MAX || count < 1 || count > most_count)
            return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE,
                        "%s: %lld rows and %d columns; there must be 1 to %d columns", name, (long long)rows,
                        count, most_count);
        if (check_finite(solver, name, rows * count, rows, values) != SHINGLE_OK)
            return solver->why.code;
        copy = (dense){(int32_t)rows, count, malloc((size_t)(rows * count) * sizeof *values)};
        if (!copy.values)
            return FAIL_MEMORY(&solver->why);
        memcpy(copy.values, values, (size_t)(rows * count) * sizeof *values);
    }
    free(hint->values);
    *hint = copy;
    solver->hints_changed = true;
    return SHINGLE_OK;
}

shingle_error shingle_set_coordinates(shingle_solver *solver, int64_t nodes, int32_t dimension,
                                      const double *coordinates)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return set_dense(solver, "coordinates", nodes, dimension, 3, coordinates, &solver->hints.coordinates);
}

shingle_error shingle_set_near_null(shingle_solver *solver, int64_t rows, int32_t count,
                                    const double *vectors)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return set_dense(solver, "near-null", rows, count, MOST_MODES, vectors, &solver->hints.near_null);
}

shingle_error shingle_set_null_space(shingle_solver *solver, int64_t rows, int32_t count,
                                     const double *vectors)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return set_dense(solver, "null-space", rows, count, 1024, vectors, &solver->hints.null_space);
}

/* Replaces each label by its rank among the distinct ones, and returns their number. */
static int32_t rank_labels(int32_t rows, const int32_t *labels, int32_t *distinct, int32_t *rank)
{
    memcpy(distinct, labels, (size_t)rows * sizeof *labels);
    sort_entries(rows, distinct, NULL);
    int32_t count = 1;
    for (int32_t i = 1; i < rows; i++)
        if (distinct[i] != distinct[count - 1])
            distinct[count++] = distinct[i];
    for (int32_t i = 0; i < rows; i++)
        rank[i] = lower_bound(distinct, 0, count, labels[i]);
    return count;
}

shingle_error shingle_set_partition(shingle_solver *solver, int64_t rows, const int32_t *labels)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (labels && (rows < 1 || rows > INT32_MAX))
        return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE, "the partition has %lld rows", (long long)rows);
    for (int64_t i = 0; labels && i < rows; i++)
        if (labels[i] < 0)
            return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE,
                        "the partition's label in row %lld is negative", (long long)i + 1);
    int32_t *rank = labels ? malloc(2 * (size_t)rows * sizeof *rank) : NULL;
    if (labels && !rank)
        return FAIL_MEMORY(&solver->why);
    free(solver->hints.partition);
    solver->hints.partition = rank;
    solver->hints.partition_rows = (int32_t)rows;
    solver->hints.partition_count = rank ? rank_labels((int32_t)rows, labels, rank + rows, rank) : 0;
    solver->hints_changed = true;
    return SHINGLE_OK;
}

static shingle_error check_starts(shingle_solver *solver, const char *name, int32_t count,
                                  const int32_t *start, int32_t least_length)
{
    if (count < 1 || start[0] != 0)
        return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE,
                    "%s must have at least one start, and the first must be 0", name);
    for (int32_t k = 0; k < count; k++)
        if ((int64_t)start[k + 1] - start[k] < least_length)
            return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE, "%s: start[%d] = %d cannot follow %d", name,
                        k + 1, start[k + 1], start[k]);
    return SHINGLE_OK;
}

shingle_error shingle_set_splitting(shingle_solver *solver, int32_t count, const int32_t *start,
                                    const int32_t *indices)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!start != !indices)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "one of the splitting's two arrays is NULL");
    int32_t *copy = NULL;
    if (start) {
        if (check_starts(solver, "the splitting", count, start, 1) != SHINGLE_OK)
            return solver->why.code;
        copy = malloc(((size_t)count + 1 + (size_t)start[count]) * sizeof *copy);
        if (!copy)
            return FAIL_MEMORY(&solver->why);
        memcpy(copy, start, ((size_t)count + 1) * sizeof *copy);
        memcpy(copy + count + 1, indices, (size_t)start[count] * sizeof *copy);
    }
    free(solver->hints.set_start);
    solver->hints.set_count = copy ? count : 0;
    solver->hints.set_start = copy;
    solver->hints.set_member = copy ? copy + count + 1 : NULL;
    solver->hints_changed = true;
    return SHINGLE_OK;
}

static shingle_error check_basis(shingle_solver *solver, const csr *basis)
{
    if (check_starts(solver, "the coarse basis", basis->rows, basis->start, 0) != SHINGLE_OK)
        return solver->why.code;
    if (basis->columns < 1 || basis->columns > basis->rows)
        return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE, "the coarse basis has %d columns for %d rows",
                    basis->columns, basis->rows);
    for (int32_t k = 0; k < csr_entries(basis); k++)
        if (basis->column[k] < 0 || basis->column[k] >= basis->columns)
            return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE,
                        "the coarse basis holds the column index %d, outside 0 to %d", basis->column[k],
                        basis->columns - 1);
    return check_finite(solver, "the coarse basis's values", csr_entries(basis), INT32_MAX, basis->value);
}

shingle_error shingle_set_coarse_basis(shingle_solver *solver, int32_t rows, int32_t count,
                                       const int32_t *row_start, const int32_t *columns, const double *values)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!row_start != !columns || !row_start != !values)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "some of the coarse basis's three arrays are NULL");
    csr copy = {0};
    if (row_start) {
        if (check_basis(solver, &(csr){rows, count, row_start, columns, values}) != SHINGLE_OK)
            return solver->why.code;
        const size_t entries = (size_t)row_start[rows];
        double *block = malloc(entries * sizeof *values + (entries + (size_t)rows + 1) * sizeof *columns);
        if (!block)
            return FAIL_MEMORY(&solver->why);
        int32_t *indices = (int32_t *)(block + entries);
        copy =
            (csr){rows, count, memcpy(indices + entries, row_start, ((size_t)rows + 1) * sizeof *row_start),
                  memcpy(indices, columns, entries * sizeof *columns),
                  memcpy(block, values, entries * sizeof *values)};
    }
    free((void *)solver->hints.coarse_basis.value);
    solver->hints.coarse_basis = copy;
    solver->hints_changed = true;
    return SHINGLE_OK;
}

/* Stored zeros do not count. */
static shingle_error read_edge(shingle_solver *solver, const csr *g, int32_t e, edge *result)
{
    double value[2] = {0};
    int32_t ends = 0;
    *result = (edge){0};
    for (int32_t k = g->start[e]; k < g->start[e + 1]; k++) {
        if (g->column[k] < 0 || g->column[k] >= g->columns)
            return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE,
                        "the gradient holds the column index %d, outside 0 to %d", g->column[k],
                        g->columns - 1);
        if (!isfinite(g->value[k]))
            return FAIL(&solver->why, SHINGLE_ERROR_NOT_FINITE, "row %d of the gradient is not finite",
                        e + 1);
        if (g->value[k] != 0.0 && ends++ < 2) {
            result->end[ends - 1] = g->column[k];
            value[ends - 1] = g->value[k];
        }
    }
    if (ends != 0 && ends != 2)
        return FAIL(
            &solver->why, SHINGLE_ERROR_STRUCTURE,
            "row %d of the gradient is no edge: it must have 2 entries, not %d (lowest-order elements, "
            "with the vertices on the boundary)",
            e + 1, ends);
    const double rounding = 1e-6; /* of a file with few digits */
    if (ends == 2 &&
        (result->end[0] == result->end[1] || fabs(value[0] + value[1]) > rounding * fabs(value[1])))
        return FAIL(
            &solver->why, SHINGLE_ERROR_STRUCTURE,
            "row %d of the gradient is no edge: its entries %g and %g must be opposite, and in two columns",
            e + 1, value[0], value[1]);
    result->slope = value[1];
    return SHINGLE_OK;
}

shingle_error shingle_set_gradient(shingle_solver *solver, int32_t edges, int32_t vertices,
                                   const int32_t *row_start, const int32_t *columns, const double *values)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!row_start != !columns || !row_start != !values)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "some of the gradient's three arrays are NULL");
    discrete_gradient copy = {0};
    if (row_start) {
        if (edges < 1 || edges > INT32_MAX / 2 || vertices < 2)
            return FAIL(&solver->why, SHINGLE_ERROR_STRUCTURE, "the gradient has %d edges and %d vertices",
                        edges, vertices);
        if (check_starts(solver, "the gradient", edges, row_start, 0) != SHINGLE_OK)
            return solver->why.code;
        copy = (discrete_gradient){edges, vertices, malloc((size_t)edges * sizeof *copy.edges)};
        if (!copy.edges)
            return FAIL_MEMORY(&solver->why);
    }
    for (int32_t e = 0; e < copy.rows; e++) {
        if (read_edge(solver, &(csr){edges, vertices, row_start, columns, values}, e, &copy.edges[e])) {
            free(copy.edges);
            return solver->why.code;
        }
    }
    free(solver->hints.gradient.edges);
    solver->hints.gradient = copy;
    solver->hints_changed = true;
    return SHINGLE_OK;
}

static shingle_error set_per_subproblem(shingle_solver *solver, const char *name, int32_t count,
                                        const double *values, per_subproblem *held)
{
    if (values && count < 1)
        return FAIL(&solver->why, SHINGLE_ERROR_OPTION, "%s: the count is %d", name, count);
    for (int32_t s = 0; values && s < count; s++)
        if (!(values[s] > 0.0) || isinf(values[s]))
            return FAIL(&solver->why, SHINGLE_ERROR_OPTION,
                        "%s must be positive and finite, but number %d is %g", name, s + 1, values[s]);
    double *copy = values ? malloc((size_t)count * sizeof *copy) : NULL;
    if (values && !copy)
        return FAIL_MEMORY(&solver->why);
    free(held->values);
    *held = (per_subproblem){count, copy ? memcpy(copy, values, (size_t)count * sizeof *copy) : NULL};
    solver->faults_bound = false;
    solver->context.ends_generation = solver->analysed_generation = -1;
    return SHINGLE_OK;
}

shingle_error shingle_set_weights(shingle_solver *solver, int32_t count, const double *weights)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return set_per_subproblem(solver, "weights", count, weights, &solver->hints.weights);
}

shingle_error shingle_set_probabilities(shingle_solver *solver, int32_t count, const double *probabilities)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    return set_per_subproblem(solver, "probabilities", count, probabilities, &solver->hints.chances);
}

shingle_error shingle_set_subspace_solver(shingle_solver *solver, shingle_subspace_solver solve,
                                          void *context)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    solver->hints.callback = (subspace_callback){solve, context};
    solver->hints_changed = true;
    return SHINGLE_OK;
}
