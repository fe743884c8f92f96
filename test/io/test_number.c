#include "io/number.h"
#include "runtime/random.h"
#include "support/suite.h"

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 100000 };

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Every exponent is equally likely, the subnormal one included. */
static double any_double(int32_t index)
{
    const uint64_t bits = random_key(1, index);
    double value = 0.0;
    memcpy(&value, &bits, sizeof bits);
    return isfinite(value) ? value : 1.0;
}

static void expect_value(const char *text, double expected)
{
    const char *end = NULL;
    double value = 0.0;
    if (!number_parse(text, &end, &value) || *end != '\0' || bits_of(value) != bits_of(expected))
        ck_abort_msg("%s gave %a, not %a", text, value, expected);
}

static void expect_round_trip(double value)
{
    char text[NUMBER_TEXT_SIZE];
    const size_t length = number_print(value, text);
    if (length != strlen(text) || bits_of(strtod(text, NULL)) != bits_of(value))
        ck_abort_msg("%a was printed as %s", value, text);
    expect_value(text, value);
}

START_TEST(numerals_of_any_length_round_as_strtod_does)
{
    for (int32_t k = 0; k < SAMPLES; k++) {
        char text[64];
        (void)snprintf(text, sizeof text, "%.*e", k % 30, any_double(k));
        expect_value(text, strtod(text, NULL));
    }
}
END_TEST

START_TEST(ties_go_to_even_and_a_far_digit_breaks_them)
{
    expect_value("9007199254740993", 0x1p53);
    expect_value("9007199254740995", 0x1p53 + 4.0);
    expect_value("4503599627370496.5", 0x1p52);
    expect_value("4503599627370497.5", 0x1p52 + 2.0);
    char text[2048];
    (void)snprintf(text, sizeof text, "9007199254740993.%01500d", 0);
    expect_value(text, 0x1p53);
    (void)snprintf(text, sizeof text, "9007199254740993.%01500d", 1);
    expect_value(text, 0x1p53 + 2.0);
    for (int32_t k = 0; k < 1000; k++) {
        const double below = any_double(k);
        (void)snprintf(text, sizeof text, "%.800Le", ((long double)below + nextafter(below, 0.0)) / 2);
        expect_value(text, strtod(text, NULL));
    }
}
END_TEST

START_TEST(the_ends_of_the_range_are_right)
{
    expect_value("1.7976931348623158e308", DBL_MAX);
    expect_value("1.7976931348623159e308", INFINITY);
    expect_value("2.2250738585072012e-308", DBL_MIN);
    expect_value("2.5e-324", DBL_TRUE_MIN);
    expect_value("-2.4e-324", -0.0);
    expect_value("1e99999999999999999999999", INFINITY);
    expect_value("1e-99999999999999999999999", 0.0);
    expect_value("0e999", 0.0);
}
END_TEST

START_TEST(the_spellings_of_c_and_fortran_are_read)
{
    expect_value("+.5", 0.5);
    expect_value("5.", 5.0);
    expect_value("-0", -0.0);
    expect_value("000.00125E+03", 1.25);
    expect_value("1.5D+02", 150.0);
    expect_value("1d-1", 0.1);
    expect_value("0.25-100", 0.25e-100);
    expect_value("-Infinity", -INFINITY);
    expect_value("NaN", NAN);
}
END_TEST

START_TEST(parsing_stops_where_the_number_ends)
{
    static const struct {
        const char *text;
        int32_t length;
    } CASES[] = {{"", 0},    {"-", 0},   {".", 0},    {"e5", 0},    {" 1", 0},    {"--1", 0},   {"1e", 1},
                 {"1e+", 1}, {"1,5", 1}, {"0x10", 1}, {"1-100", 1}, {"1.5-2", 3}, {"1.2.3", 3}, {"40x40", 2}};
    for (size_t k = 0; k < sizeof CASES / sizeof *CASES; k++) {
        const char *end = NULL;
        double value = 0.0;
        ck_assert_int_eq(number_parse(CASES[k].text, &end, &value), CASES[k].length > 0);
        ck_assert_ptr_eq(end, CASES[k].text + CASES[k].length);
    }
}
END_TEST

START_TEST(printed_numbers_read_back_as_the_same_bits)
{
    for (int32_t k = 0; k < SAMPLES; k++)
        expect_round_trip(any_double(k));
    for (int32_t power = -1074; power < 1024; power++) {
        expect_round_trip(ldexp(1.0, power));
        expect_round_trip(nextafter(ldexp(1.0, power), 0.0));
    }
    for (int32_t power = -323; power < 309; power++) {
        expect_round_trip(pow(10.0, power));
        expect_round_trip(nextafter(pow(10.0, power), 0.0));
    }
    expect_round_trip(-DBL_MAX);
    expect_round_trip(-0.0);
}
END_TEST

START_TEST(short_decimals_are_printed_short)
{
    char text[NUMBER_TEXT_SIZE];
    number_print(0.1, text);
    ck_assert_str_eq(text, "1e-01");
    number_print(-2.0, text);
    ck_assert_str_eq(text, "-2");
    number_print(1.25e300, text);
    ck_assert_str_eq(text, "1.25e+300");
}
END_TEST

START_TEST(the_rounding_mode_is_neither_used_nor_changed)
{
    static const int MODES[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    ck_assert_int_eq(fesetround(MODES[_i]), 0);
    expect_value("0.1", 0x1.999999999999ap-4);
    expect_value("0.3", 0x1.3333333333333p-2);
    expect_value("9007199254740993", 0x1p53);
    expect_value("9007199254740995", 0x1.0000000000002p53);
    ck_assert_int_eq(fegetround(), MODES[_i]);
    ck_assert_int_eq(fesetround(FE_TONEAREST), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, numerals_of_any_length_round_as_strtod_does);
    tcase_add_test(tests, ties_go_to_even_and_a_far_digit_breaks_them);
    tcase_add_test(tests, the_ends_of_the_range_are_right);
    tcase_add_test(tests, the_spellings_of_c_and_fortran_are_read);
    tcase_add_test(tests, parsing_stops_where_the_number_ends);
    tcase_add_test(tests, printed_numbers_read_back_as_the_same_bits);
    tcase_add_test(tests, short_decimals_are_printed_short);
    tcase_add_loop_test(tests, the_rounding_mode_is_neither_used_nor_changed, 0, 3);
}
