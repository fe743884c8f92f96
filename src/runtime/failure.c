#include "runtime/failure.h"

#include <stdarg.h>
#include <stdio.h>

void failure_record(failure *why, shingle_error code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    why->code = code;
    (void)vsnprintf(why->text, sizeof why->text, format, arguments);
    va_end(arguments);
}
