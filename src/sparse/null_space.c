#include "sparse/null_space.h"

#include "runtime/minmax.h"

#include <float.h>
#include <math.h>

/* Leaves room for a basis that has come through a file with few digits. */
static const double rounding_level = 1e-5;

/* One vector of a basis. */
typedef struct null_vector {
    const double *values; /* NULL for the constant */
    double largest;
} null_vector;

static int32_t count_of(const dense *basis)
{
    return basis->values ? basis->count : 1;
}

static null_vector vector_of(const dense *basis, int32_t c)
{
    null_vector z = {basis->values ? basis->values + (int64_t)c * basis->rows : NULL, DBL_MIN};
    for (int32_t i = 0; z.values && i < basis->rows; i++)
        z.largest = max_real(z.largest, fabs(z.values[i]));
    return z;
}

/* In units of the largest, so that squares and products stay in range. */
static double entry_of(null_vector z, int32_t i)
{
    return z.values ? z.values[i] / z.largest : 1.0;
}

static bool row_vanishes(const csr *a, int32_t i, null_vector z)
{
    double sum = 0.0;
    double size = 0.0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        sum += a->value[k] * entry_of(z, a->column[k]);
        size += fabs(a->value[k]);
    }
    return fabs(sum) <= rounding_level * size;
}

shingle_error null_space_check(const dense *basis, const csr *a, const import_record *record, failure *why)
{
    for (int32_t c = 0; c < count_of(basis); c++) {
        const null_vector z = vector_of(basis, c);
        for (int32_t i = 0; i < a->rows; i++)
            if (!row_vanishes(a, i, z))
                return FAIL(why, SHINGLE_ERROR_OPTION,
                            "null-space: A times vector %d is not zero (row %d); vectors of low energy "
                            "belong in near-null",
                            c + 1, callers_row(record, i) + 1);
    }
    return SHINGLE_OK;
}

bool null_space_store(const dense *basis, linear_system *system)
{
    const int32_t rows = system->rows;
    const int32_t count = count_of(basis);
    if (count > system->null_room.count) {
        double *values = ARENA_NEW(system->memory, double, (int64_t)count *rows);
        if (!values)
            return false;
        system->null_room = (dense){rows, count, values};
    }
    system->null_space = (dense){rows, count, system->null_room.values};
    for (int32_t c = 0; c < count; c++) {
        const null_vector z = vector_of(basis, c);
        for (int32_t i = 0; i < rows; i++)
            system->null_space.values[(int64_t)c * rows + i] = entry_of(z, i);
    }
    orthonormalise(&system->null_space, NULL);
    return true;
}
