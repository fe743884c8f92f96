/* Waiting without sleeping. */
#ifndef RUNTIME_SPIN_LOCK_H
#define RUNTIME_SPIN_LOCK_H

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Between two polls. Yielding now and then matters when threads outnumber cores. */
static inline void spin_pause(bool yields)
{
    if (yields)
        (void)sched_yield();
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

/* For the allocator's short and rare critical sections. False is the unlocked state. */
static inline void spin_lock(atomic_bool *locked)
{
    while (atomic_exchange_explicit(locked, true, memory_order_acquire))
        (void)sched_yield();
}

static inline void spin_unlock(atomic_bool *locked)
{
    atomic_store_explicit(locked, false, memory_order_release);
}

#endif
