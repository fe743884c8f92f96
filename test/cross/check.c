#include "support/suite.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct TCase {
    int32_t passed;
};

void tcase_add_loop_test(TCase *tests, test_function *test, int first, int end)
{
    for (int index = first; index < end; index++) {
        test(index);
        tests->passed++;
    }
}

void check_fail(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%s:%d: failed: ", file, line);
    vprintf(format, arguments);
    va_end(arguments);
    printf("\n");
    exit(EXIT_FAILURE);
}

int main(void)
{
    TCase tests = {0};
    add_tests(&tests);
    printf("100%%: Checks: %d, Failures: 0, Errors: 0\n", tests.passed);
    return EXIT_SUCCESS;
}
