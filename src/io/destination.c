#include "io/destination.h"

#include "io/blame.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 1000 };

/* Replaces what follows the last slash of a path of PATH_MAX bytes, or all of it by an absolute name. */
static bool replace_name(char *path, const char *name)
{
    const char *slash = name[0] == '/' ? NULL : strrchr(path, '/');
    const size_t kept = slash != NULL ? (size_t)(slash - path) + 1 : 0;
    if (kept + strlen(name) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(path + kept, name, strlen(name) + 1);
    return true;
}

/* Unlike realpath, this follows a link to a file that does not exist yet. */
static bool follow_links(const char *path, char target[PATH_MAX])
{
    target[0] = '\0';
    if (!replace_name(target, path))
        return false;
    for (int32_t k = 0; k < MOST_LINKS; k++) {
        char link[PATH_MAX];
        const ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        if (!replace_name(target, link))
            return false;
    }
    errno = ELOOP;
    return false;
}

static shingle_error create_temporary(destination *out, mode_t mode)
{
    for (int32_t attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        char name[64];
        (void)snprintf(name, sizeof name, ".shingle-%ld-%d.tmp", (long)getpid(), attempt);
        memcpy(out->temporary, out->target, sizeof out->temporary);
        if (!replace_name(out->temporary, name))
            break;
        out->descriptor = open(out->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        out->owns_descriptor = out->descriptor >= 0;
        if (out->owns_descriptor)
            return SHINGLE_OK;
        if (errno != EEXIST)
            break;
    }
    out->temporary[0] = '\0';
    return FAIL_SYSTEM(out->why, out->name, "write in its directory");
}

static shingle_error open_replacement(destination *out, const struct stat *old)
{
    if (faccessat(AT_FDCWD, out->target, W_OK, AT_EACCESS) != 0)
        return FAIL_SYSTEM(out->why, out->name, "write");
    if (create_temporary(out, S_IRUSR | S_IWUSR) != SHINGLE_OK)
        return out->why->code;
    /* Only root may keep another's ownership, and some file systems have no modes: neither stops the write.
     * The rights of a group that cannot be kept do not pass to the new one. */
    const bool same_group = fchown(out->descriptor, old->st_uid, old->st_gid) == 0 ||
                            fchown(out->descriptor, (uid_t)-1, old->st_gid) == 0;
    (void)fchmod(out->descriptor, old->st_mode & (same_group ? 0777U : 0707U));
    return SHINGLE_OK;
}

static shingle_error open_directly(destination *out, const char *path, bool trial)
{
    if (trial) /* opening would empty a file, and wait for a pipe's reader */
        return faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) == 0 ? SHINGLE_OK
                                                                : FAIL_SYSTEM(out->why, path, "write");
    out->descriptor = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC | O_NOCTTY);
    out->owns_descriptor = out->descriptor >= 0;
    return out->owns_descriptor ? SHINGLE_OK : FAIL_SYSTEM(out->why, out->name, "write");
}

/* What the caller has printed comes first. */
static shingle_error open_standard_output(destination *out)
{
    out->descriptor = STDOUT_FILENO;
    return fflush(stdout) == 0 ? SHINGLE_OK : FAIL_SYSTEM(out->why, out->name, "write");
}

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Opens the path in the way that suits what is there. */
static shingle_error begin(destination *out, const char *path, bool trial, failure *why)
{
    const bool standard = strcmp(path, "-") == 0;
    *out = (destination){.name = standard ? "standard output" : path, .why = why};
    if (standard)
        return open_standard_output(out);
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if ((!exists && errno != ENOENT) || *path == '\0' || !follow_links(path, out->target))
        return FAIL_SYSTEM(why, path, "write");
    if (!exists)
        return create_temporary(out, 0666);
    if (S_ISDIR(old.st_mode)) {
        errno = EISDIR;
        return FAIL_SYSTEM(why, path, "write");
    }
    /* /dev/stdout can lead to a log that the shell appends to, and /dev/fd/N to a file without a name. */
    struct stat other;
    if (S_ISREG(old.st_mode) && fstat(STDOUT_FILENO, &other) == 0 && same_file(&old, &other))
        return open_standard_output(out);
    if (S_ISREG(old.st_mode) && stat(out->target, &other) == 0 && same_file(&old, &other))
        return open_replacement(out, &old);
    return open_directly(out, path, trial);
}

shingle_error destination_open(destination *out, const char *path, failure *why)
{
    return begin(out, path, false, why);
}

shingle_error destination_check(const char *path, failure *why)
{
    destination out;
    const shingle_error error = begin(&out, path, true, why);
    (void)destination_finish(&out, SHINGLE_ERROR_FILE); /* removes the temporary file */
    return error;
}

/* Returns 0 or the errno. */
static int write_all(int descriptor, const char *bytes, size_t length)
{
    while (length > 0) {
        const ssize_t written = write(descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            (void)poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

shingle_error destination_write(destination *out, const void *bytes, size_t length)
{
    sigset_t fatal;
    sigset_t callers;
    (void)sigemptyset(&fatal);
    (void)sigaddset(&fatal, SIGPIPE);
    (void)sigaddset(&fatal, SIGXFSZ);
    (void)pthread_sigmask(SIG_BLOCK, &fatal, &callers);
    const int cause = write_all(out->descriptor, bytes, length);
    if (cause == EPIPE || cause == EFBIG)
        (void)sigtimedwait(&fatal, NULL, &(struct timespec){0});
    (void)pthread_sigmask(SIG_SETMASK, &callers, NULL);
    errno = cause;
    return cause == 0 ? SHINGLE_OK : FAIL_SYSTEM(out->why, out->name, "write");
}

shingle_error destination_finish(destination *out, shingle_error error)
{
    const bool replaces = out->temporary[0] != '\0';
    if (error == SHINGLE_OK && replaces && fsync(out->descriptor) != 0 && errno != EINVAL)
        error = FAIL_SYSTEM(out->why, out->name, "write");
    if (out->owns_descriptor && close(out->descriptor) != 0 && error == SHINGLE_OK)
        error = FAIL_SYSTEM(out->why, out->name, "write");
    if (error == SHINGLE_OK && replaces && rename(out->temporary, out->target) != 0)
        error = FAIL_SYSTEM(out->why, out->name, "replace");
    if (error != SHINGLE_OK && replaces)
        (void)unlink(out->temporary);
    return error;
}
