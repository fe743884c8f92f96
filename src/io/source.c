#include "io/source.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    BEST_DEFLATE_RATIO = 1032,
    GZIP_WINDOW = MAX_WBITS + 16,
    GZIP_FIRST_BYTE = 0x1f,
    GZIP_SECOND_BYTE = 0x8b
};

static shingle_error read_raw(source *in, size_t *length)
{
    *length = 0;
    while (*length < SOURCE_CHUNK && !in->drained) {
        const ssize_t got = read(in->descriptor, in->raw + *length, SOURCE_CHUNK - *length);
        if (got > 0)
            *length += (size_t)got;
        else if (got == 0)
            in->drained = true;
        else if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = in->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return FAIL_SYSTEM(in->why, in->name, "read");
    }
    return SHINGLE_OK;
}

/* A gzip file is any number of members. Tape blocking may pad them with zeros, and a script may add a line
 * break. Whatever else follows a member without beginning another is ignored, as by zlib's gzread(). */
static shingle_error inflate_some(source *in)
{
    z_stream *stream = &in->inflater;
    const uint8_t next = stream->avail_in > 0 ? *stream->next_in : 0;
    if (!in->inside_member && (next == 0 || next == '\n' || next == '\r')) {
        stream->next_in++;
        stream->avail_in--;
        return SHINGLE_OK;
    }
    if (!in->inside_member && next != GZIP_FIRST_BYTE) {
        stream->avail_in = 0;
        in->drained = true;
        return SHINGLE_OK;
    }
    const int status = inflate(stream, Z_NO_FLUSH);
    in->inside_member = status != Z_STREAM_END;
    if (status == Z_OK || (status == Z_STREAM_END && inflateReset(stream) == Z_OK))
        return SHINGLE_OK;
    if (status == Z_MEM_ERROR)
        return FAIL_SOURCE_MEMORY(in);
    if (status == Z_BUF_ERROR)
        return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT, "the gzip data is truncated");
    return FAIL_SOURCE(in, SHINGLE_ERROR_FORMAT, "the gzip data is corrupt (%s)",
                       stream->msg != NULL ? stream->msg : "no reason given");
}

static shingle_error inflate_chunk(source *in)
{
    z_stream *stream = &in->inflater;
    stream->next_out = in->inflated;
    stream->avail_out = SOURCE_CHUNK;
    in->length = 0;
    while (stream->avail_out > 0) {
        if (stream->avail_in == 0) {
            size_t length = 0;
            if (read_raw(in, &length) != SHINGLE_OK)
                return in->why->code;
            stream->next_in = in->raw;
            stream->avail_in = (uInt)length;
        }
        if (stream->avail_in == 0 && !in->inside_member)
            break;
        if (inflate_some(in) != SHINGLE_OK)
            return in->why->code;
    }
    in->length = SOURCE_CHUNK - stream->avail_out;
    return SHINGLE_OK;
}

static shingle_error start_inflating(source *in)
{
    in->inflated = malloc(SOURCE_CHUNK);
    in->inflater.next_in = in->raw;
    in->inflater.avail_in = (uInt)in->length;
    if (in->inflated == NULL || inflateInit2(&in->inflater, GZIP_WINDOW) != Z_OK)
        return FAIL_SOURCE_MEMORY(in);
    in->compressed = true;
    in->chunk = in->inflated;
    in->most_bytes =
        in->most_bytes < INT64_MAX / BEST_DEFLATE_RATIO ? in->most_bytes * BEST_DEFLATE_RATIO : INT64_MAX;
    return inflate_chunk(in);
}

shingle_error source_open(source *in, const char *path, int64_t memory, failure *why)
{
    const bool standard = strcmp(path, "-") == 0;
    *in = (source){
        .name = standard ? "standard input" : path, .most_bytes = INT64_MAX, .memory = memory, .why = why};
    in->descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (in->descriptor < 0)
        return FAIL_SYSTEM(why, in->name, "open");
    in->owns_descriptor = !standard;
    struct stat status;
    if (fstat(in->descriptor, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0)
        in->most_bytes = status.st_size;
    in->raw = malloc(SOURCE_CHUNK);
    in->chunk = in->raw;
    if (in->raw == NULL)
        return FAIL_SOURCE_MEMORY(in);
    if (read_raw(in, &in->length) != SHINGLE_OK)
        return why->code;
    return in->length >= 2 && in->raw[0] == GZIP_FIRST_BYTE && in->raw[1] == GZIP_SECOND_BYTE
               ? start_inflating(in)
               : SHINGLE_OK;
}

shingle_error source_advance(source *in)
{
    return in->compressed ? inflate_chunk(in) : read_raw(in, &in->length);
}

void source_close(source *in)
{
    if (in->compressed)
        (void)inflateEnd(&in->inflater);
    if (in->owns_descriptor)
        (void)close(in->descriptor);
    free(in->raw);
    free(in->inflated);
    while (in->holdings != NULL) {
        holding *held = in->holdings;
        in->holdings = held->next;
        free(held->bytes);
        free(held);
    }
}
