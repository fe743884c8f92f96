/* The inner loops, behind one typed table for each instruction set and precision.
 *
 * "Real" below is the table's precision, float or double. Every count is a multiple of LANES and every vector
 * is padded accordingly and aligned to 64 bytes. No kernel allocates, starts a thread or keeps state. */
#ifndef KERNELS_KERNELS_H
#define KERNELS_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Rows in a slice, and subdomains in a group. The data layout is the same for every instruction set. */
enum { LANES = 16 };

/* The vectors in a bundle. They are interleaved: entry c of row i lies at i BUNDLE_COLUMNS + c. */
enum { BUNDLE_COLUMNS = 8 };

/* In the order of the option's choices. Only a plan can leave it open. */
typedef enum precision { PRECISION_AUTO, PRECISION_SINGLE, PRECISION_DOUBLE, PRECISION_COUNT } precision;

typedef enum slice_layout {
    SLICE_DIAGONALS, /* int32_t index[k]: lane l reads column base + index[k] + l, so nothing is gathered */
    SLICE_NEAR,      /* uint16_t index[k][l]: column base + index[k][l] */
    SLICE_FAR,       /* int32_t index[k][l]: likewise */
    SLICE_ROWS,      /* int32_t start[LANES + 1], then the columns: rows too uneven to pad */
    /* Part of a square matrix of dense blocks, `width` columns wide, with `base` values in all. The index is
     * node_row[LANES], then the blocks' first columns as int32_t. A kernel may read, but does not use,
     * BLOCK_WIDTH numbers past the end of x, and of the last block. */
    SLICE_NODES,
    /* Part of a symmetric stencil matrix in double precision, of which only the diagonal and the diagonals
     * above it are stored, whole and `base` apart. With d = index[k] > 0 and v = values + (k + 1) base, lane
     * l holds v[l] at d columns to its right, and v[l - d] at d to its left. */
    SLICE_MIRRORED
} slice_layout;

/* Up to NODE_ROWS consecutive rows of a node share one list of blocks, and their values are stored block by
 * block and, within a block, row by row. */
enum { NODE_ROWS = 3 };

typedef struct node_row {
    uint16_t rows;            /* that share its list, itself included */
    uint16_t blocks, list;    /* the length of that list, and its place among the slice's */
    uint16_t value, diagonal; /* the places of its first entry and of its diagonal one */
} node_row;

typedef enum slice_diagonal {
    DIAGONAL_NONE,   /* a rectangular matrix, or a layout that keeps it among the other entries */
    DIAGONAL_STORED, /* the values begin with the diagonal, which needs no index */
    /* The values begin with the row sums s, and (A x)_i = s_i x_i + sum a_ij (x_j - x_i). Rounding to single
     * precision then leaves a stiff inclusion's constant mode at its true, small energy. */
    DIAGONAL_ROW_SUM
} slice_diagonal;

/* LANES consecutive rows of a matrix, stored as values[k][l] for k < width. */
typedef struct slice {
    const void *values;
    const void *index;
    int32_t base;
    uint16_t width;
    uint8_t layout;
    uint8_t diagonal;
} slice;

/* The profile that the LANES matrices of a group share: row i holds columns i - width[i] .. i - 1. */
typedef struct envelope {
    int32_t rows;
    int32_t entries; /* the sum of the widths */
    const uint16_t *width;
} envelope;

/* A factor S A S = L L^T, S = diag(A)^-1/2, is a `diagonal` real[rows][2][LANES], holding s_i and 1 / l_ii,
 * and a `lower` [entries][LANES]. As |l_ij| <= 1, lower may be compact, which is to say stored as
 * int16_t multiples of 1 / COMPACT_ONE. */
enum { COMPACT_ONE = 32767 };

/* A sparse row under construction, whose entries are small dense matrices: `height` rows of BLOCK_WIDTH or
 * twice that many doubles. Column j's lies at place j & mask, and is zero unless j is listed in `touched`. */
enum { BLOCK_WIDTH = 8, FUSED_ROWS = 3 };

typedef struct block_row {
    double *sum;
    bool *seen;
    int32_t *touched;
    int32_t count;
    uint32_t mask;
    int32_t height, width;
} block_row;

/* Compressed rows whose entries have `block` values each. A kernel may read, but does not use, BLOCK_WIDTH
 * numbers past the end of the values and of x. */
typedef struct transfer {
    int32_t rows, columns, block;
    int32_t *start, *column;
    float *value;
} transfer;

/* In a table for bundles of vectors, each kernel does to every column what it says of one vector. Such a
 * table lacks lane_sums, stream and set-up's kernels. */
