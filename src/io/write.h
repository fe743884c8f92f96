/* Vectors to a Matrix Market array that reads back as the same bits. */
#ifndef IO_WRITE_H
#define IO_WRITE_H

#include "runtime/failure.h"

/* The values are column after column, and must be finite. A path that ends in ".gz" is compressed. */
shingle_error write_vectors(const char *path, int64_t rows, int32_t count, const double *values,
                            failure *why);

#endif
