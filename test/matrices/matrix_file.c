#include "matrices/matrix_file.h"

#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

static bool holds_vectors(const char *path)
{
    int64_t rows = 0;
    int32_t count = 0;
    double *values = NULL;
    if (shingle_vectors_read(path, &rows, &count, &values, NULL) != SHINGLE_OK)
        return false;
    shingle_free(values);
    return count < rows;
}

/* A file that cannot be opened may hold a matrix, so it must not be passed over. */
static bool may_hold_matrix(const char *path)
{
    static const unsigned char petsc_matrix[] = {0x00, 0x12, 0x7b, 0x50};
    char start[32] = {0};
    gzFile file = gzopen(path, "rb");
    if (!file)
        return true;
    const int length = gzread(file, start, sizeof start - 1);
    (void)gzclose(file);
    return length < 0 || strcasestr(start, "%MatrixMarket") ||
           memcmp(start, petsc_matrix, sizeof petsc_matrix) == 0;
}

file_kind matrix_file_read(const char *path, shingle_problem **problem, char message[SHINGLE_MESSAGE_SIZE])
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return FILE_OTHER;
    if (shingle_problem_read(path, problem, message) == SHINGLE_OK)
        return FILE_MATRIX;
    return may_hold_matrix(path) && !holds_vectors(path) ? FILE_DAMAGED : FILE_OTHER;
}
