#include "strategy/recipe.h"

#include "runtime/minmax.h"
#include "strategy/learning.h"
#include "strategy/modes.h"

#include <math.h>

/* A coarse level is factored whole from a hundredth of the unknowns down, within these bounds, and while even
 * a dense factor would be small beside the matrix. That is cheaper than more levels, and exact. */
enum { LEAST_EXACT_ROWS = 200, MOST_EXACT_ROWS = 1000 };

/* The entries of all the coarse matrices, beside the finest one's. */
static const double usual_fill = 2.5;
/* Boxes ignore the coefficients, so a grid is used only where the diagonal varies by at most this factor. */
static const double even_range = 100.0;
/* A negligible share of the rows. So many, as at a boundary, need not be diagonally dominant for the usual
 * damping. */
static const double few_rows = 0.01;

/* Strips have no inner corner for a coarse function, and get aggregates instead. */
static bool has_multilinear_space(const splitting_plan *plan, const box_grid *grid)
{
    bool has_corners = plan->coarse_cells > 0;
    for (int32_t axis = 0; axis < 3; axis++)
        has_corners &= grid->boxes[axis] > (grid->nodes[axis] > 1);
    return has_corners;
}

/* Those levels bring their own subdomains, and know no modes but one. */
static bool may_use_structure(const setup_input *in)
{
    const splitting_plan *plan = in->plan;
    const bool own_overlap = plan->overlap < 0 || (plan->overlap == 0 && plan->cycle == CYCLE_SYMMETRIC);
    return may_learn(in) && in->learnt->modes.count <= 1 && plan->cycle != CYCLE_ADDITIVE && own_overlap &&
           plan->levels == 0 && plan->grid[0] == 0 && plan->growth <= 0 &&
           !subdomains_are_given(plan, in->hints);
}

static coarsening coarsening_for(const setup_input *in, const box_grid *boxes)
{
    const problem_hints *hints = in->hints;
    if (in->plan->levels == 1 || in->plan->pointwise)
        return (coarsening){0};
    if (hints->coarse_basis.start)
        return given_basis(&hints->coarse_basis);
    if (has_multilinear_space(in->plan, boxes))
        return multilinear_functions(boxes);
    /* The caller's splitting is taken as it is. */
    if (hints->set_start || hints->coarsening.spaces > 0)
        return hints->coarsening;
    return may_use_structure(in)
               ? by_structure(!traits_of(in).dominant)
               : smoothed_aggregation(in->learnt->modes.count > 1 ? &in->learnt->choice : NULL);
}

static bool use_auxiliary_spaces(arena *keep, const problem_hints *hints, const int32_t *order,
                                 hierarchy_recipe *recipe)
{
    edge_mesh *mesh = ARENA_NEW(keep, edge_mesh, 1);
    edge *edges = order ? ARENA_NEW(keep, edge, hints->gradient.rows) : hints->gradient.edges;
    if (!mesh || !edges)
        return false;
    for (int32_t e = 0; e < hints->gradient.rows && order; e++)
        edges[e] = hints->gradient.edges[order[e]];
    *mesh = (edge_mesh){{hints->gradient.rows, hints->gradient.vertices, edges}, hints->coordinates};
    recipe->coarsening = auxiliary_spaces(mesh);
    return true;
}

/* The rows of a free elastic body sum to zero as well, but unless modes have been tested, only its constant
 * is found. */
static bool may_stay_singular(const setup_input *in)
{
    const null_space *null = &in->system->null;
    return null->dimension > 0 && null_space_has_constants_only(null) && !in->hints->null_space.values &&
           !is_mostly_dominant(in->survey, in->system->rows);
}

value_traits traits_of(const setup_input *in)
{
    const int32_t others = in->system->rows - in->survey->dominant_rows;
    return (value_traits){in->learnt->modes.count == 1 ? in->learnt->positive_share <= few_rows
                                                       : others <= few_rows * in->system->rows,
                          others == 0, may_stay_singular(in)};
}

bool recipe_for(const workspace *work, const setup_input *in, hierarchy_recipe *recipe)
{
    const splitting_plan *plan = in->plan;
    const matrix_survey *survey = in->survey;
    const int32_t rows = in->a->rows;
    *recipe = (hierarchy_recipe){
        .finest = {*in->a, survey->bandwidth, .block = 1, .modes.count = 1},
        .matrix = &in->system->matrix,
        .partitioning = partitioning_for(in),
        .callback = in->hints->callback,
        .precision = (precision)plan->precision,
        .additive = plan->cycle == CYCLE_ADDITIVE,
        .traits = traits_of(in),
        .rough = in->learnt->modes.count > 1,
        .symmetric = plan->cycle == CYCLE_SYMMETRIC,
        .keeps_matrices = in->system->raw.rows > 0,
        .most_depth = plan->levels > 0 ? plan->levels : MOST_DEPTH,
        .exact_rows =
            max_int(LEAST_EXACT_ROWS,
                    (int32_t)min_real(min_real(few_rows * rows, sqrt(in->system->record.entries) / 2),
                                      MOST_EXACT_ROWS))};
    if (plan->strategy == STRATEGY_DIRECT || plan->pointwise)
        return true;
    box_grid *boxes = ARENA_NEW(work->keep, box_grid, 1);
    if (!boxes)
        return false;
    *boxes = given_boxes(in);
    recipe->coarsening = coarsening_for(in, boxes);
    if (recipe->coarsening.crosses_borders || may_use_structure(in))
        recipe->most_fill = in->hints->gradient.edges ? 0.0
                            : recipe->rough           ? KEPT_MODES * usual_fill
                                                      : usual_fill;
    if (in->hints->gradient.edges)
        return plan->levels == 1 ||
               use_auxiliary_spaces(work->keep, in->hints, in->system->record.order, recipe);
    for (int32_t axis = 0; axis < 3 && survey->most_diagonal <= even_range * survey->least_diagonal; axis++)
        recipe->finest.grid[axis] = plan->grid[axis];
    return in->hints->set_start || modes_choose(work->keep, in, &recipe->finest.block, &recipe->finest.modes);
}
