/* Whatever goes wrong on one rank, all of them return with its error, and can go on. */
#include "api/solver.h"
#include "ranks/dealt_out.h"
#include "support/suite.h"

enum { RANKS = 3, SIDE = 50, ROWS = SIDE * SIDE };

static void require_refusal(distributed *d, shingle_error error, shingle_error expected, const char *words)
{
    ck_assert_msg(error == expected && strstr(shingle_message(d->solver[0]), words), "%s: %s",
                  shingle_error_name(error), shingle_message(d->solver[0]));
}

static const struct {
    int32_t row, column;
    double value;
    shingle_error error;
    const char *words;
} entries[] = {{2000, 2001, NAN, SHINGLE_ERROR_NOT_FINITE, "NaN in row 2001, column 2002"},
               {833, 783, INFINITY, SHINGLE_ERROR_NOT_FINITE, "infinity in row 834, column 784"},
               {2400, 2400, 0.0, SHINGLE_ERROR_DIAGONAL, "row 2401"},
               {833, 783, -2.0, SHINGLE_ERROR_NOT_SYMMETRIC, "symmetry average"},
               {1200, 1200, -4.0, SHINGLE_ERROR_NOT_DEFINITE, "both signs"},
               {1225, 1225, 0.01, SHINGLE_ERROR_NOT_DEFINITE, "negative"}};

