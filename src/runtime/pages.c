#include "runtime/pages.h"

#include "runtime/spin_lock.h"
#include "runtime/system_file.h"

#include <string.h>
#include <sys/mman.h>

/* A moved page can become a mapping of its own, and Linux allows a process 65,530. */
enum { MOST_SAVED = 2048 };

typedef struct spare_page {
    struct spare_page *next;
} spare_page;

static char *take_page(spare_pages *spare)
{
    if (atomic_load_explicit(&spare->bytes, memory_order_relaxed) == 0)
        return NULL;
    spin_lock(&spare->locked);
    spare_page *page = spare->first;
    if (page) {
        spare->first = page->next;
        atomic_fetch_sub(&spare->bytes, HUGE_PAGE);
    }
    spin_unlock(&spare->locked);
    return (char *)page;
}

static void give_back(spare_pages *spare, size_t kept_bytes)
{
    for (char *page = NULL; atomic_load(&spare->bytes) > kept_bytes && (page = take_page(spare));)
        (void)munmap(page, HUGE_PAGE);
}

/* A system that does not say may have several. */
static bool has_one_node(void)
{
    enum { UNKNOWN, ONE, SEVERAL };
    static atomic_int nodes;
    system_file list;
    if (atomic_load(&nodes) != UNKNOWN)
        return atomic_load(&nodes) == ONE;
    const bool opened = system_file_open("/sys/devices/system/node", "online", &list);
    const bool one = opened && system_file_next(&list) && !strpbrk(list.line, ",-");
    if (opened)
        system_file_close(&list);
    atomic_store(&nodes, one ? ONE : SEVERAL);
    return one;
}

void pages_start_saving(spare_pages *spare)
{
    spare->welcome = has_one_node() ? MOST_SAVED : 0;
}

void pages_stop_saving(spare_pages *spare, size_t kept_bytes)
{
    spare->welcome = 0;
    give_back(spare, kept_bytes);
}

static char *map_anywhere(size_t size)
{
    void *mapping = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return mapping == MAP_FAILED ? NULL : mapping;
}

char *pages_map(spare_pages *spare, size_t size, bool huge)
{
    char *mapping = map_anywhere(size + HUGE_PAGE);
    if (!mapping) { /* spare pages take address space too */
        give_back(spare, 0);
        mapping = map_anywhere(size + HUGE_PAGE);
    }
    if (!mapping)
        return NULL;
    const size_t lead = (HUGE_PAGE - (uintptr_t)mapping % HUGE_PAGE) % HUGE_PAGE;
    if (lead > 0)
        (void)munmap(mapping, lead);
    (void)munmap(mapping + lead + size, HUGE_PAGE - lead);
    (void)madvise(mapping + lead, size, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    return mapping + lead;
}

void pages_fill(spare_pages *spare, char *start, size_t size)
{
    for (char *page = NULL, *at = start; at < start + size && (page = take_page(spare)); at += HUGE_PAGE) {
        if (mremap(page, HUGE_PAGE, HUGE_PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, at) == MAP_FAILED) {
            /* The system may have taken the target away before it failed. */
            (void)mmap(at, HUGE_PAGE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
            (void)munmap(page, HUGE_PAGE);
            return;
        }
    }
}

void pages_unmap(spare_pages *spare, char *start, size_t size, size_t used)
{
    spin_lock(&spare->locked);
    const size_t room = (size_t)spare->welcome * HUGE_PAGE;
    const size_t saved = used < room ? used : room;
    /* From the back, so that they are taken in order, and their mappings merge again. */
    for (size_t end = saved; end > 0; end -= HUGE_PAGE) {
        spare_page *page = (spare_page *)(start + end - HUGE_PAGE);
        page->next = spare->first;
        spare->first = page;
        spare->welcome--;
    }
    atomic_fetch_add(&spare->bytes, saved);
    spin_unlock(&spare->locked);
    if (saved < size)
        (void)munmap(start + saved, size - saved);
}
