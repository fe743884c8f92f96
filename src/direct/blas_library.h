/* The BLAS of this process: the one that it holds already, or else OpenBLAS, loaded with the library.
 *
 * OpenBLAS is loaded by hand and not linked, because it maps a buffer for every core as it starts, and
 * retries for ever if `ulimit -v` refuses one. */
#ifndef DIRECT_BLAS_LIBRARY_H
#define DIRECT_BLAS_LIBRARY_H

#include <stdbool.h>
#include <stdint.h>

/* The address space of one of OpenBLAS's buffers, on x86-64; it is less elsewhere. Little of it is touched.
 */
enum { BLAS_BUFFER_BYTES = 129 << 20 };

/* Column-major, with 32-bit integers. */
typedef void blas_dgemm(const char *transpose_a, const char *transpose_b, const int32_t *m, const int32_t *n,
                        const int32_t *k, const double *alpha, const double *a, const int32_t *a_stride,
                        const double *b, const int32_t *b_stride, const double *beta, double *c,
                        const int32_t *c_stride);
typedef double blas_ddot(const int32_t *n, const double *x, const int32_t *x_step, const double *y,
                         const int32_t *y_step);

typedef enum openblas_threading { OPENBLAS_SERIAL, OPENBLAS_PTHREADS, OPENBLAS_OPENMP } openblas_threading;

typedef struct blas_library {
    blas_dgemm *dgemm; /* NULL if there is no BLAS: it is missing, or else the address space had no room */
    bool missing;
    blas_ddot *ddot;
    /* These are NULL in any BLAS but OpenBLAS. */
    int (*threading)(void); /* an openblas_threading */
    int (*threads)(void);
    void (*set_threads)(int threads);
    void *(*take_buffer)(int unused);
    void (*return_buffer)(void *buffer);
    /* The calling thread's setting in the OpenMP runtime that the BLAS is linked to; NULL without one. */
    int (*openmp_threads)(void);
    void (*set_openmp_threads)(int threads);
} blas_library;

const blas_library *blas_library_in_use(void);

bool blas_has_wide_integers(const blas_library *blas);

#endif
