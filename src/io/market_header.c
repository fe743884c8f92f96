#include "io/market.h"

#include "io/fields.h"
#include "io/row.h"
#include "sparse/adjacency.h"

#include <inttypes.h>
#include <string.h>

/* What follows the banner's first word, or NULL if the line is no banner. */
static const char *banner_words(const char *line)
{
    const char *at = skip_blanks(line);
    const size_t marks = strspn(at, "%");
    at += marks;
    return marks > 0 && !is_blank(*at) && field_is(&at, "matrixmarket") ? at : NULL;
}

bool market_is_banner(const char *line)
{
    return banner_words(line) != NULL;
}

shingle_error market_find_banner(lines *file)
{
    int64_t false_banner = 0;
    while (file->text != NULL && !market_is_banner(file->text)) {
        const char *at = skip_blanks(file->text);
        if (!ends_line(*at) || !row_is_empty(at)) /* a spreadsheet's #N/A is no comment */
            break;
        if (false_banner == 0 && at[0] == '%' && at[1] == '%' && at[2] != '%' && !ends_field(at[2]))
            false_banner = file->number;
        if (lines_advance(file) != SHINGLE_OK)
            return file->in->why->code;
    }
    if (false_banner > 0 && (file->text == NULL || !market_is_banner(file->text)))
        return FAIL_AT(file->in, false_banner, SHINGLE_ERROR_FORMAT,
                       "the banner must begin with %%%%MatrixMarket");
    if (file->text == NULL)
        return FAIL_SOURCE(file->in, SHINGLE_ERROR_FORMAT, "the file is empty, or holds only comments");
    return SHINGLE_OK;
}

static shingle_error refuse_word(lines *file, const char *at, const char *what, const char *choices)
{
    if (*skip_blanks(at) == '\0')
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the banner is truncated: it lacks the %s (%s)", what,
                         choices);
    return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the banner's %s is '%s', not %s", what,
                     field_excerpt(at).text, choices);
}

static shingle_error read_layout(lines *file, const char **at, market_header *header)
{
    header->is_vector = field_is(at, "vector");
    if (!header->is_vector && !field_is(at, "matrix"))
        return refuse_word(file, *at, "object", "matrix or vector");
    header->is_array = field_is(at, "array");
    if (!header->is_array && !field_is(at, "coordinate"))
        return refuse_word(file, *at, "format", "coordinate or array");
    return SHINGLE_OK;
}

static shingle_error read_number_type(lines *file, const char **at)
{
    if (field_is(at, "real") || field_is(at, "double") || field_is(at, "integer") ||
        field_is(at, "unsigned-integer"))
        return SHINGLE_OK;
    if (field_is(at, "complex"))
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "the values are complex, and only real systems are solved");
    if (field_is(at, "pattern"))
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "a pattern file holds positions but no values; if it is a graph, " LAPLACIAN_ADVICE);
    return refuse_word(file, *at, "field", "real or integer");
}

static shingle_error read_symmetry(lines *file, const char **at, market_header *header)
{
    if (field_is(at, "skew-symmetric"))
        return FAIL_LINE(file, SHINGLE_ERROR_NOT_SYMMETRIC,
                         "the matrix is skew-symmetric, so not positive definite");
    header->is_symmetric = field_is(at, "symmetric") || field_is(at, "hermitian");
    if (!header->is_symmetric && !field_is(at, "general"))
        return refuse_word(file, *at, "symmetry", "general or symmetric");
    if (header->is_symmetric && header->is_vector)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT,
                         "a vector cannot be symmetric; the banner must say general");
    return SHINGLE_OK;
}

static shingle_error read_banner(lines *file, const char *at, market_header *header)
{
    if (read_layout(file, &at, header) != SHINGLE_OK || read_number_type(file, &at) != SHINGLE_OK ||
        read_symmetry(file, &at, header) != SHINGLE_OK || field_end(file, at, "banner") != SHINGLE_OK ||
        next_content_line(file) != SHINGLE_OK)
        return file->in->why->code;
    if (file->text == NULL)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "truncated: the file ends before the line of sizes");
    return SHINGLE_OK;
}

static shingle_error read_sizes(lines *file, market_header *header)
{
    const char *at = file->text;
    if (field_integer(file, &at, "number of rows", &header->rows) != SHINGLE_OK ||
        (!header->is_vector &&
         field_integer(file, &at, "number of columns", &header->columns) != SHINGLE_OK) ||
        (!header->is_array && field_integer(file, &at, "number of entries", &header->entries) != SHINGLE_OK))
        return file->in->why->code;
    return field_end(file, at, "sizes");
}

static shingle_error complete_sizes(lines *file, market_header *header)
{
    const int64_t rows = header->rows;
    if (promise_shape(file->in, file->number, rows, header->columns) != SHINGLE_OK)
        return file->in->why->code;
    if (header->entries < 0)
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the number of entries is negative");
    if (header->is_symmetric && rows != header->columns)
        return FAIL_LINE(file, SHINGLE_ERROR_STRUCTURE,
                         "the banner says symmetric, but the size is rectangular (%" PRId64 " x %" PRId64 ")",
                         rows, header->columns);
    if (header->is_array)
        header->entries = header->is_symmetric ? rows * (rows + 1) / 2 : rows * header->columns;
    return SHINGLE_OK;
}

shingle_error market_read_header(lines *file, market_header *header)
{
    *header = (market_header){.columns = 1};
    if (read_banner(file, banner_words(file->text), header) != SHINGLE_OK ||
        read_sizes(file, header) != SHINGLE_OK)
        return file->in->why->code;
    return complete_sizes(file, header);
}
