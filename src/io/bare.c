#include "io/fields.h"
#include "io/table.h"
#include "io/triplets.h"
#include "sparse/adjacency.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define UNKNOWN_FORMAT "not a Matrix Market, PETSc binary or hypre IJ matrix, nor triplets"
#define LOOKS_LIKE_EDGES "this looks like a graph's edge list: " LAPLACIAN_ADVICE

/* Indices stay as the file has them until it is known what they count from. */
typedef struct bare_matrix {
    lines *file;
    triplets found;
    int64_t first_line, last_line;
    bool begins_with_pair; /* of indices, with no value */
    /* Of the lines after the first: */
    int64_t line_with_zero;    /* one that has an index 0, if any */
    int64_t line_beyond_first; /* one with an index above the first line's, if any */
    bool repeats_first;        /* one has the first line's position */
} bare_matrix;

static bool is_index(double number)
{
    return number == floor(number) && number >= 0.0;
}

static shingle_error take_index(lines *file, const char *what, double number, int32_t *index)
{
    if (!is_index(number))
        return FAIL_LINE(
            file, SHINGLE_ERROR_FORMAT,
            "the %s index %.15g is not a whole number from 0 up; without a Matrix Market banner, "
            "three columns are row, column and value",
            what, number);
    if (number >= INT32_MAX)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "too many %ss: the limit is %d", what, INT32_MAX);
    *index = (int32_t)number;
    return SHINGLE_OK;
}

/* The first row of a dense one: no loop, and no negative weight. */
static bool begins_adjacency(const double *cell, int64_t columns)
{
    bool begins = columns > 2 && cell[0] == 0.0 && (columns != 4 || cell[1] != 0.0);
    for (int64_t k = 1; k < columns && begins; k++)
        begins = cell[k] >= 0.0;
    return begins;
}

/* One pair of indices may be a triplet that lacks its value, so the next line decides, unless it is on the
 * diagonal. */
static shingle_error take_other_line(bare_matrix *matrix, const double *cell, int64_t columns)
{
    lines *file = matrix->file;
    if (columns == 2 && is_index(cell[0]) && is_index(cell[1])) {
        if (matrix->begins_with_pair)
            return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, LOOKS_LIKE_EDGES);
        matrix->begins_with_pair = cell[0] != cell[1];
        if (matrix->begins_with_pair)
            return SHINGLE_OK;
    }
    if (begins_adjacency(cell, columns))
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, LOOKS_LIKE_ADJACENCY);
    return FAIL_LINE(
        file, SHINGLE_ERROR_FORMAT, UNKNOWN_FORMAT ", which have 3 columns, not %" PRId64 "%s", columns,
        columns == 4 ? "; MATLAB's fourth is an imaginary part, and only real systems are solved" : "");
}

static shingle_error take_line(void *context, const double *cell, int64_t columns)
{
    bare_matrix *matrix = context;
    lines *file = matrix->file;
    if (columns != 3)
        return take_other_line(matrix, cell, columns);
    triplet entry = {.value = cell[2]};
    if (take_index(file, "row", cell[0], &entry.row) != SHINGLE_OK ||
        take_index(file, "column", cell[1], &entry.column) != SHINGLE_OK)
        return file->in->why->code;
    matrix->last_line = file->number;
    if (matrix->found.entries.count == 0) {
        matrix->first_line = file->number;
    } else {
        const triplet *first = matrix->found.entries.items;
        if (matrix->line_with_zero == 0 && (entry.row == 0 || entry.column == 0))
            matrix->line_with_zero = file->number;
        if (matrix->line_beyond_first == 0 && (entry.row > first->row || entry.column > first->column))
            matrix->line_beyond_first = file->number;
        matrix->repeats_first |= entry.row == first->row && entry.column == first->column;
    }
    return triplets_add(&matrix->found, entry, file->in);
}

/* Sizes bound the indices that follow, and count them. A line that does only one of the two may belong to a
 * damaged file, where taking it for an entry would give a wrong matrix in silence. */
static bool begins_with_sizes(const bare_matrix *matrix)
{
    const triplet *first = matrix->found.entries.items;
    const bool counts = first->value == (double)(matrix->found.entries.count - 1);
    if (matrix->line_beyond_first > 0)
        return counts && matrix->repeats_first && first->row > 1;
    return first->row > 0 && (counts || (first->value == floor(first->value) && first->value >= first->row));
}

