#include "io/read.h"

#include "io/hypre.h"
#include "io/market.h"
#include "io/petsc.h"
#include "io/table.h"

#include <string.h>

/* Formats that users are likely to try, so that the message can say what to do. */
static const struct {
    size_t offset;
    const char *magic, *advice;
} FOREIGN[] = {
    {257, "ustar", "a tar archive; unpack it and name the .mtx file"},
    {0, "PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as text"},
    {0, "BZh", "compressed with bzip2; pipe it through bzcat and read -"},
    {0, "\3757zXZ", "compressed with xz; pipe it through xzcat and read -"},
    {0, "\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat and read -"},
    {0, "\x1f\x8b", "compressed twice; pipe it through zcat and read -"},
    {0, "MATLAB 5.0 MAT", "a MATLAB file; save it as Matrix Market"},
    {0, "MATLAB 7.3 MAT", "a MATLAB file; save it as Matrix Market"},
    {0, "\x89HDF", "an HDF5 file; save it as Matrix Market"},
    {0, "\x93NUMPY", "a NumPy file; save it with scipy.io.mmwrite"},
};

static shingle_error refuse_foreign(source *in)
{
    for (size_t k = 0; k < sizeof FOREIGN / sizeof *FOREIGN; k++) {
        const size_t offset = FOREIGN[k].offset;
        const size_t length = strlen(FOREIGN[k].magic);
        /* "ustar" could be part of a comment, but a tar header also has zeros. */
        if (in->length >= offset + length && memcmp(in->chunk + offset, FOREIGN[k].magic, length) == 0 &&
            (offset == 0 || memchr(in->chunk, 0, offset) != NULL))
            return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT, "the file is %s", FOREIGN[k].advice);
    }
    return SHINGLE_OK;
}

/* Damaged gzip data inflates to nonsense before its checksum fails, and the damage is the better cause. */
static void look_for_damage(source *in)
{
    enum { CHUNKS_AHEAD = 512 };
    for (int32_t k = 0; k < CHUNKS_AHEAD && in->compressed && in->length > 0; k++)
        if (source_advance(in) != SHINGLE_OK)
            return;
}

typedef enum content { SYSTEM_MATRIX, RECTANGLE, VECTORS } content;

/* Here and below, the one of matrix and vectors that is not wanted is NULL. */
static shingle_error read_text(source *in, content wanted, stored_matrix *matrix, stored_vectors *vectors)
{
    lines file;
    if (lines_open(&file, in) != SHINGLE_OK || market_find_banner(&file) != SHINGLE_OK)
        return in->why->code;
    if (wanted == VECTORS)
        return market_is_banner(file.text) ? market_read_vectors(&file, vectors) : table_read(&file, vectors);
    if (market_is_banner(file.text))
        return market_read_matrix(&file, wanted == SYSTEM_MATRIX, matrix);
    if (wanted == RECTANGLE)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT, "the file must be Matrix Market, and has no banner");
    return hypre_begins_matrix(file.text) ? hypre_read_matrix(&file, matrix)
                                          : bare_read_matrix(&file, matrix);
}

static shingle_error read_source(source *in, content wanted, stored_matrix *matrix, stored_vectors *vectors)
{
    if (wanted != RECTANGLE && petsc_recognise(in))
        return wanted == VECTORS ? petsc_read_vectors(in, vectors) : petsc_read_matrix(in, matrix);
    if (refuse_foreign(in) != SHINGLE_OK)
        return in->why->code;
    const shingle_error error = read_text(in, wanted, matrix, vectors);
    if (error == SHINGLE_ERROR_FORMAT || error == SHINGLE_ERROR_NOT_FINITE)
        look_for_damage(in);
    return error == SHINGLE_OK ? SHINGLE_OK : in->why->code;
}

static shingle_error read_file(const char *path, int64_t memory, content wanted, stored_matrix *matrix,
                               stored_vectors *vectors, failure *why)
{
    source in;
    shingle_error error = source_open(&in, path, memory, why);
    if (error == SHINGLE_OK)
        error = read_source(&in, wanted, matrix, vectors);
    source_close(&in);
    if (error != SHINGLE_OK && matrix != NULL)
        stored_matrix_free(matrix);
    return error;
}

shingle_error read_matrix(const char *path, int64_t memory, stored_matrix *matrix, failure *why)
{
    *matrix = (stored_matrix){0};
    return read_file(path, memory, SYSTEM_MATRIX, matrix, NULL, why);
}

shingle_error read_rectangle(const char *path, int64_t memory, stored_matrix *matrix, failure *why)
{
    *matrix = (stored_matrix){0};
    return read_file(path, memory, RECTANGLE, matrix, NULL, why);
}

shingle_error read_vectors(const char *path, int64_t memory, stored_vectors *vectors, failure *why)
{
    *vectors = (stored_vectors){0};
    const shingle_error error = read_file(path, memory, VECTORS, NULL, vectors, why);
    if (error != SHINGLE_OK) {
        free(vectors->value);
        *vectors = (stored_vectors){0};
    }
    return error;
}
