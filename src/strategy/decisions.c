#include "strategy/decisions.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void decide(decisions *record, const char *name, const char *format, ...)
{
    const size_t named = strlen(record->names);
    if (name && named + 1 + strlen(name) < sizeof record->names)
        (void)snprintf(record->names + named, sizeof record->names - named, "%s%s", named > 0 ? "," : "",
                       name);
    size_t used = strlen(record->words);
    if (used > 0 && used + 3 < sizeof record->words) {
        record->words[used++] = ';';
        record->words[used++] = ' ';
    }
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(record->words + used, sizeof record->words - used, format, arguments);
    va_end(arguments);
}
