/* From a plan to the parts that a hierarchy is built with. */
#ifndef STRATEGY_RECIPE_H
#define STRATEGY_RECIPE_H

#include "graph/grid.h"
#include "strategy/plan.h"

/* The recipe borrows *in, and takes what else it needs from work->keep. False when out of memory. */
bool recipe_for(const workspace *work, const setup_input *in, hierarchy_recipe *recipe);

value_traits traits_of(const setup_input *in);

/* Which subdomains each level gets: the caller's, boxes of a grid, or unions of clusters. */
partitioning partitioning_for(const setup_input *in);

/* The boxes that the caller's count of subdomains or coarse cells asks for; boxes[0] is 0 if there are none.
 */
box_grid given_boxes(const setup_input *in);

#endif
