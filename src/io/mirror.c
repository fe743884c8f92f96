#include "io/mirror.h"

typedef struct stray {
    int32_t row, column;
    double value;
    int64_t line;
} stray;

static int32_t sign_of_difference(int32_t a, int32_t b)
{
    return (a > b) - (a < b);
}

static int compare_positions(const void *left, const void *right)
{
    const stray *a = left;
    const stray *b = right;
    return a->row != b->row ? sign_of_difference(a->row, b->row) : sign_of_difference(a->column, b->column);
}

shingle_error mirror_note(mirror_watch *watch, triplet entry, lines *file)
{
    const int32_t side = sign_of_difference(entry.row, entry.column);
    if (watch->side == 0)
        watch->side = side;
    if (side * watch->side >= 0)
        return SHINGLE_OK;
    if (list_reserve(&watch->strays, 1, sizeof(stray), file->in) != SHINGLE_OK)
        return file->in->why->code;
    ((stray *)watch->strays.items)[watch->strays.count++] =
        (stray){entry.row, entry.column, entry.value, file->number};
    return SHINGLE_OK;
}

static int compare_entries(const void *left, const void *right)
{
    const stray *a = left;
    const stray *b = right;
    const int order = compare_positions(a, b);
    return order != 0 ? order : (a->value > b->value) - (a->value < b->value);
}

/* The mirror images of the entries that are not strays, sorted like those. */
static shingle_error list_images(const mirror_watch *watch, const triplets *matrix, list *images, source *in)
{
    const triplet *entry = matrix->entries.items;
    for (int64_t k = 0; k < matrix->entries.count; k++) {
        if (sign_of_difference(entry[k].row, entry[k].column) != watch->side)
            continue;
        if (list_reserve(images, 1, sizeof(stray), in) != SHINGLE_OK)
            return in->why->code;
        ((stray *)images->items)[images->count++] = (stray){entry[k].column, entry[k].row, entry[k].value, 0};
    }
    if (images->count > 0)
        qsort(images->items, (size_t)images->count, sizeof(stray), compare_entries);
    return SHINGLE_OK;
}

/* Walks the two sorted lists together. *shared is the first stray whose position is in both, and *unmatched
 * the first entry of either without an equal in the other; NULL if there is none. */
static void match(const list *strays, const list *images, const stray **shared, const stray **unmatched)
{
    const stray *a = strays->items;
    const stray *b = images->items;
    *shared = *unmatched = NULL;
    for (int64_t i = 0, j = 0; i < strays->count || j < images->count;) {
        const int order = i == strays->count ? 1 : j == images->count ? -1 : compare_positions(&a[i], &b[j]);
        if (order == 0 && *shared == NULL)
            *shared = &a[i];
        if (*unmatched == NULL && (order != 0 || a[i].value != b[j].value))
            *unmatched = order <= 0 ? &a[i] : &b[j];
        i += order <= 0;
        j += order >= 0;
    }
}

shingle_error mirror_check(mirror_watch *watch, triplets *matrix, source *in)
{
    if (watch->strays.count == 0)
        return SHINGLE_OK;
    qsort(watch->strays.items, (size_t)watch->strays.count, sizeof(stray), compare_entries);
    list images = {0};
    const stray *shared = NULL;
    const stray *unmatched = NULL;
    shingle_error error = list_images(watch, matrix, &images, in);
    if (error == SHINGLE_OK)
        match(&watch->strays, &images, &shared, &unmatched);
    if (shared != NULL && unmatched != NULL)
        error =
            FAIL_AT(in, shared->line, SHINGLE_ERROR_FORMAT,
                    "ambiguous: a symmetric file holds both (%d, %d) and (%d, %d), yet (%d, %d) and (%d, %d) "
                    "are not an equal pair; keep one triangle, or write general in the banner",
                    shared->row + 1, shared->column + 1, shared->column + 1, shared->row + 1,
                    unmatched->row + 1, unmatched->column + 1, unmatched->column + 1, unmatched->row + 1);
    matrix->mirrored = shared == NULL;
    free(list_take(&images));
    return error;
}
