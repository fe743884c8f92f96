/* A file is a run of big-endian objects, each led by its class:
 *   sparse matrix: class, rows, columns, entries, row lengths, column indices, values
 *   dense matrix:  class, rows, columns, -1, values row after row
 *   vector:        class, rows, values
 * Nothing records the widths. The first class shows the integers', and where the values end shows theirs. */
#include "io/petsc.h"

#include "io/promise.h"
#include "io/triplets.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    VECTOR_CLASS = 1211214,
    MATRIX_CLASS = 1211216,
    FIRST_CLASS = 1211211,
    LAST_CLASS = 1211230,
    DENSE = -1
};

typedef struct archive {
    source *in;
    const uint8_t *bytes; /* the first chunk, and after load() the whole content */
    int64_t length, next;
    int32_t integer_bytes, real_bytes;
    list content;
} archive;

typedef struct object {
    bool is_vector, is_sparse;
    int64_t rows, columns, entries;
} object;

static uint64_t big_endian(const uint8_t *bytes, int32_t width)
{
    uint64_t word = 0;
    for (int32_t k = 0; k < width; k++)
        word = word << 8 | bytes[k];
    return word;
}

/* The class of the object at that offset, or 0 if none begins there. */
static int32_t class_at(const archive *file, int64_t offset)
{
    if (offset + file->integer_bytes > file->length)
        return 0;
    const uint64_t word = big_endian(file->bytes + offset, file->integer_bytes);
    return word >= FIRST_CLASS && word <= LAST_CLASS ? (int32_t)word : 0;
}

static archive archive_of(const source *in)
{
    archive file = {.bytes = in->chunk, .length = (int64_t)in->length, .integer_bytes = 4};
    if (class_at(&file, 0) == 0)
        file.integer_bytes = 8;
    return file;
}

bool petsc_recognise(const source *in)
{
    const archive file = archive_of(in);
    return class_at(&file, 0) != 0;
}

static int64_t take_integer(archive *file)
{
    const uint64_t word = big_endian(file->bytes + file->next, file->integer_bytes);
    file->next += file->integer_bytes;
    return file->integer_bytes == 4 ? (int32_t)word : (int64_t)word;
}

static double take_real(archive *file)
{
    const uint64_t word = big_endian(file->bytes + file->next, file->real_bytes);
    file->next += file->real_bytes;
    if (file->real_bytes == 4)
        return (union {
                   uint32_t bits;
                   float value;
               }){.bits = (uint32_t)word}
            .value;
    return (union {
               uint64_t bits;
               double value;
           }){.bits = word}
        .value;
}

static shingle_error expect_items(const archive *file, int64_t count, int32_t width, const char *what)
{
    if (count > (file->length - file->next) / width)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "truncated: the PETSc file ends inside %s", what);
    return SHINGLE_OK;
}

static shingle_error take_header(archive *file, object *header)
{
    const int32_t kind = class_at(file, file->next);
    *header = (object){.is_vector = kind == VECTOR_CLASS, .columns = 1};
    if (kind != VECTOR_CLASS && kind != MATRIX_CLASS)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "PETSc class %d is neither a matrix nor a vector",
                           kind);
    if (expect_items(file, header->is_vector ? 2 : 4, file->integer_bytes, "a header") != SHINGLE_OK)
        return file->in->why->code;
    file->next += file->integer_bytes;
    header->rows = take_integer(file);
    if (!header->is_vector) {
        header->columns = take_integer(file);
        header->entries = take_integer(file);
        header->is_sparse = header->entries != DENSE;
    }
    if (promise_shape(file->in, 0, header->rows, header->columns) != SHINGLE_OK)
        return file->in->why->code;
    if (!header->is_sparse)
        header->entries = header->rows * header->columns;
    if (header->entries < 0)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "the number of entries is negative");
    return SHINGLE_OK;
}

/* Tests the first object's promises, and then takes the whole content into memory. */
static shingle_error load(archive *file, const object *first)
{
    source *in = file->in;
    const int32_t least_bytes = 4 + (first->is_sparse ? file->integer_bytes : 0);
    if (promise_room(in, 0, first->entries, least_bytes, least_bytes + 12) != SHINGLE_OK)
        return in->why->code;
    while (in->length > 0) {
        if (list_reserve(&file->content, (int64_t)in->length, 1, in) != SHINGLE_OK)
            return in->why->code;
        memcpy((uint8_t *)file->content.items + file->content.count, in->chunk, in->length);
        file->content.count += (int64_t)in->length;
        if (source_advance(in) != SHINGLE_OK)
            return in->why->code;
    }
    file->bytes = file->content.items;
    file->length = file->content.count;
    return SHINGLE_OK;
}

/* For the `count` values that come next. A following object is better evidence than the end of the file. */
static shingle_error detect_real_bytes(archive *file, int64_t count)
{
    static const int32_t WIDTHS[] = {8, 4, 16};
    for (int32_t k = 0; k < 6 && file->real_bytes == 0; k++) {
        const int64_t end = file->next + count * WIDTHS[k % 3];
        if (k < 3 ? class_at(file, end) != 0 : end == file->length)
            file->real_bytes = WIDTHS[k % 3];
    }
    if (file->real_bytes == 16)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                           "the PETSc values are complex or in quadruple precision");
    if (file->real_bytes == 0)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                           "truncated or damaged: %" PRId64 " bytes are left for %" PRId64 " PETSc values",
                           file->length - file->next, count);
    return SHINGLE_OK;
}

