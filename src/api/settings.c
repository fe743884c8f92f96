/* From text to the values of options, and back. */
#include "api/settings.h"

#include "io/number.h"
#include "spelling/suggest.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const option *find_option(const char *name, failure *why)
{
    for (int32_t k = 0; option_at(k); k++)
        if (strcmp(option_at(k)->info.name, name) == 0)
            return option_at(k);
    suggestion guess = suggestion_for(name);
    for (int32_t k = 0; option_at(k); k++)
        suggestion_consider(&guess, option_at(k)->info.name);
    if (guess.best)
        (void)FAIL(why, SHINGLE_ERROR_OPTION, "there is no option '%.60s'; did you mean %s?", name,
                   guess.best);
    else
        (void)FAIL(why, SHINGLE_ERROR_OPTION, "there is no option '%.60s'", name);
    return NULL;
}

static void store(settings *values, const option *which, double number)
{
    void *field = (char *)values + which->offset;
    if (which->kind == OPTION_CHOICE || which->kind == OPTION_INT)
        *(int32_t *)field = (int32_t)number;
    else if (which->kind == OPTION_LONG)
        *(int64_t *)field = (int64_t)number;
    else
        *(double *)field = number;
}

static shingle_error set_in_range(settings *values, const option *which, double number, failure *why)
{
    const char *name = which->info.name;
    const bool whole = which->kind == OPTION_INT || which->kind == OPTION_LONG;
    const bool in_range =
        (which->above_least ? number > which->least : number >= which->least) && number <= which->most;
    if (in_range && (!whole || number == floor(number))) {
        store(values, which, number);
        return SHINGLE_OK;
    }
    const char *lower = which->above_least ? "above" : "at least";
    if (which->most >= INT32_MAX && !(number > which->most))
        return FAIL(why, SHINGLE_ERROR_OPTION, "%s must be %s%s %g, not %g", name,
                    whole ? "a whole number, " : "", lower, which->least, number);
    return FAIL(why, SHINGLE_ERROR_OPTION, "%s must be %s%s %g and at most %g, not %g", name,
                whole ? "a whole number, " : "", lower, which->least, which->most, number);
}

static shingle_error set_choice(settings *values, const option *which, const char *text, failure *why)
{
    int32_t place = 0;
    for (const char *word = which->info.value; *word; place++) {
        const size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncmp(word, text, length) == 0) {
            store(values, which, place);
            return SHINGLE_OK;
        }
        word += length + (word[length] == '|');
    }
    return FAIL(why, SHINGLE_ERROR_OPTION, "%s must be one of %s, not '%.60s'", which->info.name,
                which->info.value, text);
}

/* Up to `most` positive numbers between separators. Returns how many, or 0 if the text is anything else. */
static int32_t parse_list(const char *text, char separator, int32_t most, double *numbers)
{
    for (int32_t count = 1; count <= most; count++, text++) {
        if (!number_parse(text, &text, &numbers[count - 1]) || !(numbers[count - 1] > 0.0) ||
            isinf(numbers[count - 1]))
            return 0;
        if (*text == '\0')
            return count;
        if (tolower((unsigned char)*text) != separator)
            return 0;
    }
    return 0;
}

static shingle_error set_grid(int32_t grid[3], const char *text, bool unset, failure *why)
{
    double sides[3] = {1.0, 1.0, 1.0};
    bool sound =
        unset || (parse_list(text, 'x', 3, sides) >= 2 && sides[0] * sides[1] * sides[2] <= INT32_MAX);
    for (int32_t axis = 0; axis < 3; axis++)
        sound &= sides[axis] == floor(sides[axis]);
    if (!sound)
        return FAIL(why, SHINGLE_ERROR_OPTION, "grid must be like 100x80 or 40x30x20, not '%.60s'", text);
    for (int32_t axis = 0; axis < 3; axis++)
        grid[axis] = unset ? 0 : (int32_t)sides[axis];
    return SHINGLE_OK;
}

static shingle_error set_weibull(double weibull[4], const char *text, bool unset, failure *why)
{
    double laws[4] = {0};
    if (!unset && (parse_list(text, ',', 4, laws) != 4 || fmin(laws[0], laws[2]) < 0.1 ||
                   fmax(laws[1], laws[3]) > 1e15))
        return FAIL(why, SHINGLE_ERROR_OPTION,
                    "weibull must be two shapes (from 0.1) with their scales, like 0.5,18,1,3, not '%.60s'",
                    text);
    memcpy(weibull, laws, sizeof laws);
    return SHINGLE_OK;
}

