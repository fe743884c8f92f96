/* The layout in which the iteration multiplies: slices of LANES rows, each stored in the cheapest form that
 * fits it. Slices with equal values or indices share them, so a constant stencil takes no bandwidth. */
#ifndef SPARSE_SLICED_H
#define SPARSE_SLICED_H

#include "sparse/csr.h"
#include "sparse/workspace.h"

typedef struct sliced {
    int32_t rows;
    int32_t count; /* padded_length(rows) / LANES */
    precision precision;
    slice *slices;
    double *diagonals; /* the values of all mirrored slices, or NULL */
    int64_t diagonal_values;
} sliced;

/* Rows that are produced on demand. fetch() gives a view in which rows begin .. end - 1 are numbered from 0;
 * it may allocate from `scratch`, and returns false if that fails. */
typedef struct row_source {
    int32_t rows;
    bool square; /* then every row is sorted and has its diagonal entry */
    const void *context;
    bool (*fetch)(const void *context, int32_t begin, int32_t end, arena *scratch, csr *view);
    int32_t block; /* see slice_input */
} row_source;

row_source rows_of_square(const csr *a);

/* These return false when out of memory. */
bool sliced_build(const workspace *work, const row_source *source, precision kind, sliced *result);
bool sliced_from_square(const workspace *work, const csr *a, precision kind, sliced *result);
/* For a matrix that is known to have `block` unknowns to a node. */
bool sliced_from_nodes(const workspace *work, const csr *a, int32_t block, precision kind, sliced *result);
/* For a matrix that equals its transpose bit for bit, in double precision. A stencil with varying
 * coefficients then takes little more than half the memory and bandwidth. */
bool sliced_from_symmetric(const workspace *work, const csr *a, sliced *result);
/* Packs slices first .. last - 1 of a result that is already there. */
bool sliced_fill(const workspace *work, const row_source *source, int32_t first, int32_t last,
                 sliced *result);
/* The non-zero entries of a square matrix in double precision. */
bool sliced_to_csr(const workspace *work, const sliced *a, csr *result);

/* y = addend + sign A x, for vectors in the precision of `kernels`; addend may be NULL or y. A matrix in
 * single precision takes single vectors only. */
void sliced_multiply(thread_team *team, const kernel_table *kernels, const sliced *a, const void *x,
                     const void *addend, double sign, void *y);

/* The same within a task, on slices first .. last - 1; and the slices that suit one task. */
void sliced_multiply_part(const kernel_table *kernels, const sliced *a, int32_t first, int32_t last,
                          const void *x, const void *addend, double sign, void *y);
int32_t sliced_grain(const sliced *a);

/* At least the number of row i's entries, leaving out a square matrix's diagonal. */
int32_t sliced_row_length(const sliced *a, int32_t i);
/* Copies the non-zero entries of row i of a rectangular matrix, in their given order, and returns their
 * number. */
int32_t sliced_copy_row(const sliced *a, int32_t i, int32_t *column, float *value);

/* Row i of a square matrix times x, in extended precision. */
long double sliced_row_times(const sliced *a, int32_t i, const double *x);

/* a_ii and the sum of |a_ij| over row i of a square matrix; the last two give the first, or both, for all of
 * slice s. */
double sliced_diagonal(const sliced *a, int32_t i);
double sliced_row_size(const sliced *a, int32_t i);
void sliced_diagonals(const sliced *a, int32_t s, double diagonal[LANES]);
void sliced_measure(const sliced *a, int32_t s, double diagonal[LANES], double size[LANES]);

/* What a slice holds apart from the mirrored diagonals. */
int32_t slice_value_count(const slice *rows);
size_t slice_index_bytes(const slice *rows);

#endif
