/* Coefficients that vary from cell to cell. */
#include "models/assemble.h"

#include "runtime/random.h"

#include <math.h>
#include <stdlib.h>

/* The smoothing kernel is a Gaussian with this deviation, in cells, cut off at three times that. */
enum { DEVIATION = 4, RADIUS = 3 * DEVIATION, TAPS = 2 * RADIUS + 1 };

static const double ISLAND_VALUE = 1e6;
/* A standard normal variable exceeds this one time in five. */
static const double ISLAND_LEVEL = 0.8416212335729143;

/* The squares sum to one, so smoothing keeps the variance of white noise. */
static void gaussian_kernel(double weight[TAPS])
{
    double squares = 0.0;
    for (int32_t k = 0; k < TAPS; k++) {
        const double distance = (double)(k - RADIUS) / DEVIATION;
        weight[k] = exp(-0.5 * distance * distance);
        squares += weight[k] * weight[k];
    }
    for (int32_t k = 0; k < TAPS; k++)
        weight[k] /= sqrt(squares);
}

/* Convolves along one axis and drops its margins. In place: no value is read after its slot is written. */
static void smooth_along(int32_t axis, int32_t extent[3], double *field)
{
    double weight[TAPS];
    gaussian_kernel(weight);
    const int32_t padded[3] = {extent[0], extent[1], extent[2]};
    const int32_t step[3] = {axis == 0, axis == 1, axis == 2};
    const int64_t stride = box_index(padded, step);
    extent[axis] -= 2 * RADIUS;
    int32_t at[3] = {0};
    double *next = field;
    do {
        const double *line = field + box_index(padded, at);
        double sum = 0.0;
        for (int32_t k = 0; k < TAPS; k++)
            sum += weight[k] * line[k * stride];
        *next++ = sum;
    } while (box_advance(extent, at));
}

/* Smoothed white noise of mean 0 and variance 1; each value sums hundreds of draws, so it is all but normal.
 * The noise extends past the box, which makes the boundary like the inside. */
static double *gaussian_field(const box *domain, uint64_t seed)
{
    int32_t extent[3];
    for (int32_t axis = 0; axis < 3; axis++)
        extent[axis] = domain->cells[axis] + (axis < domain->dimension ? 2 * RADIUS : 0);
    const int64_t count = box_volume(extent);
    double *field = calloc((size_t)count, sizeof *field);
    if (field == NULL)
        return NULL;
    for (int64_t k = 0; k < count; k++)
        field[k] = sqrt(12.0) * (random_uniform(seed, k) - 0.5);
    for (int32_t axis = 0; axis < domain->dimension; axis++)
        smooth_along(axis, extent, field);
    return field;
}

/* exp(sin 2 pi x sin 2 pi y ...) at the centres of the cells. */
static double *smooth_coefficient(const box *domain)
{
    double *field = malloc((size_t)box_volume(domain->cells) * sizeof *field);
    if (field == NULL)
        return NULL;
    int32_t at[3] = {0};
    do {
        double product = 1.0;
        for (int32_t axis = 0; axis < 3; axis++)
            if (axis < domain->dimension)
                product *= sin(2.0 * M_PI * (at[axis] + 0.5) / domain->cells[axis]);
        field[box_index(domain->cells, at)] = exp(product);
    } while (box_advance(domain->cells, at));
    return field;
}

bool coefficient_create(model_coefficient kind, const box *domain, uint64_t seed, double **field)
{
    *field = NULL;
    if (kind == COEFFICIENT_ONE || kind == COEFFICIENT_ANISOTROPIC)
        return true;
    double *value = kind == COEFFICIENT_SMOOTH ? smooth_coefficient(domain) : gaussian_field(domain, seed);
    for (int64_t k = 0; k < box_volume(domain->cells) && value != NULL; k++)
        if (kind == COEFFICIENT_ISLANDS)
            value[k] = value[k] > ISLAND_LEVEL ? ISLAND_VALUE : 1.0;
        else if (kind == COEFFICIENT_LOGNORMAL)
            value[k] = exp(value[k]);
    *field = value;
    return value != NULL;
}
