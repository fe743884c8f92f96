#include "io/petsc_archive.h"

#include <inttypes.h>
#include <string.h>

enum { FIRST_CLASS = 1211211, LAST_CLASS = 1211230, DENSE = -1 };

int32_t archive_class_at(const archive *file, int64_t offset)
{
    if (offset + file->integer_bytes > file->length)
        return 0;
    const uint64_t word = word_at(file->bytes + offset, file->integer_bytes, true);
    return word >= FIRST_CLASS && word <= LAST_CLASS ? (int32_t)word : 0;
}

archive archive_of(source *in)
{
    archive file = {.in = in, .bytes = in->chunk, .length = (int64_t)in->length, .integer_bytes = 4};
    if (archive_class_at(&file, 0) == 0)
        file.integer_bytes = 8;
    return file;
}

int64_t archive_integer(archive *file)
{
    const uint64_t word = word_at(file->bytes + file->next, file->integer_bytes, true);
    file->next += file->integer_bytes;
    return file->integer_bytes == 4 ? (int32_t)word : (int64_t)word;
}

double archive_real(archive *file)
{
    const uint64_t word = word_at(file->bytes + file->next, file->real_bytes, true);
    file->next += file->real_bytes;
    const uint32_t low_word = (uint32_t)word;
    float narrow = 0.0F;
    double wide = 0.0;
    memcpy(&narrow, &low_word, sizeof narrow);
    memcpy(&wide, &word, sizeof wide);
    return file->real_bytes == 4 ? narrow : wide;
}

shingle_error archive_expect(const archive *file, int64_t count, int32_t width, const char *what)
{
    if (count > (file->length - file->next) / width)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "truncated: the PETSc file ends inside %s", what);
    return SHINGLE_OK;
}

shingle_error archive_header(archive *file, object *header)
{
    const int32_t kind = archive_class_at(file, file->next);
    *header = (object){.is_vector = kind == VECTOR_CLASS, .columns = 1};
    if (kind != VECTOR_CLASS && kind != MATRIX_CLASS)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "PETSc class %d is neither a matrix nor a vector",
                           kind);
    if (archive_expect(file, header->is_vector ? 2 : 4, file->integer_bytes, "a header") != SHINGLE_OK)
        return file->in->why->code;
    file->next += file->integer_bytes;
    header->rows = archive_integer(file);
    if (!header->is_vector) {
        header->columns = archive_integer(file);
        header->entries = archive_integer(file);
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

shingle_error archive_load(archive *file, const object *first)
{
    source *in = file->in;
    const int32_t least_bytes = 4 + (first->is_sparse ? file->integer_bytes : 0);
    if (promise_room(in, 0, first->entries, least_bytes, least_bytes + 12) != SHINGLE_OK)
        return in->why->code;
    list content = {0};
    while (in->length > 0) {
        if (list_reserve(&content, (int64_t)in->length, 1, in) != SHINGLE_OK)
            return in->why->code;
        memcpy((uint8_t *)content.items + content.count, in->chunk, in->length);
        content.count += (int64_t)in->length;
        if (source_advance(in) != SHINGLE_OK)
            return in->why->code;
    }
    file->bytes = content.items;
    file->length = content.count;
    return SHINGLE_OK;
}

shingle_error archive_detect_reals(archive *file, int64_t count)
{
    static const int32_t WIDTHS[] = {8, 4, 16};
    /* Twice over the widths: a following object is better evidence than the end of the file. */
    for (int32_t k = 0; k < 6 && file->real_bytes == 0; k++) {
        const int64_t end = file->next + count * WIDTHS[k % 3];
        if (k < 3 ? archive_class_at(file, end) != 0 : end == file->length)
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
