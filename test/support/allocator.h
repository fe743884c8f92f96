/* Stands in for glibc's allocator in the program that includes it, to refuse a request and to find leaks. A
 * sanitizer brings its own allocator: nothing is refused then, and it is the one that finds leaks. */
#ifndef TEST_SUPPORT_ALLOCATOR_H
#define TEST_SUPPORT_ALLOCATOR_H

#include "shingle.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED
#endif
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED
#endif

/* Whose requests count. Our own code is this program's, which holds the library's. */
typedef enum watched_callers { WATCH_NOBODY, WATCH_OWN_CODE, WATCH_EVERYONE } watched_callers;

/* Per thread, since the threads of linked libraries allocate too. The request that brings refuse_in down to 0
 * is refused. */
static _Thread_local volatile watched_callers watched;
static _Thread_local volatile int64_t refuse_in, live_blocks;

#if defined(__GLIBC__) && !defined(SANITIZED)
enum { CAN_REFUSE = 1, MOST_BLOCKS = 4096 };

void *system_malloc(size_t size) __asm__("__libc_malloc");
void *system_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *system_realloc(void *block, size_t size) __asm__("__libc_realloc");
void *system_memalign(size_t alignment, size_t size) __asm__("__libc_memalign");
void system_free(void *block) __asm__("__libc_free");

/* The linker's bounds of this program's code. */
extern const char program_start[] __asm__("__executable_start");
extern const char program_end[] __asm__("etext");

static _Thread_local void *blocks[MOST_BLOCKS];

static bool is_watched(const void *caller)
{
    const bool own =
        (uintptr_t)caller >= (uintptr_t)program_start && (uintptr_t)caller < (uintptr_t)program_end;
    return watched == WATCH_EVERYONE || (watched == WATCH_OWN_CODE && own);
}

static bool refuses(const void *caller)
{
    return is_watched(caller) && refuse_in > 0 && --refuse_in == 0;
}

static void *tracked(const void *caller, void *block)
{
    if (block && is_watched(caller) && live_blocks < MOST_BLOCKS)
        blocks[live_blocks++] = block;
    return block;
}

static void *untracked(void *block)
{
    for (int64_t k = 0; k < live_blocks; k++)
        if (blocks[k] == block)
            blocks[k] = blocks[--live_blocks];
    return block;
}

#define GRANT(request)                                                                                       \
    (refuses(__builtin_return_address(0)) ? NULL : tracked(__builtin_return_address(0), (request)))

SHINGLE_API void *malloc(size_t size)
{
    return GRANT(system_malloc(size));
}

SHINGLE_API void *calloc(size_t nmemb, size_t size)
{
    return GRANT(system_calloc(nmemb, size));
}

SHINGLE_API void *realloc(void *ptr, size_t size)
{
    return GRANT(system_realloc(untracked(ptr), size));
}

SHINGLE_API void *aligned_alloc(size_t alignment, size_t size)
{
    return GRANT(system_memalign(alignment, size));
}

SHINGLE_API int posix_memalign(void **memptr, size_t alignment, size_t size)
{
    *memptr = GRANT(system_memalign(alignment, size));
    return *memptr ? 0 : ENOMEM;
}

SHINGLE_API void free(void *ptr)
{
    system_free(untracked(ptr));
}
#else
enum { CAN_REFUSE = 0 };
#endif

#endif
