/* The preconditioner for a distributed matrix, on ranks that are threads. */
#include "api/solver.h"
#include "ranks/dealt_out.h"
#include "support/structures.h"
#include "support/suite.h"

#include <stdio.h>

coarsening pair_coarsening(void);

static double figure(const distributed *d, const char *key)
{
    return shingle_report_number(d->solver[0], key);
}

static int32_t steps_on_ranks(int32_t ranks, const test_matrix *a, const char *options)
{
    distributed *d = distribute(ranks, a->rows, 1, options);
    const int32_t steps = set_up_and_solve(d, a);
    distributed_free(d);
    return steps;
}

static int32_t steps_on_one_machine(const test_matrix *a, const char *options)
{
    double *solution = random_vector(a->rows, 7), *b = matrix_times(a, solution);
    shingle_solver *solver = solver_for(a, options);
    free(solve_rightly(solver, a, b, 1e-8));
    const int32_t steps = (int32_t)shingle_report_number(solver, "steps");
    shingle_destroy(solver);
    free(solution);
    free(b);
    return steps;
}

static const struct {
    const char *name;
    int32_t cells;
    const char *options;
} models[] = {{"lognormal2d", 160, "cycle=restricted"},
              {"lognormal2d", 160, "cycle=symmetric strategy=multilevel"},
              {"jumps2d", 128, "cycle=restricted"},
              {"aniso2d", 128, "cycle=restricted"},
              {"poisson3d", 32, "cycle=symmetric strategy=multilevel precision=double"}};

START_TEST(steps_do_not_grow_with_the_ranks)
{
    test_matrix a = model_matrix(models[_i].name, models[_i].cells);
    const int32_t alone = steps_on_one_machine(&a, models[_i].options);
    for (int32_t ranks = 1; ranks <= 7; ranks += 3)
        ck_assert_int_le(steps_on_ranks(ranks, &a, models[_i].options), alone + alone / 3 + 1);
    matrix_free(&a);
}
END_TEST

/* It knows nothing of ranks. The second of them has no rows, and in the last case the others' are scattered.
 */
START_TEST(a_second_coarsening_builds_the_levels_across_ranks)
{
    static const char *const options[] = {"", "cycle=symmetric", "fault-rate=0.1", ""};
    test_matrix ordered = laplacian_matrix(80), mixed = scattered(&ordered, 1);
    const test_matrix *a = _i == 3 ? &mixed : &ordered;
    distributed *d = distribute(4, a->rows, 1, options[_i]);
    d->first[2] = d->first[1];
    for (int32_t p = 0; p < 4; p++)
        d->solver[p]->hints.coarsening = pair_coarsening();
    const int32_t steps = set_up_and_solve(d, a);
    ck_assert_double_eq(figure(d, "levels"), 4); /* 6400 unknowns are halved until at most 1000 are left */
    ck_assert_int_lt(2 * steps, steps_on_ranks(4, a, "levels=1"));
    ck_assert_int_eq(distributed_set_up(d, a, true), SHINGLE_OK);
    ck_assert_int_eq(steps_to_solve(d, a), steps);
    distributed_free(d);
    matrix_free(&mixed);
    matrix_free(&ordered);
}
END_TEST

