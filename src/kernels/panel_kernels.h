/* The dense loops of the sparse Cholesky, in double precision.
 *
 * A panel is some columns of L, stored row by row. Its first `width` rows are the diagonal block D, with the
 * diagonal inverted and nothing of use above it. Solves may read, but do not use, PANEL_SLACK numbers past a
 * panel's end. Vectors have 1 or BUNDLE_COLUMNS interleaved `columns`. Nothing needs to be aligned or padded.
 */
#ifndef KERNELS_PANEL_KERNELS_H
#define KERNELS_PANEL_KERNELS_H

#include <stdint.h>

enum {
    PANEL_WIDTH = 128, /* at most: the packed factor of a product then stays in the second-level cache */
    PANEL_SLACK = 8
};

/* A pivot up to this fraction of its row's diagonal is mere rounding, and gives way to that diagonal. */
#define SMALLEST_PIVOT 0x1p-46

/* T_IJ -= S_I S_J^T, for two runs of rows of a source panel S and a target panel T. */
typedef struct panel_product {
    int32_t m, n, depth;           /* the sizes of I and J, and the width of S */
    const double *left, *right;    /* S_I and S_J */
    const int32_t *rows, *columns; /* I and J as ascending rows of L */
    const int32_t *place;          /* of each row of L in T */
    double *target;
    int32_t first, width; /* T's columns of L */
} panel_product;

/* The doubles that a product needs as its buffer, if neither panel is wider than this. */
static inline int32_t product_buffer_size(int32_t widest)
{
    return (widest + 2 * PANEL_SLACK) * widest;
}

typedef struct panel_kernels {
    void (*subtract_product)(const panel_product *product, double *buffer);
    /* Turns rows begin .. end - 1 of a Schur complement into those of L. They include all of D, or D is
     * final. `diagonal` is A's own, and `pivots` receives each pivot as a fraction of that. */
    void (*eliminate)(double *panel, int32_t width, int32_t begin, int32_t end, const double *diagonal,
                      double *pivots);

    /* y = D^-1 y, and y = D^-T y. */
    void (*solve_triangle)(const double *panel, int32_t width, int32_t columns, double *y);
    void (*solve_transposed)(const double *panel, int32_t width, int32_t columns, double *y);
    /* For `count` rows l_i of a panel: x[index[i]] -= l_i y, and y -= sum of l_i^T x[index[i]]. */
    void (*push)(const double *l, int32_t width, int32_t count, const int32_t *index, int32_t columns,
                 const double *y, double *x);
    void (*pull)(const double *l, int32_t width, int32_t count, const int32_t *index, int32_t columns,
                 const double *x, double *y);
} panel_kernels;

#endif
