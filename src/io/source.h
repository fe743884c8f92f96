/* The bytes of a file or pipe, a chunk at a time, with gzip undone. */
#ifndef IO_SOURCE_H
#define IO_SOURCE_H

#include "io/blame.h"

#include <stdbool.h>
#include <zlib.h>

/* A multiple of 4 that holds any binary header. Fuzzing shrinks it, so that short inputs cross chunks. */
#ifndef SOURCE_CHUNK
#define SOURCE_CHUNK 131072
#endif

/* Memory that a reader has taken. The source frees it on closing, so an error path has nothing to free. */
typedef struct holding {
    void *bytes;
    struct holding *next;
} holding;

typedef struct source {
    const uint8_t *chunk; /* owned by the source */
    size_t length;        /* SOURCE_CHUNK, except at the end of the input */
    const char *name;
    int64_t most_bytes; /* a bound on the whole content; INT64_MAX for a pipe */
    int64_t memory;     /* the most that a reader may allocate */
    failure *why;
    holding *holdings;

    int descriptor;
    bool owns_descriptor, drained, compressed, inside_member;
    uint8_t *raw, *inflated;
    z_stream inflater;
} source;

/* Loads the first chunk. The path and `why` must outlive the source. Close it even after an error. */
shingle_error source_open(source *in, const char *path, int64_t memory, failure *why);
void source_close(source *in);

/* Loads the next chunk, whose length is 0 after the last. */
shingle_error source_advance(source *in);

/* The unsigned number that `width` bytes spell. */
static inline uint64_t word_at(const uint8_t *bytes, int32_t width, bool big_endian)
{
    uint64_t word = 0;
    for (int32_t k = 0; k < width; k++)
        word = word << 8 | bytes[big_endian ? k : width - 1 - k];
    return word;
}

#define FAIL_AT(in, line, code, ...) FAIL_FILE((in)->why, (code), (in)->name, (line), __VA_ARGS__)
#define FAIL_SOURCE(in, code, ...) FAIL_AT((in), 0, (code), __VA_ARGS__)
#define FAIL_SOURCE_MEMORY(in) FAIL_SOURCE((in), SHINGLE_ERROR_MEMORY, "out of memory")

#endif