typedef struct kernel_table {
    precision precision;
    int32_t columns;  /* 1 or BUNDLE_COLUMNS */
    size_t real_size; /* the bytes of one row of a real vector or bundle */

    /* y = addend + sign A x on slices first .. last - 1, all real. addend may be NULL or y. */
    void (*multiply)(const slice *slices, int32_t first, int32_t last, const void *x, const void *addend,
                     double sign, void *y);
    /* The same in double precision, where only x is real. */
    void (*multiply_wide)(const slice *slices, int32_t first, int32_t last, const void *x, const void *addend,
                          double sign, void *y);

    /* The same for a matrix in double precision, but real vectors. */
    void (*multiply_mixed)(const slice *slices, int32_t first, int32_t last, const void *x,
                           const void *addend, double sign, void *y);

    /* x . y for real x, with one product for each column. */
    void (*dot)(int32_t count, const void *x, const double *y, double *products);
    /* y = x + a w, all real, with one a for each column; y may be x or w. */
    void (*add)(int32_t count, const void *x, const double *a, const void *w, void *y);
    /* x += a p and r -= a q for real p, and squares = r . r, with one a and one square for each column. It
     * rounds r to real in `rounded` unless that is NULL. */
    void (*advance)(int32_t count, const double *a, const void *p, const double *q, double *x, double *r,
                    void *rounded, double *squares);
    /* These two count numbers, not rows, so they are the same for any columns. */
    void (*from_double)(int64_t count, const double *x, void *y);
    void (*to_double)(int64_t count, const void *x, double *y);
    /* y[k] = addend[k] + a x[index[k]], all real. addend may be NULL or y. */
    void (*gather)(int32_t count, const int32_t *index, double a, const void *x, const void *addend, void *y);

    /* Factors in place: a_ii comes in diagonal[i][0] and a_ij in lower. A pivot of S A S that is not above
     * `floor` is replaced by 1, which pins that unknown. least[l] is lane l's least pivot before that. */
    void (*factor)(const envelope *shape, void *diagonal, void *lower, double floor, double least[LANES]);
    void (*compact)(int32_t count, const void *lower, int16_t *compact);
    /* x = A^-1 x for real x[rows][LANES]. */
    void (*solve)(const envelope *shape, const void *diagonal, const void *lower, void *x);
    void (*solve_compact)(const envelope *shape, const void *diagonal, const void *lower, void *x);
    /* For each lane, the sum of w_i x_i and that of |w_i x_i|; w may be NULL for ones. */
    void (*lane_sums)(int32_t rows, const void *w, const void *x, double sum[LANES], double size[LANES]);
    /* row[column[k]] += sum over m < depth of value[m count + k] w[m], for k < count: that many matrix rows
     * with one pattern. The row's height is 1, and depth is 1 or FUSED_ROWS. */
    void (*add_scaled_rows)(block_row *row, const double (*w)[2 * BLOCK_WIDTH], int32_t depth, int32_t count,
                            const int32_t *column, const double *value);
    /* row[column[k]] += v_k w^T for k < count, where v_k is the next `height` of the values. */
    void (*add_outer_products)(block_row *row, const double *w, int32_t count, const int32_t *column,
                               const float *value);

    /* For rows first .. last - 1 and real vectors: y_i = addend_i + sum of entry (i, j) . block j of x, where
     * addend may be NULL or y; and block i of y = sum of entry (i, j) times x_j. */
    void (*interpolate_blocks)(const transfer *p, int32_t first, int32_t last, const void *x,
                               const void *addend, void *y);
    void (*restrict_blocks)(const transfer *r, int32_t first, int32_t last, const void *x, void *y);

    /* The sum of x, a multiple of 2 LANES long, read as fast as memory allows: the yardstick for the other
     * kernels. */
    double (*stream)(int64_t count, const void *x);

    const struct panel_kernels *panels; /* in double precision only; see panel_kernels.h */
} kernel_table;

typedef enum instruction_set { KERNEL_AUTO, KERNEL_PORTABLE, KERNEL_AVX2, KERNEL_AVX512 } instruction_set;

typedef struct kernel_set {
    const char *name;
    const kernel_table *in[PRECISION_COUNT], *for_bundles[PRECISION_COUNT]; /* by precision */
} kernel_set;

/* NULL if this processor cannot run that set. */
const kernel_set *kernels_for(instruction_set wanted);

/* The length of a vector for that many unknowns: whole slices, and at least one zero after the last unknown,
 * where idle lanes point. */
static inline int32_t padded_length(int32_t rows)
{
    return (rows / LANES + 1) * LANES;
}

#endif