/* Appends a vector or a dense matrix to the values, column after column. */
static shingle_error take_dense(archive *file, const object *header, list *values)
{
    if (expect_items(file, header->entries, file->real_bytes, "the values") != SHINGLE_OK ||
        list_reserve(values, header->entries, sizeof(double), file->in) != SHINGLE_OK)
        return file->in->why->code;
    double *block = (double *)values->items + values->count;
    for (int64_t k = 0; k < header->entries; k++) {
        const int64_t row = k / header->columns;
        const double value = take_real(file);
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
    matrix->start[0] = 0;
    for (int32_t row = 0; row < matrix->rows; row++) {
        const int64_t length = take_integer(file);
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
            const int64_t column = take_integer(file);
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
            matrix->value[k] = take_real(file);
            if (!isfinite(matrix->value[k]))
                return FAIL_SOURCE(file->in, SHINGLE_ERROR_NOT_FINITE,
                                   "the value in row %d, column %d is not finite", row + 1,
                                   matrix->column[k] + 1);
        }
    return SHINGLE_OK;
}

static shingle_error take_sparse_matrix(archive *file, const object *header, stored_matrix *matrix)
{
    if (expect_items(file, header->rows + header->entries, file->integer_bytes, "the indices") != SHINGLE_OK)
        return file->in->why->code;
    if (header->entries == 0)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_DIAGONAL,
                           "row 1 has no diagonal entry: the matrix is empty");
    matrix->rows = (int32_t)header->rows;
    matrix->start = malloc(((size_t)header->rows + 1) * sizeof *matrix->start);
    matrix->column = malloc((size_t)header->entries * sizeof *matrix->column);
    matrix->value = malloc((size_t)header->entries * sizeof *matrix->value);
    if (matrix->start == NULL || matrix->column == NULL || matrix->value == NULL)
        return FAIL_SOURCE_MEMORY(file->in);
    if (take_row_lengths(file, header->entries, matrix) != SHINGLE_OK ||
        take_columns(file, matrix) != SHINGLE_OK || detect_real_bytes(file, header->entries) != SHINGLE_OK)
        return file->in->why->code;
    return take_values(file, matrix);
}

static shingle_error take_dense_matrix(archive *file, const object *header, stored_matrix *matrix)
{
    list values = {0};
    triplets entries = {.rows = (int32_t)header->rows, .columns = (int32_t)header->columns};
    const bool taken = detect_real_bytes(file, header->entries) == SHINGLE_OK &&
                       take_dense(file, header, &values) == SHINGLE_OK &&
                       triplets_add_array(&entries, values.items, file->in) == SHINGLE_OK &&
                       triplets_to_matrix(&entries, matrix, file->in) == SHINGLE_OK;
    free(values.items);
    free(entries.entries.items);
    return taken ? SHINGLE_OK : file->in->why->code;
}

static shingle_error take_vector(archive *file, int64_t rows, list *values)
{
    object header;
    if (take_header(file, &header) != SHINGLE_OK)
        return file->in->why->code;
    if (header.rows != rows)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_STRUCTURE,
                           "a vector of length %" PRId64 " follows an object with %" PRId64 " rows",
                           header.rows, rows);
    return take_dense(file, &header, values);
}

static shingle_error take_system(archive *file, stored_matrix *matrix)
{
    object header;
    if (take_header(file, &header) != SHINGLE_OK)
        return file->in->why->code;
    if (header.is_vector)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                           "the PETSc file begins with a vector, not a matrix");
    if (promise_square(file->in, 0, header.rows, header.columns, header.entries) != SHINGLE_OK ||
        load(file, &header) != SHINGLE_OK ||
        (header.is_sparse ? take_sparse_matrix : take_dense_matrix)(file, &header, matrix) != SHINGLE_OK)
        return file->in->why->code;
    if (class_at(file, file->next) != VECTOR_CLASS)
        return SHINGLE_OK;
    list rhs = {0};
    const shingle_error error = take_vector(file, header.rows, &rhs);
    matrix->rhs = rhs.items;
    return error;
}

static shingle_error take_vectors(archive *file, object *first, list *values)
{
    if (take_header(file, first) != SHINGLE_OK)
        return file->in->why->code;
    if (first->is_sparse)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                           "the PETSc file begins with a sparse matrix, not a vector");
    if (load(file, first) != SHINGLE_OK || detect_real_bytes(file, first->entries) != SHINGLE_OK ||
        take_dense(file, first, values) != SHINGLE_OK)
        return file->in->why->code;
    while (class_at(file, file->next) == VECTOR_CLASS)
        if (take_vector(file, first->rows, values) != SHINGLE_OK)
            return file->in->why->code;
    if (file->next < file->length && class_at(file, file->next) == 0)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT,
                           "truncated or damaged: no PETSc object begins at byte %" PRId64, file->next);
    first->columns = values->count / first->rows;
    return promise_shape(file->in, 0, first->rows, first->columns);
}

shingle_error petsc_read_matrix(source *in, stored_matrix *matrix)
{
    archive file = archive_of(in);
    file.in = in;
    const shingle_error error = take_system(&file, matrix);
    free(file.content.items);
    return error;
}

shingle_error petsc_read_vectors(source *in, stored_vectors *vectors)
{
    archive file = archive_of(in);
    file.in = in;
    object shape = {0};
    list values = {0};
    const shingle_error error = take_vectors(&file, &shape, &values);
    *vectors = (stored_vectors){(int32_t)shape.rows, (int32_t)shape.columns, values.items};
    free(file.content.items);
    return error;
}
