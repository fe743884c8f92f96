#include "io/petsc.h"

#include "io/petsc_archive.h"
#include "io/triplets.h"

#include <inttypes.h>
#include <math.h>

bool petsc_recognise(source *in)
{
    const archive file = archive_of(in);
    return archive_class_at(&file, 0) != 0;
}

/* Unless its viewer has the native format, PETSc writes a dense matrix as a sparse one with every entry. */
static bool is_full(const object *header)
{
    return header->entries == header->rows * header->columns;
}

static shingle_error pass_full_pattern(archive *file, const object *header)
{
    if (archive_expect(file, header->rows + header->entries, file->integer_bytes, "the indices") !=
        SHINGLE_OK)
        return file->in->why->code;
    for (int64_t k = -header->rows; k < header->entries; k++)
        if (archive_integer(file) != (k < 0 ? header->columns : k % header->columns))
            return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                               "damaged: row %" PRId64
                               " of a dense matrix does not list every column in order",
                               1 + (k < 0 ? k + header->rows : k / header->columns));
    return SHINGLE_OK;
}

/* Appends a vector or a full matrix to the values, column after column. */
static shingle_error take_dense(archive *file, const object *header, list *values)
{
    if ((header->is_sparse && pass_full_pattern(file, header) != SHINGLE_OK) ||
        archive_detect_reals(file, header->entries) != SHINGLE_OK ||
        archive_expect(file, header->entries, file->real_bytes, "the values") != SHINGLE_OK ||
        list_reserve(values, header->entries, sizeof(double), file->in) != SHINGLE_OK)
        return file->in->why->code;
    double *block = (double *)values->items + values->count;
    for (int64_t k = 0; k < header->entries; k++) {
        const int64_t row = k / header->columns;
        const double value = archive_real(file);
        if (!isfinite(value))
            return FAIL_SOURCE(file->in, SHINGLE_ERROR_NOT_FINITE,
                               "the value in row %" PRId64 " of a %s is not finite", row + 1,
                               header->is_vector ? "vector" : "matrix");
        block[k % header->columns * header->rows + row] = value;
    }
    values->count += header->entries;
    return SHINGLE_OK;
}

static shingle_error take_row_lengths(archive *file, int64_t entries, stored_matrix *matrix)
{
    for (int32_t row = 0; row < matrix->rows; row++) {
        const int64_t length = archive_integer(file);
        const int64_t left = entries - matrix->start[row];
        if (length < 0 || length > left || (row == matrix->rows - 1 && length != left))
            return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                               "the length %" PRId64 " of row %d does not fit the header's %" PRId64
                               " entries",
                               length, row + 1, entries);
        matrix->start[row + 1] = matrix->start[row] + (int32_t)length;
    }
    return SHINGLE_OK;
}

static shingle_error take_columns(archive *file, stored_matrix *matrix)
{
    for (int32_t row = 0; row < matrix->rows; row++)
        for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            const int64_t column = archive_integer(file);
            if (column < 0 || column >= matrix->rows)
                return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                                   "the column index %" PRId64 " in row %d is out of range 0 to %d", column,
                                   row + 1, matrix->rows - 1);
            matrix->column[k] = (int32_t)column;
        }
    return SHINGLE_OK;
}

static shingle_error take_values(archive *file, stored_matrix *matrix)
{
    for (int32_t row = 0; row < matrix->rows; row++)
        for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            matrix->value[k] = archive_real(file);
            if (!isfinite(matrix->value[k]))
                return FAIL_SOURCE(file->in, SHINGLE_ERROR_NOT_FINITE,
                                   "the value in row %d, column %d is not finite", row + 1,
                                   matrix->column[k] + 1);
        }
    return SHINGLE_OK;
}

static shingle_error take_sparse_matrix(archive *file, const object *header, stored_matrix *matrix)
{
    if (archive_expect(file, header->rows + header->entries, file->integer_bytes, "the indices") !=
        SHINGLE_OK)
        return file->in->why->code;
    if (header->entries == 0)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_DIAGONAL,
                           "row 1 has no diagonal entry: the matrix is empty");
    if (!stored_matrix_create((int32_t)header->rows, (int32_t)header->columns, header->entries, matrix))
        return FAIL_SOURCE_MEMORY(file->in);
    if (take_row_lengths(file, header->entries, matrix) != SHINGLE_OK ||
        take_columns(file, matrix) != SHINGLE_OK || archive_detect_reals(file, header->entries) != SHINGLE_OK)
        return file->in->why->code;
    return take_values(file, matrix) == SHINGLE_OK ? petsc_unfold_symmetric(matrix, file->in)
                                                   : file->in->why->code;
}

