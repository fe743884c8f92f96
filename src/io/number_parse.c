#include "io/number.h"

#include "io/decimal.h"
#include "runtime/float_mode.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The numeral is (digits + a fraction, if inexact) * 10^power. */
typedef struct numeral {
    uint64_t digits;
    int64_t power;
    bool inexact;
} numeral;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Keeps 19 significant digits; `place` is what a kept digit adds to the power. */
static const char *scan_digits(const char *text, int32_t place, numeral *number)
{
    uint64_t digits = number->digits;
    const char *at = text;
    for (; is_digit(*at) && digits < UINT64_C(1000000000000000000); at++)
        digits = 10 * digits + (uint64_t)(*at - '0');
    number->digits = digits;
    number->power += place * (at - text);
    for (; is_digit(*at); at++) {
        number->inexact |= *at != '0';
        number->power += place + 1;
    }
    return at;
}

/* Fortran drops the letter to make room for a third digit. */
static bool is_bare_exponent(const char *text)
{
    return (text[0] == '+' || text[0] == '-') && is_digit(text[1]) && is_digit(text[2]) &&
           is_digit(text[3]) && !is_digit(text[4]) && text[4] != '.';
}

static const char *scan_exponent(const char *text, bool has_point, numeral *number)
{
    const char *at = text;
    if (*at == 'e' || *at == 'E' || *at == 'd' || *at == 'D')
        at++;
    else if (!has_point || !is_bare_exponent(at))
        return text;
    const bool negative = *at == '-';
    if (negative || *at == '+')
        at++;
    if (!is_digit(*at))
        return text;
    int64_t exponent = 0;
    for (; is_digit(*at); at++)
        if (exponent < INT64_MAX / 100)
            exponent = 10 * exponent + (*at - '0');
    number->power += negative ? -exponent : exponent;
    return at;
}

/* Ties and the ends of the range go to strtod, spelled without the point that a locale could redefine. No
 * tie has over 768 digits, so one non-zero digit stands for all the later ones. */
static double round_slowly(const char *text, const char *end, const numeral *number)
{
    enum { KEPT = 19, DECISIVE = 770 };
    char spelled[DECISIVE + NUMBER_TEXT_SIZE];
    int32_t length = 0;
    for (const char *at = text; at < end && length <= DECISIVE; at++)
        if (*at != '.' && (*at != '0' || (length > 0 && length < DECISIVE)))
            spelled[length++] = *at;
    const int64_t power = number->power - (length > KEPT ? length - KEPT : 0);
    (void)snprintf(spelled + length, sizeof spelled - (size_t)length, "e%" PRId64, power);
    const float_mode callers = float_mode_enter_gradual();
    const double value = strtod(spelled, NULL);
    float_mode_leave(&callers);
    return value;
}

static double round_numeral(const char *text, const char *end, const numeral *number)
{
    if (number->digits == 0)
        return 0.0;
    double below = 0.0;
    double above = 0.0;
    if (decimal_round(number->digits, number->power, &below) &&
        (!number->inexact || (decimal_round(number->digits + 1, number->power, &above) && above == below)))
        return below;
    return round_slowly(text, end, number);
}

/* The end of the lower-case word, if the text starts with it in any case; otherwise NULL. */
static const char *match_word(const char *text, const char *word)
{
    for (; *word != '\0'; text++, word++)
        if ((*text | ('a' - 'A')) != *word)
            return NULL;
    return text;
}

static const char *scan_not_finite(const char *text, double *value)
{
    static const char *const WORDS[] = {"infinity", "inf", "nan(ind)", "nan"};
    for (size_t k = 0; k < sizeof WORDS / sizeof *WORDS; k++) {
        const char *end = match_word(text, WORDS[k]);
        if (end != NULL) {
            *value = WORDS[k][0] == 'i' ? INFINITY : NAN;
            return end;
        }
    }
    return NULL;
}

static const char *scan_magnitude(const char *text, double *value)
{
    if (!is_digit(text[0]) && !(text[0] == '.' && is_digit(text[1])))
        return scan_not_finite(text, value);
    numeral number = {0};
    const char *digits_end = scan_digits(text, 0, &number);
    const bool has_point = *digits_end == '.';
    if (has_point)
        digits_end = scan_digits(digits_end + 1, -1, &number);
    const char *end = scan_exponent(digits_end, has_point, &number);
    *value = round_numeral(text, digits_end, &number);
    return end;
}

bool number_parse(const char *text, const char **end, double *value)
{
    const bool negative = *text == '-';
    double magnitude = 0.0;
    const char *after = scan_magnitude(negative || *text == '+' ? text + 1 : text, &magnitude);
    *end = after != NULL ? after : text;
    if (after == NULL)
        return false;
    *value = negative ? -magnitude : magnitude;
    return true;
}
