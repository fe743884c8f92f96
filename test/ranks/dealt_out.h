/* A matrix dealt out to ranks with a handle each, seen as one preconditioner. */
#ifndef TEST_RANKS_DEALT_OUT_H
#define TEST_RANKS_DEALT_OUT_H

#include "ranks/thread_ranks.h"
#include "support/problems.h"

#include <check.h>

typedef struct distributed {
    meeting place;
    attendee attendees[MOST_RANKS];
    int32_t first[MOST_RANKS + 1];
    shingle_solver *solver[MOST_RANKS];

    /* Of the call under way: */
    const test_matrix *a;
    bool refreshes;
    void (*spoil)(shingle_rank_rows *rows, int32_t rank); /* or NULL */
    const double *r;
    double *z;
    shingle_error error[MOST_RANKS];
} distributed;

/* With even ranges of whole nodes, which a test may change before the set-up. */
static distributed *distribute(int32_t ranks, int32_t rows, int32_t block, const char *options)
{
    distributed *d = calloc(1, sizeof *d);
    d->place.count = ranks;
    for (int32_t p = 0; p < ranks; p++) {
        d->attendees[p] = (attendee){&d->place, p};
        d->first[p + 1] = (int32_t)((int64_t)(rows / block) * (p + 1) / ranks) * block;
        d->solver[p] = solver_with("threads=1");
        set_options(d->solver[p], options);
    }
    return d;
}

static void distributed_free(distributed *d)
{
    for (int32_t p = 0; p < d->place.count; p++)
        shingle_destroy(d->solver[p]);
    free(d);
}

typedef shingle_error (*vector_setter)(shingle_solver *solver, int64_t rows, int32_t count,
                                       const double *values);

/* Gives each rank its rows of vectors that have one row for `block` unknowns. */
static inline void distribute_vectors(distributed *d, vector_setter set, int32_t block, int32_t count,
                                      const double *values)
{
    const int64_t all = d->first[d->place.count] / block;
    double *own = constant_vector((int32_t)all * count, 0.0);
    for (int32_t p = 0; p < d->place.count; p++) {
        const int64_t rows = (d->first[p + 1] - d->first[p]) / block;
        for (int32_t c = 0; c < count; c++)
            memcpy(own + c * rows, values + c * all + d->first[p] / block, (size_t)rows * sizeof *own);
        ck_assert_int_eq(set(d->solver[p], rows, count, rows > 0 ? own : NULL), SHINGLE_OK);
    }
    free(own);
}

static test_matrix room_like(const test_matrix *a)
{
    const size_t entries = (size_t)a->start[a->rows] + 1;
    return (test_matrix){0, calloc((size_t)a->rows + 1, sizeof(int32_t)), calloc(entries, sizeof(int32_t)),
                         calloc(entries, sizeof(double))};
}

static void set_up_rank(void *context, int32_t rank)
{
    distributed *d = context;
    const test_matrix *a = d->a;
    const int32_t first = d->first[rank], rows = d->first[rank + 1] - first;
    test_matrix blocks[2] = {room_like(a), room_like(a)};
    int32_t *ghost_of = calloc((size_t)a->rows + 1, sizeof *ghost_of); /* counted from 1 */
    int64_t *ghost_rows = calloc((size_t)a->rows + 1, sizeof *ghost_rows);
    int32_t ghosts = 0;
    for (int32_t i = 0; i < rows; i++) {
        blocks[0].start[i + 1] = blocks[0].start[i];
        blocks[1].start[i + 1] = blocks[1].start[i];
        for (int32_t k = a->start[first + i]; k < a->start[first + i + 1]; k++) {
            const int32_t j = a->column[k];
            const bool foreign = j < first || j >= first + rows;
            if (foreign && ghost_of[j] == 0) {
                ghost_rows[ghosts] = j;
                ghost_of[j] = ++ghosts;
            }
            const int32_t at = blocks[foreign].start[i + 1]++;
            blocks[foreign].column[at] = foreign ? ghost_of[j] - 1 : j - first;
            blocks[foreign].value[at] = a->value[k];
        }
    }
    shingle_rank_rows own = {rows,
                             ghosts,
                             {blocks[0].start, blocks[0].column, blocks[0].value},
                             {blocks[1].start, blocks[1].column, blocks[1].value},
                             ghost_rows};
    const shingle_ranks ranks = ranks_of(&d->attendees[rank]);
    if (d->spoil)
        d->spoil(&own, rank);
    d->error[rank] = d->refreshes ? shingle_refresh_distributed(d->solver[rank], &own)
                                  : shingle_setup_distributed(d->solver[rank], &ranks, &own);
    matrix_free(&blocks[0]);
    matrix_free(&blocks[1]);
    free(ghost_of);
    free(ghost_rows);
}

