#include "strategy/character.h"

#include "krylov/lanczos.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/breadth_first.h"
#include "sparse/submatrix.h"

#include <math.h>

enum {
    /* A property counts if four fifths of the sampled rows have it: boundaries spoil the rest. */
    SAMPLES = 200,
    MOST_SAMPLES = 160,
    /* A shell has the largest nodes. */
    LARGEST_BLOCK = 6,
    /* Rows that diffusion never has. Eliminating a boundary leaves a few of the first kind, and higher-order
     * elements some of the second. */
    FEWEST_DEFICIENT = 4,
    FEWEST_UNBALANCED = 60,
    /* On a ball of this many rows, even a 3D Laplacian makes Jacobi CG visibly slow. */
    BALL_ROWS = 4096,
    BALLS = 3,
    PLANE_BALLS = 8,
    BALL_STEPS = 10,
    /* Rows of a mesh that is numbered for locality reach at most this fraction of the way across the matrix.
     */
    MESH_REACH = 20
};

/* Beside the sum of a row's magnitudes: a sum that is zero even in a file with few digits. */
static const double zero_sum = 1e-5;
/* Mostly positive off-diagonal entries, by weight. */
static const double flipped_share = 0.4;
/* The reduction by a step on a ball, which flatters: nearest-neighbour graphs in ten dimensions reach 0.55
 * there and still need over 100 steps. Graphs with hubs, whose hierarchies fill in, reach 0.3. */
static const double jacobi_rate = 0.45;

static const double plane_growth = 4.2;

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
    for (int32_t sample = 0; sample < SAMPLES && unlike <= SAMPLES - MOST_SAMPLES; sample++) {
        const int32_t first = (1 + random_below(0, sample, nodes - 1)) * by.divisor - by.shift;
        bool alike = a->start[first + 1] - a->start[first] <= BALL_ROWS &&
                     (stride == 1 || couples_fields(a, first, stride));
        for (int32_t i = first + stride; i < first + block * stride && alike; i += stride)
            alike = reaches_no_more(a, by, first, i) && reaches_no_more(a, by, i, first);
        unlike += !alike;
    }
    return unlike <= SAMPLES - MOST_SAMPLES;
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

bool looks_disguised(const csr *a, const matrix_survey *survey)
{
    if (survey->deficient_rows > 0 && positive_share(a, NULL) == 0.0)
        return true;
    int32_t deficient = 0;
    int32_t unbalanced = 0;
    for (int32_t sample = 0; sample < SAMPLES; sample++) {
        const row_sums row = sum_row(a, sample, NULL, 1, 0);
        const bool negative = row.sum < -CLEAR_SUM * row.size;
        deficient += negative && row.positive == 0.0;
        unbalanced +=
            negative || (row.sum > CLEAR_SUM * row.size && row.positive > flipped_share * row.off_diagonal);
    }
    return deficient >= FEWEST_DEFICIENT || unbalanced >= FEWEST_UNBALANCED;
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

typedef struct jacobi {
    csr a;
    double *diagonal;
} jacobi;

static bool divide_by_diagonal(void *context, void *r, void *d)
{
    const jacobi *ball = context;
    for (int32_t i = 0; i < ball->a.rows; i++)
        ((double *)d)[i] = ((const double *)r)[i] / ball->diagonal[i];
    return true;
}

static void multiply_ball(void *context, void *x, double scale, void *y)
{
    const jacobi *ball = context;
    for (int32_t i = 0; i < ball->a.rows; i++)
        ((double *)y)[i] = scale * csr_row_times(&ball->a, i, x);
}

/* Whether CG converges fast, from a smooth residual, on the neighbourhood of a row. */
static bool ball_is_easy(const workspace *work, const csr *a, int32_t centre)
{
    jacobi ball = {.diagonal = ARENA_NEW(work->scratch, double, BALL_ROWS)};
    const operator_pair pair = {workspace_keeping(work, work->scratch),
                                work->kernels->in[PRECISION_DOUBLE],
                                NULL,
                                divide_by_diagonal,
                                &ball,
                                multiply_ball};
    lanczos run;
    if (!ball.diagonal || !neighbourhood(a, centre, BALL_ROWS, work->scratch, &ball.a) ||
        !lanczos_open(&pair, (held_rows){ball.a.rows, ball.a.rows, .sum = NULL}, &run))
        return false;
    for (int32_t i = 0; i < ball.a.rows; i++) {
        ball.diagonal[i] = csr_find(&ball.a, i, i);
        ((double *)run.v)[i] = random_uniform(2, i) * sqrt(ball.diagonal[i]);
    }
    while (run.steps <= BALL_STEPS)
        if (!lanczos_step(&run))
            return run.steps > 0; /* CG has finished */
    return lanczos_cg_reduction(&run) <= pow(jacobi_rate, BALL_STEPS);
}

bool jacobi_suffices(const workspace *work, const csr *a, const matrix_survey *survey)
{
    bool fast =
        a->rows > BALL_ROWS && !(survey->bandwidth < a->rows / MESH_REACH && constants_are_null(a, 1, 0));
    for (int32_t sample = 0; sample < BALLS && fast; sample++) {
        const arena_mark mark = arena_save(work->scratch);
        fast = ball_is_easy(work, a, random_below(3, sample, a->rows));
        arena_restore(work->scratch, mark);
    }
    return fast;
}

/* The fringe of a ball of N nodes grows as N^(1 - 1/d): for 16 times the nodes, by 4 in the plane and by 6.3
 * in space. */
bool is_planar(const workspace *work, const csr *a)
{
    enum { SMALL_BALL = BALL_ROWS / 16, ROOM = 2 * BALL_ROWS };
    const arena_mark mark = arena_save(work->scratch);
    int32_t *state = ARENA_ZEROED(work->scratch, int32_t, a->rows);
    int32_t *ball = ARENA_NEW(work->scratch, int32_t, ROOM);
    double small_fringe = 0.0;
    double large_fringe = 0.0;
    for (int32_t sample = 0; sample < PLANE_BALLS && state && ball; sample++) {
        flooding flood = {a->column, state, 0, 1};
        ball[0] = random_below(4, sample, a->rows);
        state[ball[0]] = 1;
        const int32_t small = breadth_first_search(a, ball, 0, 1, ROOM, SMALL_BALL, changes_state, &flood);
        const int32_t large =
            breadth_first_search(a, ball, SMALL_BALL, small, ROOM, BALL_ROWS, changes_state, &flood);
        small_fringe =
            max_real(small - SMALL_BALL, small_fringe); /* the largest, since a boundary cuts them short */
        large_fringe = max_real(large - BALL_ROWS, large_fringe);
        for (int32_t k = 0; k < large; k++)
            state[ball[k]] = 0;
    }
    arena_restore(work->scratch, mark);
    return large_fringe < plane_growth * small_fringe;
}
