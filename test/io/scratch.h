/* A private working directory for each test, and files made in it. */
#ifndef TEST_IO_SCRATCH_H
#define TEST_IO_SCRATCH_H

#include "shingle.h"
#include "support/suite.h"

#include <ftw.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define GENERAL "%%MatrixMarket matrix coordinate real general\n"
#define SYMMETRIC "%%MatrixMarket matrix coordinate real symmetric\n"
#define ARRAY "%%MatrixMarket matrix array real general\n"
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

static char scratch_path[4096];

static inline void scratch_enter(void)
{
    const char *parent = getenv("TMPDIR");
    (void)snprintf(scratch_path, sizeof scratch_path, "%s/shingle-test-XXXXXX",
                   parent != NULL ? parent : "/tmp");
    ck_assert_ptr_nonnull(mkdtemp(scratch_path));
    ck_assert_int_eq(chdir(scratch_path), 0);
}

static inline int scratch_remove(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static inline void scratch_leave(void)
{
    ck_assert_int_eq(chdir("/"), 0);
    ck_assert_int_eq(nftw(scratch_path, scratch_remove, 8, FTW_DEPTH | FTW_PHYS), 0);
}

/* Each of these returns the path. */
static inline const char *put_bytes(const char *path, const void *bytes, size_t length)
{
    FILE *file = fopen(path, "wb");
    ck_assert_ptr_nonnull(file);
    ck_assert_uint_eq(fwrite(bytes, 1, length, file), length);
    ck_assert_int_eq(fclose(file), 0);
    return path;
}

static inline const char *put_text(const char *path, const char *text)
{
    return put_bytes(path, text, strlen(text));
}

/* Appends one gzip member. */
static inline const char *put_gzip(const char *path, const void *bytes, size_t length)
{
    gzFile file = gzopen(path, "ab");
    ck_assert_ptr_nonnull(file);
    ck_assert_int_eq(gzwrite(file, bytes, (unsigned)length), (int)length);
    ck_assert_int_eq(gzclose(file), Z_OK);
    return path;
}

/* Makes standard input a pipe that holds the bytes, of which there must be few. */
static inline const char *put_in_pipe(const void *bytes, size_t length)
{
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    ck_assert_int_eq(write(ends[1], bytes, length), (ssize_t)length);
    ck_assert_int_eq(dup2(ends[0], STDIN_FILENO), STDIN_FILENO);
    ck_assert(close(ends[0]) == 0 && close(ends[1]) == 0);
    return "-";
}

static inline size_t get_bytes(const char *path, void *bytes, size_t capacity)
{
    FILE *file = fopen(path, "rb");
    ck_assert_ptr_nonnull(file);
    const size_t length = fread(bytes, 1, capacity, file);
    ck_assert_int_eq(fclose(file), 0);
    return length;
}

static inline void expect_cause(const char *message, const char *cause)
{
    ck_assert_msg(strstr(message, cause) != NULL && strchr(message, '\n') == NULL, "'%s' lacks '%s'", message,
                  cause);
}

static inline shingle_problem *read_problem(const char *path)
{
    shingle_problem *problem = NULL;
    char message[SHINGLE_MESSAGE_SIZE];
    ck_assert_msg(shingle_problem_read(path, &problem, message) == SHINGLE_OK, "%s", message);
    return problem;
}

/* The example has rows (4, -1, 0), (-1, 5, -0.25) and (0, -0.25, 6). `rhs` is NULL if none may follow it. */
static inline void expect_example_matrix(const char *path, const double *rhs)
{
    static const double EXAMPLE[3][3] = {{4, -1, 0}, {-1, 5, -0.25}, {0, -0.25, 6}};
    shingle_problem *problem = read_problem(path);
    const shingle_problem_data *a = shingle_problem_view(problem);
    double dense[3][3] = {{0}};
    ck_assert_int_eq(a->rows, 3);
    for (int32_t row = 0; row < 3; row++)
        for (int32_t k = a->row_start[row]; k < a->row_start[row + 1]; k++)
            dense[row][a->columns[k]] += a->values[k];
    for (int32_t k = 0; k < 9; k++)
        ck_assert_double_eq(dense[k / 3][k % 3], EXAMPLE[k / 3][k % 3]);
    ck_assert((a->rhs == NULL) == (rhs == NULL));
    for (int32_t row = 0; row < 3 && rhs != NULL; row++)
        ck_assert_double_eq(a->rhs[row], rhs[row]);
    shingle_problem_destroy(problem);
}

static inline void expect_matrix_refused(const char *path, shingle_error error, const char *cause)
{
    shingle_problem *problem = NULL;
    char message[SHINGLE_MESSAGE_SIZE];
    const shingle_error found = shingle_problem_read(path, &problem, message);
    expect_cause(message, cause);
    ck_assert_int_eq(found, error);
    ck_assert_ptr_null(problem);
}

/* Compares bits. */
static inline void expect_vectors(const char *path, int64_t rows, int32_t count, const double *expected)
{
    int64_t found_rows = 0;
    int32_t found_count = 0;
    double *values = NULL;
    char message[SHINGLE_MESSAGE_SIZE];
    ck_assert_msg(shingle_vectors_read(path, &found_rows, &found_count, &values, message) == SHINGLE_OK, "%s",
                  message);
    ck_assert_int_eq(found_rows, rows);
    ck_assert_int_eq(found_count, count);
    ck_assert_int_eq(memcmp(values, expected, (size_t)(rows * count) * sizeof *values), 0);
    shingle_free(values);
}

static inline void expect_vectors_refused(const char *path, shingle_error error, const char *cause)
{
    int64_t rows = 0;
    int32_t count = 0;
    double *values = NULL;
    char message[SHINGLE_MESSAGE_SIZE];
    const shingle_error found = shingle_vectors_read(path, &rows, &count, &values, message);
    expect_cause(message, cause);
    ck_assert_int_eq(found, error);
    ck_assert_ptr_null(values);
}

typedef struct refusal {
    const char *text;
    shingle_error error;
    const char *cause;
} refusal;

#endif