static void precondition_rank(void *context, int32_t rank)
{
    distributed *d = context;
    d->error[rank] = shingle_precondition(d->solver[rank], d->r + d->first[rank], d->z + d->first[rank]);
}

/* Requires every rank to end with the same error and message. */
static shingle_error call_together(distributed *d, rank_body body)
{
    run_on_ranks(&d->place, body, d);
    for (int32_t p = 1; p < d->place.count; p++)
        if (d->error[p] != d->error[0] ||
            strcmp(shingle_message(d->solver[p]), shingle_message(d->solver[0])) != 0)
            ck_abort_msg("rank 0 says '%s', and rank %d '%s'", shingle_message(d->solver[0]), p,
                         shingle_message(d->solver[p]));
    return d->error[0];
}

static shingle_error distributed_set_up(distributed *d, const test_matrix *a, bool refreshes)
{
    d->a = a;
    d->refreshes = refreshes;
    return call_together(d, set_up_rank);
}

static shingle_error distributed_apply(distributed *d, const double *r, double *z)
{
    d->r = r;
    d->z = z;
    return call_together(d, precondition_rank);
}

static double dot_product(int32_t rows, const double *x, const double *y)
{
    double sum = 0.0;
    for (int32_t i = 0; i < rows; i++)
        sum += x[i] * y[i];
    return sum;
}

/* The steps of flexible CG to a true residual of 1e-8, for a right-hand side in the matrix's range. */
static int32_t steps_to_solve(distributed *d, const test_matrix *a)
{
    enum { MOST_STEPS = 200 };
    const int32_t rows = a->rows;
    double *z = random_vector(rows, 7), *b = matrix_times(a, z), *r = matrix_times(a, z);
    double *x = constant_vector(rows, 0.0), *p = constant_vector(rows, 0.0), *q = constant_vector(rows, 0.0);
    int32_t steps = 0;
    for (; !(relative_residual(a, b, x) <= 1e-8); steps++) {
        if (steps == MOST_STEPS || distributed_apply(d, r, z) != SHINGLE_OK)
            ck_abort_msg("no solution after %d steps: %s", steps, shingle_message(d->solver[0]));
        const double along = steps == 0 ? 0.0 : dot_product(rows, z, q) / dot_product(rows, p, q);
        for (int32_t i = 0; i < rows; i++)
            p[i] = z[i] - along * p[i];
        free(q);
        q = matrix_times(a, p);
        const double length = dot_product(rows, r, p) / dot_product(rows, p, q);
        for (int32_t i = 0; i < rows; i++) {
            x[i] += length * p[i];
            r[i] -= length * q[i];
        }
    }
    double *const vectors[] = {z, b, r, x, p, q};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        free(vectors[k]);
    return steps;
}

static inline int32_t set_up_and_solve(distributed *d, const test_matrix *a)
{
    if (distributed_set_up(d, a, false) != SHINGLE_OK)
        ck_abort_msg("%s", shingle_message(d->solver[0]));
    return steps_to_solve(d, a);
}

/* The same matrix with its nodes in a scattered order: node k becomes node k * stride, modulo their number.
 */
static inline test_matrix scattered(const test_matrix *a, int32_t block)
{
    const int64_t stride = 7919; /* a prime */
    const int32_t nodes = a->rows / block, entries = a->start[a->rows];
    int32_t *row = calloc(2 * (size_t)entries, sizeof *row), *column = row + entries;
    for (int32_t i = 0; i < a->rows; i++) {
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            row[k] = (int32_t)(i / block * stride % nodes) * block + i % block;
            column[k] = (int32_t)(a->column[k] / block * stride % nodes) * block + a->column[k] % block;
        }
    }
    const test_matrix result = matrix_from_entries(a->rows, entries, row, column, a->value);
    free(row);
    return result;
}

#endif
