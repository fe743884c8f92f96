#include "runtime/machine.h"

#include "runtime/cgroup.h"
#include "runtime/minmax.h"
#include "runtime/system_file.h"

#include <ctype.h>
#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { KIB = 1024, MALLOC_HEAP_BYTES = 64 << 20 /* which glibc maps for each thread */ };

/* In bytes: RLIMIT_AS is that of `ulimit -v`, and RLIMIT_DATA that of `ulimit -d`. */
static int64_t process_limit(unsigned resource)
{
    struct rlimit limit = {RLIM_INFINITY, RLIM_INFINITY};
    (void)getrlimit(resource, &limit);
    return limit.rlim_cur < INT64_MAX ? (int64_t)limit.rlim_cur : INT64_MAX;
}

/* `key` names the line of the process's status that counts against the limit. */
static int64_t left_under(const char *root, int64_t limit, const char *key)
{
    if (limit == INT64_MAX)
        return limit;
    return max_long(limit - KIB * system_file_number(root, "proc/self/status", key, 0), 0);
}

static int64_t address_space_left(const char *root)
{
    return min_long(left_under(root, process_limit(RLIMIT_AS), "VmSize:"),
                    left_under(root, process_limit(RLIMIT_DATA), "VmData:"));
}

machine_limits machine_read(const char *root)
{
    const cgroup_limits groups = cgroup_read(root);
    const int64_t pages = sysconf(_SC_PHYS_PAGES);
    const int64_t physical = pages > 0 ? pages * sysconf(_SC_PAGESIZE) : INT64_MAX;
    const int64_t resident = min_long(physical, groups.memory);
    const int32_t quota = (int32_t)min_long(groups.cores, INT32_MAX);
    return (machine_limits){
        .physical = physical,
        .memory = min_long(resident, min_long(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA))),
        .memory_left = min_long(min_long(left_under(root, resident, "RssAnon:"), groups.memory_left),
                                address_space_left(root)),
        /* Not the calling thread's own affinity, which is a single place once OpenMP has bound it. */
        .cores = min_int(omp_get_num_procs(), quota),
        .quota = quota};
}

int64_t machine_memory(void)
{
    return machine_read("").memory;
}

int64_t machine_address_space_left(void)
{
    return address_space_left("");
}

/* OMP_STACKSIZE is a number followed by B, K, M or G, and means K without a letter. */
static int64_t asked_stack_bytes(void)
{
    const char *text = getenv("OMP_STACKSIZE");
    if (!text)
        return 0;
    char *rest = NULL;
    const int64_t number = min_long(max_long(strtoll(text, &rest, 10), 0), INT32_MAX);
    const int unit = toupper((unsigned char)rest[strspn(rest, " \t")]);
    return number << (unit == 'B' ? 0 : unit == 'M' ? 20 : unit == 'G' ? 30 : 10);
}

int64_t machine_stack_bytes(void)
{
    pthread_attr_t defaults;
    size_t bytes = 0;
    if (pthread_attr_init(&defaults) == 0) {
        (void)pthread_attr_getstacksize(&defaults, &bytes);
        (void)pthread_attr_destroy(&defaults);
    }
    return max_long((int64_t)bytes, asked_stack_bytes());
}

int32_t machine_threads_that_fit(int32_t threads)
{
    const int64_t left = threads > 1 ? machine_address_space_left() : INT64_MAX;
    if (left == INT64_MAX)
        return threads;
    return (int32_t)min_long(threads, 1 + left / 2 / (machine_stack_bytes() + MALLOC_HEAP_BYTES));
}

int32_t machine_threads(void)
{
    /* Threads that race here store equally good answers. */
    static _Atomic int64_t read_at = -1;
    static _Atomic int32_t most;
    const int64_t now = time(NULL);
    if (atomic_load(&read_at) != now) {
        const machine_limits limits = machine_read("");
        atomic_store(&most, getenv("OMP_NUM_THREADS") ? limits.quota : limits.cores);
        atomic_store(&read_at, now);
    }
    return min_int(omp_get_max_threads(), atomic_load(&most));
}
