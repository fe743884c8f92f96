/* Smoothed aggregation: group the nodes, cut the modes along the groups, and smooth the pieces. */
#include "coarsen/smoothed_aggregation.h"
#include "graph/grid.h"
#include "partition/partition.h"
#include "runtime/random.h"

#include <string.h>

/* A level that keeps more of its unknowns than this costs more than it helps. */
static const double stalled_share = 0.9;
/* Aggregates whose samples would keep more than this, as along the lines of an anisotropy, are made twice as
 * large. */
static const double crowded_share = 0.5;
/* Boxes serve a grid nearly all of whose nodes have strong connections along every axis. */
enum { GRID_SAMPLES = 128, EVEN_SAMPLES = 120 };

static bool suits_boxes(const level_problem *fine, const strength *links)
{
    const int32_t *nodes = fine->grid;
    const csr *graph = &links->graph;
    if (nodes[0] == 0 || fine->block > 1)
        return false;
    const int32_t stride[3] = {1, nodes[0], nodes[0] * nodes[1]};
    int32_t even = 0;
    for (int32_t sample = 0; sample < GRID_SAMPLES; sample++) {
        const int32_t i = random_below(0, sample, graph->rows);
        bool coupled[3] = {nodes[0] == 1, nodes[1] == 1, nodes[2] == 1};
        bool near = true;
        for (int32_t k = graph->start[i]; k < graph->start[i + 1]; k++) {
            for (int32_t axis = 0; axis < 3 && is_mutual(links, i, k); axis++) {
                const int32_t apart =
                    graph->column[k] / stride[axis] % nodes[axis] - i / stride[axis] % nodes[axis];
                coupled[axis] |= apart != 0;
                near &= apart >= -1 && apart <= 1;
            }
        }
        even += near && coupled[0] && coupled[1] && coupled[2];
    }
    return even >= EVEN_SAMPLES;
}

static int32_t own_rows(const coarsening_request *request)
{
    return request->border ? request->border->own : request->fine->a.rows;
}

/* Aggregates stay on their side of a border. */
static bool aggregate(const workspace *work, const coarsening_request *request, const mode_choice *samples,
                      coarse_space *space)
{
    const level_problem *fine = request->fine;
    clustering *clusters = request->clusters;
    strength own;
    team_begins(work->team, DOING_AGGREGATION);
    if (!strength_measure(work, &fine->a, fine->bandwidth, fine->block, &fine->modes, &clusters->links) ||
        !links_without_ghosts(work->scratch, &clusters->links, own_rows(request), &own))
        return false;
    clusters->are_boxes = suits_boxes(fine, &own);
    if (!clusters->are_boxes)
        return aggregate_nodes(work, &own, &clusters->groups) &&
               (!samples ||
                (double)clusters->groups.count * samples->kept <= crowded_share * own_rows(request) ||
                pair_aggregates(work, &own, &clusters->groups));
    box_grid grid = {{fine->grid[0], fine->grid[1], fine->grid[2]}, .block = 1};
    grid_cut_by_side(&grid, BOX_SIDE);
    memcpy(space->grid, grid.boxes, sizeof grid.boxes);
    clusters->groups = (labelling){grid_box_count(&grid), grid_owners(work, &grid), 0};
    return clusters->groups.label != NULL;
}

/* The aggregates that are left unsmoothed. A rank cannot see around those at its border. */
static bool choose_plain(const workspace *work, const coarsening_request *request, const labelling *groups,
                         thinning *thinned, const bool **plain)
{
    const bool sprawls = !request->border && request->is_finest && is_sprawling(&request->clusters->links);
    *thinned = request->thinning == THIN_NOWHERE && sprawls ? THIN_IN_PARTS : request->thinning;
    if (*thinned == THIN_NOWHERE)
        return true;
    if (*thinned == THIN_IN_PARTS && !request->border)
        return (*plain = find_sprawling(work, &request->clusters->links, groups)) != NULL;
    bool *all = ARENA_NEW(work->scratch, bool, groups->count + 1);
    *plain = all ? memset(all, true, (size_t)groups->count) : NULL;
    return all != NULL;
}

/* Smoothing takes a row of P into its neighbours' aggregates, across a border too. */
static bool interpolate(const workspace *work, const coarsening_request *request, mode_choice choice,
                        bool scalar, coarse_space *space)
{
    const workspace keeping = workspace_keeping(work, request->entries);
    const level_problem *fine = request->fine;
    const level_border *border = request->border;
    const bool empty = fine->a.rows == 0;
    strength links = request->clusters->links;
    labelling groups = request->clusters->groups;
    team_begins(work->team, DOING_INTERPOLATION);
    space->interpolation.block = choice.kept;
    if (border && !border->label_ghosts(border->context, &request->clusters->groups, &groups))
        return false;
    const bool *plain = NULL;
    if (!choose_plain(work, request, &groups, &space->thinned, &plain))
        return false;
    if (scalar) {
        links.graph.rows = own_rows(request);
        return empty || interpolate_scalar(&keeping, &links, &groups, fine->modes.values, plain,
                                           &space->interpolation);
    }
    space->modes.values = ARENA_NEW(work->keep, double, (int64_t)space->modes.rows * space->modes.count);
    double *tentative = space->modes.values ? tentative_interpolation(work, &fine->a, fine->block, &groups,
                                                                      &fine->modes, choice, &space->modes)
                                            : NULL;
    if (!tentative ||
        (border && !border->fetch(border->context, (size_t)choice.kept * sizeof(double), tentative)))
        return false;
    return empty || smooth_interpolation(&keeping, &fine->a, &links, &groups, choice.kept, tentative, plain,
                                         &space->interpolation);
}

static coarsening_result coarsen(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space)
{
    const level_problem *fine = request->fine;
    const mode_choice choice =
        context ? *(const mode_choice *)context : (mode_choice){fine->modes.count, fine->modes.count};
    if (!request->again && fine->a.rows > 0 && !aggregate(work, request, context, space))
        return COARSENING_NO_MEMORY;
    const int32_t groups = request->clusters->groups.count;
    enum { COARSE_ROWS, FINE_ROWS, NOT_SCALAR, TOTALS };
    double total[TOTALS] = {(double)groups * choice.kept, own_rows(request),
                            !is_scalar_problem(fine->block, &fine->modes)};
    if (request->border && !request->border->sum(request->border->context, TOTALS, total))
        return COARSENING_NO_MEMORY;
    if (total[COARSE_ROWS] == 0.0 || total[COARSE_ROWS] > stalled_share * total[FINE_ROWS])
        return total[COARSE_ROWS] == 0.0 ? COARSENING_NEEDLESS : COARSENING_STALLED;
    space->modes = (dense){groups * choice.kept, fine->modes.count, NULL};
    space->next = smoothed_aggregation(context);
    return interpolate(work, request, choice, total[NOT_SCALAR] == 0.0, space) ? COARSENED
                                                                               : COARSENING_NO_MEMORY;
}

coarsening smoothed_aggregation(const mode_choice *choice)
{
    return (coarsening){coarsen, choice, 1, true};
}
