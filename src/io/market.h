/* The Matrix Market exchange format. */
#ifndef IO_MARKET_H
#define IO_MARKET_H

#include "io/lines.h"
#include "sparse/stored.h"

typedef struct market_header {
    bool is_vector; /* the object "vector", whose sizes and entries have no column */
    bool is_array;
    bool is_symmetric;
    int64_t rows, columns;
    int64_t entries; /* that the file stores */
} market_header;

bool market_is_banner(const char *line);

/* From the first line, moves to the banner or, if there is none, to the first line with content. */
shingle_error market_find_banner(lines *file);

/* From the banner, reads up to the line of sizes. */
shingle_error market_read_header(lines *file, market_header *header);

/* From there too, these read the whole file. A system's matrix is `square`; any other has any shape. */
shingle_error market_read_matrix(lines *file, bool square, stored_matrix *matrix);
shingle_error market_read_vectors(lines *file, stored_vectors *vectors);

#endif
