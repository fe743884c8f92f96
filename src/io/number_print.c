#include "io/number.h"

#include "io/decimal.h"

#include <string.h>

enum { DIGITS = 17 };

/* digits * 10^(exponent - 16), with 10^16 <= digits < 10^17. */
typedef struct scientific {
    uint64_t digits;
    int32_t exponent;
} scientific;

static const uint64_t DIGITS_LIMIT = UINT64_C(100000000000000000);

/* The integer nearest to significand * 2^exponent * 10^power. */
static uint64_t scale_to_integer(uint64_t significand, int32_t exponent, int32_t power)
{
    const wide_real x = decimal_scale(significand, power);
    return ((uint64_t)(x.significand >> (-(x.exponent + exponent) - 1)) + 1) / 2;
}

/* 10^16 > 2^53, so 17 digits tell any two doubles apart. */
static scientific to_scientific(uint64_t bits)
{
    const int32_t biased = (int32_t)(bits >> 52);
    const uint64_t leading = UINT64_C(1) << 52;
    const uint64_t significand = biased > 0 ? leading | (bits & (leading - 1)) : bits;
    const int32_t exponent = (biased > 0 ? biased : 1) - 1075;
    const int32_t log2_floor = exponent + 63 - __builtin_clzll(significand);
    /* floor(log2_floor log10(2)), shifted so that the division sees no negative number. */
    scientific x = {.exponent = (log2_floor * 78913 + 400 * 262144) / 262144 - 400};
    x.digits = scale_to_integer(significand, exponent, DIGITS - 1 - x.exponent);
    if (x.digits >= DIGITS_LIMIT) {
        x.exponent++;
        x.digits = scale_to_integer(significand, exponent, DIGITS - 1 - x.exponent);
    }
    return x;
}

/* Prefers 15 digits where they read back the same, so that 0.1 stays short. */
static scientific shorten(scientific x, uint64_t bits)
{
    scientific brief = {(x.digits + 50) / 100 * 100, x.exponent};
    if (brief.digits == DIGITS_LIMIT)
        brief = (scientific){DIGITS_LIMIT / 10, x.exponent + 1};
    double value = 0.0;
    if (!decimal_round(brief.digits, brief.exponent - (DIGITS - 1), &value))
        return x;
    uint64_t read_back = 0;
    memcpy(&read_back, &value, sizeof value);
    return read_back == bits ? brief : x;
}

static void spell(uint32_t number, int32_t width, char *text)
{
    for (int32_t k = width - 1; k >= 0; k--, number /= 10)
        text[k] = (char)('0' + number % 10);
}

static char *spell_scientific(scientific x, char *text)
{
    const uint32_t eight_digits = 100000000;
    const uint32_t head = (uint32_t)(x.digits / eight_digits);
    spell(head / eight_digits, 1, text);
    text[1] = '.';
    spell(head % eight_digits, 8, text + 2);
    spell((uint32_t)(x.digits % eight_digits), 8, text + 10);
    char *end = text + DIGITS + 1;
    while (end[-1] == '0')
        end--;
    if (end[-1] == '.')
        end--;
    if (x.exponent == 0)
        return end;
    *end++ = 'e';
    *end++ = x.exponent < 0 ? '-' : '+';
    const uint32_t magnitude = (uint32_t)(x.exponent < 0 ? -x.exponent : x.exponent);
    const int32_t width = magnitude < 100 ? 2 : 3;
    spell(magnitude, width, end);
    return end + width;
}

size_t number_print(double value, char text[NUMBER_TEXT_SIZE])
{
    const uint64_t sign = UINT64_C(1) << 63;
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    char *end = text;
    if ((bits & sign) != 0)
        *end++ = '-';
    bits &= ~sign;
    if (bits == 0)
        *end++ = '0';
    else
        end = spell_scientific(shorten(to_scientific(bits), bits), end);
    *end = '\0';
    return (size_t)(end - text);
}