static shingle_error drop_sizes(bare_matrix *matrix)
{
    source *in = matrix->file->in;
    triplet *entry = matrix->found.entries.items;
    const triplet sizes = entry[0];
    const int64_t count = --matrix->found.entries.count;
    memmove(entry, entry + 1, (size_t)count * sizeof *entry);
    matrix->found.rows = sizes.row;
    if (promise_square(in, matrix->first_line, sizes.row, sizes.column, count) != SHINGLE_OK)
        return in->why->code;
    if (matrix->line_with_zero > 0 || matrix->line_beyond_first > 0)
        return FAIL_AT(in, matrix->line_with_zero > 0 ? matrix->line_with_zero : matrix->line_beyond_first,
                       SHINGLE_ERROR_FORMAT, "an index is out of range 1 to %d%s", sizes.row,
                       matrix->line_with_zero > 0 ? "; Matrix Market counts from 1" : "");
    if (sizes.value != (double)count)
        return FAIL_AT(in, matrix->last_line, SHINGLE_ERROR_FORMAT,
                       "%s: line %" PRId64 " promises %.15g entries, and %" PRId64
                       " follow; if that line is itself an entry, put the sizes '%d %d %" PRId64
                       "' before it",
                       sizes.value > (double)count ? "truncated" : "more lines than expected",
                       matrix->first_line, sizes.value, count, sizes.row, sizes.row, count + 1);
    return SHINGLE_OK;
}

/* The largest index gives the size. A definite matrix has a first diagonal entry, so the least gives the
 * base. */
static shingle_error infer_sizes(bare_matrix *matrix, int32_t *base)
{
    source *in = matrix->file->in;
    const triplet *entry = matrix->found.entries.items;
    const int64_t count = matrix->found.entries.count;
    int32_t rows = 0;
    int32_t columns = 0;
    bool above = false;
    bool below = false;
    *base = matrix->line_with_zero == 0 && entry[0].row > 0 && entry[0].column > 0;
    for (int64_t k = 0; k < count; k++) {
        rows = entry[k].row - *base >= rows ? entry[k].row - *base + 1 : rows;
        columns = entry[k].column - *base >= columns ? entry[k].column - *base + 1 : columns;
        above |= entry[k].column > entry[k].row && entry[k].value != 0.0;
        below |= entry[k].column < entry[k].row && entry[k].value != 0.0;
    }
    matrix->found.rows = rows;
    if (promise_square(in, 0, rows, columns, count) != SHINGLE_OK)
        return in->why->code;
    if (above != below)
        return FAIL_SOURCE(
            in, SHINGLE_ERROR_NOT_SYMMETRIC,
            "the triplets hold only the %s triangle; if it stands for a symmetric matrix, %sput the "
            "lines '%%%%MatrixMarket matrix coordinate real symmetric' and '%d %d %" PRId64 "' before them",
            above ? "upper" : "lower", *base == 0 ? "count from 1 and " : "", rows, rows, count);
    return SHINGLE_OK;
}

static shingle_error to_matrix(bare_matrix *matrix, stored_matrix *result)
{
    int32_t base = 1;
    source *in = matrix->file->in;
    const triplet *first = matrix->found.entries.items;
    const bool sized = begins_with_sizes(matrix);
    const bool edges = !(sized && first->row == first->column) && triplets_show_graph(&matrix->found);
    const shingle_error error = sized ? drop_sizes(matrix) : infer_sizes(matrix, &base);
    if (error != SHINGLE_OK)
        return edges ? FAIL_SOURCE(in, error, LOOKS_LIKE_EDGES) : error;
    triplet *entry = matrix->found.entries.items;
    for (int64_t k = 0; k < matrix->found.entries.count; k++) {
        entry[k].row -= base;
        entry[k].column -= base;
    }
    matrix->found.columns = matrix->found.rows;
    return triplets_to_matrix(&matrix->found, result, in);
}

/* For nodes with names: the headings of Gephi and igraph, or the attributes that NetworkX puts after an edge.
 */
static bool opens_edge_list(const char *text)
{
    char letters[sizeof "sourcetarget"] = "";
    size_t length = 0;
    for (const char *at = text; *at != '\0' && length + 1 < sizeof letters; at++)
        if (strchr(" \t,;\"", *at) == NULL)
            letters[length++] = *at;
    const char *brace = strchr(text, '{');
    return strcasecmp(letters, "sourcetarget") == 0 || strncasecmp(letters, "fromto", 6) == 0 ||
           (brace != NULL && brace != skip_blanks(text) && (brace[1] == '}' || brace[1] == '\''));
}

shingle_error bare_read_matrix(lines *file, stored_matrix *matrix)
{
    const excerpt opening = field_excerpt(file->text);
    const int64_t opening_line = file->number;
    const bool edges = opens_edge_list(file->text);
    bare_matrix bare = {.file = file};
    const shingle_error error = table_visit(file, 3, take_line, &bare);
    if (bare.first_line == 0 && edges && (error == SHINGLE_OK || file->number == opening_line))
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, LOOKS_LIKE_EDGES);
    if (bare.first_line == 0 && error == SHINGLE_OK)
        return FAIL_AT(file->in, opening_line, SHINGLE_ERROR_FORMAT,
                       UNKNOWN_FORMAT ": expected %%%%MatrixMarket, found '%s'", opening.text);
    return error == SHINGLE_OK ? to_matrix(&bare, matrix) : error;
}