static shingle_error set_from_number_text(settings *values, const option *which, const char *text,
                                          failure *why)
{
    static const char units[] = "KMGT";
    const char *end = text;
    double number = 0.0;
    const bool parsed = number_parse(text, &end, &number);
    const char *unit =
        which->kind == OPTION_BYTES && *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (unit) {
        number = ldexp(number, 10 * (int32_t)(unit - units + 1));
        end += 1 + (end[1] == 'B');
    }
    if (!parsed || *end != '\0')
        return FAIL(why, SHINGLE_ERROR_OPTION, "%s must be a number, not '%.60s'", which->info.name, text);
    return set_in_range(values, which, number, why);
}

shingle_error settings_set(settings *values, const char *name, const char *text, failure *why)
{
    const option *which = find_option(name, why);
    if (!which)
        return SHINGLE_ERROR_OPTION;
    const bool unset = isalpha((unsigned char)text[0]) && strcmp(text, which->info.default_value) == 0;
    if (which->kind == OPTION_CHOICE)
        return set_choice(values, which, text, why);
    if (which->kind == OPTION_GRID)
        return set_grid(values->plan.grid, text, unset, why);
    if (which->kind == OPTION_WEIBULL)
        return set_weibull(values->faults.weibull, text, unset, why);
    if (!unset)
        return set_from_number_text(values, which, text, why);
    store(values, which, which->unset);
    return SHINGLE_OK;
}

shingle_error settings_set_number(settings *values, const char *name, double number, failure *why)
{
    const option *which = find_option(name, why);
    if (!which)
        return SHINGLE_ERROR_OPTION;
    if (which->kind == OPTION_CHOICE || which->kind == OPTION_GRID || which->kind == OPTION_WEIBULL)
        return FAIL(why, SHINGLE_ERROR_OPTION, "%s takes %s, so set it with shingle_set()", name,
                    which->info.value);
    return set_in_range(values, which, number, why);
}

static double load(const settings *values, const option *which, int32_t k)
{
    const void *field = (const char *)values + which->offset;
    if (which->kind == OPTION_CHOICE || which->kind == OPTION_INT || which->kind == OPTION_GRID)
        return ((const int32_t *)field)[k];
    return which->kind == OPTION_LONG ? (double)*(const int64_t *)field : ((const double *)field)[k];
}

static void print_choice(const char *words, int32_t place, char text[OPTION_TEXT_SIZE])
{
    for (; place > 0; place--)
        words += strcspn(words, "|") + 1;
    (void)snprintf(text, OPTION_TEXT_SIZE, "%.*s", (int)strcspn(words, "|"), words);
}

static void print_numbers(const settings *values, const option *which, char *text)
{
    const int32_t count = which->kind == OPTION_WEIBULL ? 4
                          : which->kind == OPTION_GRID  ? 2 + (load(values, which, 2) > 1.0)
                                                        : 1;
    for (int32_t k = 0; k < count; k++) {
        const double number = load(values, which, k);
        if (k > 0)
            *text++ = which->kind == OPTION_GRID ? 'x' : ',';
        text += number == floor(number) && fabs(number) < 0x1p63
                    ? (size_t)snprintf(text, NUMBER_TEXT_SIZE, "%.0f", number)
                    : number_print(number, text);
    }
    *text = '\0';
}

bool settings_get(const settings *values, const char *name, char text[OPTION_TEXT_SIZE], failure *why)
{
    const option *which = find_option(name, why);
    if (!which)
        return false;
    if (which->kind == OPTION_CHOICE)
        print_choice(which->info.value, (int32_t)load(values, which, 0), text);
    else if (isalpha((unsigned char)which->info.default_value[0]) && load(values, which, 0) == which->unset)
        (void)snprintf(text, OPTION_TEXT_SIZE, "%s", which->info.default_value);
    else
        print_numbers(values, which, text);
    return true;
}

void settings_default(settings *values)
{
    failure unused;
    *values = (settings){0};
    for (int32_t k = 0; option_at(k); k++)
        (void)settings_set(values, option_at(k)->info.name, option_at(k)->info.default_value, &unused);
}
