#include "sparse/system.h"

#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

bool system_store(const workshop *shop, linear_system *system, const csr *a)
{
    const workshop storing = workshop_keeping(shop, system->memory);
    system->rows = a->rows;
    if (system->record.survey.asymmetry == 0)
        return sliced_from_symmetric(&storing, a, &system->matrix);
    return sliced_from_square(&storing, a, PRECISION_DOUBLE, &system->matrix);
}

void system_multiply(const workshop *shop, const linear_system *system, const double *x, const double *addend,
                     double sign, double *y)
{
    if (!system->apply) {
        sliced_multiply(shop->crew, shop->kernels->in[PRECISION_DOUBLE], &system->matrix, x, addend, sign, y);
        return;
    }
    system->apply(system->context, x, y);
    for (int32_t i = 0; i < system->rows; i++)
        y[i] = (addend ? addend[i] : 0.0) + sign * y[i];
}

/* The first row in which A z is more than rounding in a file of z explains, or -1. */
static int32_t first_row_not_null(const linear_system *system, const double *z, const double *image)
{
    double largest = 0.0;
    for (int32_t i = 0; i < system->rows; i++)
        largest = max_real(largest, fabs(z[i]));
    for (int32_t i = 0; i < system->rows && !system->apply; i++)
        if (fabs(image[i]) > 1e-5 * largest * sliced_row_size(&system->matrix, i))
            return i;
    return -1;
}

shingle_error system_set_null_space(const workshop *shop, linear_system *system, const dense *basis,
                                    failure *why)
{
    const int32_t rows = system->rows;
    const int32_t count = basis->values ? basis->count : 1;
    const dense null_space = {rows, count, ARENA_NEW(system->memory, double, (int64_t)rows *count)};
    double *z = vector_create(shop->crew, shop->scratch, rows, sizeof(double));
    double *image = vector_create(shop->crew, shop->scratch, rows, sizeof(double));
    if (!null_space.values || !z || !image)
        return FAIL_MEMORY(why);
    for (int64_t k = 0; k < (int64_t)rows * count; k++)
        null_space.values[k] = basis->values ? basis->values[k] : 1.0;
    for (int32_t c = 0; c < count; c++) {
        memcpy(z, null_space.values + (int64_t)c * rows, (size_t)rows * sizeof *z);
        system_multiply(shop, system, z, NULL, 1.0, image);
        const int32_t row = first_row_not_null(system, z, image);
        if (row >= 0)
            return FAIL(why, SHINGLE_ERROR_OPTION,
                        "null-space: A times vector %d is not zero (row %d); vectors of low energy belong in "
                        "near-null",
                        c + 1, callers_row(&system->record, row) + 1);
    }
    orthonormalise(&null_space, NULL);
    system->null_space = null_space;
    return SHINGLE_OK;
}

shingle_error system_rows(const workshop *shop, const linear_system *system, csr *a, failure *why)
{
    *a = (csr){.rows = system->rows, .columns = system->rows};
    if (system->apply)
        return SHINGLE_OK;
    if (system->raw.rows == 0)
        return sliced_to_csr(shop, &system->matrix, a) ? SHINGLE_OK : FAIL_MEMORY(why);
    import_record record;
    if (import_matrix(shop, shop->keep, &system->raw, a, &record, why) != SHINGLE_OK)
        return why->code;
    if (record.survey.pattern != system->record.survey.pattern || record.scale != system->record.scale)
        return FAIL(why, SHINGLE_ERROR_MISUSE,
                    "with checks, the matrix's arrays must stay as they were at set-up");
    return SHINGLE_OK;
}

void system_forget_caller(linear_system *system)
{
    if (system->raw.rows > 0)
        system->kept_rows = (csr){0};
    system->raw = (raw_matrix){0};
}

shingle_error system_keep_rows(const workshop *shop, linear_system *system, failure *why)
{
    const workshop keeping = workshop_keeping(shop, system->memory);
    csr a = system->kept_rows;
    if (!a.start && system_rows(&keeping, system, &a, why) != SHINGLE_OK)
        return why->code;
    system->kept_rows = a;
    return SHINGLE_OK;
}
