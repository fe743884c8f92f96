#include "sparse/dense.h"

#include <math.h>
#include <string.h>

/* What is left of a dependent column is rounding, of single precision if the vectors came from a file. */
static const double dependence = 1e-6;

double inner_product(int32_t rows, const double *x, const double *y)
{
    double sum = 0.0;
    for (int32_t i = 0; i < rows; i++)
        sum += x[i] * y[i];
    return sum;
}

static double remove_part(int32_t rows, const double *unit, double *x)
{
    const double part = inner_product(rows, unit, x);
    for (int32_t i = 0; i < rows; i++)
        x[i] -= part * unit[i];
    return part;
}

void orthonormalise(const dense *v, double *r)
{
    if (r)
        memset(r, 0, (size_t)(v->count * v->count) * sizeof *r);
    for (int32_t c = 0; c < v->count; c++) {
        double *x = dense_column(v, c);
        const double before = sqrt(inner_product(v->rows, x, x));
        for (int32_t k = 0; k < 2 * c; k++) {
            const double part = remove_part(v->rows, dense_column(v, k % c), x);
            if (r)
                r[k % c * v->count + c] += part;
        }
        const double after = sqrt(inner_product(v->rows, x, x));
        const double scale = after > dependence * before ? 1.0 / after : 0.0;
        for (int32_t i = 0; i < v->rows; i++)
            x[i] *= scale;
        if (r && scale != 0.0)
            r[c * v->count + c] = after;
    }
}

double project_out(const dense *q, double *x)
{
    double removed = 0.0;
    for (int32_t c = 0; c < q->count; c++)
        removed = hypot(removed, remove_part(q->rows, dense_column(q, c), x));
    return removed;
}

void orthonormalise_largest(const dense *v, int32_t fixed, int32_t kept, double *r)
{
    int32_t origin[32] = {0};
    double first[32] = {0};
    for (int32_t c = 0; c < v->count; c++) {
        origin[c] = c;
        first[c] = inner_product(v->rows, dense_column(v, c), dense_column(v, c));
    }
    memset(r, 0, (size_t)(kept * v->count) * sizeof *r);
    for (int32_t k = 0; k < kept; k++) {
        int32_t best = k;
        double most = -1.0;
        for (int32_t c = k; c < (k < fixed ? k + 1 : v->count); c++) {
            const double left = inner_product(v->rows, dense_column(v, c), dense_column(v, c));
            best = left > most ? c : best;
            most = fmax(left, most);
        }
        double *q = dense_column(v, k);
        const int32_t chosen = origin[best];
        const double scale = most > dependence * dependence * first[chosen] ? 1.0 / sqrt(most) : 0.0;
        for (int32_t i = 0; i < v->rows; i++) {
            const double entry = dense_column(v, best)[i];
            dense_column(v, best)[i] = q[i];
            q[i] = scale * entry;
        }
        origin[best] = origin[k];
        r[k * v->count + chosen] = scale * most;
        for (int32_t c = k + 1; c < v->count; c++)
            r[k * v->count + origin[c]] = remove_part(v->rows, q, dense_column(v, c));
    }
}

void rotate_pairs(double *p, double *q, int32_t count, int32_t stride, double cosine, double sine)
{
    for (int32_t k = 0; k < count * stride; k += stride) {
        const double held = p[k];
        p[k] = cosine * held - sine * q[k];
        q[k] = sine * held + cosine * q[k];
    }
}

/* Jacobi's method, which converges quadratically. */
void diagonalise(int32_t order, double *matrix, double *vectors)
{
    enum { SWEEPS = 12 };
    for (int32_t k = 0; k < order * order; k++)
        vectors[k] = k % (order + 1) == 0;
    for (int32_t sweep = 0; sweep < SWEEPS; sweep++) {
        for (int32_t p = 0; p < order; p++) {
            for (int32_t q = p + 1; q < order; q++) {
                const double gap = matrix[q * order + q] - matrix[p * order + p];
                const double angle =
                    matrix[p * order + q] == 0.0 ? 0.0 : 0.5 * atan(2.0 * matrix[p * order + q] / gap);
                rotate_pairs(matrix + p, matrix + q, order, order, cos(angle), sin(angle));
                rotate_pairs(matrix + p * order, matrix + q * order, order, 1, cos(angle), sin(angle));
                rotate_pairs(vectors + p, vectors + q, order, order, cos(angle), sin(angle));
            }
        }
    }
}
