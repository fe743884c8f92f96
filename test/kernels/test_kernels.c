/* Every kernel of every instruction set and precision, against plain loops and against the portable one. */
#include "kernels/reals.h"
#include "runtime/random.h"
#include "support/suite.h"

#include <float.h>
#include <math.h>
#include <stdalign.h>
#include <string.h>

enum { ROOM = 256 * LANES, COUNT = 7 * LANES, ROWS = 23, COLUMNS = 10 * LANES, SLICES = 3 };

/* Room for reals of either precision. */
typedef struct buffer {
    alignas(64) double numbers[ROOM];
} buffer;

/* All that one set of kernels has produced in a trial. */
typedef struct record {
    int32_t count;
    double found[4 * ROOM];
} record;

typedef struct trial {
    const kernel_table *kernels;
    precision kind;
    double epsilon;
    record *log;
} trial;

static void expect(const trial *t, const char *what, double found, double expected, double tolerance)
{
    if (!(fabs(found - expected) <= tolerance))
        ck_abort_msg("%s: %.17g is not %.17g", what, found, expected);
    t->log->found[t->log->count++] = found / fmax(tolerance, DBL_EPSILON);
}

static void fill(precision kind, uint64_t seed, buffer *x)
{
    for (int32_t i = 0; i < ROOM; i++)
        real_set(kind, x->numbers, i, 2.0 * random_uniform(seed, i) - 1.0);
}

static double at(const trial *t, const buffer *x, int32_t i)
{
    return real_get(t->kind, x->numbers, i);
}

static void try_sums(const trial *t)
{
    static buffer x, y;
    fill(t->kind, 1, &x);
    fill(PRECISION_DOUBLE, 2, &y);
    for (int32_t count = 0; count <= COUNT; count += LANES) {
        double product = 0.0;
        double sum = 0.0;
        for (int32_t i = 0; i < count; i++) {
            product += at(t, &x, i) * y.numbers[i];
            sum += at(t, &x, 2 * i) + at(t, &x, 2 * i + 1);
        }
        double found = NAN;
        t->kernels->dot(count, x.numbers, y.numbers, &found);
        expect(t, "dot", found, product, 64 * DBL_EPSILON);
        expect(t, "stream", t->kernels->stream(2 * (int64_t)count, x.numbers), sum, 64 * t->epsilon);
    }
}

static void try_lane_sums(const trial *t)
{
    static buffer w, x;
    fill(t->kind, 1, &w);
    fill(t->kind, 2, &x);
    for (int32_t weighted = 0; weighted < 2; weighted++) {
        double sum[LANES];
        double size[LANES];
        t->kernels->lane_sums(ROWS, weighted ? w.numbers : NULL, x.numbers, sum, size);
        for (int32_t l = 0; l < LANES; l++) {
            double plain[2] = {0};
            for (int32_t k = l; k < ROWS * LANES; k += LANES) {
                const double term = at(t, &x, k) * (weighted ? at(t, &w, k) : 1.0);
                plain[0] += term;
                plain[1] += fabs(term);
            }
            expect(t, "lane sum", sum[l], plain[0], 64 * t->epsilon);
            expect(t, "lane size", size[l], plain[1], 64 * t->epsilon);
        }
    }
}

/* The loops run past the count, where nothing may have changed. */
static void try_add(const trial *t)
{
    static buffer x, w, sum;
    fill(t->kind, 1, &x);
    fill(t->kind, 2, &w);
    sum = w;
    t->kernels->add(COUNT, x.numbers, &(double){-0.7}, sum.numbers, sum.numbers);
    for (int32_t i = 0; i < COUNT + LANES; i++) {
        const double old = at(t, &w, i);
        expect(t, "add", at(t, &sum, i), i < COUNT ? at(t, &x, i) - 0.7 * old : old, 2 * t->epsilon);
    }
}

