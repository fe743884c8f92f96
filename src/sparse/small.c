#include "sparse/small.h"

#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

enum { SQUARE = LARGEST_SMALL * LARGEST_SMALL, MOST_NEWTON_STEPS = 16 };

void small_multiply(int32_t order, const double *left, bool transposed, const double *right, double *product)
{
    const int32_t down = transposed ? 1 : order, across = transposed ? order : 1;
    for (int32_t r = 0; r < order; r++) {
        for (int32_t c = 0; c < order; c++) {
            double sum = 0.0;
            for (int32_t k = 0; k < order; k++)
                sum += left[r * down + k * across] * right[k * order + c];
            product[r * order + c] = sum;
        }
    }
}

void small_transpose(int32_t order, const double *matrix, double *transpose)
{
    for (int32_t r = 0; r < order; r++)
        for (int32_t c = 0; c < order; c++)
            transpose[c * order + r] = matrix[r * order + c];
}

void small_normalise(int32_t order, double unit, double *matrix)
{
    double largest = 0.0;
    for (int32_t at = 0; at < order * order; at++)
        largest = max_real(fabs(matrix[at]), largest);
    const double scale = largest > 0.0 ? unit / largest : 0.0;
    for (int32_t at = 0; at < order * order; at++)
        matrix[at] *= scale;
}

static void swap(double *p, double *q)
{
    const double kept = *p;
    *p = *q;
    *q = kept;
}

/* By Gauss and Jordan, with row exchanges. */
bool small_invert(int32_t order, double negligible, double *x)
{
    int32_t chosen[LARGEST_SMALL];
    for (int32_t k = 0; k < order; k++) {
        double *row = x + (int64_t)k * order;
        chosen[k] = k;
        for (int32_t r = k + 1; r < order; r++)
            chosen[k] = fabs(x[r * order + k]) > fabs(x[chosen[k] * order + k]) ? r : chosen[k];
        for (int32_t c = 0; c < order; c++)
            swap(&row[c], &x[chosen[k] * order + c]);
        if (!(fabs(row[k]) > negligible))
            return false;
        const double inverse = 1.0 / row[k];
        row[k] = 1.0;
        for (int32_t c = 0; c < order; c++)
            row[c] *= inverse;
        for (double *other = x; other < x + (int64_t)order * order; other += order) {
            const double multiplier = other[k];
            if (other == row)
                continue;
            other[k] = 0.0;
            for (int32_t c = 0; c < order; c++)
                other[c] -= multiplier * row[c];
        }
    }
    for (int32_t k = order - 1; k >= 0; k--)
        for (int32_t r = 0; r < order; r++)
            swap(&x[r * order + k], &x[r * order + chosen[k]]);
    return true;
}

/* Newton's iteration U <- (g U + U^-T / g) / 2, with the scale g that balances the two terms (Higham). It
 * converges quadratically, so it ends once they nearly agree. */
void small_polar_factor(int32_t order, const double *matrix, double *u)
{
    const double agreeing = 1e-13, negligible = 1e-12;
    const int32_t count = order * order;
    double inverse[SQUARE];
    memset(inverse, 0, (size_t)count * sizeof *inverse);
    memcpy(u, matrix, (size_t)count * sizeof *u);
    for (int32_t step = 0; step < MOST_NEWTON_STEPS; step++) {
        small_transpose(order, u, inverse);
        if (!small_invert(order, negligible, inverse))
            break;
        const double scale = sqrt(sqrt(inner_product(count, inverse, inverse) / inner_product(count, u, u)));
        double change = 0.0;
        for (int32_t at = 0; at < count; at++) {
            const double first = scale * u[at], second = inverse[at] / scale;
            change += (first - second) * (first - second);
            u[at] = 0.5 * (first + second);
        }
        if (change < agreeing)
            return;
    }
    for (int32_t at = 0; at < count; at++)
        u[at] = at % (order + 1) == 0;
}

void small_inverse_root(int32_t order, double *matrix)
{
    double lower[SQUARE];
    for (int32_t r = 0; r < order; r++) {
        double *row = lower + (int64_t)r * order;
        for (int32_t c = 0; c <= r; c++) {
            const double rest = matrix[r * order + c] - inner_product(c, row, lower + (int64_t)c * order);
            row[c] = c < r ? rest / lower[c * (order + 1)] : sqrt(rest > 0.0 ? rest : matrix[r * order + c]);
        }
    }
    for (int32_t r = 0; r < order; r++) {
        double *row = matrix + (int64_t)r * order; /* is column r of L^-1 */
        for (int32_t c = 0; c < order; c++)
            row[c] = c < r ? 0.0
                           : ((c == r) - inner_product(c, row, lower + (int64_t)c * order)) /
                                 lower[c * (order + 1)];
    }
}

void solve_tableau(const tableau *t)
{
    const double vanishing = 1e-14;
    double diagonal[TALLEST_TABLEAU];
    for (int32_t r = 0; r < t->rows; r++)
        diagonal[r] = t->entry[(int64_t)r * (t->width + 1)];
    for (int32_t r = 0; r < t->rows; r++) {
        double *restrict row = t->entry + (int64_t)r * t->width;
        const double inverse = row[r] = row[r] > vanishing * diagonal[r] ? 1.0 / row[r] : 0.0;
        for (int32_t q = r + 1; q < t->rows; q++) {
            if (row[q] == 0.0)
                continue;
            double *restrict later = t->entry + (int64_t)q * t->width;
            const double multiplier = row[q] * inverse;
#pragma omp simd
            for (int32_t c = q; c < t->width; c++)
                later[c] -= multiplier * row[c];
        }
    }
    for (int32_t r = t->rows - 1; r >= 0; r--) {
        double *row = t->entry + (int64_t)r * t->width;
        for (int32_t q = r + 1; q < t->rows; q++)
            for (int32_t c = t->rows; row[q] != 0.0 && c < t->width; c++)
                row[c] += row[q] * t->entry[(int64_t)q * t->width + c];
        for (int32_t c = t->rows; c < t->width; c++)
            row[c] *= -row[r];
    }
}
