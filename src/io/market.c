#include "io/market.h"

#include "io/fields.h"
#include "io/mirror.h"
#include "io/triplets.h"

#include <inttypes.h>

enum { ROW_ENTRY = sizeof(int32_t) + sizeof(double) };

/* Moves to the line of the next entry, or after the last entry to the end of the file. */
static shingle_error next_entry_line(lines *file, int64_t done, const market_header *header)
{
    if (next_content_line(file) != SHINGLE_OK)
        return file->in->why->code;
    if (file->text == NULL && done < header->entries)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "truncated: the file ends after %" PRId64 " of %" PRId64 " entries", done,
                         header->entries);
    if (file->text != NULL && done == header->entries)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "more lines than the %" PRId64 " entries that the header promises", header->entries);
    return SHINGLE_OK;
}

static shingle_error read_index(lines *file, const char **at, const char *what, int64_t limit, int32_t *index)
{
    const char *const text = *at;
    int64_t number = 0;
    if (field_integer(file, at, what, &number) != SHINGLE_OK)
        return file->in->why->code;
    if (number < 1 || number > limit)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the %s %s is out of range 1 to %" PRId64 "%s", what,
                         field_excerpt(text).text, limit, number == 0 ? "; Matrix Market counts from 1" : "");
    *index = (int32_t)(number - 1);
    return SHINGLE_OK;
}

static shingle_error read_entry(lines *file, const market_header *header, triplet *entry)
{
    const char *at = file->text;
    if (read_index(file, &at, "row index", header->rows, &entry->row) != SHINGLE_OK ||
        (!header->is_vector &&
         read_index(file, &at, "column index", header->columns, &entry->column) != SHINGLE_OK) ||
        field_real(file, &at, &entry->value) != SHINGLE_OK)
        return file->in->why->code;
    return field_end(file, at, "value");
}

static shingle_error read_coordinates(lines *file, const market_header *header, triplets *matrix,
                                      mirror_watch *watch)
{
    for (int64_t k = 0; k < header->entries; k++) {
        triplet entry = {0};
        if (next_entry_line(file, k, header) != SHINGLE_OK ||
            read_entry(file, header, &entry) != SHINGLE_OK ||
            triplets_add(matrix, entry, file->in) != SHINGLE_OK ||
            (header->is_symmetric && mirror_note(watch, entry, file) != SHINGLE_OK))
            return file->in->why->code;
    }
    return next_entry_line(file, header->entries, header) == SHINGLE_OK
               ? mirror_check(watch, matrix, file->in)
               : file->in->why->code;
}

static shingle_error read_array(lines *file, const market_header *header, list *values)
{
    for (; values->count < header->entries; values->count++) {
        if (next_entry_line(file, values->count, header) != SHINGLE_OK ||
            list_reserve(values, 1, sizeof(double), file->in) != SHINGLE_OK)
            return file->in->why->code;
        const char *at = file->text;
        if (field_real(file, &at, (double *)values->items + values->count) != SHINGLE_OK ||
            field_end(file, at, "value; an array has one to a line") != SHINGLE_OK)
            return file->in->why->code;
    }
    return next_entry_line(file, header->entries, header);
}

static shingle_error read_triplets(lines *file, const market_header *header, triplets *matrix)
{
    *matrix = (triplets){
        .rows = (int32_t)header->rows, .columns = (int32_t)header->columns, .mirrored = header->is_symmetric};
    mirror_watch watch = {0};
    list values = {0};
    shingle_error error =
        header->is_array ? read_array(file, header, &values) : read_coordinates(file, header, matrix, &watch);
    if (error == SHINGLE_OK && values.count > 0)
        error = triplets_add_array(matrix, values.items, file->in);
    free(list_take(&watch.strays)); /* now, so that the result has their room */
    free(list_take(&values));
    return error;
}

/* Each field takes a digit and a separator at least. `result_bytes` is an entry's size in the result. */
static shingle_error promise_entries(lines *file, const market_header *header, int32_t result_bytes)
{
    if (header->is_array)
        return promise_room(file->in, file->number, header->entries, 2, sizeof(double));
    return promise_room(file->in, file->number, header->entries, header->is_vector ? 4 : 6,
                        (int32_t)sizeof(triplet) + result_bytes);
}

shingle_error market_read_matrix(lines *file, bool square, stored_matrix *matrix)
{
    source *in = file->in;
    market_header header;
    triplets entries;
    if (market_read_header(file, &header) != SHINGLE_OK ||
        (square &&
         promise_square(in, file->number, header.rows, header.columns, header.entries) != SHINGLE_OK) ||
        promise_entries(file, &header, header.is_symmetric ? 2 * ROW_ENTRY : ROW_ENTRY) != SHINGLE_OK ||
        (!square && promise_room(in, file->number, header.rows, 0, sizeof(int32_t)) != SHINGLE_OK) ||
        read_triplets(file, &header, &entries) != SHINGLE_OK)
        return in->why->code;
    return square ? triplets_to_matrix(&entries, matrix, in) : triplets_to_rows(&entries, matrix, in);
}

shingle_error market_read_vectors(lines *file, stored_vectors *vectors)
{
    market_header header;
    if (market_read_header(file, &header) != SHINGLE_OK || promise_entries(file, &header, 0) != SHINGLE_OK ||
        promise_room(file->in, file->number, header.rows * header.columns, 0, sizeof(double)) != SHINGLE_OK)
        return file->in->why->code;
    if (header.is_array && !header.is_symmetric) {
        list values = {0};
        const shingle_error error = read_array(file, &header, &values);
        *vectors = (stored_vectors){(int32_t)header.rows, (int32_t)header.columns, list_take(&values)};
        return error;
    }
    triplets entries;
    if (read_triplets(file, &header, &entries) != SHINGLE_OK)
        return file->in->why->code;
    return triplets_to_vectors(&entries, vectors, file->in);
}