static void try_gather(const trial *t)
{
    static buffer x, old, taken, added;
    alignas(64) int32_t index[COUNT];
    for (int32_t i = 0; i < COUNT; i++)
        index[i] = random_below(3, i, ROOM);
    fill(t->kind, 1, &x);
    fill(t->kind, 2, &old);
    added = old;
    t->kernels->gather(COUNT, index, 0.75, x.numbers, NULL, taken.numbers);
    t->kernels->gather(COUNT, index, -0.75, x.numbers, added.numbers, added.numbers);
    for (int32_t i = 0; i < COUNT; i++) {
        const double term = 0.75 * at(t, &x, index[i]);
        expect(t, "gather", at(t, &taken, i), term, t->epsilon);
        expect(t, "gather", at(t, &added, i), at(t, &old, i) - term, 2 * t->epsilon);
    }
}

static double rounded_to(precision kind, double value)
{
    return kind == PRECISION_SINGLE ? (float)value : value;
}

static void try_conversions(const trial *t)
{
    static buffer x, narrow, wide;
    fill(PRECISION_DOUBLE, 1, &x);
    t->kernels->from_double(COUNT, x.numbers, narrow.numbers);
    t->kernels->to_double(COUNT, narrow.numbers, wide.numbers);
    for (int32_t i = 0; i < COUNT; i++) {
        expect(t, "from_double", at(t, &narrow, i), rounded_to(t->kind, x.numbers[i]), 0.0);
        expect(t, "to_double", wide.numbers[i], at(t, &narrow, i), 0.0);
    }
}

static void try_advance(const trial *t)
{
    static buffer p, q, old, x, r, rounded;
    fill(t->kind, 1, &p);
    fill(PRECISION_DOUBLE, 2, &q);
    fill(PRECISION_DOUBLE, 3, &old);
    for (int32_t rounds = 0; rounds < 2; rounds++) {
        x = r = old;
        double found = NAN;
        t->kernels->advance(COUNT, &(double){0.3}, p.numbers, q.numbers, x.numbers, r.numbers,
                            rounds ? rounded.numbers : NULL, &found);
        double squares = 0.0;
        for (int32_t i = 0; i < COUNT; i++) {
            expect(t, "advance x", x.numbers[i], old.numbers[i] + 0.3 * at(t, &p, i), 2 * DBL_EPSILON);
            expect(t, "advance r", r.numbers[i], old.numbers[i] - 0.3 * q.numbers[i], 2 * DBL_EPSILON);
            ck_assert(!rounds || at(t, &rounded, i) == rounded_to(t->kind, r.numbers[i]));
            squares += r.numbers[i] * r.numbers[i];
        }
        expect(t, "advance r . r", found, squares, 512 * DBL_EPSILON);
    }
}

/* ---- Products ---- */

typedef struct sample_slice {
    buffer values;
    alignas(64) int32_t far[8 * LANES];
    alignas(64) uint16_t near[8 * LANES];
    double product[LANES]; /* with x, by plain loops */
} sample_slice;

static void make_uneven(precision stored, const trial *t, const buffer *x, sample_slice *sample)
{
    int32_t *start = sample->far;
    int32_t *column = start + LANES + 1;
    start[0] = 0;
    for (int32_t l = 0; l < LANES; l++) {
        start[l + 1] = start[l] + (l == 5 ? 40 : l % 3);
        sample->product[l] = 0.0;
        for (int32_t k = start[l]; k < start[l + 1]; k++) {
            column[k] = random_below(5, k, COLUMNS);
            sample->product[l] += real_get(stored, sample->values.numbers, k) * at(t, x, column[k]);
        }
    }
}

/* Writes the index of entry k of lane l, and returns its column. */
static int32_t make_index(const slice *rows, int32_t k, int32_t l, sample_slice *sample)
{
    const int32_t entry = rows->layout == SLICE_DIAGONALS ? k : k * LANES + l;
    const int32_t column = rows->base + random_below(6, entry, COLUMNS - LANES - rows->base);
    sample->near[entry] = (uint16_t)(column - rows->base);
    sample->far[entry] = column - rows->base;
    return column + (rows->layout == SLICE_DIAGONALS ? l : 0);
}

