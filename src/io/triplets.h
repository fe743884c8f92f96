/* Entries in any order, and their conversion to what the readers return. */
#ifndef IO_TRIPLETS_H
#define IO_TRIPLETS_H

#include "io/promise.h"
#include "sparse/stored.h"

/* Counted from 0. */
typedef struct triplet {
    int32_t row, column;
    double value;
} triplet;

typedef struct triplets {
    int32_t rows, columns;
    bool mirrored; /* an entry off the diagonal stands for its mirror image too */
    list entries;
} triplets;

static inline shingle_error triplets_add(triplets *matrix, triplet entry, source *in)
{
    list *entries = &matrix->entries;
    if (entries->count == entries->capacity && list_reserve(entries, 1, sizeof entry, in) != SHINGLE_OK)
        return in->why->code;
    ((triplet *)entries->items)[entries->count++] = entry;
    return SHINGLE_OK;
}

/* Whether the entries look like weighted edges. */
bool triplets_show_graph(const triplets *matrix);

/* Adds the non-zeros of an array stored column after column: all of it, or its lower triangle if mirrored. */
shingle_error triplets_add_array(triplets *matrix, const double *values, source *in);

/* Entries sorted by rows or by columns yield sorted rows. The second is for a system's matrix, which is
 * square. */
shingle_error triplets_to_rows(const triplets *matrix, stored_matrix *result, source *in);
shingle_error triplets_to_matrix(const triplets *matrix, stored_matrix *result, source *in);

/* Duplicates are summed. */
shingle_error triplets_to_vectors(const triplets *matrix, stored_vectors *result, source *in);

#endif
