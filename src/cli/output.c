#include "cli/output.h"

#include "cli/complain.h"
#include "cli/interrupt.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const OUTPUT_FLAGS[] = {"output", "history", "csv", NULL};

/* Not x0, which a resumed solve may replace. */
static const char *const KEPT_FLAGS[] = {"rhs",        "partition", "coordinates",   "gradient", "near-null",
                                         "null-space", "weights",   "probabilities", "output",   NULL};

static bool is_file(const char *path, const struct stat *file)
{
    struct stat found;
    return stat(path, &found) == 0 && found.st_dev == file->st_dev && found.st_ino == file->st_ino;
}

/* A device is left out, so that -o /dev/null never moves the report. */
static bool is_standard_output(const char *path)
{
    struct stat standard;
    return strcmp(path, "-") == 0 ||
           (fstat(STDOUT_FILENO, &standard) == 0 && !S_ISCHR(standard.st_mode) && is_file(path, &standard));
}

static bool is_replaced(const char *path)
{
    struct stat old;
    return !is_standard_output(path) && (stat(path, &old) != 0 || S_ISREG(old.st_mode));
}

/* With NULL for the text, only tests that it could. A signal must not leave a temporary file behind. */
static bool write_whole(const char *path, const char *text, size_t length)
{
    char message[SHINGLE_MESSAGE_SIZE];
    interrupt_hold(true);
    const shingle_error error = shingle_file_write(path, text, length, message);
    interrupt_hold(false);
    return error == SHINGLE_OK || COMPLAIN("%s", message);
}

/* Finds the directory that holds the path, and returns the name within it; NULL if there is none. */
static const char *locate(const char *path, struct stat *directory)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    char parent[PATH_MAX];
    (void)snprintf(parent, sizeof parent, "%.*s.", (int)(name - path), path);
    return stat(parent, directory) == 0 ? name : NULL;
}

/* Unlike is_file(), this serves for a file that does not exist yet. */
static bool is_same_entry(const char *path, const char *other)
{
    struct stat here;
    struct stat there;
    const char *name = locate(path, &here);
    const char *other_name = locate(other, &there);
    return name && other_name && strcmp(name, other_name) == 0 && here.st_dev == there.st_dev &&
           here.st_ino == there.st_ino;
}

static bool overwrites(const char *path, const char *other)
{
    struct stat old;
    if (!other || other == path || !is_replaced(path))
        return false;
    return is_same_entry(path, other) || (stat(path, &old) == 0 && is_file(other, &old));
}

static bool check_distinct(const arguments *given, const char *path)
{
    if (overwrites(path, given->matrix))
        return COMPLAIN("%s: writing there would overwrite the matrix", path);
    for (const char *const *name = KEPT_FLAGS; *name; name++)
        if (overwrites(path, argument(given, *name)))
            return COMPLAIN("%s: writing there would overwrite the file of --%s", path, *name);
    return true;
}

static int32_t count_on_standard_output(const arguments *given)
{
    int32_t count = 0;
    for (const char *const *name = OUTPUT_FLAGS; *name; name++)
        count += argument(given, *name) && is_standard_output(argument(given, *name));
    return count;
}

bool outputs_check(const arguments *given)
{
    for (const char *const *name = OUTPUT_FLAGS; *name; name++) {
        const char *path = argument(given, *name);
        if (path && !(write_whole(path, NULL, 0) && check_distinct(given, path)))
            return false;
    }
    return count_on_standard_output(given) < 2 ||
           COMPLAIN("-o and --history cannot both go to standard output");
}

FILE *report_stream(const arguments *given)
{
    return count_on_standard_output(given) > 0 ? stderr : stdout;
}

bool output_vectors(const char *path, int32_t rows, int32_t count, const double *values)
{
    char message[SHINGLE_MESSAGE_SIZE];
    interrupt_hold(is_replaced(path)); /* a pipe could block for ever */
    const shingle_error error = shingle_vectors_write(path, rows, count, values, message);
    interrupt_hold(false);
    return error == SHINGLE_OK || COMPLAIN("%s", message);
}

bool text_open(text_output *out, const char *path)
{
    *out = (text_output){.path = path, .waits = path && is_replaced(path)};
    if (!path)
        return true;
    if (out->waits)
        out->stream = open_memstream(&out->text, &out->length);
    else
        out->stream = is_standard_output(path) ? stdout : fopen(path, "w");
    if (!out->stream)
        return COMPLAIN("%s: cannot write: %s", path, strerror(errno));
    if (!out->waits)
        (void)setvbuf(out->stream, NULL, _IOLBF, 0);
    return true;
}

bool text_commit(text_output *out)
{
    if (!out->stream || out->stream == stdout) /* main() checks that one */
        return true;
    if (fflush(out->stream) != 0 || ferror(out->stream))
        return COMPLAIN("%s: cannot write all of it", out->path);
    return !out->waits || write_whole(out->path, out->text, out->length);
}

void text_discard(text_output *out)
{
    if (out->stream && out->stream != stdout)
        (void)fclose(out->stream);
    free(out->text);
    *out = (text_output){0};
}