static void make_padded(precision stored, const trial *t, const buffer *x, const slice *rows,
                        int32_t first_row, sample_slice *sample)
{
    const int32_t skipped = rows->diagonal != DIAGONAL_NONE;
    for (int32_t l = 0; l < LANES; l++) {
        const double own = at(t, x, first_row + l);
        const double centre = rows->diagonal == DIAGONAL_ROW_SUM ? own : 0.0;
        sample->product[l] = skipped ? real_get(stored, sample->values.numbers, l) * own : 0.0;
        for (int32_t k = 0; k < rows->width; k++)
            sample->product[l] += real_get(stored, sample->values.numbers, (k + skipped) * LANES + l) *
                                  (at(t, x, make_index(rows, k, l, sample)) - centre);
    }
}

/* No diagonal reaches beyond the first row. */
static void make_mirrored(const trial *t, const buffer *x, const slice *rows, int32_t first_row,
                          sample_slice *sample)
{
    const double *value = sample->values.numbers;
    for (int32_t l = 0; l < LANES; l++) {
        const int32_t i = first_row + l;
        sample->product[l] = value[l] * at(t, x, i);
        for (int32_t k = 0; k < rows->width; k++) {
            const int32_t d = sample->far[k] = 1 + random_below(7, k, first_row);
            const double *v = value + (k + 1) * rows->base;
            sample->product[l] += v[l] * at(t, x, i + d) + v[l - d] * at(t, x, i - d);
        }
    }
}

/* One of the three products, with the precisions of its matrix and of its result. */
typedef struct product {
    void (*multiply)(const slice *, int32_t, int32_t, const void *, const void *, double, void *);
    precision stored, result;
} product;

static slice make_slice(const trial *t, precision stored, slice form, int32_t s, const buffer *x,
                        sample_slice *sample)
{
    fill(stored, 10 + s, &sample->values);
    form.values = sample->values.numbers;
    form.index = form.layout == SLICE_NEAR ? (const void *)sample->near : sample->far;
    form.base = form.layout == SLICE_MIRRORED ? (SLICES + 1) * LANES : form.layout == SLICE_ROWS ? 0 : 3 * s;
    form.width = s == 0 ? 0 : 5 + s;
    if (form.layout == SLICE_ROWS)
        make_uneven(stored, t, x, sample);
    else if (form.layout == SLICE_MIRRORED)
        make_mirrored(t, x, &form, s * LANES, sample);
    else
        make_padded(stored, t, x, &form, s * LANES, sample);
    return form;
}

static void try_product(const trial *t, product p, slice_layout layout, slice_diagonal diagonal)
{
    static sample_slice samples[SLICES];
    static buffer x, old, plain, added;
    slice slices[SLICES];
    fill(t->kind, 1, &x);
    for (int32_t s = 0; s < SLICES; s++)
        slices[s] =
            make_slice(t, p.stored, (slice){.layout = layout, .diagonal = diagonal}, s, &x, &samples[s]);
    fill(p.result, 2, &old);
    plain = added = old;
    p.multiply(slices, 0, SLICES, x.numbers, NULL, 0.5, plain.numbers);
    p.multiply(slices, 1, SLICES, x.numbers, added.numbers, -1.0, added.numbers);
    const double tolerance = 32 * (p.result == PRECISION_DOUBLE ? DBL_EPSILON : FLT_EPSILON);
    for (int32_t i = 0; i < SLICES * LANES; i++) {
        const double expected = samples[i / LANES].product[i % LANES];
        expect(t, "product", real_get(p.result, plain.numbers, i), 0.5 * expected, tolerance);
        expect(t, "product with an addend", real_get(p.result, added.numbers, i),
               real_get(p.result, old.numbers, i) - (i < LANES ? 0.0 : expected), tolerance);
    }
}

