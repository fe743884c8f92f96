/* A header's sizes are promises. They are tested at once, and memory is then taken only as data arrives. */
#ifndef IO_PROMISE_H
#define IO_PROMISE_H

#include "io/source.h"

/* In each of these, `line` is the header's, or 0. */

/* Refuses a side that is empty or beyond 32 bits. */
shingle_error promise_shape(source *in, int64_t line, int64_t rows, int64_t columns);

/* Refuses a shape, or a number of stored entries, that no system matrix has. */
shingle_error promise_square(source *in, int64_t line, int64_t rows, int64_t columns, int64_t entries);

/* Refuses `count` items that each take at least `file_bytes` of the input and `memory_bytes` once read, if
 * either is too small for them. */
shingle_error promise_room(source *in, int64_t line, int64_t count, int32_t file_bytes, int32_t memory_bytes);

/* An array that grows. All zeros is an empty one. Its items last until the source is closed. */
typedef struct list {
    void *items;
    int64_t count, capacity;
    holding *held;
} list;

/* Makes room for `more` items of `size` bytes after the last, within the source's memory. */
shingle_error list_reserve(list *array, int64_t more, size_t size, source *in);

/* Takes the items from the source, for the caller to free. */
void *list_take(const list *array);

#endif
