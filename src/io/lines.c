#include "io/lines.h"

#include <string.h>

/* Without a limit, a device that never sends a line break would fill the memory. */
enum { LONGEST_LINE = 1 << 24 };

/* A wide encoding shows in its first unit: a byte-order mark, or an ASCII character with its zero bytes. */
static void detect_encoding(lines *file)
{
    for (int32_t width = 4; width >= 2; width /= 2)
        for (int32_t order = 0; order < 2 && file->in->length >= (size_t)width; order++) {
            const uint64_t unit = word_at(file->in->chunk, width, order == 1);
            if (unit == 0xfeff || (unit > 0 && unit < 0x80)) {
                file->unit_bytes = width;
                file->big_endian = order == 1;
                return;
            }
        }
}

/* Characters beyond the basic plane occur in comments only, and become question marks. */
static char *put_utf8(uint32_t unit, char *out)
{
    if (unit > 0xffff || (unit >= 0xd800 && unit < 0xe000)) {
        *out++ = '?';
        return out;
    }
    if (unit < 0x800) {
        *out++ = (char)(0xc0 | unit >> 6);
    } else {
        *out++ = (char)(0xe0 | unit >> 12);
        *out++ = (char)(0x80 | (unit >> 6 & 0x3f));
    }
    *out++ = (char)(0x80 | (unit & 0x3f));
    return out;
}

static char *decode_chunk(lines *file, char *out)
{
    const uint8_t *const chunk = file->in->chunk;
    const size_t length = file->in->length;
    const int32_t width = file->unit_bytes;
    bool after_return = file->after_return;
    for (size_t at = 0; at + (size_t)width <= length; at += (size_t)width) {
        const uint32_t unit = width == 1 ? chunk[at] : (uint32_t)word_at(chunk + at, width, file->big_endian);
        file->beyond_ascii |= unit >= 0x80;
        if (unit >= 0x80 && width > 1)
            out = put_utf8(unit, out);
        else if (unit == '\r')
            *out++ = '\n';
        else if (unit != '\n' || !after_return)
            *out++ = (char)(unit == 0 ? LINES_NUL : unit);
        after_return = unit == '\r';
    }
    file->after_return = after_return;
    return out;
}

static bool needs_no_decoding(const lines *file)
{
    const uint8_t *const chunk = file->in->chunk;
    const size_t length = file->in->length;
    uint8_t all_bits = 0;
    for (size_t at = 0; at < length; at++)
        all_bits |= chunk[at];
    return file->unit_bytes == 1 && !file->after_return && all_bits < 0x80 &&
           memchr(chunk, '\r', length) == NULL && memchr(chunk, 0, length) == NULL;
}

/* Appends the source's chunk to the unread text, leaving room for a last NUL, and loads the next chunk. */
static shingle_error refill(lines *file)
{
    list *buffer = &file->buffer;
    const size_t length = file->in->length;
    if (length % (size_t)file->unit_bytes != 0)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "not text, or truncated inside a UTF-%d character",
                           8 * file->unit_bytes);
    buffer->count -= file->next;
    if (file->next > 0)
        memmove(buffer->items, (char *)buffer->items + file->next, (size_t)buffer->count);
    file->next = 0;
    if (list_reserve(buffer, 2 * (int64_t)length + 1, 1, file->in) != SHINGLE_OK)
        return file->in->why->code;
    char *end = (char *)buffer->items + buffer->count;
    end = needs_no_decoding(file) ? mempcpy(end, file->in->chunk, length) : decode_chunk(file, end);
    buffer->count = end - (char *)buffer->items;
    return source_advance(file->in);
}

/* Takes a typographic character and returns its ASCII spelling, or takes and returns one byte. */
static char plain_character(const char **text)
{
    static const struct {
        const char *fancy;
        char plain;
    } SPELLINGS[] = {{"\xef\xbb\xbf", ' '} /* byte-order mark */,
                     {"\xc2\xa0", ' '} /* no-break space */,
                     {"\xe2\x80\x8b", ' '} /* zero-width space */,
                     {"\xe2\x88\x92", '-'} /* minus sign */};
    const unsigned char *bytes = (const unsigned char *)*text;
    if (bytes[0] == 0xef && bytes[1] == 0xbc && bytes[2] > 0x80 && bytes[2] < 0xc0) { /* full-width forms */
        *text += 3;
        return (char)(bytes[2] - 0x80 + ' ');
    }
    for (size_t k = 0; k < sizeof SPELLINGS / sizeof *SPELLINGS && bytes[0] >= 0x80; k++)
        if (strncmp(*text, SPELLINGS[k].fancy, strlen(SPELLINGS[k].fancy)) == 0) {
            *text += strlen(SPELLINGS[k].fancy);
            return SPELLINGS[k].plain;
        }
    return *(*text)++;
}

static void simplify_characters(char *text)
{
    for (const char *at = text; *at != '\0';)
        *text++ = plain_character(&at);
    *text = '\0';
}

static void take_line(lines *file, int64_t length, bool has_break)
{
    file->text = (char *)file->buffer.items + file->next;
    file->text[length] = '\0';
    file->next += length + has_break;
    file->number++;
    if (file->beyond_ascii)
        simplify_characters(file->text);
}

shingle_error lines_advance(lines *file)
{
    file->text = NULL;
    for (;;) {
        const int64_t unread = file->buffer.count - file->next;
        const char *begin = (char *)file->buffer.items + file->next;
        const char *end = memchr(begin, '\n', (size_t)unread);
        if (end != NULL || file->in->length == 0) {
            if (unread > 0)
                take_line(file, end != NULL ? end - begin : unread, end != NULL);
            return SHINGLE_OK;
        }
        if (unread > LONGEST_LINE)
            return FAIL_AT(file->in, file->number + 1, SHINGLE_ERROR_FORMAT,
                           "the line is longer than %d bytes", LONGEST_LINE);
        if (refill(file) != SHINGLE_OK)
            return file->in->why->code;
    }
}

shingle_error lines_open(lines *file, source *in)
{
    *file = (lines){.in = in, .unit_bytes = 1};
    detect_encoding(file);
    return refill(file) == SHINGLE_OK ? lines_advance(file) : in->why->code;
}