static void try_products(const trial *t)
{
    const product products[] = {{t->kernels->multiply, t->kind, t->kind},
                                {t->kernels->multiply_wide, PRECISION_DOUBLE, PRECISION_DOUBLE},
                                {t->kernels->multiply_mixed, PRECISION_DOUBLE, t->kind}};
    for (size_t k = 0; k < sizeof products / sizeof *products; k++) {
        const product p = products[k];
        for (slice_layout layout = SLICE_DIAGONALS; layout <= SLICE_FAR; layout++) {
            try_product(t, p, layout, DIAGONAL_NONE);
            try_product(t, p, layout, DIAGONAL_STORED);
            if (p.stored == PRECISION_SINGLE)
                try_product(t, p, layout, DIAGONAL_ROW_SUM);
        }
        try_product(t, p, SLICE_ROWS, DIAGONAL_NONE);
        if (p.stored == PRECISION_DOUBLE)
            try_product(t, p, SLICE_MIRRORED, DIAGONAL_STORED);
    }
}

/* ---- Groups ---- */

typedef struct sample_group {
    uint16_t width[ROWS];
    envelope shape;
    double a[LANES][ROWS][ROWS];
    buffer diagonal, lower;
} sample_group;

static double row_scale(int32_t l, int32_t i)
{
    return ldexp(1.0, (5 * i + l) % 13 - 6);
}

/* Diagonally dominant but for the scales of the rows, within a ragged profile. */
static void make_group(const trial *t, sample_group *g)
{
    memset(g, 0, sizeof *g);
    g->shape = (envelope){ROWS, 0, g->width};
    for (int32_t i = 0; i < ROWS; i++) {
        g->width[i] = (uint16_t)random_below(4, i, (i < 9 ? i : 9) + 1);
        for (int32_t l = 0; l < LANES; l++) {
            g->a[l][i][i] = 8.0 * row_scale(l, i) * row_scale(l, i);
            real_set(t->kind, g->diagonal.numbers, 2 * i * LANES + l, g->a[l][i][i]);
            for (int32_t k = 0; k < g->width[i]; k++) {
                const int32_t j = i - g->width[i] + k;
                const int32_t entry = (g->shape.entries + k) * LANES + l;
                g->a[l][i][j] = g->a[l][j][i] =
                    (float)(random_uniform(5, entry) - 0.5) * row_scale(l, i) * row_scale(l, j);
                real_set(t->kind, g->lower.numbers, entry, g->a[l][i][j]);
            }
        }
        g->shape.entries += g->width[i];
    }
}

/* The least pivot of S A S, by Gaussian elimination. */
static double least_pivot(const sample_group *g, int32_t l)
{
    double a[ROWS][ROWS];
    double least = 1.0;
    memcpy(a, g->a[l], sizeof a);
    for (int32_t k = 0; k < ROWS; k++) {
        least = fmin(least, a[k][k] / g->a[l][k][k]);
        for (int32_t i = k + 1; i < ROWS; i++)
            for (int32_t j = k + 1; j < ROWS; j++)
                a[i][j] -= a[i][k] * a[k][j] / a[k][k];
    }
    return least;
}

static void try_solve(const trial *t, const sample_group *g, const int16_t *compact)
{
    static buffer known, x;
    fill(t->kind, 1, &known);
    for (int32_t k = 0; k < ROWS * LANES; k++) {
        const int32_t l = k % LANES;
        double sum = 0.0;
        for (int32_t j = 0; j < ROWS; j++)
            sum += g->a[l][k / LANES][j] * at(t, &known, j * LANES + l) / row_scale(l, j);
        real_set(t->kind, x.numbers, k, sum);
    }
    if (compact)
        t->kernels->solve_compact(&g->shape, g->diagonal.numbers, compact, x.numbers);
    else
        t->kernels->solve(&g->shape, g->diagonal.numbers, g->lower.numbers, x.numbers);
    for (int32_t k = 0; k < ROWS * LANES; k++)
        expect(t, compact ? "solve_compact" : "solve", at(t, &x, k) * row_scale(k % LANES, k / LANES),
               at(t, &known, k), compact ? 8.0 / COMPACT_ONE : 32 * t->epsilon);
}

