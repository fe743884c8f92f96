#include "direct/blas_library.h"

#include "runtime/machine.h"
#include "runtime/minmax.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    CODE_BYTES = 64 << 20, /* of OpenBLAS and the Fortran runtime */
    /* With less than this to spare for the solve, a slow factorisation is the lesser evil. */
    SPARE_BYTES = 256 << 20
};

/* Weak, so that each is NULL unless the process holds it already. */
__attribute__((weak)) blas_dgemm dgemm_;
__attribute__((weak)) blas_ddot ddot_;
__attribute__((weak)) int openblas_get_parallel(void);
__attribute__((weak)) int openblas_get_num_threads(void);
__attribute__((weak)) void openblas_set_num_threads(int threads);
__attribute__((weak)) void *blas_memory_alloc(int unused);
__attribute__((weak)) void blas_memory_free(void *buffer);

static blas_library in_use;

static int64_t count_in_environment(const char *name, int64_t otherwise)
{
    const char *text = getenv(name);
    const int64_t count = text ? strtoll(text, NULL, 10) : 0;
    return count > 0 ? min_long(count, INT16_MAX) : otherwise;
}

/* Which variable counts depends on the build, which is not known until it is loaded. */
static bool has_room_for_openblas(void)
{
    const int64_t left = machine_address_space_left();
    if (left == INT64_MAX)
        return true;
    const int64_t threads = max_long(count_in_environment("OMP_NUM_THREADS", sysconf(_SC_NPROCESSORS_CONF)),
                                     max_long(count_in_environment("OPENBLAS_NUM_THREADS", 1),
                                              count_in_environment("GOTO_NUM_THREADS", 1)));
    const int64_t for_first_worker = BLAS_BUFFER_BYTES;
    return (left - CODE_BYTES - for_first_worker - SPARE_BYTES) / threads >=
           BLAS_BUFFER_BYTES + machine_stack_bytes();
}

/* ISO C has no cast from a pointer to data to a pointer to a function. */
static void look_up(void *library, const char *name, void *function)
{
    const void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
}

static void load_openblas(void)
{
    void *library = dlopen("libopenblas.so.0", RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        library = dlopen(OPENBLAS_FOLDER "/libopenblas.so", RTLD_LAZY | RTLD_LOCAL);
    if (library) {
        look_up(library, "dgemm_", &in_use.dgemm);
        look_up(library, "ddot_", &in_use.ddot);
        look_up(library, "openblas_get_parallel", &in_use.threading);
        look_up(library, "openblas_get_num_threads", &in_use.threads);
        look_up(library, "openblas_set_num_threads", &in_use.set_threads);
        look_up(library, "blas_memory_alloc", &in_use.take_buffer);
        look_up(library, "blas_memory_free", &in_use.return_buffer);
    }
    in_use.missing = !in_use.dgemm;
}

/* A search from the BLAS's own file finds its runtime, which need not be ours: libgomp beside clang's libomp.
 */
static void find_its_openmp(void)
{
    const void *address = NULL;
    memcpy(&address, &in_use.threading, sizeof address);
    Dl_info origin;
    void *library =
        address && dladdr(address, &origin) ? dlopen(origin.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
    if (library) {
        look_up(library, "omp_get_max_threads", &in_use.openmp_threads);
        look_up(library, "omp_set_num_threads", &in_use.set_openmp_threads);
    }
}

static void find_blas(void)
{
    in_use = (blas_library){.dgemm = dgemm_,
                            .ddot = ddot_,
                            .threading = openblas_get_parallel,
                            .threads = openblas_get_num_threads,
                            .set_threads = openblas_set_num_threads,
                            .take_buffer = blas_memory_alloc,
                            .return_buffer = blas_memory_free};
    if (!in_use.dgemm && has_room_for_openblas())
        load_openblas();
    find_its_openmp();
}

const blas_library *blas_library_in_use(void)
{
    static pthread_once_t found = PTHREAD_ONCE_INIT;
    (void)pthread_once(&found, find_blas);
    return &in_use;
}

/* Loading takes milliseconds, which are better spent as the process starts than in its first set-up. */
__attribute__((constructor)) static void load_with_the_library(void)
{
    (void)blas_library_in_use();
}

/* The length below is 1 in 32 bits but negative in 64, where the product of no entries is 0. */
bool blas_has_wide_integers(const blas_library *blas)
{
    const int32_t length[] = {1, -1};
    const int32_t step[] = {1, 0};
    const double one = 1.0;
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && blas->ddot &&
           blas->ddot(length, &one, step, &one, step) != 1.0;
}
