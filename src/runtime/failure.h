/* A call's error together with the line that names its cause. */
#ifndef RUNTIME_FAILURE_H
#define RUNTIME_FAILURE_H

#include "shingle.h"

typedef struct failure {
    shingle_error code;
    char text[SHINGLE_MESSAGE_SIZE];
} failure;

void failure_record(failure *why, shingle_error code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Records the cause and yields the code: `return FAIL(why, SHINGLE_ERROR_FORMAT, "line %d", line);` */
#define FAIL(why, code, ...) (failure_record((why), (code), __VA_ARGS__), (shingle_error)(code))
#define FAIL_MEMORY(why) FAIL((why), SHINGLE_ERROR_MEMORY, "out of memory")

#endif
