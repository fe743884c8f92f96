/* Where output goes. A regular file is written under a temporary name beside it and then renamed, so it is
 * either complete or as it was. Standard output ("-"), devices and pipes are written directly. */
#ifndef IO_DESTINATION_H
#define IO_DESTINATION_H

#include "runtime/failure.h"

#include <limits.h>
#include <stdbool.h>

typedef struct destination {
    const char *name;
    failure *why;
    int descriptor;
    bool owns_descriptor;
    char target[PATH_MAX];    /* the path with its symbolic links followed */
    char temporary[PATH_MAX]; /* empty when writing directly */
} destination;

/* The path and `why` must outlive the destination. Finish it even after an error. */
shingle_error destination_open(destination *out, const char *path, failure *why);

/* Whether opening would succeed. It leaves everything as it was. */
shingle_error destination_check(const char *path, failure *why);

/* A closed pipe or a limit on file sizes is an error here, not a fatal signal. */
shingle_error destination_write(destination *out, const void *bytes, size_t length);

/* Puts the file in place if `error` is SHINGLE_OK, and otherwise removes it. Returns the final error. */
shingle_error destination_finish(destination *out, shingle_error error);

/* All of that for a Matrix Market array that reads back as the same bits. The values are column after column,
 * and must be finite. A path that ends in ".gz" is compressed. */
shingle_error write_vectors(const char *path, int64_t rows, int32_t count, const double *values,
                            failure *why);

#endif
