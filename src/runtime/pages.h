/* The address space behind large chunks of an arena, in huge pages.
 *
 * A set-up frees about as much memory as it keeps, and the system clears every page that it hands out again.
 * So pages that have been used are set aside, and moved under the next chunk as that fills. They are used
 * before any fresh ones, so the process is never larger than at its peak without them. */
#ifndef RUNTIME_PAGES_H
#define RUNTIME_PAGES_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { HUGE_PAGE = 1 << 21 };

/* All zeros is a valid store that sets nothing aside. */
typedef struct spare_pages {
    atomic_bool locked;
    atomic_size_t bytes;
    struct spare_page *first;
    int32_t welcome; /* how many more may be set aside */
} spare_pages;

/* Between these two, pages are set aside, unless the machine has several NUMA nodes: there each must be
 * placed by its first touch. The second gives back all but `kept_bytes`. No other thread may be using the
 * store. */
void pages_start_saving(spare_pages *spare);
void pages_stop_saving(spare_pages *spare, size_t kept_bytes);

/* Sizes are multiples of HUGE_PAGE, and so are the addresses. NULL when out of memory. */
char *pages_map(spare_pages *spare, size_t size, bool huge);
/* Moves spare pages, as far as there are any, to a part of a mapping that holds nothing yet. */
void pages_fill(spare_pages *spare, char *start, size_t size);
/* Ends a mapping, of which the first `used` bytes have been filled. */
void pages_unmap(spare_pages *spare, char *start, size_t size, size_t used);

#endif
