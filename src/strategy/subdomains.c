/* Which subdomains a level gets. */
#include "graph/nodes.h"
#include "runtime/minmax.h"
#include "strategy/character.h"
#include "strategy/first_plan.h"
#include "strategy/recipe.h"

#include <math.h>
#include <string.h>

/* Values of overlap_growth() above which the finest graph is like a 3D mesh, and a coarse one is. Coarse
 * graphs are denser without being of a higher dimension. */
static const double solid_growth = 0.62, coarse_solid_growth = 0.95;

enum {
    /* The usual parts: unknowns in 2D, and nodes in 3D. On diffusion and elasticity, larger ones hardly save
       steps. With learnt samples, parts twice as wide in the plane save rotated anisotropy a tenth. */
    PLANE_PART = 96,
    SOLID_PART = BOX_SIDE * BOX_SIDE * BOX_SIDE,
    /* For one field in space, and where the graph sprawls, the aggregates serve as they are. On tetrahedra,
     * joining them into parts of 27 nodes takes a sixth of the set-up, and saves at most one step in 10. Only
     * pairs are too small. */
    SCALAR_SOLID_PART = 4
};

box_grid given_boxes(const setup_input *in)
{
    const splitting_plan *plan = in->plan;
    box_grid grid = {{plan->grid[0], plan->grid[1], plan->grid[2]}, {0}, 1, 0};
    if (plan->grid[0] == 0 || in->hints->partition || in->hints->set_start)
        return grid;
    grid.block = in->a->rows / grid_unknowns(&grid);
    for (int32_t axis = 0; axis < 3; axis++)
        grid.boxes[axis] = min_int(plan->coarse_cells, grid.nodes[axis]);
    if (plan->subdomains > 0 && !grid_cut_by_count(&grid, plan->subdomains))
        grid.boxes[0] = 0;
    return grid;
}

static bool given_sets(const workspace *work, const setup_input *in, subdomains *sets)
{
    const problem_hints *hints = in->hints;
    const int32_t members = hints->set_start[hints->set_count];
    int32_t *member = ARENA_NEW(work->keep, int32_t, members);
    int32_t *owner = ARENA_NEW(work->keep, int32_t, in->a->rows);
    if (!member || !owner)
        return false;
    memcpy(member, hints->set_member, (size_t)members * sizeof *member);
    for (int32_t s = hints->set_count - 1; s >= 0; s--)
        for (int32_t k = hints->set_start[s]; k < hints->set_start[s + 1]; k++)
            owner[member[k]] = s;
    *sets = (subdomains){hints->set_count, hints->set_start, member, owner, false, false};
    return true;
}

static bool paper_boxes(const workspace *work, const box_grid *grid, int32_t layers, subdomains *sets)
{
    return grid_subdomains(work, grid, layers, max_int(layers - 1, 0), sets);
}

/* The caller's labels or count, which may cut through nodes and so work on the unknowns' own graph. */
static bool given_parts(const workspace *work, const setup_input *in, strength links, subdomains *sets)
{
    const splitting_plan *plan = in->plan;
    const problem_hints *hints = in->hints;
    if ((!links.threshold ||
         (links.block > 1 && (hints->partition || plan->subdomains > links.graph.rows))) &&
        !strength_measure(work, in->a, in->survey->bandwidth, 1, &(dense){.count = 1}, &links))
        return false;
    labelling parts = {hints->partition_count, hints->partition, 0};
    if (!hints->partition && !partition_by_count(work, &links.graph, plan->subdomains, &parts))
        return false;
    /* Parts of twice the usual size need, and can afford, a second layer of overlap. Boxes always get two. */
    const bool large =
        links.graph.rows / parts.count > 2 * PLANE_PART && plan->growth >= 0 && !is_sprawling(&links);
    return overlap_parts(work, &links, &parts,
                         (overlap_rule){.layers = plan->overlap >= 0 ? plan->overlap : 1 + large}, sets);
}

static const clustering *finest_of(const clustering *clusters)
{
    while (clusters->finer)
        clusters = clusters->finer;
    return clusters;
}

/* Overlap saves a third of the steps where the aggregates form a grid again. On meshes, networks and rough
 * coefficients it saves no time, takes a fifth more memory, and at high contrast it can stall the iteration.
 * On a small matrix its set-up costs next to nothing. */
static bool coarsens_irregularly(const clustering *clusters)
{
    const clustering *finest = finest_of(clusters);
    return finest->links.graph.rows >= FEWEST_SCATTERED_ROWS && finest->coarser &&
           finest->coarser->links.threshold && !rows_are_alike(&finest->coarser->links.graph);
}

