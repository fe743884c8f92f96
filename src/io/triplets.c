#include "io/triplets.h"

#include "runtime/minmax.h"
#include "sparse/adjacency.h"

#include <math.h>

shingle_error triplets_add_array(triplets *matrix, const double *values, source *in)
{
    for (int32_t column = 0; column < matrix->columns; column++)
        for (int32_t row = matrix->mirrored ? column : 0; row < matrix->rows; row++, values++)
            if (*values != 0.0 && triplets_add(matrix, (triplet){row, column, *values}, in) != SHINGLE_OK)
                return in->why->code;
    return SHINGLE_OK;
}

bool triplets_show_graph(const triplets *matrix)
{
    const triplet *entry = matrix->entries.items;
    entry_census seen = {0};
    int32_t least = INT32_MAX;
    int32_t most = 0;
    for (int64_t k = 0; k < matrix->entries.count; k++) {
        census_add(&seen, entry[k].row, entry[k].column, entry[k].value);
        least = min_int(least, min_int(entry[k].row, entry[k].column));
        most = max_int(most, max_int(entry[k].row, entry[k].column));
    }
    return census_shows_graph(&seen, (int64_t)most - least + 1);
}

/* With fewer entries than rows, one of the first count + 1 rows lacks its diagonal. Refusing here keeps a
 * huge row count from costing memory. */
static shingle_error refuse_missing_diagonal(const triplets *matrix, source *in)
{
    const triplet *entry = matrix->entries.items;
    const int32_t count = (int32_t)matrix->entries.count;
    bool *has_diagonal = calloc((size_t)count + 1, sizeof *has_diagonal);
    if (has_diagonal == NULL)
        return FAIL_SOURCE_MEMORY(in);
    for (int32_t k = 0; k < count; k++)
        if (entry[k].row == entry[k].column && entry[k].row < count)
            has_diagonal[entry[k].row] = true;
    int32_t row = 0;
    while (has_diagonal[row])
        row++;
    free(has_diagonal);
    return FAIL_SOURCE(in, SHINGLE_ERROR_DIAGONAL, "row %d has no diagonal entry (rows: %d, entries: %d)%s",
                       row + 1, matrix->rows, count,
                       triplets_show_graph(matrix) ? "; " LOOKS_LIKE_ADJACENCY : "");
}

static int64_t expanded_count(const triplets *matrix)
{
    const triplet *entry = matrix->entries.items;
    int64_t count = matrix->entries.count;
    for (int64_t k = 0; k < matrix->entries.count && matrix->mirrored; k++)
        count += entry[k].row != entry[k].column;
    return count;
}

static void place(stored_matrix *result, int32_t row, int32_t column, double value)
{
    const int32_t at = --result->start[row];
    result->column[at] = column;
    result->value[at] = value;
}

/* A stable counting sort: start[row] holds the row's end, and walks back to its beginning. */
static void sort_into_rows(const triplets *matrix, stored_matrix *result)
{
    const triplet *entry = matrix->entries.items;
    for (int64_t k = 0; k < matrix->entries.count; k++) {
        result->start[entry[k].row]++;
        if (matrix->mirrored && entry[k].row != entry[k].column)
            result->start[entry[k].column]++;
    }
    for (int32_t row = 0; row < matrix->rows; row++)
        result->start[row + 1] += result->start[row];
    for (int64_t k = matrix->entries.count - 1; k >= 0; k--) {
        place(result, entry[k].row, entry[k].column, entry[k].value);
        if (matrix->mirrored && entry[k].row != entry[k].column)
            place(result, entry[k].column, entry[k].row, entry[k].value);
    }
}

shingle_error triplets_to_rows(const triplets *matrix, stored_matrix *result, source *in)
{
    const int64_t count = expanded_count(matrix);
    if (count == 0 || count > INT32_MAX)
        return FAIL_SOURCE(in, SHINGLE_ERROR_STRUCTURE, "the matrix has %lld entries", (long long)count);
    if (!stored_matrix_create(matrix->rows, matrix->columns, count, result))
        return FAIL_SOURCE_MEMORY(in);
    sort_into_rows(matrix, result);
    return SHINGLE_OK;
}

shingle_error triplets_to_matrix(const triplets *matrix, stored_matrix *result, source *in)
{
    if (matrix->entries.count < matrix->rows)
        return refuse_missing_diagonal(matrix, in);
    if (promise_square(in, 0, matrix->rows, matrix->columns, expanded_count(matrix)) != SHINGLE_OK)
        return in->why->code;
    return triplets_to_rows(matrix, result, in);
}

shingle_error triplets_to_vectors(const triplets *matrix, stored_vectors *result, source *in)
{
    const int64_t rows = matrix->rows;
    *result = (stored_vectors){matrix->rows, matrix->columns,
                               calloc((size_t)(rows * matrix->columns), sizeof(double))};
    if (result->value == NULL)
        return FAIL_SOURCE_MEMORY(in);
    for (int64_t k = 0; k < matrix->entries.count; k++) {
        const triplet entry = ((const triplet *)matrix->entries.items)[k];
        double *sum = &result->value[entry.row + rows * entry.column];
        *sum = *sum == 0.0 ? entry.value : *sum + entry.value; /* an addition would flush a subnormal */
        if (!isfinite(*sum))
            return FAIL_SOURCE(in, SHINGLE_ERROR_NOT_FINITE,
                               "the sum of the entries at (%d, %d) is not finite", entry.row + 1,
                               entry.column + 1);
        if (matrix->mirrored)
            result->value[entry.column + rows * entry.row] = *sum;
    }
    return SHINGLE_OK;
}
