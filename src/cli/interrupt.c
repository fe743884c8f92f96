#include "cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

/* timeout(1) and job runners signal the process and then its group: one request that arrives twice. */
enum { ECHO_NANOSECONDS = 50000000 };

/* A handler may run on any thread. */
static atomic_bool allowed, held;
static _Atomic int64_t requested_at;
static atomic_int fatal_signal;

static void end_if_due(void)
{
    if (fatal_signal != 0 && !held) {
        (void)sigaction(fatal_signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
        (void)raise(fatal_signal);
    }
}

static void handle(int number)
{
    struct timespec clock = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &clock);
    const int64_t now = (int64_t)clock.tv_sec * 1000000000 + clock.tv_nsec;
    int64_t first = 0;
    if (allowed &&
        (atomic_compare_exchange_strong(&requested_at, &first, now) || now - first < ECHO_NANOSECONDS))
        return;
    fatal_signal = number;
    end_if_due();
}

void interrupt_install(void)
{
    const struct sigaction stop = {.sa_handler = handle, .sa_flags = SA_RESTART};
    (void)sigaction(SIGINT, &stop, NULL);
    (void)sigaction(SIGTERM, &stop, NULL);
    /* A closed pipe or a file-size limit is then a failed write, which is reported. */
    const struct sigaction ignore = {.sa_handler = SIG_IGN};
    (void)sigaction(SIGPIPE, &ignore, NULL);
    (void)sigaction(SIGXFSZ, &ignore, NULL);
}

void interrupt_allow_one(void)
{
    allowed = true;
}

bool interrupt_requested(void)
{
    return requested_at != 0;
}

void interrupt_hold(bool holds)
{
    held = holds;
    end_if_due();
}
