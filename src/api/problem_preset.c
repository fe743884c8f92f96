#include "api/problem.h"

#include "runtime/minmax.h"

#include <stdio.h>

typedef struct setting {
    const char *name, *value;
} setting;

static const setting ITERATION[] = {{"cycle", "additive"}, {"precision", "double"}, {"method", "steepest"},
                                    {"stop", "indicator"}, {"tol", "1e-6"},         {NULL, NULL}};

/* The paper tuned these for the plane Laplacian; on other problems they are estimated. */
static const setting TUNING[] = {
    {"relaxation", "0.4"}, {"lambda-min", "0.9"}, {"lambda-max", "3.33"}, {NULL, NULL}};

static shingle_error set_all(shingle_solver *solver, const setting *settings)
{
    shingle_error error = SHINGLE_OK;
    for (; error == SHINGLE_OK && settings->name != NULL; settings++)
        error = shingle_set(solver, settings->name, settings->value);
    return error;
}

/* The overlap stays below half a coarse cell where it can, so that only adjacent subdomains meet. */
static shingle_error set_splitting(const shingle_problem *problem, shingle_solver *solver)
{
    const bool plane = problem->source->dimension == 2;
    const int32_t cells = problem->cells;
    const int32_t coarse_cells = max_int(2, plane ? (cells + 10) / 20 : cells / 8);
    const int32_t overlap = min_int(plane ? 6 : 2, max_int(1, (cells / coarse_cells - 1) / 2));
    const int32_t *nodes = problem->data.grid;
    char grid[40];
    char coarse_text[16];
    char overlap_text[16];
    if (plane)
        (void)snprintf(grid, sizeof grid, "%dx%d", nodes[0], nodes[1]);
    else
        (void)snprintf(grid, sizeof grid, "%dx%dx%d", nodes[0], nodes[1], nodes[2]);
    (void)snprintf(coarse_text, sizeof coarse_text, "%d", coarse_cells);
    (void)snprintf(overlap_text, sizeof overlap_text, "%d", overlap);
    const setting splitting[] = {
        {"grid", grid}, {"coarse-cells", coarse_text}, {"overlap", overlap_text}, {NULL, NULL}};
    return set_all(solver, splitting);
}

shingle_error shingle_problem_preset(const shingle_problem *problem, shingle_solver *solver)
{
    if (problem == NULL || solver == NULL)
        return SHINGLE_ERROR_MISUSE;
    const model *source = problem->source;
    if (source == NULL || !source->from_paper)
        return SHINGLE_OK;
    shingle_error error = set_splitting(problem, solver);
    if (error == SHINGLE_OK)
        error = set_all(solver, ITERATION);
    if (error == SHINGLE_OK && source->dimension == 2 && source->coefficient == COEFFICIENT_ONE)
        error = set_all(solver, TUNING);
    return error;
}
