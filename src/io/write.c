/* Vectors to a Matrix Market array. */
#include "io/blame.h"
#include "io/destination.h"
#include "io/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { BLOCK = 1 << 16, GZIP_WINDOW = MAX_WBITS + 16, DEFLATE_MEMORY_LEVEL = 8 };

typedef struct writer {
    destination out;
    bool compressed;
    z_stream deflater;
    size_t length;
    char text[BLOCK];
    uint8_t deflated[BLOCK];
} writer;

static shingle_error flush_text(writer *file, bool last)
{
    const size_t length = file->length;
    file->length = 0;
    if (!file->compressed)
        return destination_write(&file->out, file->text, length);
    z_stream *stream = &file->deflater;
    stream->next_in = (Bytef *)file->text;
    stream->avail_in = (uInt)length;
    shingle_error error = SHINGLE_OK;
    do {
        stream->next_out = file->deflated;
        stream->avail_out = BLOCK;
        (void)deflate(stream, last ? Z_FINISH : Z_NO_FLUSH); /* cannot fail on a valid stream */
        error = destination_write(&file->out, file->deflated, BLOCK - stream->avail_out);
    } while (error == SHINGLE_OK && stream->avail_out == 0);
    return error;
}

static shingle_error print_array(writer *file, int64_t rows, int32_t count, const double *values)
{
    file->length = (size_t)snprintf(
        file->text, BLOCK, "%%%%MatrixMarket matrix array real general\n%" PRId64 " %d\n", rows, count);
    for (int64_t k = 0; k < rows * count; k++) {
        if (file->length + NUMBER_TEXT_SIZE > BLOCK && flush_text(file, false) != SHINGLE_OK)
            return file->out.why->code;
        file->length += number_print(values[k], file->text + file->length);
        file->text[file->length++] = '\n';
    }
    return flush_text(file, true);
}

static shingle_error check_values(const char *path, int64_t rows, int32_t count, const double *values,
                                  failure *why)
{
    if (rows < 1 || rows > INT32_MAX || count < 1)
        return FAIL_FILE(why, SHINGLE_ERROR_STRUCTURE, path, 0, "cannot write %" PRId64 " x %d values", rows,
                         count);
    for (int64_t k = 0; k < rows * count; k++)
        if (!isfinite(values[k]))
            return FAIL_FILE(why, SHINGLE_ERROR_NOT_FINITE, path, 0,
                             "not written: the value in row %" PRId64 ", column %" PRId64 " is not finite",
                             k % rows + 1, k / rows + 1);
    return SHINGLE_OK;
}

/* NULL when out of memory. */
static writer *writer_create(const char *path)
{
    writer *file = calloc(1, sizeof *file);
    const char *suffix = strrchr(path, '.');
    if (file == NULL || suffix == NULL || strcmp(suffix, ".gz") != 0)
        return file;
    file->compressed = true;
    if (deflateInit2(&file->deflater, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW, DEFLATE_MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) == Z_OK)
        return file;
    free(file);
    return NULL;
}

shingle_error write_vectors(const char *path, int64_t rows, int32_t count, const double *values, failure *why)
{
    if (check_values(path, rows, count, values, why) != SHINGLE_OK)
        return why->code;
    writer *file = writer_create(path);
    if (file == NULL)
        return FAIL_FILE(why, SHINGLE_ERROR_MEMORY, path, 0, "out of memory");
    shingle_error error = destination_open(&file->out, path, why);
    if (error == SHINGLE_OK)
        error = print_array(file, rows, count, values);
    error = destination_finish(&file->out, error);
    if (file->compressed)
        (void)deflateEnd(&file->deflater);
    free(file);
    return error;
}