static shingle_error take_dense_matrix(archive *file, const object *header, stored_matrix *matrix)
{
    list values = {0};
    triplets entries = {.rows = (int32_t)header->rows, .columns = (int32_t)header->columns};
    if (take_dense(file, header, &values) != SHINGLE_OK ||
        triplets_add_array(&entries, values.items, file->in) != SHINGLE_OK)
        return file->in->why->code;
    return triplets_to_matrix(&entries, matrix, file->in);
}

static shingle_error take_vector(archive *file, int64_t rows, list *values)
{
    object header;
    if (archive_header(file, &header) != SHINGLE_OK)
        return file->in->why->code;
    if (header.rows != rows)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_STRUCTURE,
                           "a vector of length %" PRId64 " follows an object with %" PRId64 " rows",
                           header.rows, rows);
    return take_dense(file, &header, values);
}

static shingle_error pass_matrix(archive *file, const object *header)
{
    const int32_t index_bytes = header->is_sparse ? file->integer_bytes : 0;
    const int32_t entry_bytes = index_bytes + file->real_bytes;
    if (index_bytes > 0 && archive_expect(file, header->rows, index_bytes, "a further matrix") != SHINGLE_OK)
        return file->in->why->code;
    file->next += header->rows * index_bytes;
    if (archive_expect(file, header->entries, entry_bytes, "a further matrix") != SHINGLE_OK)
        return file->in->why->code;
    file->next += header->entries * entry_bytes;
    return SHINGLE_OK;
}

/* The next vector or dense column, past matrices such as the preconditioner's. A matrix with other rows
 * begins another system. */
static shingle_error find_rhs(archive *file, int64_t rows, list *rhs)
{
    while (archive_class_at(file, file->next) == MATRIX_CLASS) {
        object header;
        if (archive_header(file, &header) != SHINGLE_OK)
            return file->in->why->code;
        if (header.rows != rows)
            return SHINGLE_OK;
        if (header.columns == 1 && rows > 1 && is_full(&header))
            return take_dense(file, &header, rhs);
        if (pass_matrix(file, &header) != SHINGLE_OK)
            return file->in->why->code;
    }
    return archive_class_at(file, file->next) == VECTOR_CLASS ? take_vector(file, rows, rhs) : SHINGLE_OK;
}

shingle_error petsc_read_matrix(source *in, stored_matrix *matrix)
{
    archive file = archive_of(in);
    object header;
    list rhs = {0};
    if (archive_header(&file, &header) != SHINGLE_OK)
        return in->why->code;
    if (header.is_vector)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT, "the PETSc file begins with a vector, not a matrix");
    if (promise_square(in, 0, header.rows, header.columns, header.entries) != SHINGLE_OK ||
        archive_load(&file, &header) != SHINGLE_OK ||
        (header.is_sparse ? take_sparse_matrix : take_dense_matrix)(&file, &header, matrix) != SHINGLE_OK ||
        find_rhs(&file, header.rows, &rhs) != SHINGLE_OK)
        return in->why->code;
    matrix->rhs = list_take(&rhs);
    return SHINGLE_OK;
}

shingle_error petsc_read_vectors(source *in, stored_vectors *vectors)
{
    archive file = archive_of(in);
    object first;
    list values = {0};
    if (archive_header(&file, &first) != SHINGLE_OK)
        return in->why->code;
    if (!is_full(&first))
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT,
                           "the PETSc file begins with a sparse matrix, not a vector or a dense matrix");
    if (archive_load(&file, &first) != SHINGLE_OK || take_dense(&file, &first, &values) != SHINGLE_OK)
        return in->why->code;
    while (archive_class_at(&file, file.next) == VECTOR_CLASS)
        if (take_vector(&file, first.rows, &values) != SHINGLE_OK)
            return in->why->code;
    if (file.next < file.length && archive_class_at(&file, file.next) == 0)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT,
                           "truncated or damaged: no PETSc object begins at byte %" PRId64, file.next);
    const int64_t count = values.count / first.rows;
    *vectors = (stored_vectors){(int32_t)first.rows, (int32_t)count, list_take(&values)};
    return promise_shape(in, 0, first.rows, count);
}