START_TEST(a_handle_may_go_back_to_one_machine)
{
    test_matrix a = laplacian_matrix(40);
    double *b = random_vector(a.rows, 1);
    distributed *d = distribute(2, a.rows, 1, "");
    const int32_t steps = set_up_and_solve(d, &a);
    ck_assert_int_eq(shingle_setup(d->solver[0], a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    free(solve_rightly(d->solver[0], &a, b, 1e-8));
    ck_assert_int_eq(shingle_refresh_distributed(d->solver[0], NULL), SHINGLE_ERROR_MISUSE);
    ck_assert_int_eq(set_up_and_solve(d, &a), steps);
    free(b);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(the_symmetric_cycle_is_symmetric_across_ranks)
{
    test_matrix ordered = _i == 0 ? model_matrix("lognormal2d", 128) : model_matrix("elasticity3d", 25);
    test_matrix a = scattered(&ordered, _i == 0 ? 1 : 3);
    distributed *d = distribute(3, a.rows, 1, "cycle=symmetric precision=double");
    double *u = random_vector(a.rows, 1), *v = random_vector(a.rows, 2);
    double *mu = constant_vector(a.rows, 0.0), *mv = constant_vector(a.rows, 0.0);
    ck_assert_int_eq(distributed_set_up(d, &a, false), SHINGLE_OK);
    ck_assert_int_eq(distributed_apply(d, u, mu), SHINGLE_OK);
    ck_assert_int_eq(distributed_apply(d, v, mv), SHINGLE_OK);
    const double size = sqrt(dot_product(a.rows, u, mu) * dot_product(a.rows, v, mv));
    ck_assert_double_lt(fabs(dot_product(a.rows, v, mu) - dot_product(a.rows, u, mv)), 1e-11 * size);
    double *const vectors[] = {u, v, mu, mv};
    for (int32_t k = 0; k < 4; k++)
        free(vectors[k]);
    distributed_free(d);
    matrix_free(&a);
    matrix_free(&ordered);
}
END_TEST

/* With one level and one subdomain on each rank, only overlap lets a residual reach the next rank. */
START_TEST(overlap_reaches_as_far_into_the_next_rank_as_asked)
{
    enum { ROWS = 2000, LAST = ROWS / 2 - 1 };
    char options[64];
    (void)snprintf(options, sizeof options, "levels=1 subdomains=1 overlap=%d", _i);
    test_matrix a = tridiagonal_matrix(ROWS);
    distributed *d = distribute(2, ROWS, 1, options);
    ck_assert_int_eq(distributed_set_up(d, &a, false), SHINGLE_OK);
    for (int32_t depth = 0; depth <= _i; depth++) {
        double r[ROWS] = {0}, z[ROWS];
        r[LAST - depth] = 1.0;
        ck_assert_int_eq(distributed_apply(d, r, z), SHINGLE_OK);
        ck_assert((z[LAST + 1] > 0.0) == (depth < _i));
    }
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

/* Stiff squares of 6 x 6 nodes, staggered so that every border between ranks cuts some. */
START_TEST(inclusions_may_lie_across_ranks)
{
    enum { SIDE = 200, SIZE = 6, PERIOD = 8 };
    test_matrix a = laplacian_matrix(SIDE);
    bool *stiff = calloc((size_t)a.rows, sizeof *stiff);
    for (int32_t i = 0; i < a.rows; i++)
        stiff[i] = i % SIDE % PERIOD < SIZE && (i / SIDE + i % SIDE / PERIOD) % PERIOD < SIZE;
    for (int32_t i = 0; i < a.rows; i++) {
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++) {
            if (a.column[k] != i && stiff[i] && stiff[a.column[k]]) {
                a.value[k] -= 1e5;
                *matrix_entry_at(&a, i, i) += 1e5;
            }
        }
    }
    ck_assert_int_le(steps_on_ranks(7, &a, ""), steps_on_ranks(7, &a, "cycle=symmetric") + 1);
    free(stiff);
    matrix_free(&a);
}
END_TEST

/* M A has its eigenvalues in (0, 1] only if every level is damped enough. Otherwise this iteration, whose
 * limit is the eigenvector of I - M A with the largest eigenvalue, raises the energy. */
START_TEST(the_symmetric_cycle_reduces_every_error)
{
    test_matrix a = plate_matrix(60);
    distributed *d = distribute(4, a.rows, 1, "cycle=symmetric");
    double *error = random_vector(a.rows, 1), *z = constant_vector(a.rows, 0.0);
    double before = INFINITY;
    ck_assert_int_eq(distributed_set_up(d, &a, false), SHINGLE_OK);
    for (int32_t step = 0; step < 60; step++) {
        double *r = matrix_times(&a, error);
        ck_assert_double_lt(dot_product(a.rows, error, r), before);
        before = dot_product(a.rows, error, r);
        ck_assert_int_eq(distributed_apply(d, r, z), SHINGLE_OK);
        for (int32_t i = 0; i < a.rows; i++)
            error[i] -= z[i];
        free(r);
    }
    free(error);
    free(z);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(a_scattered_numbering_is_dealt_out_anew)
{
    test_matrix ordered = model_matrix("poisson3d", 28), a = scattered(&ordered, 1);
    distributed *d = distribute(5, a.rows, 1, "");
    ck_assert_int_le(set_up_and_solve(d, &a), steps_on_one_machine(&ordered, "") + 4);
    ck_assert(has_decided(d->solver[4], "redistributed"));
    ck_assert_int_eq(distributed_set_up(d, &ordered, false), SHINGLE_OK);
    ck_assert(!has_decided(d->solver[4], "redistributed"));
    distributed_free(d);
    matrix_free(&a);
    matrix_free(&ordered);
}
END_TEST

static double *rigid_motions(const shingle_problem_data *body)
{
    double *modes = constant_vector(6 * body->rows, 0.0);
    for (int64_t node = 0; node < body->nodes; node++) {
        for (int64_t axis = 0; axis < 3; axis++) {
            const int64_t next = (axis + 1) % 3;
            modes[axis * body->rows + 3 * node + axis] = 1.0;
            modes[(3 + axis) * body->rows + 3 * node + axis] = -body->coordinates[next * body->nodes + node];
            modes[(3 + axis) * body->rows + 3 * node + next] = body->coordinates[axis * body->nodes + node];
        }
    }
    return modes;
}

/* The ranges that are given no coordinates cut through nodes. */
START_TEST(rotations_come_from_coordinates_or_near_null_vectors)
{
    shingle_problem *problem = NULL;
    ck_assert_int_eq(shingle_problem_model("elasticity3d", 40, &problem, NULL), SHINGLE_OK);
    const shingle_problem_data *body = shingle_problem_view(problem);
    test_matrix a = model_matrix("elasticity3d", 40);
    double *modes = rigid_motions(body);
    distributed *bare = distribute(4, a.rows, 3, ""), *placed = distribute(4, a.rows, 3, ""),
                *told = distribute(4, a.rows, 3, "block-size=3");
    bare->first[1]++;
    told->first[2]--;
    distribute_vectors(placed, shingle_set_coordinates, 3, 3, body->coordinates);
    distribute_vectors(told, shingle_set_near_null, 1, 6, modes);
    const int32_t without = set_up_and_solve(bare, &a), with = set_up_and_solve(placed, &a);
    ck_assert_double_eq(figure(bare, "block_size"), 3);
    ck_assert_int_le(with, 15);
    ck_assert_int_lt(with + 4, without);
    ck_assert_int_le(set_up_and_solve(told, &a), with + 1);
    distributed_free(bare);
    distributed_free(placed);
    distributed_free(told);
    free(modes);
    matrix_free(&a);
    shingle_problem_destroy(problem);
}
END_TEST

START_TEST(ranks_may_have_few_rows_or_none)
{
    static const int32_t sides[] = {1, 2, 9, 40, 100};
    test_matrix a = laplacian_matrix(sides[_i]);
    distributed *d = distribute(6, a.rows, 1, "");
    const int32_t first[] = {0, 0, 1, (a.rows + 1) / 2, (a.rows + 1) / 2, a.rows, a.rows};
    memcpy(d->first, first, sizeof first);
    ck_assert_int_le(set_up_and_solve(d, &a), 10);
    ck_assert_int_eq(distributed_set_up(d, &a, true), SHINGLE_OK);
    ck_assert_int_le(steps_to_solve(d, &a), 10);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

static void scale_rows(test_matrix *a, int32_t first, int32_t end, double diagonal, double others)
{
    for (int32_t i = first; i < end; i++)
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            a->value[k] *= a->column[k] == i ? diagonal : others;
}

START_TEST(matrices_without_a_good_coarse_space_or_partition_are_solved)
{
    test_matrix a = _i < 2 ? laplacian_matrix(70) : random_graph_matrix(5000, 3, 5000, _i == 3, 1);
    if (_i < 2) /* on all the ranks, or on the first two */
        scale_rows(&a, 0, a.rows / (1 + _i), 100.0, 1.0);
    distributed *d = distribute(4, a.rows, 1, "");
    const int32_t steps = set_up_and_solve(d, &a);
    ck_assert_int_le(steps, 15);
    ck_assert_int_eq(distributed_set_up(d, &a, true), SHINGLE_OK);
    ck_assert_int_eq(steps_to_solve(d, &a), steps);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(the_sign_and_the_size_of_the_matrix_do_not_matter)
{
    static const double factors[] = {-1.0, 0x1p-200, -0x1p200};
    test_matrix a = laplacian_matrix(70);
    const int32_t usual = steps_on_ranks(3, &a, "");
    scale_rows(&a, 0, a.rows, factors[_i], factors[_i]);
    ck_assert_int_eq(steps_on_ranks(3, &a, ""), usual);
    matrix_free(&a);
}
END_TEST

/* As a stationary iteration, since the matrix is not symmetric. */
START_TEST(rows_that_impose_a_value_may_keep_their_columns)
{
    test_matrix a = laplacian_matrix(70);
    scale_rows(&a, a.rows / 2 - 100, a.rows / 2 + 30, _i == 0 ? 1.0 : -1.0, 0.0);
    distributed *d = distribute(2, a.rows, 1, "");
    double *b = random_vector(a.rows, 1), *x = constant_vector(a.rows, 0.0),
           *z = constant_vector(a.rows, 0.0);
    ck_assert_int_eq(distributed_set_up(d, &a, false), SHINGLE_OK);
    for (int32_t step = 0; step < 15; step++) {
        double *r = matrix_times(&a, x);
        for (int32_t i = 0; i < a.rows; i++)
            r[i] = b[i] - r[i];
        ck_assert_int_eq(distributed_apply(d, r, z), SHINGLE_OK);
        for (int32_t i = 0; i < a.rows; i++)
            x[i] += z[i];
        free(r);
    }
    ck_assert_double_lt(relative_residual(&a, b, x), 1e-8);
    free(b);
    free(x);
    free(z);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

/* Two floating halves: declared, not declared, and not declared beside one that is held. */
START_TEST(singular_matrices_take_no_more_steps)
{
    enum { SIDE = 120, HALF = SIDE * SIDE / 2 };
    test_matrix a = laplacian_matrix(SIDE);
    const int32_t definite = steps_on_ranks(3, &a, "");
    for (int32_t i = HALF - SIDE; i < HALF; i++)
        *matrix_entry_at(&a, i, i + SIDE) = *matrix_entry_at(&a, i + SIDE, i) = 0.0;
    make_floating(&a);
    *matrix_entry_at(&a, 0, 0) += _i == 2;
    double *basis = constant_vector(2 * a.rows, 1.0), *r = random_vector(a.rows, 1),
           *z = constant_vector(a.rows, 0.0);
    memset(basis, 0, HALF * sizeof *basis);
    distributed *d = distribute(3, a.rows, 1, "");
    if (_i == 0)
        distribute_vectors(d, shingle_set_null_space, 1, 2, basis);
    ck_assert_int_le(set_up_and_solve(d, &a), definite + 3);
    ck_assert_double_eq(figure(d, "null_dimension"), 2 - _i);
    ck_assert_int_eq(distributed_apply(d, r, z), SHINGLE_OK);
    for (int32_t c = _i; c < 2; c++)
        ck_assert_double_lt(fabs(dot_product(a.rows, basis + c * a.rows, z)),
                            1e-10 * sqrt(dot_product(a.rows, z, z)));
    free(basis);
    free(r);
    free(z);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

/* Four times the matrix has exactly a quarter of the correction, on every level. */
START_TEST(a_refresh_follows_the_values_and_notices_a_new_pattern)
{
    test_matrix ordered = _i < 2 ? model_matrix("lognormal2d", 128) : model_matrix("elasticity3d", 25);
    test_matrix mixed = scattered(&ordered, _i < 2 ? 1 : 3);
    test_matrix *a = _i == 0 ? &ordered : &mixed, *other = _i == 0 ? &mixed : &ordered;
    distributed *d = distribute(3, a->rows, 1, "");
    double *r = random_vector(a->rows, 1), *before = constant_vector(a->rows, 0.0),
           *after = constant_vector(a->rows, 0.0);
    const int32_t steps = set_up_and_solve(d, a);
    ck_assert_int_eq(distributed_apply(d, r, before), SHINGLE_OK);
    for (int32_t refresh = 0; refresh < 2; refresh++) {
        scale_rows(a, 0, a->rows, 4.0, 4.0);
        ck_assert_int_eq(distributed_set_up(d, a, true), SHINGLE_OK);
        ck_assert_int_eq(distributed_apply(d, r, after), SHINGLE_OK);
        for (int32_t i = 0; i < a->rows; i++)
            before[i] /= 4.0;
        ck_assert_double_eq(largest_difference(a->rows, before, after), 0.0);
    }
    ck_assert_int_eq(distributed_set_up(d, other, true), SHINGLE_OK);
    ck_assert_int_le(steps_to_solve(d, other), 2 * steps);
    free(r);
    free(before);
    free(after);
    distributed_free(d);
    matrix_free(&mixed);
    matrix_free(&ordered);
}
END_TEST

static double discarded_share(const distributed *d)
{
    double attempted = 0.0, discarded = 0.0;
    for (int32_t p = 0; p < d->place.count; p++) {
        attempted += shingle_report_number(d->solver[p], "solves_attempted");
        discarded += shingle_report_number(d->solver[p], "solves_discarded");
    }
    return discarded / attempted;
}

START_TEST(lost_solves_or_a_lost_rank_at_most_double_the_steps)
{
    test_matrix a = _i < 2 ? model_matrix("lognormal2d", 200) : model_matrix("poisson3d", 33);
    const bool whole_rank = _i % 2 == 1;
    distributed *d = distribute(8, a.rows, 1, "");
    const int32_t usual = set_up_and_solve(d, &a);
    for (int32_t p = 0; p < 8; p++) {
        set_options(d->solver[p], whole_rank ? "seed=1" : "fault-rate=0.2");
        ck_assert_int_eq(shingle_set_lost_ranks(d->solver[p], whole_rank), SHINGLE_OK);
    }
    ck_assert_int_le(steps_to_solve(d, &a), 2 * usual);
    ck_assert_double_eq_tol(discarded_share(d), whole_rank ? 1.0 / 8.0 : 0.2, 0.02);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(exactly_the_lost_ranks_give_no_correction)
{
    enum { RANKS = 5, LOST = 2 };
    test_matrix a = laplacian_matrix(70);
    distributed *d = distribute(RANKS, a.rows, 1, "levels=1");
    double *r = constant_vector(a.rows, 1.0), *z = constant_vector(a.rows, 0.0);
    bool ever_lost[RANKS] = {false};
    for (int32_t p = 0; p < RANKS; p++)
        ck_assert_int_eq(shingle_set_lost_ranks(d->solver[p], LOST), SHINGLE_OK);
    ck_assert_int_eq(distributed_set_up(d, &a, false), SHINGLE_OK);
    for (int32_t step = 0; step < 30; step++) {
        int32_t silent = 0;
        ck_assert_int_eq(distributed_apply(d, r, z), SHINGLE_OK);
        for (int32_t p = 0; p < RANKS; p++) {
            const bool lost =
                dot_product(d->first[p + 1] - d->first[p], z + d->first[p], z + d->first[p]) == 0.0;
            silent += lost;
            ever_lost[p] |= lost;
        }
        ck_assert_int_eq(silent, LOST);
    }
    ck_assert_ptr_null(memchr(ever_lost, false, sizeof ever_lost));
    free(r);
    free(z);
    distributed_free(d);
    matrix_free(&a);
}
END_TEST

START_TEST(a_ranks_threads_change_no_bit)
{
    test_matrix a = model_matrix("lognormal2d", 200);
    double *r = random_vector(a.rows, 1), *z[2];
    for (int32_t k = 0; k < 2; k++) {
        distributed *d = distribute(2, a.rows, 1, k == 0 ? "fault-rate=0.1" : "fault-rate=0.1 threads=3");
        z[k] = constant_vector(a.rows, 0.0);
        ck_assert_int_eq(distributed_set_up(d, &a, false), SHINGLE_OK);
        ck_assert_int_eq(distributed_apply(d, r, z[k]), SHINGLE_OK);
        distributed_free(d);
    }
    ck_assert_double_eq(largest_difference(a.rows, z[0], z[1]), 0.0);
    free(r);
    free(z[0]);
    free(z[1]);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, steps_do_not_grow_with_the_ranks, 0, sizeof models / sizeof *models);
    tcase_add_loop_test(tests, a_second_coarsening_builds_the_levels_across_ranks, 0, 4);
    tcase_add_test(tests, a_handle_may_go_back_to_one_machine);
    tcase_add_loop_test(tests, the_symmetric_cycle_is_symmetric_across_ranks, 0, 2);
    tcase_add_loop_test(tests, overlap_reaches_as_far_into_the_next_rank_as_asked, 0, 4);
    tcase_add_test(tests, inclusions_may_lie_across_ranks);
    tcase_add_test(tests, the_symmetric_cycle_reduces_every_error);
    tcase_add_test(tests, a_scattered_numbering_is_dealt_out_anew);
    tcase_add_test(tests, rotations_come_from_coordinates_or_near_null_vectors);
    tcase_add_loop_test(tests, ranks_may_have_few_rows_or_none, 0, 5);
    tcase_add_loop_test(tests, matrices_without_a_good_coarse_space_or_partition_are_solved, 0, 4);
    tcase_add_loop_test(tests, the_sign_and_the_size_of_the_matrix_do_not_matter, 0, 3);
    tcase_add_loop_test(tests, rows_that_impose_a_value_may_keep_their_columns, 0, 2);
    tcase_add_loop_test(tests, singular_matrices_take_no_more_steps, 0, 3);
    tcase_add_loop_test(tests, a_refresh_follows_the_values_and_notices_a_new_pattern, 0, 3);
    tcase_add_loop_test(tests, lost_solves_or_a_lost_rank_at_most_double_the_steps, 0, 4);
    tcase_add_test(tests, exactly_the_lost_ranks_give_no_correction);
    tcase_add_test(tests, a_ranks_threads_change_no_bit);
}
