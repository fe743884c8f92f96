/* Fails each allocation of a call in turn, zlib's included, by standing in for glibc's allocator. A sanitizer
 * brings its own, and there the calls just run once. */
#include "io/scratch.h"

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#endif

/* Per thread, since the threads of linked libraries allocate too. */
static _Thread_local volatile int64_t refuse_in, live_blocks;

#if defined(__GLIBC__) && !defined(SANITIZED)
enum { CAN_REFUSE = 1 };

void *system_malloc(size_t size) __asm__("__libc_malloc");
void *system_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *system_realloc(void *block, size_t size) __asm__("__libc_realloc");
void system_free(void *block) __asm__("__libc_free");

static bool grant(bool is_new)
{
    if (refuse_in > 0 && --refuse_in == 0)
        return false;
    live_blocks += is_new;
    return true;
}

SHINGLE_API void *malloc(size_t size)
{
    return grant(true) ? system_malloc(size) : NULL;
}

SHINGLE_API void *calloc(size_t nmemb, size_t size)
{
    return grant(true) ? system_calloc(nmemb, size) : NULL;
}

SHINGLE_API void *realloc(void *ptr, size_t size)
{
    return grant(ptr == NULL) ? system_realloc(ptr, size) : NULL;
}

SHINGLE_API void free(void *ptr)
{
    live_blocks -= ptr != NULL;
    system_free(ptr);
}
#else
enum { CAN_REFUSE = 0 };
#endif

typedef shingle_error (*operation)(const char *name, char *message);

static shingle_error generate(const char *name, char *message)
{
    shingle_problem *problem = NULL;
    const shingle_error error = shingle_problem_model(name, 4, &problem, message);
    shingle_problem_destroy(problem);
    return error;
}

static shingle_error load_matrix(const char *path, char *message)
{
    shingle_problem *problem = NULL;
    const shingle_error error = shingle_problem_read(path, &problem, message);
    shingle_problem_destroy(problem);
    return error;
}

static shingle_error load_vectors(const char *path, char *message)
{
    int64_t rows = 0;
    int32_t count = 0;
    double *values = NULL;
    const shingle_error error = shingle_vectors_read(path, &rows, &count, &values, message);
    shingle_free(values);
    return error;
}

static shingle_error save(const char *path, char *message)
{
    return shingle_vectors_write(path, 1, 1, (const double[]){1.0}, message);
}

static void expect_clean_failures(operation call, const char *name)
{
    for (int64_t turn = 1;; turn++) {
        char message[SHINGLE_MESSAGE_SIZE];
        const int64_t blocks_before = live_blocks;
        refuse_in = turn;
        const shingle_error error = call(name, message);
        const bool refused = refuse_in == 0;
        const int64_t leaked = live_blocks - blocks_before;
        refuse_in = 0;
        ck_assert_int_eq(leaked, 0);
        ck_assert_int_eq(error, refused ? SHINGLE_ERROR_MEMORY : SHINGLE_OK);
        if (!refused) {
            ck_assert(turn > 1 || !CAN_REFUSE);
            return;
        }
        expect_cause(message, "out of memory");
    }
}

START_TEST(models_survive_any_refused_allocation)
{
    for (int32_t k = 0; shingle_model_name(k) != NULL; k++)
        expect_clean_failures(generate, shingle_model_name(k));
}
END_TEST

START_TEST(readers_survive_any_refused_allocation)
{
    static const char MIXED[] = SYMMETRIC "3 3 3\n2 1 1\n2 3 1\n3 3 1\n";
    static const char PETSC[] = "\0\x12\x7b\x50\0\0\0\1\0\0\0\1\0\0\0\1" /* 1 x 1 with one entry */
                                "\0\0\0\1\0\0\0\0\x40\0\0\0"             /* its length, column and value */
                                "\0\x12\x7b\x4e\0\0\0\1\x40\0\0\0";      /* a vector */
    expect_clean_failures(load_matrix, put_gzip("mixed", MIXED, strlen(MIXED)));
    expect_clean_failures(load_vectors, "mixed");
    expect_clean_failures(load_matrix, put_text("array", ARRAY "1 1\n2\n"));
    expect_clean_failures(load_vectors, "array");
    expect_clean_failures(load_vectors, put_text("table", "1 2\n3 4\n"));
    expect_clean_failures(load_matrix, put_bytes("petsc", PETSC, sizeof PETSC - 1));
    expect_clean_failures(load_vectors, put_bytes("petsc", PETSC + 28, 12));
}
END_TEST

START_TEST(the_writer_survives_any_refused_allocation)
{
    expect_clean_failures(save, "x");
    expect_clean_failures(save, "x.gz");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_test(tests, models_survive_any_refused_allocation);
    tcase_add_test(tests, readers_survive_any_refused_allocation);
    tcase_add_test(tests, the_writer_survives_any_refused_allocation);
}
