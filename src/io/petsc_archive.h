/* A PETSc binary file is a run of big-endian objects, each led by its class:
 *   sparse matrix: class, rows, columns, entries, row lengths, column indices, values
 *   dense matrix:  class, rows, columns, -1, values row after row
 *   vector:        class, rows, values
 * Nothing records the widths. The first class shows the integers', and where the values end shows theirs. */
#ifndef IO_PETSC_ARCHIVE_H
#define IO_PETSC_ARCHIVE_H

#include "io/promise.h"

enum { VECTOR_CLASS = 1211214, MATRIX_CLASS = 1211216 };

typedef struct archive {
    source *in;
    const uint8_t *bytes; /* the first chunk, and after archive_load() the whole content */
    int64_t length, next;
    int32_t integer_bytes, real_bytes;
} archive;

typedef struct object {
    bool is_vector, is_sparse;
    int64_t rows, columns, entries;
} object;

archive archive_of(source *in);

/* The class of the object at that offset, or 0 if none begins there. */
int32_t archive_class_at(const archive *file, int64_t offset);

/* Takes the header of the next object. */
shingle_error archive_header(archive *file, object *header);

/* Tests the first object's promises, and then takes the whole content into memory. */
shingle_error archive_load(archive *file, const object *first);

/* Finds the width of reals from the `count` of them that come next, unless it is known already. */
shingle_error archive_detect_reals(archive *file, int64_t count);

/* Refuses a file that ends within the next `count` items, named `what`. */
shingle_error archive_expect(const archive *file, int64_t count, int32_t width, const char *what);

/* These take the next word, which must be known to be there. */
int64_t archive_integer(archive *file);
double archive_real(archive *file);

#endif
