/* Runs the built program in the test's own directory, and reads what it prints. */
#ifndef TEST_CLI_PROGRAM_H
#define TEST_CLI_PROGRAM_H

#include "io/scratch.h"

#include <ctype.h>
#include <dirent.h>
#include <stdarg.h>
#include <sys/wait.h>

/* The paper's settings on 39 x 39 unknowns and four subdomains, and on 79 x 79 and sixteen. */
#define TINY "--model paper --cells 40 --threads 1"
#define SMALL "--model paper --cells 80 --threads 1"

enum { MOST_TEXT = 1 << 16, MOST_ROWS = 160000 };

/* What the last run printed. */
static char out[MOST_TEXT], err[MOST_TEXT];

static inline char *read_text(const char *path, char text[MOST_TEXT])
{
    FILE *file = fopen(path, "r");
    ck_assert_msg(file != NULL, "%s is missing", path);
    const size_t length = fread(text, 1, MOST_TEXT - 1, file);
    text[length] = '\0';
    ck_assert_int_eq(fclose(file), 0);
    return text;
}

static inline const char *text_of(const char *path)
{
    static char text[MOST_TEXT];
    return read_text(path, text);
}

/* The shell becomes the program, so the process can be signalled. The line may redirect the streams again. */
static inline pid_t start(const char *prelude, const char *line)
{
    char script[2048];
    (void)snprintf(script, sizeof script, "%s exec \"$0\" >stdout 2>stderr %s", prelude, line);
    const pid_t child = fork();
    ck_assert_int_ge(child, 0);
    if (child == 0) {
        execl("/bin/sh", "sh", "-c", script, SHINGLE_PROGRAM, (char *)NULL);
        _exit(127);
    }
    return child;
}

/* The exit status, or minus the signal that ended the program. */
static inline int finish(pid_t child)
{
    int status = 0;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    read_text("stdout", out);
    read_text("stderr", err);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

__attribute__((format(printf, 2, 3))) static inline void expect(int status, const char *format, ...)
{
    char line[1024];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(line, sizeof line, format, values);
    va_end(values);
    const int found = finish(start("", line));
    ck_assert_msg(found == status, "shingle %s gave %d, not %d: %.500s", line, found, status, err);
}

static inline void assert_says(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part) != NULL, "'%s' is not in: %.1000s", part, text);
}

static inline int32_t count_of(const char *text, const char *part)
{
    int32_t count = 0;
    for (text = strstr(text, part); text; text = strstr(text + 1, part))
        count++;
    return count;
}

static inline void expect_refusal(const char *line, const char *cause)
{
    expect(2, "%s", line);
    assert_says(err, cause);
    ck_assert_int_eq(count_of(err, "\n"), 1);
    ck_assert_str_eq(out, "");
}

static inline void assert_no_temporary_file(void)
{
    DIR *folder = opendir(".");
    ck_assert_ptr_nonnull(folder);
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        ck_assert_msg(strncmp(entry->d_name, ".shingle", 8) != 0, "%s was left", entry->d_name);
    ck_assert_int_eq(closedir(folder), 0);
}

/* tridiag(-1, 2, -1), with `end` as its first and last diagonal entries. */
static inline void put_tridiagonal(const char *path, int32_t rows, int32_t end)
{
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    (void)fprintf(file, "%s%d %d %d\n1 1 %d\n", SYMMETRIC, rows, rows, 2 * rows - 1, end);
    for (int32_t i = 2; i <= rows; i++)
        (void)fprintf(file, "%d %d -1\n%d %d %d\n", i, i - 1, i, i, i == rows ? end : 2);
    ck_assert_int_eq(fclose(file), 0);
}

/* A plain column that steps up by one after every `run` rows. */
static inline void put_steps(const char *path, int32_t rows, int32_t run, double first)
{
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    for (int32_t i = 0; i < rows; i++) {
        const int32_t step = i / run;
        (void)fprintf(file, "%g\n", first + step);
    }
    ck_assert_int_eq(fclose(file), 0);
}

/* A written array of this shape, valid until the next call. */
static inline const double *solution(const char *path, int32_t rows, int32_t count)
{
    static double x[MOST_ROWS];
    char line[128];
    char shape[32];
    FILE *file = fopen(path, "r");
    ck_assert_ptr_nonnull(file);
    ck_assert_pstr_eq(fgets(line, sizeof line, file), ARRAY);
    (void)snprintf(shape, sizeof shape, "%d %d\n", rows, count);
    ck_assert_pstr_eq(fgets(line, sizeof line, file), shape);
    int32_t read = 0;
    while (read < MOST_ROWS && fgets(line, sizeof line, file))
        x[read++] = strtod(line, NULL);
    ck_assert_int_eq(read, rows * count);
    ck_assert_int_eq(fclose(file), 0);
    return x;
}

#endif
