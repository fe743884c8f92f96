#include "strategy/character.h"

#include "runtime/minmax.h"
#include "runtime/random.h"
#include "strategy/plan.h"

#include <math.h>

enum {
    /* A property counts if all but one in FEW of the sampled rows have it: boundaries spoil the rest. */
    SAMPLES = 200,
    FEW = 5,
    /* A shell has the largest nodes. */
    LARGEST_BLOCK = 6
};

/* Beside the sum of a row's magnitudes: a sum that is zero even in a file with few digits. */
static const double zero_sum = 1e-5;

/* How an unknown's number gives its node: (i / divisor) % modulus. */
typedef struct numbering {
    int32_t divisor, modulus, shift;
} numbering;

static int32_t node_of(numbering by, int32_t i)
{
    return (i + by.shift) / by.divisor % by.modulus;
}

/* Whether every node that row i reaches is reached by row j too. Zeros within a block may be missing. */
static bool reaches_no_more(const csr *a, numbering by, int32_t i, int32_t j)
{
    const int32_t length = a->start[j + 1] - a->start[j];
    int32_t at = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        int32_t tried = 0;
        for (; tried < length && node_of(by, a->column[a->start[j] + at]) != node_of(by, a->column[k]);
             tried++)
            at = at + 1 < length ? at + 1 : 0;
        if (tried == length)
            return false;
    }
    return true;
}

/* Whether row i reaches two unknowns of one node. Rows of a grid that lie whole planes apart have the same
 * shape, but fail this. */
static bool couples_fields(const csr *a, int32_t i, int32_t stride)
{
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        if (a->column[k] < a->rows - stride && csr_find(a, i, a->column[k] + stride) != 0.0)
            return true;
    return false;
}

/* Whether the rows of most nodes reach the same nodes. A node's rows lie `stride` apart. */
static bool pattern_has_nodes(const csr *a, numbering by, int32_t block, int32_t stride)
{
    const int32_t nodes = a->rows / block;
    int32_t unlike = 0;
    for (int32_t sample = 0; sample < SAMPLES && unlike <= SAMPLES / FEW; sample++) {
        const int32_t first = (1 + random_below(0, sample, nodes - 1)) * by.divisor - by.shift;
        bool alike = csr_row_length(a, first) <= longest_sparse_row(a->rows) + SAMPLES &&
                     (stride == 1 || couples_fields(a, first, stride));
        for (int32_t i = first + stride; i < first + block * stride && alike; i += stride)
            alike = reaches_no_more(a, by, first, i) && reaches_no_more(a, by, i, first);
        unlike += !alike;
    }
    return unlike <= SAMPLES / FEW;
}

typedef struct row_sums {
    double sum, size;
    double positive, off_diagonal;
} row_sums;

/* Of a sampled row of diag(v) A diag(v), in the columns that are `unknown` modulo `block`. */
static row_sums sum_row(const csr *a, int32_t sample, const double *v, int32_t block, int32_t unknown)
{
    const int32_t i = random_below(1, sample, a->rows);
    row_sums sums = {0};
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        const double entry = v ? v[i] * a->value[k] * v[j] : a->value[k];
        sums.sum += j % block == unknown ? entry : 0.0;
        sums.size += fabs(entry);
        sums.positive += j != i ? max_real(entry, 0.0) : 0.0;
        sums.off_diagonal += j != i ? fabs(entry) : 0.0;
    }
    return sums;
}

bool constants_are_null(const csr *a, int32_t block, int32_t unknown)
{
    int32_t balanced = 0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const row_sums row = sum_row(a, sample, NULL, block, unknown);
        balanced += fabs(row.sum) <= zero_sum * row.size;
    }
    return balanced >= SAMPLES / 2;
}

/* A wide stencil on a grid looks like nodes however its rows are grouped. The unknowns of a discontinuous
 * element share their pattern, and so do two nodes across a thin body; but then only their common constant
 * has no energy. */
int32_t detect_block(const csr *a)
{
    int32_t largest = 1;
    for (int32_t block = LARGEST_BLOCK; block > 1; block--) {
        if (a->rows % block != 0 || a->rows < 2 * block ||
            !pattern_has_nodes(a, (numbering){block, INT32_MAX, 0}, block, 1) ||
            pattern_has_nodes(a, (numbering){block, INT32_MAX, 1}, block, 1))
            continue;
        if (constants_are_null(a, block, 0))
            return block;
        largest = max_int(block, largest);
    }
    return constants_are_null(a, 1, 0) ? 1 : largest;
}

int32_t detect_fields(const csr *a)
{
    for (int32_t block = LARGEST_BLOCK; block > 1; block--) {
        const int32_t nodes = a->rows / block;
        if (a->rows % block == 0 && nodes >= 2 &&
            pattern_has_nodes(a, (numbering){1, nodes, 0}, block, nodes))
            return block;
    }
    return 1;
}

/* A row without positive entries whose sum is negative is never diffusion's. Eliminating a boundary, and
 * elements of higher order, leave a few other rows that are unbalanced. */
bool looks_disguised(const csr *a, const matrix_survey *survey)
{
    if (survey->deficient_rows > 0 && positive_share(a, NULL) == 0.0)
        return true;
    int32_t unbalanced = 0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const row_sums row = sum_row(a, sample, NULL, 1, 0);
        const bool flipped =
            row.sum > CLEAR_SUM * row.size && row.positive > 2.0 * DIFFUSIVE_SHARE * row.off_diagonal;
        unbalanced += row.sum < -CLEAR_SUM * row.size ? (row.positive == 0.0 ? FEW * FEW : 1) : flipped;
    }
    return unbalanced > SAMPLES / 3;
}

double positive_share(const csr *a, const double *v)
{
    double total = 0.0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const row_sums row = sum_row(a, sample, v, 1, 0);
        total += row.positive > 0.0 ? row.positive / row.off_diagonal : 0.0;
    }
    return total / SAMPLES;
}

double mean_imbalance(const csr *a, const double *v)
{
    double total = 0.0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const row_sums row = sum_row(a, sample, v, 1, 0);
        total += max_real(-row.sum, 0.0) / row.size;
    }
    return total / SAMPLES;
}

double mass_share(const csr *a)
{
    double inverses = 0.0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const row_sums row = sum_row(a, sample, NULL, 1, 0);
        if (!(row.sum > 0.0))
            return 0.0;
        inverses += (row.size - row.off_diagonal) / row.sum;
    }
    return SAMPLES / inverses;
}

bool rows_are_alike(const csr *a)
{
    int32_t alike = 0;
    for (int32_t sample = 0; sample < SAMPLES && a->rows > 1; sample++) {
        const int32_t *start = a->start + random_below(0, sample, a->rows - 1);
        alike += start[1] - start[0] == start[2] - start[1];
    }
    return 5 * alike >= 3 * SAMPLES;
}
