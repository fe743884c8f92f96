#include "models/assemble.h"

#include "runtime/random.h"

/* In cell widths, along each axis. At a quarter, a triangle could collapse. */
static const double JITTER = 0.2;

typedef struct point {
    double x, y;
} point;

/* The 3 x 3 nodes around a row's own, which is number CENTRE. */
enum { PATCH = 9, CENTRE = 4 };

typedef struct patch {
    point position[PATCH];
    double value[PATCH];
    bool coupled[PATCH];
} patch;

/* In cell widths, which cancel in the plane Laplacian. */
static point node_position(const box *domain, uint64_t key, int32_t i, int32_t j)
{
    if (i == 0 || j == 0 || i == domain->cells[0] || j == domain->cells[1])
        return (point){i, j};
    const int64_t node = i + (int64_t)j * domain->cells[0];
    return (point){i + JITTER * (2.0 * random_uniform(key, 2 * node) - 1.0),
                   j + JITTER * (2.0 * random_uniform(key, 2 * node + 1) - 1.0)};
}

/* K_ab = e_a . e_b / (4 area), where e_a is the edge opposite vertex a and the vertices run anticlockwise. */
static void add_triangle(patch *around, int32_t first, int32_t second, int32_t third)
{
    const int32_t vertex[3] = {first, second, third};
    point edge[3];
    int32_t own = -1;
    for (int32_t a = 0; a < 3; a++) {
        const point from = around->position[vertex[(a + 1) % 3]];
        const point to = around->position[vertex[(a + 2) % 3]];
        edge[a] = (point){to.x - from.x, to.y - from.y};
        if (vertex[a] == CENTRE)
            own = a;
    }
    if (own < 0)
        return;
    const double scale = 0.5 / (edge[0].x * edge[1].y - edge[0].y * edge[1].x);
    for (int32_t b = 0; b < 3; b++) {
        around->value[vertex[b]] += scale * (edge[own].x * edge[b].x + edge[own].y * edge[b].y);
        around->coupled[vertex[b]] = true;
    }
}

static void add_cell(patch *around, int32_t lower_left, bool rising_diagonal)
{
    const int32_t lower_right = lower_left + 1;
    const int32_t upper_left = lower_left + 3;
    const int32_t upper_right = lower_left + 4;
    add_triangle(around, lower_left, lower_right, rising_diagonal ? upper_right : upper_left);
    add_triangle(around, rising_diagonal ? lower_left : lower_right, upper_right, upper_left);
}

static void assemble_row(const box *domain, uint64_t jitter_key, uint64_t diagonal_key, const int32_t node[3],
                         stored_matrix *matrix)
{
    patch around = {0};
    for (int32_t k = 0; k < PATCH; k++)
        around.position[k] = node_position(domain, jitter_key, node[0] + k % 3, node[1] + k / 3);
    for (int32_t k = 0; k < 4; k++) {
        const int32_t cell[3] = {node[0] + k % 2, node[1] + k / 2, 0};
        add_cell(&around, k % 2 + k / 2 * 3,
                 random_below(diagonal_key, box_index(domain->cells, cell), 2) == 1);
    }
    const int64_t row = box_index(domain->nodes, node);
    int32_t next = matrix->start[row];
    for (int32_t k = 0; k < PATCH; k++) {
        const int32_t at[3] = {node[0] + k % 3 - 1, node[1] + k / 3 - 1, 0};
        if (around.coupled[k] && box_contains(domain->nodes, at)) {
            matrix->column[next] = (int32_t)box_index(domain->nodes, at);
            matrix->value[next++] = around.value[k];
        }
    }
    matrix->start[row + 1] = next;
}

void assemble_triangles(const box *domain, uint64_t seed, stored_matrix *matrix)
{
    const uint64_t jitter_key = random_key(seed, 0);
    const uint64_t diagonal_key = random_key(seed, 1);
    int32_t node[3] = {0};
    do
        assemble_row(domain, jitter_key, diagonal_key, node, matrix);
    while (box_advance(domain->nodes, node));
}