static void try_group(const trial *t)
{
    static sample_group g;
    alignas(64) static int16_t compact[ROOM];
    double least[LANES];
    make_group(t, &g);
    t->kernels->factor(&g.shape, g.diagonal.numbers, g.lower.numbers, 1e-3, least);
    for (int32_t l = 0; l < LANES; l++)
        expect(t, "least pivot", least[l], least_pivot(&g, l), 16 * t->epsilon);
    try_solve(t, &g, NULL);
    t->kernels->compact(g.shape.entries * LANES, g.lower.numbers, compact);
    for (int32_t k = 0; k < g.shape.entries * LANES; k++)
        expect(t, "compact", compact[k], at(t, &g.lower, k) * COMPACT_ONE, 0.51);
    try_solve(t, &g, compact);
}

/* The matrices [1 c; c 1] have the second pivot 1 - c^2. */
static void try_bad_pivots(const trial *t)
{
    static const double COUPLING[] = {0.5, 1.0, 1.25, NAN};
    static const uint16_t WIDTH[] = {0, 1};
    static buffer diagonal, lower;
    double least[LANES];
    for (int32_t l = 0; l < LANES; l++) {
        real_set(t->kind, diagonal.numbers, l, 1.0);
        real_set(t->kind, diagonal.numbers, 2 * LANES + l, 1.0);
        real_set(t->kind, lower.numbers, l, COUPLING[l % 4]);
    }
    t->kernels->factor(&(envelope){2, 1, WIDTH}, diagonal.numbers, lower.numbers, 1e-3, least);
    for (int32_t l = 0; l < LANES; l++) {
        const double pivot = fmax(1.0 - COUPLING[l % 4] * COUPLING[l % 4], -1.0);
        expect(t, "bad pivot", least[l], pivot, 4 * t->epsilon);
        expect(t, "its replacement", at(t, &diagonal, 3 * LANES + l), pivot > 0.0 ? 1.0 / sqrt(pivot) : 1.0,
               4 * t->epsilon);
    }
}

static void (*const TRIALS[])(const trial *) = {try_sums,        try_lane_sums,  try_add,
                                                try_conversions, try_advance,    try_products,
                                                try_group,       try_bad_pivots, try_gather};

/* Results are logged in units of their tolerance, so two right ones differ by 2 at most. */
START_TEST(kernels_agree_with_plain_loops_and_with_the_portable_ones)
{
    static record portable, other;
    const precision kind = _i % 2 ? PRECISION_DOUBLE : PRECISION_SINGLE;
    for (instruction_set which = KERNEL_PORTABLE; which <= KERNEL_AVX512; which++) {
        const kernel_set *set = kernels_for(which);
        if (!set)
            continue;
        const trial t = {set->in[kind], kind, _i % 2 ? DBL_EPSILON : FLT_EPSILON,
                         which == KERNEL_PORTABLE ? &portable : &other};
        ck_assert(t.kernels->precision == kind && t.kernels->real_size == (_i % 2 ? 8U : 4U));
        t.log->count = 0;
        TRIALS[_i / 2](&t);
        for (int32_t k = 0; k < portable.count; k++)
            if (!(fabs(t.log->found[k] - portable.found[k]) <= 2.0))
                ck_abort_msg("%s differs from the portable kernel in result %d", set->name, k);
    }
}
END_TEST

START_TEST(auto_is_the_widest_set_that_the_processor_has)
{
    instruction_set widest = KERNEL_AVX512;
    ck_assert_ptr_nonnull(kernels_for(KERNEL_PORTABLE));
    while (!kernels_for(widest))
        widest--;
    ck_assert(kernels_for(KERNEL_AUTO) == kernels_for(widest));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, kernels_agree_with_plain_loops_and_with_the_portable_ones, 0,
                        2 * sizeof TRIALS / sizeof *TRIALS);
    tcase_add_test(tests, auto_is_the_widest_set_that_the_processor_has);
}
