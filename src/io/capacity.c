#include "io/capacity.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static int64_t physical_memory(void)
{
    const int64_t pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? pages * sysconf(_SC_PAGESIZE) : INT64_MAX;
}

static int64_t process_limit(void)
{
    struct rlimit space;
    struct rlimit data;
    if (getrlimit(RLIMIT_AS, &space) != 0 || getrlimit(RLIMIT_DATA, &data) != 0)
        return INT64_MAX;
    const rlim_t least = space.rlim_cur < data.rlim_cur ? space.rlim_cur : data.rlim_cur;
    return least < INT64_MAX ? (int64_t)least : INT64_MAX;
}

/* The file holds a number of bytes, or "max". */
static int64_t container_limit(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return INT64_MAX;
    char text[32] = "";
    const int64_t limit = read(descriptor, text, sizeof text - 1) > 0 ? strtoll(text, NULL, 10) : 0;
    (void)close(descriptor);
    return limit > 0 ? limit : INT64_MAX;
}

int64_t memory_capacity(void)
{
    const int64_t limits[] = {physical_memory(), process_limit(),
                              container_limit("/sys/fs/cgroup/memory.max"),
                              container_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes")};
    int64_t least = INT64_MAX;
    for (size_t k = 0; k < sizeof limits / sizeof *limits; k++)
        if (limits[k] < least)
            least = limits[k];
    return least;
}