START_TEST(a_bad_entry_is_named_by_its_place_in_the_whole_matrix)
{
    test_matrix a = laplacian_matrix(SIDE);
    distributed *d = distribute(RANKS, ROWS, 1, "");
    double *entry = matrix_entry_at(&a, entries[_i].row, entries[_i].column);
    const double right = *entry;
    for (int32_t refreshes = 0; refreshes < 2; refreshes++) {
        *entry = entries[_i].value;
        require_refusal(d, distributed_set_up(d, &a, refreshes), entries[_i].error, entries[_i].words);
        *entry = right;
        require_refusal(d, distributed_set_up(d, &a, true), SHINGLE_ERROR_MISUSE, "no distributed matrix");
        ck_assert_int_le(set_up_and_solve(d, &a), 10);
    }
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

static void lose_values(shingle_rank_rows *rows, int32_t rank)
{
    rows->ghost.values = rank == 1 ? NULL : rows->ghost.values;
}

static void lose_a_ghost(shingle_rank_rows *rows, int32_t rank)
{
    rows->ghosts -= rank == 2;
}

static void misplace_a_ghost(shingle_rank_rows *rows, int32_t rank)
{
    ((int64_t *)rows->ghost_rows)[0] += rank == 1 ? ROWS : 0;
}

static void disorder_starts(shingle_rank_rows *rows, int32_t rank)
{
    ((int32_t *)rows->own.row_start)[5] *= rank != 2;
}

static const struct {
    void (*spoil)(shingle_rank_rows *rows, int32_t rank);
    const char *options;
    shingle_error error;
    const char *words;
} mistakes[] = {{lose_values, "", SHINGLE_ERROR_MISUSE, "NULL on rank 1"},
                {lose_a_ghost, "", SHINGLE_ERROR_STRUCTURE, "column outside"},
                {misplace_a_ghost, "", SHINGLE_ERROR_STRUCTURE, "ghost_rows[0]"},
                {disorder_starts, "", SHINGLE_ERROR_STRUCTURE, "starts of rank 2"},
                {NULL, "strategy=direct", SHINGLE_ERROR_OPTION, "on one rank"},
                {NULL, "workers=2", SHINGLE_ERROR_OPTION, "on one rank"},
                {NULL, "block-size=3", SHINGLE_ERROR_OPTION, "does not divide"},
                {NULL, "null-space=constant", SHINGLE_ERROR_OPTION, "is not zero (row 1)"},
                {NULL, "memory-limit=100K", SHINGLE_ERROR_MEMORY, "memory-limit"}};

START_TEST(bad_arrays_and_options_are_refused_on_every_rank)
{
    test_matrix a = laplacian_matrix(SIDE);
    distributed *d = distribute(RANKS, ROWS, 1, mistakes[_i].options);
    d->spoil = mistakes[_i].spoil;
    require_refusal(d, distributed_set_up(d, &a, false), mistakes[_i].error, mistakes[_i].words);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(vectors_must_be_given_on_every_rank)
{
    test_matrix a = laplacian_matrix(SIDE);
    distributed *d = distribute(RANKS, ROWS, 1, "");
    double *ones = constant_vector(ROWS, 1.0);
    ck_assert_int_eq(shingle_set_near_null(d->solver[0], d->first[1], 1, ones), SHINGLE_OK);
    require_refusal(d, distributed_set_up(d, &a, false), SHINGLE_ERROR_STRUCTURE, "near-null: rank 1");
    free(ones);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(a_refused_application_leaves_the_preconditioner_in_force)
{
    test_matrix a = laplacian_matrix(SIDE);
    distributed *d = distribute(RANKS, ROWS, 1, "");
    double r[ROWS] = {0}, z[ROWS];
    const int32_t steps = set_up_and_solve(d, &a);
    require_refusal(d, shingle_solve(d->solver[0], r, z), SHINGLE_ERROR_MISUSE, "distributed");
    r[ROWS - 1] = NAN;
    require_refusal(d, distributed_apply(d, r, z), SHINGLE_ERROR_NOT_FINITE, "NaN on rank 2");
    r[ROWS - 1] = 0.0;
    ck_assert_int_eq(shingle_set_lost_ranks(d->solver[1], RANKS), SHINGLE_OK);
    require_refusal(d, distributed_apply(d, r, z), SHINGLE_ERROR_OPTION, "one must survive");
    ck_assert_int_eq(shingle_set_lost_ranks(d->solver[1], 0), SHINGLE_OK);
    ck_assert_int_eq(steps_to_solve(d, &a), steps);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

static shingle_error live_through(distributed *d, const test_matrix *a, const double *r, double *z)
{
    shingle_error error = distributed_set_up(d, a, false);
    error = error == SHINGLE_OK ? distributed_set_up(d, a, true) : error;
    return error == SHINGLE_OK ? distributed_apply(d, r, z) : error;
}

/* On rank 0, which holds the last level, for a scalar matrix that is singular and scattered; and on rank 1
 * for one with nodes. */
START_TEST(each_allocation_may_be_refused_on_one_rank)
{
    test_matrix ordered = laplacian_matrix(36);
    make_floating(&ordered);
    test_matrix a = _i == 0 ? scattered(&ordered, 1) : laplacian_matrix(42);
    distributed *d = distribute(2, a.rows, 1, _i == 0 ? "fault-rate=0.1" : "fault-rate=0.1 block-size=2");
    double *r = random_vector(a.rows, 1), *z = constant_vector(a.rows, 0.0);
    atomic_llong *countdown = &d->solver[_i]->account.refuse_in;
    int32_t refused = 0;
    for (;; refused++) {
        atomic_store(countdown, refused + 1);
        const shingle_error error = live_through(d, &a, r, z);
        if (atomic_load(countdown) > 0)
            break;
        ck_assert_msg(error == SHINGLE_ERROR_MEMORY, "request %d: %s", refused + 1,
                      shingle_error_name(error));
    }
    atomic_store(countdown, 0);
    ck_assert_int_gt(refused, 500);
    ck_assert_int_le(steps_to_solve(d, &a), 20);
    free(r);
    free(z);
    distributed_free(d);
    matrix_free(&a);
    matrix_free(&ordered);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_bad_entry_is_named_by_its_place_in_the_whole_matrix, 0,
                        sizeof entries / sizeof *entries);
    tcase_add_loop_test(tests, bad_arrays_and_options_are_refused_on_every_rank, 0,
                        sizeof mistakes / sizeof *mistakes);
    tcase_add_test(tests, vectors_must_be_given_on_every_rank);
    tcase_add_test(tests, a_refused_application_leaves_the_preconditioner_in_force);
    tcase_add_loop_test(tests, each_allocation_may_be_refused_on_one_rank, 0, 2);
}
