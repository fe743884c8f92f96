/* Each test file is a program of its own: it defines add_tests(), and support/main.c runs them.
 * Check forks for every test, so OpenMP may be used in tests and checked fixtures only. */
#ifndef TEST_SUPPORT_SUITE_H
#define TEST_SUPPORT_SUITE_H

#include <check.h>

void add_tests(TCase *tests);

#endif
