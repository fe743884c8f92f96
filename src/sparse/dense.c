#include "sparse/dense.h"

#include <math.h>
#include <string.h>

/* What is left of a dependent column is rounding, of single precision if the vectors came from a file. */
static const double dependence = 1e-6;

static double inner(int32_t rows, const double *x, const double *y)
{
    double sum = 0.0;
    for (int32_t i = 0; i < rows; i++)
        sum += x[i] * y[i];
    return sum;
}

static double remove_part(int32_t rows, const double *unit, double *x)
{
    const double part = inner(rows, unit, x);
    for (int32_t i = 0; i < rows; i++)
        x[i] -= part * unit[i];
    return part;
}

void orthonormalise(const dense *v, double *r)
{
    if (r)
        memset(r, 0, (size_t)(v->count * v->count) * sizeof *r);
    for (int32_t c = 0; c < v->count; c++) {
        double *x = v->values + (int64_t)c * v->rows;
        const double before = sqrt(inner(v->rows, x, x));
        for (int32_t k = 0; k < 2 * c; k++) {
            const double part = remove_part(v->rows, v->values + (int64_t)(k % c) * v->rows, x);
            if (r)
                r[k % c * v->count + c] += part;
        }
        const double after = sqrt(inner(v->rows, x, x));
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
        removed = hypot(removed, remove_part(q->rows, q->values + (int64_t)c * q->rows, x));
    return removed;
}
