#include "io/fields.h"

#include "io/number.h"

#include <math.h>
#include <string.h>

excerpt field_excerpt(const char *at)
{
    excerpt quoted = {""};
    size_t length = 0;
    at = skip_blanks(at);
    for (; !ends_field(at[length]) && length < sizeof quoted.text - sizeof "..."; length++)
        quoted.text[length] = (char)(at[length] > ' ' && at[length] <= '~' ? at[length] : '?');
    if (!ends_field(at[length]))
        memcpy(quoted.text + length, "...", sizeof "...");
    return quoted;
}

bool field_is(const char **at, const char *word)
{
    const char *text = skip_blanks(*at);
    for (; *word != '\0'; text++, word++)
        if ((*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text) != *word)
            return false;
    if (!ends_field(*text))
        return false;
    *at = text;
    return true;
}

/* Scripts that save a table of triplets write the indices as reals too. */
static shingle_error parse_whole_real(lines *file, const char *text, const char **end, const char *what,
                                      int64_t *value)
{
    double real = 0.0;
    if (ends_line(*text))
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the line is truncated: the %s is missing", what);
    if (!number_parse(text, end, &real) || !ends_field(**end) || real != floor(real))
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the %s '%s' is not a whole number", what,
                         field_excerpt(text).text);
    *value = (int64_t)fmax(-0x1p62, fmin(real, 0x1p62));
    return SHINGLE_OK;
}

shingle_error field_integer(lines *file, const char **at, const char *what, int64_t *value)
{
    const char *const text = skip_blanks(*at);
    const char *end = text;
    int64_t number = 0;
    for (; *end >= '0' && *end <= '9' && end - text < 18; end++)
        number = 10 * number + (*end - '0');
    if (end == text || !ends_field(*end))
        return parse_whole_real(file, text, at, what, value);
    *at = end;
    *value = number;
    return SHINGLE_OK;
}

shingle_error field_real(lines *file, const char **at, double *value)
{
    const char *const text = skip_blanks(*at);
    if (ends_line(*text))
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "the line is truncated: a value is missing");
    if (!number_parse(text, at, value) || !ends_field(**at))
        return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "'%s' is not a number%s", field_excerpt(text).text,
                         **at == ',' ? "; write a decimal point, and no commas" : "");
    if (!isfinite(*value))
        return FAIL_LINE(file, SHINGLE_ERROR_NOT_FINITE, "the value '%s' is not finite in double precision",
                         field_excerpt(text).text);
    return SHINGLE_OK;
}

shingle_error field_end(lines *file, const char *at, const char *what)
{
    if (ends_line(*skip_blanks(at)))
        return SHINGLE_OK;
    return FAIL_LINE(file, SHINGLE_ERROR_FORMAT, "unexpected '%s' after the %s", field_excerpt(at).text,
                     what);
}

shingle_error next_content_line(lines *file)
{
    shingle_error error = SHINGLE_OK;
    do
        error = lines_advance(file);
    while (file->text != NULL && ends_line(*skip_blanks(file->text)));
    return error;
}
