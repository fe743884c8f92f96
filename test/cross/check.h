/* The part of Check's interface that the kernel tests use, for a cross compiler that has no Check. Tests run
 * in one process, and the first failure ends it. */
#ifndef TEST_CROSS_CHECK_H
#define TEST_CROSS_CHECK_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct TCase TCase;
typedef void test_function(int index);

/* Runs the test at once, for each index from `first` up to but not including `end`. */
void tcase_add_loop_test(TCase *tests, test_function *test, int first, int end);
#define tcase_add_test(tests, test) tcase_add_loop_test(tests, test, 0, 1)

#define START_TEST(name) static void name(int _i __attribute__((unused)))
#define END_TEST

_Noreturn void check_fail(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define ck_abort_msg(...) check_fail(__FILE__, __LINE__, __VA_ARGS__)
#define ck_assert_msg(condition, ...) ((condition) ? (void)0 : ck_abort_msg(__VA_ARGS__))
#define ck_assert(condition) ck_assert_msg(condition, "%s", #condition)
#define ck_assert_int_eq(a, b) ck_assert((intmax_t)(a) == (intmax_t)(b))
#define ck_assert_int_ge(a, b) ck_assert((intmax_t)(a) >= (intmax_t)(b))
#define ck_assert_int_gt(a, b) ck_assert((intmax_t)(a) > (intmax_t)(b))
#define ck_assert_int_le(a, b) ck_assert_int_ge(b, a)
#define ck_assert_int_lt(a, b) ck_assert_int_gt(b, a)
#define ck_assert_double_eq(a, b) ck_assert((double)(a) == (double)(b))
#define ck_assert_double_ge(a, b) ck_assert((double)(a) >= (double)(b))
#define ck_assert_double_gt(a, b) ck_assert((double)(a) > (double)(b))
#define ck_assert_double_le(a, b) ck_assert_double_ge(b, a)
#define ck_assert_double_lt(a, b) ck_assert_double_gt(b, a)
#define ck_assert_double_eq_tol(a, b, tolerance) ck_assert(fabs((double)(a) - (double)(b)) < (tolerance))
#define ck_assert_ptr_null(pointer) ck_assert((pointer) == NULL)
#define ck_assert_ptr_nonnull(pointer) ck_assert((pointer) != NULL)
#define ck_assert_str_eq(a, b) ck_assert(strcmp(a, b) == 0)
#define ck_assert_mem_eq(a, b, size) ck_assert(memcmp(a, b, size) == 0)

#endif
