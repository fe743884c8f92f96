#include "io/mirror.h"

typedef struct stray {
    int32_t row, column;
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
    ((stray *)watch->strays.items)[watch->strays.count++] = (stray){entry.row, entry.column, file->number};
    return SHINGLE_OK;
}

shingle_error mirror_check(mirror_watch *watch, const triplets *matrix, source *in)
{
    const size_t strays = (size_t)watch->strays.count;
    if (strays == 0)
        return SHINGLE_OK;
    qsort(watch->strays.items, strays, sizeof(stray), compare_positions);
    const triplet *entry = matrix->entries.items;
    for (int64_t k = 0; k < matrix->entries.count; k++) {
        const stray image = {.row = entry[k].column, .column = entry[k].row};
        const stray *found = bsearch(&image, watch->strays.items, strays, sizeof image, compare_positions);
        if (found != NULL)
            return FAIL_FILE(
                in->why, SHINGLE_ERROR_FORMAT, in->name, found->line,
                "ambiguous: a symmetric file holds both (%d, %d) and (%d, %d); keep one triangle, or "
                "write general in the banner",
                image.row + 1, image.column + 1, image.column + 1, image.row + 1);
    }
    return SHINGLE_OK;
}
