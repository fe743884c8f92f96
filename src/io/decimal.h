/* Products with powers of ten in integer arithmetic: the common core of reading and printing numbers. */
#ifndef IO_DECIMAL_H
#define IO_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

__extension__ typedef unsigned __int128 uint128;

/* significand * 2^exponent, with the significand's top bit set. */
typedef struct wide_real {
    uint128 significand;
    int32_t exponent;
} wide_real;

enum { DECIMAL_MIN_POWER = -351, DECIMAL_MAX_POWER = 350, DECIMAL_MAX_ERROR = 16 };

/* digits * 10^power for digits > 0, short by less than DECIMAL_MAX_ERROR units of the last place. */
wide_real decimal_scale(uint64_t digits, int32_t power);

/* The double nearest to digits * 10^power for digits > 0. Returns false where decimal_scale() cannot tell
 * (next to a tie) and outside the normal range. */
bool decimal_round(uint64_t digits, int64_t power, double *value);

#endif
