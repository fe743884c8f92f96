/* Decimal text to double and back. Neither direction depends on the caller's locale or rounding mode. */
#ifndef IO_NUMBER_H
#define IO_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

/* Reads the number at the very start of the NUL-terminated text, correctly rounded, and points *end past it.
 * Takes Fortran's exponents (1.0D+00, 0.1-100) too. "nan", "inf" and overflow yield a value that is not
 * finite, which the caller must test. Without a number it returns false, with *end at text. */
bool number_parse(const char *text, const char **end, double *value);

enum { NUMBER_TEXT_SIZE = 32 };

/* Writes a finite value in at most 17 digits that read back as the same bits. Returns the length. */
size_t number_print(double value, char text[NUMBER_TEXT_SIZE]);

#endif
