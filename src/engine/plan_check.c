#include "engine/steps.h"

#include <stdlib.h>

static shingle_error check_length(const char *name, bool given, int32_t length, int32_t rows, failure *why)
{
    if (given && length != rows)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "%s has %d rows, but the matrix has %d", name, length,
                    rows);
    return SHINGLE_OK;
}

/* Every unknown must lie in some subspace, and in none twice. */
static shingle_error check_sets(const problem_hints *hints, int32_t rows, failure *why)
{
    int32_t *last_set = calloc((size_t)rows, sizeof *last_set);
    shingle_error error = last_set ? SHINGLE_OK : FAIL_MEMORY(why);
    for (int32_t s = 0; s < hints->set_count && error == SHINGLE_OK; s++) {
        for (int32_t k = hints->set_start[s]; k < hints->set_start[s + 1] && error == SHINGLE_OK; k++) {
            const int32_t i = hints->set_member[k];
            if (i < 0 || i >= rows || last_set[i] == s + 1)
                error = FAIL(why, SHINGLE_ERROR_STRUCTURE, "subspace %d holds the index %d %s", s, i,
                             i < 0 || i >= rows ? "outside the matrix" : "twice");
            else
                last_set[i] = s + 1;
        }
    }
    for (int32_t i = 0; i < rows && error == SHINGLE_OK; i++)
        if (last_set[i] == 0)
            error = FAIL(why, SHINGLE_ERROR_STRUCTURE, "no subspace holds the index %d", i);
    free(last_set);
    return error;
}

static const char *const eliminated_advice = "; if rollers or a plane of symmetry have eliminated some "
                                             "unknowns of a node, give the rigid-body modes on "
                                             "the remaining ones as near-null instead";

static shingle_error check_nodes(const char *name, const char *advice, int64_t nodes, int32_t block,
                                 int32_t rows, failure *why)
{
    if (rows % nodes != 0 || rows / nodes > MOST_MODES || (block > 0 && nodes * block != rows))
        return FAIL(
            why, SHINGLE_ERROR_OPTION,
            "%s gives %lld nodes, which does not fit %d unknowns with the same number (block-size, at "
            "most %d) to each%s",
            name, (long long)nodes, rows, MOST_MODES, advice);
    return SHINGLE_OK;
}

static shingle_error check_counts(const splitting_plan *plan, const problem_hints *hints, int32_t rows,
                                  failure *why)
{
    const int32_t given = hints->set_start ? hints->set_count : hints->partition ? hints->partition_count : 0;
    if (plan->subdomains > rows)
        return FAIL(why, SHINGLE_ERROR_OPTION, "subdomains is %d, but the matrix has only %d rows",
                    plan->subdomains, rows);
    if (given > 0 && plan->subdomains > 0 && plan->subdomains != given)
        return FAIL(why, SHINGLE_ERROR_OPTION, "subdomains is %d, but the given partition has %d parts",
                    plan->subdomains, given);
    if (plan->block_size > 0 && rows % plan->block_size != 0)
        return FAIL(why, SHINGLE_ERROR_OPTION, "block-size %d does not divide the %d rows", plan->block_size,
                    rows);
    if (hints->near_null.values && hints->near_null.count > MOST_MODES)
        return FAIL(why, SHINGLE_ERROR_OPTION, "near-null has %d vectors; at most %d can be used",
                    hints->near_null.count, MOST_MODES);
    if (hints->callback.solve && !hints->set_start)
        return FAIL(why, SHINGLE_ERROR_MISUSE, "a subspace solver needs shingle_set_splitting()");
    return SHINGLE_OK;
}

static shingle_error check_same_nodes(const dense *points, int64_t grid_nodes, failure *why)
{
    if (points->values && grid_nodes > 0 && points->rows != grid_nodes)
        return FAIL(why, SHINGLE_ERROR_OPTION, "grid gives %lld nodes, but coordinates gives %d",
                    (long long)grid_nodes, points->rows);
    return SHINGLE_OK;
}

static shingle_error check_gradient(const splitting_plan *plan, const problem_hints *hints, int32_t rows,
                                    failure *why)
{
    const dense *points = &hints->coordinates;
    if (check_length("the gradient", true, hints->gradient.rows, rows, why) != SHINGLE_OK)
        return why->code;
    if (!points->values || points->count < 2)
        return FAIL(why, SHINGLE_ERROR_OPTION,
                    "the gradient needs coordinates, 2 or 3 for each of its %d vertices",
                    hints->gradient.vertices);
    if (points->rows != hints->gradient.vertices)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE,
                    "the gradient has %d vertices (columns), but coordinates gives %d",
                    hints->gradient.vertices, points->rows);
    const char *rival = hints->near_null.values     ? "near-null"
                        : hints->coarse_basis.start ? "a coarse basis"
                        : hints->set_start          ? "a splitting"
                        : plan->grid[0] > 0         ? "grid"
                        : plan->block_size > 1      ? "block-size"
                                                    : NULL;
    return rival ? FAIL(why, SHINGLE_ERROR_OPTION, "the gradient cannot be combined with %s", rival)
                 : SHINGLE_OK;
}

shingle_error plan_check(const splitting_plan *plan, const problem_hints *hints, int32_t rows, failure *why)
{
    const dense *points = &hints->coordinates;
    const int64_t grid_nodes = (int64_t)plan->grid[0] * plan->grid[1] * plan->grid[2];
    const bool refused =
        check_counts(plan, hints, rows, why) ||
        check_length("near-null", hints->near_null.values, hints->near_null.rows, rows, why) ||
        check_length("null-space", hints->null_space.values, hints->null_space.rows, rows, why) ||
        check_length("the partition", hints->partition, hints->partition_rows, rows, why) ||
        check_length("the coarse basis", hints->coarse_basis.start, hints->coarse_basis.rows, rows, why) ||
        (hints->gradient.edges ? check_gradient(plan, hints, rows, why)
                               : points->values && check_nodes("coordinates", eliminated_advice, points->rows,
                                                               plan->block_size, rows, why)) ||
        (grid_nodes > 0 && check_nodes("grid", "", grid_nodes, plan->block_size, rows, why)) ||
        check_same_nodes(points, grid_nodes, why) || (hints->set_start && check_sets(hints, rows, why));
    return refused ? why->code : SHINGLE_OK;
}