/* In 3D, a layer of overlap makes the factors five to ten times larger, and a second sweep does as much for
 * less. The additive cycle has no second sweep. */
static bool is_solid(const splitting_plan *plan, const clustering *clusters)
{
    const clustering *finest = finest_of(clusters);
    if (plan->cycle == CYCLE_ADDITIVE)
        return is_sprawling(&clusters->links);
    const double growth = overlap_growth(&clusters->links);
    return growth > coarse_solid_growth ||
           (clusters == finest ? growth : overlap_growth(&finest->links)) > solid_growth;
}

/* Restricted Schwarz is sure to converge on M-matrices only. On fourth-order and rotated anisotropic problems
 * it needs two or three times the steps of two damped sweeps without overlap. */
static bool suits_overlap(const setup_input *in)
{
    if (in->learnt->modes.values)
        return in->learnt->modes.count == 1 && in->learnt->positive_share < DIFFUSIVE_SHARE / 2.0;
    return in->plan->levels == 1 || is_mostly_dominant(in->survey, in->a->rows);
}

/* A rank's part of a distributed matrix comes without its entries, and gets the benefit of the doubt. */
static bool looks_like_diffusion(const setup_input *in)
{
    if (in->learnt->modes.values)
        return in->learnt->modes.count == 1 && in->learnt->positive_share < DIFFUSIVE_SHARE;
    return !in->a->start || positive_share(in->a, NULL) < DIFFUSIVE_SHARE;
}

static bool own_parts(const workspace *work, const setup_input *in, const clustering *clusters,
                      subdomains *sets)
{
    const splitting_plan *plan = in->plan;
    const strength *links = &clusters->links;
    const bool solid = is_solid(plan, clusters);
    const bool scalar = links->block == 1 && plan->growth == 0 && looks_like_diffusion(in);
    const double usual =
        solid ? (scalar || (clusters->sprawls && plan->growth == 0) ? SCALAR_SOLID_PART : SOLID_PART)
              : (double)(in->learnt->modes.count > 1 ? 4 : 1) * PLANE_PART / links->block;
    const bool additive = plan->cycle == CYCLE_ADDITIVE;
    const bool pays =
        plan->growth > 0 || (plan->growth == 0 && !solid && (additive || !coarsens_irregularly(clusters)));
    const overlap_rule own = {pays && (additive || suits_overlap(in)), true};
    labelling parts;
    return partition_by_pairing(work, clusters, min_real(ldexp(usual, plan->growth), links->graph.rows / 2.0),
                                &parts) &&
           overlap_parts(work, links, &parts, plan->overlap >= 0 ? (overlap_rule){plan->overlap, false} : own,
                         sets);
}

static bool own_boxes(const workspace *work, const splitting_plan *plan, const int32_t nodes[3], bool solid,
                      subdomains *sets)
{
    box_grid grid = {{nodes[0], nodes[1], nodes[2]}, .block = 1};
    grid_cut_by_side(&grid, nodes[2] > 1 ? BOX_SIDE : BOX_SIDE * BOX_SIDE);
    return plan->overlap >= 0 ? paper_boxes(work, &grid, plan->overlap, sets)
                              : grid_subdomains(work, &grid, !solid, !solid, sets);
}

static bool partition(const void *context, const workspace *work, const level_problem *problem,
                      const clustering *clusters, subdomains *sets)
{
    const setup_input *in = context;
    const splitting_plan *plan = in->plan;
    node_set nodes;
    if (plan->pointwise && has_twins(&problem->a))
        return find_nodes(work, &problem->a, true, &nodes) &&
               runs_of_nodes(work, problem->a.rows, &nodes, sets);
    if (plan->pointwise)
        return partition_into_runs(work, problem->a.rows, POINTWISE_RUN, true, sets);
    if (problem->depth == 0 && subdomains_are_given(plan, in->hints)) {
        const box_grid boxes = given_boxes(in);
        return in->hints->set_start ? given_sets(work, in, sets)
               : boxes.boxes[0] > 0 ? paper_boxes(work, &boxes, plan->overlap >= 0 ? plan->overlap : 2, sets)
                                    : given_parts(work, in, clusters->links, sets);
    }
    if (clusters->are_boxes && plan->growth == 0)
        return own_boxes(work, plan, problem->grid, is_solid(plan, clusters), sets);
    clustering own = *clusters;
    return (own.links.threshold || strength_measure(work, &problem->a, problem->bandwidth, problem->block,
                                                    &problem->modes, &own.links)) &&
           own_parts(work, in, clusters->links.threshold ? clusters : &own, sets);
}

partitioning partitioning_for(const setup_input *in)
{
    return (partitioning){partition, in};
}
