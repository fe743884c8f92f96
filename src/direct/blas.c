#include "direct/blas.h"

#include "direct/blas_library.h"
#include "runtime/machine.h"
#include "runtime/minmax.h"

#include <pthread.h>

/* BLAS belongs to the process, so all handles share this. It can delay a worker, but never changes a result.
 */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t one_left;
    int32_t workers;     /* that have entered */
    int32_t buffers;     /* that OpenBLAS is known to have mapped */
    bool buffers_scarce; /* it might fail to map another, and would then retry for ever */
    int callers_threads; /* its setting before the first worker entered */
} admission = {.lock = PTHREAD_MUTEX_INITIALIZER, .one_left = PTHREAD_COND_INITIALIZER};

static bool is_built_as(const blas_library *blas, openblas_threading build)
{
    return blas->dgemm && blas->threading && blas->threading() == (int)build;
}

/* A serial OpenBLAS guards its buffers only if it was built with USE_LOCKING. Debian's is not, and none says.
 */
static int32_t most_threads(const blas_library *blas)
{
    return is_built_as(blas, OPENBLAS_SERIAL) ? 1 : BLAS_MOST_THREADS;
}

/* OpenBLAS maps a buffer when all that it has are taken, and keeps it. Beyond the first, they get at most a
 * quarter of the room. */
static void map_buffers(const blas_library *blas, int32_t wanted, int64_t left)
{
    const int64_t affordable = max_long(left / 4 / BLAS_BUFFER_BYTES, left >= BLAS_BUFFER_BYTES);
    const int32_t count = (int32_t)min_long(wanted, affordable);
    void *taken[BLAS_MOST_THREADS];
    for (int32_t k = 0; k < count; k++)
        taken[k] = blas->take_buffer(0);
    for (int32_t k = 0; k < count; k++)
        if (taken[k])
            blas->return_buffer(taken[k]);
    admission.buffers = max_int(admission.buffers, count);
}

/* False if not even one buffer fits. */
static bool secure_buffers(const blas_library *blas, int32_t threads)
{
    const int32_t wanted = min_int(threads, most_threads(blas));
    (void)pthread_mutex_lock(&admission.lock);
    if (admission.buffers < wanted) {
        const int64_t left = machine_address_space_left();
        admission.buffers_scarce = left < INT64_MAX;
        /* Workers that have entered are using buffers that are counted already. */
        if (admission.buffers_scarce && (admission.workers == 0 || admission.buffers == 0))
            map_buffers(blas, wanted, left);
    }
    const bool secured = !admission.buffers_scarce || admission.buffers > 0;
    (void)pthread_mutex_unlock(&admission.lock);
    return secured;
}

shingle_error blas_prepare(int32_t threads, failure *why)
{
    const blas_library *blas = blas_library_in_use();
    if (blas->missing)
        return FAIL(
            why, SHINGLE_ERROR_MISUSE,
            "cannot load OpenBLAS (libopenblas.so.0); install it, or name its folder in LD_LIBRARY_PATH");
    if (!blas->dgemm)
        return SHINGLE_OK;
    if (blas_has_wide_integers(blas))
        return FAIL(why, SHINGLE_ERROR_MISUSE,
                    "the BLAS that this process loaded first has 64-bit integers (ILP64); "
                    "link or preload one with 32-bit integers before it");
    if (blas->take_buffer && blas->return_buffer && !secure_buffers(blas, threads))
        return FAIL(why, SHINGLE_ERROR_MEMORY,
                    "out of memory: ulimit -v or -d leaves no room for OpenBLAS's buffer of %d MiB",
                    BLAS_BUFFER_BYTES >> 20);
    return SHINGLE_OK;
}

/* The pthread build would cut a product among threads of its own, and the bits depend on the cuts. */
static bool starts_own_threads(const blas_library *blas)
{
    return is_built_as(blas, OPENBLAS_PTHREADS) && blas->threads && blas->set_threads;
}

/* So would the OpenMP build. The team's setting of one thread reaches it only if both use one runtime. */
static bool asks_own_runtime(const blas_library *blas)
{
    return blas->openmp_threads && blas->set_openmp_threads;
}

static _Thread_local int workers_openmp_threads; /* before it entered */

bool blas_enter(void)
{
    const blas_library *blas = blas_library_in_use();
    (void)pthread_mutex_lock(&admission.lock);
    const int32_t most = !blas->dgemm ? 0 : admission.buffers_scarce ? admission.buffers : most_threads(blas);
    while (most > 0 && admission.workers >= most)
        (void)pthread_cond_wait(&admission.one_left, &admission.lock);
    if (most > 0 && admission.workers++ == 0 && starts_own_threads(blas)) {
        admission.callers_threads = blas->threads();
        blas->set_threads(1);
    }
    (void)pthread_mutex_unlock(&admission.lock);
    if (most > 0 && asks_own_runtime(blas)) {
        workers_openmp_threads = blas->openmp_threads();
        blas->set_openmp_threads(1);
    }
    return most > 0;
}

void blas_leave(void)
{
    const blas_library *blas = blas_library_in_use();
    if (asks_own_runtime(blas))
        blas->set_openmp_threads(workers_openmp_threads);
    (void)pthread_mutex_lock(&admission.lock);
    if (--admission.workers == 0 && starts_own_threads(blas))
        blas->set_threads(admission.callers_threads);
    (void)pthread_cond_signal(&admission.one_left);
    (void)pthread_mutex_unlock(&admission.lock);
}

void blas_multiply(int32_t m, int32_t n, int32_t k, const double *a, const double *b, double *c)
{
    const double one = 1.0;
    const double zero = 0.0;
    blas_library_in_use()->dgemm("T", "N", &n, &m, &k, &one, b, &k, a, &k, &zero, c, &n);
}
