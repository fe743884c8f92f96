#include "splitting/interpolation.h"
#include "splitting/stage.h"

/* A coarse level that cannot be coarsened further is solved exactly up to this size. */
enum { MOST_STALLED_ROWS = 20000 };

bool stage_aggregate(stage *now)
{
    const level *at = &now->h->levels[now->l];
    return now->aggregates.label ||
           (strength_measure(now->shop, &at->a, at->bandwidth, now->block, &now->modes, &now->links) &&
            aggregate_nodes(now->shop, &now->links, &now->aggregates));
}

/* Completes a coarse level whose interpolation is in place. */
static galerkin_result complete_level(const stage *now, int64_t most_entries)
{
    const workshop keeping = workshop_keeping(now->shop, now->h->structure);
    const workshop passing = workshop_keeping(now->shop, now->transfers);
    const precision kind = now->h->kernels->precision;
    level *at = &now->h->levels[now->l];
    arena_reset(now->shop->scratch);
    if (!transfer_transpose(&passing, &at->interpolation, &at->restriction))
        return GALERKIN_NO_MEMORY;
    const galerkin_result result = level_coarsen(now->shop, now->h, now->l, most_entries);
    if (result != GALERKIN_DONE)
        return result;
    arena_reset(now->shop->scratch);
    team_begins(now->shop->crew, DOING_INTERPOLATION);
    if (!slice_interpolation(&keeping, &at->interpolation, kind, &at->up) ||
        !slice_restriction(&keeping, &at->restriction, kind, &at->down))
        return GALERKIN_NO_MEMORY;
    now->h->depth = now->l + 2;
    return GALERKIN_DONE;
}

static galerkin_result aggregated_space(stage *now, bool smoothed)
{
    const workshop passing = workshop_keeping(now->shop, now->transfers);
    stage *next = now + 1;
    level *at = &now->h->levels[now->l];
    const int32_t rows = now->aggregates.count * now->modes.count;
    team_begins(now->shop->crew, DOING_INTERPOLATION);
    next->block = now->modes.count;
    next->modes = (dense){rows, now->modes.count, NULL};
    bool built = false;
    if (!is_scalar_problem(now->block, &now->modes)) {
        next->modes.values = ARENA_NEW(now->shop->keep, double, (int64_t)rows * now->modes.count);
        built =
            next->modes.values && interpolate_modes(&passing, &at->a, &now->links, &now->aggregates,
                                                    &now->modes, smoothed, &at->interpolation, &next->modes);
    } else {
        built = interpolate_scalar(&passing, &now->links, &now->aggregates, now->modes.values, smoothed,
                                   &at->interpolation);
    }
    /* On graphs without locality, smoothing fills the coarse matrix in. */
    const int64_t most_entries = smoothed ? 2 * (int64_t)csr_entries(&at->a) + 100000 : INT32_MAX;
    return built ? complete_level(now, most_entries) : GALERKIN_NO_MEMORY;
}

/* Strips have no inner corner for a coarse function, and get aggregates instead. */
static bool has_multilinear_space(const stage *now)
{
    bool has_corners = now->in->plan->coarse_cells > 0;
    for (int32_t axis = 0; axis < 3; axis++)
        has_corners &= now->grid.boxes[axis] > (now->grid.nodes[axis] > 1);
    return has_corners;
}

bool stage_coarse_space(stage *now)
{
    const workshop passing = workshop_keeping(now->shop, now->transfers);
    const problem_hints *hints = now->in->hints;
    level *at = &now->h->levels[now->l];
    if (now->in->plan->levels == 1)
        return true;
    if (now->l == 0 && (hints->coarse_basis.start || has_multilinear_space(now))) {
        if (hints->coarse_basis.start ? !transfer_from_csr(&passing, &hints->coarse_basis, &at->interpolation)
                                      : !grid_interpolation(&passing, &now->grid, &at->interpolation))
            return false;
        now[1].block = 0;
        return complete_level(now, INT32_MAX) != GALERKIN_NO_MEMORY;
    }
    if (hints->set_start) /* the caller's splitting is taken as it is */
        return true;
    team_begins(now->shop->crew, DOING_AGGREGATION);
    if (!stage_aggregate(now))
        return false;
    const int64_t rows = (int64_t)now->aggregates.count * now->modes.count;
    if (rows == 0)
        return true;
    if (10 * rows > 9 * (int64_t)at->a.rows) { /* coarsening has stalled */
        now->block = now->l > 0 && at->a.rows <= MOST_STALLED_ROWS ? 0 : now->block;
        return true;
    }
    galerkin_result result = aggregated_space(now, true);
    if (result == GALERKIN_TOO_DENSE)
        result = aggregated_space(now, false);
    return result != GALERKIN_NO_MEMORY;
}
