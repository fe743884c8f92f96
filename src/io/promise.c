#include "io/promise.h"

#include <inttypes.h>
#include <stdlib.h>

shingle_error promise_shape(source *in, int64_t line, int64_t rows, int64_t columns)
{
    if (rows < 1 || columns < 1)
        return FAIL_AT(in, line, SHINGLE_ERROR_FORMAT,
                       "the size is %" PRId64 " x %" PRId64 ", and both must be positive", rows, columns);
    if (rows > INT32_MAX || columns > INT32_MAX)
        return FAIL_AT(in, line, SHINGLE_ERROR_FORMAT, "too many %s: the limit is %d",
                       rows > INT32_MAX ? "rows" : "columns", INT32_MAX);
    return SHINGLE_OK;
}

shingle_error promise_square(source *in, int64_t line, int64_t rows, int64_t columns, int64_t entries)
{
    if (rows != columns)
        return FAIL_AT(in, line, SHINGLE_ERROR_STRUCTURE,
                       "the matrix is rectangular (%" PRId64 " x %" PRId64
                       "), and a system needs a square one",
                       rows, columns);
    if (entries > INT32_MAX)
        return FAIL_AT(in, line, SHINGLE_ERROR_FORMAT, "too many entries (%" PRId64 "): the limit is %d",
                       entries, INT32_MAX);
    return SHINGLE_OK;
}

shingle_error promise_room(source *in, int64_t line, int64_t count, int32_t file_bytes, int32_t memory_bytes)
{
    if (file_bytes > 0 && in->most_bytes < INT64_MAX && count > in->most_bytes / file_bytes)
        return FAIL_AT(in, line, SHINGLE_ERROR_FORMAT,
                       "truncated: the header promises %" PRId64 " entries, more than the file can hold",
                       count);
    if (count > in->memory / memory_bytes)
        return FAIL_AT(in, line, SHINGLE_ERROR_MEMORY,
                       "the header promises %" PRId64
                       " entries, which need %.0f MB, and the memory holds %.0f MB",
                       count, (double)count * memory_bytes / 1e6, (double)in->memory / 1e6);
    return SHINGLE_OK;
}

shingle_error list_reserve(list *array, int64_t more, size_t size, source *in)
{
    const int64_t needed = array->count + more;
    if (needed <= array->capacity)
        return SHINGLE_OK;
    const int64_t most = in->memory / (int64_t)size;
    if (needed > most)
        return FAIL_SOURCE(in, SHINGLE_ERROR_MEMORY, "the content is larger than the memory (%.0f MB)",
                           (double)in->memory / 1e6);
    if (array->held == NULL) {
        if ((array->held = malloc(sizeof *array->held)) == NULL)
            return FAIL_SOURCE_MEMORY(in);
        *array->held = (holding){NULL, in->holdings};
        in->holdings = array->held;
    }
    const int64_t roomy = needed + needed / 2 + 64;
    const int64_t capacity = roomy < most ? roomy : most;
    void *items = realloc(array->items, (size_t)capacity * size);
    if (items == NULL)
        return FAIL_SOURCE_MEMORY(in);
    array->items = array->held->bytes = items;
    array->capacity = capacity;
    return SHINGLE_OK;
}

void *list_take(const list *array)
{
    if (array->held != NULL)
        array->held->bytes = NULL;
    return array->items;
}
