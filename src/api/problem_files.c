#include "api/problem.h"

#include "io/destination.h"
#include "io/read.h"
#include "runtime/machine.h"

#include <stdlib.h>

shingle_error shingle_vectors_read(const char *path, int64_t *rows, int32_t *count, double **values,
                                   char message[SHINGLE_MESSAGE_SIZE])
{
    problem_call call = {.callers = float_mode_enter()};
    if (path == NULL || rows == NULL || count == NULL || values == NULL)
        return problem_leave(
            &call, FAIL(&call.why, SHINGLE_ERROR_MISUSE, "shingle_vectors_read: an argument is NULL"),
            message);
    stored_vectors vectors;
    const shingle_error error = read_vectors(path, machine_memory(), &vectors, &call.why);
    *rows = vectors.rows;
    *count = vectors.count;
    *values = vectors.value;
    return problem_leave(&call, error, message);
}

shingle_error shingle_sparse_read(const char *path, int32_t *rows, int32_t *count, int32_t **row_start,
                                  int32_t **columns, double **values, char message[SHINGLE_MESSAGE_SIZE])
{
    problem_call call = {.callers = float_mode_enter()};
    if (!path || !rows || !count || !row_start || !columns || !values)
        return problem_leave(
            &call, FAIL(&call.why, SHINGLE_ERROR_MISUSE, "shingle_sparse_read: an argument is NULL"),
            message);
    stored_matrix matrix;
    const shingle_error error = read_rectangle(path, machine_memory(), &matrix, &call.why);
    *rows = matrix.rows;
    *count = matrix.columns;
    *row_start = matrix.start;
    *columns = matrix.column;
    *values = matrix.value;
    return problem_leave(&call, error, message);
}

shingle_error shingle_vectors_write(const char *path, int64_t rows, int32_t count, const double *values,
                                    char message[SHINGLE_MESSAGE_SIZE])
{
    problem_call call = {.callers = float_mode_enter()};
    if (path == NULL || values == NULL)
        return problem_leave(
            &call, FAIL(&call.why, SHINGLE_ERROR_MISUSE, "shingle_vectors_write: an argument is NULL"),
            message);
    return problem_leave(&call, write_vectors(path, rows, count, values, &call.why), message);
}

static shingle_error write_file(const char *path, const void *bytes, size_t length, failure *why)
{
    if (path == NULL)
        return FAIL(why, SHINGLE_ERROR_MISUSE, "shingle_file_write: the path is NULL");
    if (bytes == NULL)
        return destination_check(path, why);
    destination out;
    shingle_error error = destination_open(&out, path, why);
    if (error == SHINGLE_OK)
        error = destination_write(&out, bytes, length);
    return destination_finish(&out, error);
}

shingle_error shingle_file_write(const char *path, const void *bytes, size_t length,
                                 char message[SHINGLE_MESSAGE_SIZE])
{
    problem_call call = {.callers = float_mode_enter()};
    return problem_leave(&call, write_file(path, bytes, length, &call.why), message);
}

void shingle_free(void *values)
{
    free(values);
}
