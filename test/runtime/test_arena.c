#include "runtime/arena.h"
#include "support/suite.h"

#include <omp.h>
#include <string.h>

START_TEST(blocks_are_aligned_and_apart)
{
    budget account = {0};
    arena *memory = arena_create(&account, 1);
    char *blocks[40];
    for (int k = 0; k < 40; k++) {
        blocks[k] = ARENA_NEW(memory, char, 1 + 7001 * k * k / 3);
        ck_assert_uint_eq((uintptr_t)blocks[k] % 64, 0);
        memset(blocks[k], k, 1 + 7001 * k * k / 3);
    }
    for (int k = 0; k < 40; k++)
        ck_assert(blocks[k][0] == k && blocks[k][7001 * k * k / 3] == k);
    arena_destroy(memory);
    ck_assert_uint_eq(account.used, 0);
}
END_TEST

START_TEST(a_reset_arena_does_not_grow_under_the_same_requests)
{
    budget account = {0};
    arena *memory = arena_create(&account, 1);
    size_t first_peak = 0;
    for (int round = 0; round < 20; round++) {
        for (int k = 1; k < 30; k++)
            ck_assert_ptr_nonnull(ARENA_NEW(memory, double, 9000 * (k % 7 + 1)));
        first_peak = round == 0 ? account.peak : first_peak;
        arena_reset(memory);
    }
    ck_assert_uint_eq(account.peak, first_peak);
    arena_destroy(memory);
}
END_TEST

START_TEST(the_limit_and_absurd_sizes_are_refused)
{
    budget account = {.limit = 1 << 20};
    arena *memory = arena_create(&account, 1);
    ck_assert_ptr_null(ARENA_NEW(memory, double, INT64_MAX));
    ck_assert_ptr_null(ARENA_NEW(memory, double, -1));
    ck_assert(arena_failed(memory) && !account.limit_reached);
    arena_reset(memory);
    ck_assert_ptr_nonnull(ARENA_NEW(memory, char, 600000));
    ck_assert(!arena_failed(memory));
    ck_assert_ptr_null(ARENA_NEW(memory, char, 600000));
    ck_assert(arena_failed(memory) && account.limit_reached);
    ck_assert_uint_le(account.peak, account.limit);
    arena_destroy(memory);
}
END_TEST

enum { THREADS = 48, BLOCKS = 60 };

static int32_t block_length(int32_t k)
{
    return k * k % 97 * 100; /* some are empty */
}

/* Keeps some blocks, with temporary ones of growing size between them. Returns whether all stayed intact. */
static bool fill_and_compare(arena *memory, char label)
{
    char *blocks[BLOCKS];
    for (int32_t k = 0; k < BLOCKS; k++) {
        blocks[k] = ARENA_NEW(memory, char, block_length(k));
        const arena_mark mark = arena_save(memory);
        if (!blocks[k] || (uintptr_t)blocks[k] % 64 != 0 || !ARENA_ZEROED(memory, char, 500 * k))
            return false;
        arena_restore(memory, mark);
        memset(blocks[k], label, block_length(k));
    }
    bool intact = true;
    for (int32_t k = 0; k < BLOCKS; k++)
        for (int32_t i = 0; i < block_length(k); i++)
            intact &= blocks[k][i] == label;
    return intact;
}

START_TEST(many_threads_keep_their_blocks_apart)
{
    budget account = {0};
    arena *memory = arena_create(&account, THREADS);
    for (int32_t round = 0; round < 3; round++) {
        atomic_int intact = 0;
#pragma omp parallel default(none) shared(memory, intact) num_threads(THREADS)
        intact += fill_and_compare(memory, (char)(1 + omp_get_thread_num()));
        ck_assert_int_eq(intact, THREADS);
        arena_reset(memory);
    }
    arena_destroy(memory);
    ck_assert_uint_eq(account.used, 0);
}
END_TEST

START_TEST(what_one_thread_has_given_back_serves_the_next)
{
    budget account = {0};
    arena *memory = arena_create(&account, THREADS);
    for (int32_t turn = 0; turn < THREADS; turn++) {
#pragma omp parallel default(none) shared(memory, turn) num_threads(THREADS)
        if (omp_get_thread_num() == turn)
            (void)ARENA_ZEROED(memory, char, 1 << 20);
        ck_assert(!arena_failed(memory));
        arena_reset(memory);
    }
    ck_assert_uint_lt(account.peak, (THREADS / 2) << 20);
    arena_destroy(memory);
}
END_TEST

#ifndef SHINGLE_ARENA_MALLOC
enum { LARGE = 5 * HUGE_PAGE };

/* Fills a large block, frees it, and counts the bytes of the next such block that still hold the filling. */
static size_t bytes_met_again(budget *account)
{
    arena *first = arena_create(account, 1);
    arena *second = arena_create(account, 1);
    memset(ARENA_NEW(first, char, LARGE), 7, LARGE);
    arena_destroy(first);
    const volatile char *block = ARENA_NEW(second, char, LARGE);
    size_t again = 0;
    for (size_t k = 0; k < LARGE; k++)
        again += block[k] == 7;
    ck_assert_uint_eq(account->spare.bytes, 0);
    arena_destroy(second);
    return again;
}

START_TEST(freed_pages_serve_the_next_arena_and_are_given_back_in_the_end)
{
    budget account = {0};
    ck_assert_uint_eq(bytes_met_again(&account), 0); /* the control */
    account.spare.welcome = 100;                     /* on any number of nodes */
    ck_assert_uint_gt(bytes_met_again(&account), LARGE - 100);
    ck_assert_uint_gt(account.spare.bytes, LARGE);
    pages_stop_saving(&account.spare, 2 * (size_t)HUGE_PAGE);
    ck_assert_uint_eq(account.spare.bytes, 2 * (size_t)HUGE_PAGE);
    pages_stop_saving(&account.spare, 0);
    ck_assert_uint_eq(account.spare.bytes + account.used, 0);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_test(tests, many_threads_keep_their_blocks_apart);
    tcase_add_test(tests, what_one_thread_has_given_back_serves_the_next);
#ifndef SHINGLE_ARENA_MALLOC
    tcase_add_test(tests, freed_pages_serve_the_next_arena_and_are_given_back_in_the_end);
#endif
    tcase_add_test(tests, blocks_are_aligned_and_apart);
    tcase_add_test(tests, a_reset_arena_does_not_grow_under_the_same_requests);
    tcase_add_test(tests, the_limit_and_absurd_sizes_are_refused);
}
