#include "strategy/modes.h"

#include "runtime/minmax.h"
#include "strategy/character.h"

#include <float.h>
#include <math.h>
#include <string.h>

static body_frame frame_of(const dense *points)
{
    body_frame frame = {{0}, 0.0};
    for (int32_t axis = 0; axis < points->count && points->values; axis++) {
        const double *x = points->values + (int64_t)axis * points->rows;
        for (int32_t node = 0; node < points->rows; node++)
            frame.centre[axis] += x[node] / points->rows;
        for (int32_t node = 0; node < points->rows; node++)
            frame.size = max_real(frame.size, fabs(x[node] - frame.centre[axis]));
    }
    return frame;
}

/* Rotations about the centre, in units of the body's size. A node's first unknowns are its displacements;
 * with as many again as there are rotations, as in shells and beams, the rest are its rotations about the
 * axes. */
static void add_rotations(const dense *points, body_frame frame, int32_t block, const dense *modes,
                          int32_t first_mode)
{
    const int32_t dimension = points->count;
    const int32_t rotations = modes->count - first_mode;
    const double *centre = frame.centre;
    const double unit = frame.size > 0.0 ? 1.0 / frame.size : 1.0;
    for (int32_t r = 0; r < rotations; r++) {
        const int32_t from = dimension == 2 ? 0 : (r + 1) % 3;
        const int32_t to = dimension == 2 ? 1 : (r + 2) % 3;
        double *mode = modes->values + (int64_t)(first_mode + r) * modes->rows;
        for (int64_t node = 0; node < points->rows; node++) {
            mode[node * block + from] =
                (centre[to] - points->values[(int64_t)to * points->rows + node]) * unit;
            mode[node * block + to] =
                (points->values[(int64_t)from * points->rows + node] - centre[from]) * unit;
            if (block == dimension + rotations)
                mode[node * block + dimension + r] = unit;
        }
    }
}

bool rigid_body_modes(arena *keep, int64_t first, int32_t rows, int32_t block, const dense *points,
                      body_frame frame, dense *modes)
{
    const int32_t dimension = points->values ? points->count : 0;
    const int32_t rotations = block >= dimension ? dimension * (dimension - 1) / 2 : 0;
    const int32_t constants = rotations > 0 && block == dimension + rotations ? dimension : block;
    const int32_t count = min_int(constants + rotations, MOST_MODES);
    *modes = (dense){rows, count, ARENA_ZEROED(keep, double, (int64_t)rows *count)};
    if (!modes->values)
        return false;
    for (int32_t i = 0; i < rows; i++)
        if ((first + i) % block < constants)
            modes->values[(first + i) % block * rows + i] = 1.0;
    if (count > constants)
        add_rotations(points, frame, block, modes, constants);
    return true;
}

/* The given vectors, each with a largest entry of 1. One constant becomes no values. */
static bool normalised_modes(arena *keep, const csr *a, int32_t block, const dense *given, dense *modes)
{
    const int32_t count = given->count;
    *modes = (dense){a->rows, count, ARENA_NEW(keep, double, (int64_t)a->rows *count)};
    if (!modes->values)
        return false;
    bool constant = count == 1 && block == 1;
    for (int64_t c = 0; c < count; c++) {
        double *v = modes->values + c * a->rows;
        double largest = DBL_MIN;
        for (int32_t i = 0; i < a->rows; i++) {
            v[i] = given->values[c * a->rows + i];
            largest = max_real(largest, fabs(v[i]));
            constant &= v[i] == v[0];
        }
        for (int32_t i = 0; i < a->rows; i++)
            v[i] /= largest;
    }
    if (constant)
        modes->values = NULL;
    return true;
}

int32_t given_node_size(const splitting_plan *plan, const problem_hints *hints, int32_t rows)
{
    return hints->gradient.edges       ? 1
           : plan->block_size > 0      ? plan->block_size
           : hints->coordinates.values ? rows / hints->coordinates.rows
           : plan->grid[0] > 0         ? rows / (plan->grid[0] * plan->grid[1] * plan->grid[2])
                                       : 0;
}

int32_t unknowns_to_a_node(const splitting_plan *plan, const problem_hints *hints, const csr *a,
                           const matrix_survey *survey)
{
    const int32_t given = given_node_size(plan, hints, a->rows);
    return given > 0 ? given : is_mostly_dominant(survey, a->rows) ? 1 : detect_block(a);
}

/* A copy of the caller's values, one row for every `block` unknowns, in the system's numbering. */
static bool follow_order(arena *keep, const int32_t *order, int32_t block, dense *given)
{
    if (!order || !given->values)
        return true;
    double *values = ARENA_NEW(keep, double, (int64_t)given->rows * given->count);
    for (int64_t c = 0; c < given->count && values; c++)
        for (int64_t i = 0; i < given->rows; i++)
            values[c * given->rows + i] = given->values[c * given->rows + order[i * block] / block];
    given->values = values;
    return values != NULL;
}

static bool given_modes(arena *keep, const setup_input *in, int32_t block, dense given, dense *modes)
{
    return follow_order(keep, in->system->record.order, 1, &given) &&
           normalised_modes(keep, in->a, block, &given, modes);
}

static bool modes_of_nodes(arena *keep, const setup_input *in, int32_t block, dense *modes)
{
    dense points = in->hints->coordinates;
    return follow_order(keep, in->system->record.order, block, &points) &&
           rigid_body_modes(keep, 0, in->a->rows, block, &points, frame_of(&points), modes);
}

bool modes_to_test(arena *keep, const setup_input *in, dense *modes)
{
    const problem_hints *hints = in->hints;
    const int32_t block = hints->coordinates.values ? given_node_size(in->asked, hints, in->a->rows) : 1;
    dense rigid = {0}, given = {0};
    if ((block > 1 && !modes_of_nodes(keep, in, block, &rigid)) ||
        (hints->near_null.values && !given_modes(keep, in, 1, hints->near_null, &given)))
        return false;
    *modes = rigid.values ? rigid : given;
    if (!rigid.values || !given.values)
        return true;
    const size_t column = (size_t)rigid.rows * sizeof(double);
    *modes =
        (dense){rigid.rows, rigid.count + given.count, arena_alloc(keep, rigid.count + given.count, column)};
    if (!modes->values)
        return false;
    memcpy(modes->values, rigid.values, (size_t)rigid.count * column);
    memcpy(modes->values + (int64_t)rigid.count * rigid.rows, given.values, (size_t)given.count * column);
    return true;
}

bool modes_choose(arena *keep, const setup_input *in, int32_t *block, dense *modes)
{
    const csr *a = in->a;
    const dense given = in->hints->near_null.values || in->system->null.declared == 0 ? in->hints->near_null
                                                                                      : in->hints->null_space;
    *block = unknowns_to_a_node(in->plan, in->hints, a, in->survey);
    *modes = (dense){a->rows, 1, NULL};
    if (in->learnt->modes.values) {
        *modes = in->learnt->modes;
        *block = modes->count == 1 ? 1 : *block;
        return true;
    }
    if (given.values && given.count <= MOST_MODES)
        return given_modes(keep, in, *block, given, modes);
    return *block == 1 || modes_of_nodes(keep, in, *block, modes);
}
