#include "models/element.h"

#include <stdbool.h>

/* Six times the integral over [0, 1] of hat function a times hat function b, each differentiated or not. */
static int32_t line_integral(int32_t a, bool derive_a, int32_t b, bool derive_b)
{
    const int32_t slope_a = 2 * a - 1;
    const int32_t slope_b = 2 * b - 1;
    if (derive_a && derive_b)
        return 6 * slope_a * slope_b;
    if (derive_a || derive_b)
        return 3 * (derive_a ? slope_a : slope_b);
    return a == b ? 2 : 1;
}

/* 6^dimension times the integral of d_i N_a d_j N_b over the unit cell. It is an integer, so that couplings
 * which cancel do so exactly. */
static int32_t cell_integral(int32_t dimension, int32_t a, int32_t i, int32_t b, int32_t j)
{
    int32_t product = 1;
    for (int32_t axis = 0; axis < dimension; axis++)
        product *= line_integral((a >> axis) & 1, axis == i, (b >> axis) & 1, axis == j);
    return product;
}

static double gradient_product(int32_t dimension, const double weight[3], int32_t a, int32_t b)
{
    double sum = 0.0;
    for (int32_t axis = 0; axis < dimension; axis++)
        sum += weight[axis] * cell_integral(dimension, a, axis, b, axis);
    return sum;
}

element element_diffusion(int32_t dimension, double h, const double conductivity[3])
{
    element cell = {.corners = 1 << dimension, .block = 1};
    const double scale = dimension == 2 ? 1.0 / 36.0 : h / 216.0;
    for (int32_t a = 0; a < cell.corners; a++)
        for (int32_t b = 0; b < cell.corners; b++)
            cell.stiffness[a][b][0] = scale * gradient_product(dimension, conductivity, a, b);
    return cell;
}

element element_differences(int32_t dimension)
{
    element cell = {.corners = 1 << dimension, .block = 1};
    const double share_of_edge = 2.0 / cell.corners;
    for (int32_t a = 0; a < cell.corners; a++)
        for (int32_t axis = 0; axis < dimension; axis++) {
            cell.stiffness[a][a][0] += share_of_edge;
            cell.stiffness[a][a ^ (1 << axis)][0] = -share_of_edge;
        }
    return cell;
}

element element_elasticity(double h, double poisson_ratio)
{
    static const double ONES[3] = {1.0, 1.0, 1.0};
    const double mu = 0.5 / (1.0 + poisson_ratio);
    const double lambda = 2.0 * mu * poisson_ratio / (1.0 - 2.0 * poisson_ratio);
    element cell = {.corners = MAX_CORNERS, .block = 3};
    for (int32_t a = 0; a < cell.corners; a++)
        for (int32_t b = 0; b < cell.corners; b++)
            for (int32_t entry = 0; entry < 9; entry++) {
                const int32_t i = entry / 3;
                const int32_t j = entry % 3;
                const double shear =
                    cell_integral(3, a, j, b, i) + (i == j ? gradient_product(3, ONES, a, b) : 0.0);
                cell.stiffness[a][b][entry] =
                    h / 216.0 * (lambda * cell_integral(3, a, i, b, j) + mu * shear);
            }
    return cell;
}
