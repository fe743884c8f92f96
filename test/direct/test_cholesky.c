#include "direct/trial.h"

/* Column c is A times a random vector of its own. */
static void solve_blocks(void *context)
{
    trial *t = context;
    const int32_t n = t->a.rows;
    solve(t);
    double *b = ARENA_NEW(fixture, double, (int64_t)n *BUNDLE_COLUMNS);
    double *x = ARENA_NEW(fixture, double, (int64_t)n *BUNDLE_COLUMNS);
    for (int32_t c = 0; c < BUNDLE_COLUMNS; c++) {
        for (int32_t i = 0; i < n; i++)
            x[i] = random_uniform(c, i) - 0.5;
        for (int32_t i = 0; i < n; i++)
            b[c * n + i] = row_times(&t->a, i, x);
    }
    const int32_t counts[] = {1, BUNDLE_COLUMNS};
    for (size_t k = 0; k < sizeof counts / sizeof *counts; k++) {
        const int32_t columns = counts[k];
        for (int32_t e = 0; e < n * columns; e++)
            x[e] = b[e % columns * n + e / columns];
        solve_block(t, columns, x);
        for (int32_t c = 0; c < columns; c++) {
            t->b = b + (int64_t)c * n;
            for (int32_t i = 0; i < n; i++)
                t->x[i] = x[i * columns + c];
            assert_solved(t);
        }
    }
}

static void solve_on_every_instruction_set(csr a)
{
    trial *t = new_trial(a);
    for (t->instructions = KERNEL_PORTABLE; t->instructions <= KERNEL_AVX512; t->instructions++)
        if (kernels_for(t->instructions))
            (void)run(t, 2, solve_blocks);
}

START_TEST(solves_dense_matrices_around_every_block_size)
{
    const int32_t sizes[] = {1, 2, 3, 4, 5, 7, 8, 9, 31, 49, 127, 128, 129, 257, 769, 901};
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        solve_on_every_instruction_set(dense(sizes[k]));
}
END_TEST

START_TEST(accepts_a_matrix_without_rows)
{
    ck_assert_int_eq(run(new_trial(dense(0)), 2, solve)->verdict, CHOLESKY_DEFINITE);
}
END_TEST

START_TEST(solves_random_patterns)
{
    for (int32_t seed = 0; seed < 150; seed++) {
        const int32_t n = 1 + random_below(1, seed, 400);
        assert_solves(random_matrix(seed, n, random_below(2, seed, 6 * n), 0));
    }
}
END_TEST

START_TEST(zeros_without_a_mirror_do_no_harm)
{
    for (int32_t seed = 0; seed < 100; seed++) {
        const int32_t n = 2 + random_below(3, seed, 200);
        assert_solves(random_matrix(seed, n, random_below(4, seed, 3 * n), 1 + random_below(5, seed, n)));
    }
}
END_TEST

static void solve_with_little_fill(void *context)
{
    trial *t = context;
    solve(t);
    ck_assert_int_le(cholesky_predict(t->factor).entries, 12 * (int64_t)t->a.rows);
}

/* At this size, quadratic time would run into the timeout and recursion out of stack. */
START_TEST(diagonals_blocks_chains_and_arrows_cost_as_their_entries)
{
    enum { ROWS = 500000 };
    const int32_t lengths[] = {1, 5, ROWS};
    assert_solved(run(new_trial(chains(ROWS, lengths[_i / 2], _i % 2)), 2, solve_with_little_fill));
}
END_TEST

static csr sample(int32_t kind)
{
    if (kind == 0)
        return grid(20, 20, 100.0, 0.01);
    if (kind == 1)
        return truss(180, 120, 1e-3); /* large enough to be dissected */
    return kind == 2 ? random_matrix(1, 2500, 15000, 10) : chains(30000, 7, true);
}

START_TEST(gives_the_same_bits_on_1_2_and_7_threads)
{
    const csr a = sample(_i);
    const trial *serial = run(new_trial(a), 1, solve);
    assert_solved(serial);
    assert_same_bits(serial, run(new_trial(a), 2, solve));
    assert_same_bits(serial, run(new_trial(a), 7, solve));
}
END_TEST

START_TEST(solves_blocks_of_vectors_on_every_instruction_set)
{
    solve_on_every_instruction_set(sample(_i));
}
END_TEST

enum { SHARERS = 6 };

typedef struct sharing {
    const trial *owner;
    double *x[SHARERS];
} sharing;

static void solve_as_sharer(void *context, int32_t item)
{
    const sharing *job = context;
    solve_block(job->owner, 1, job->x[item]);
}

static void share_one_factor(void *context)
{
    trial *t = context;
    solve(t);
    const size_t bytes = t->a.rows * sizeof *t->x;
    sharing job = {t, {NULL}};
    for (int32_t k = 0; k < SHARERS; k++)
        job.x[k] = memcpy(ARENA_NEW(fixture, double, t->a.rows), t->b, bytes);
    team_for(t->team, SHARERS, solve_as_sharer, &job);
    for (int32_t k = 0; k < SHARERS; k++)
        ck_assert_int_eq(memcmp(job.x[k], t->x, bytes), 0);
}

START_TEST(solves_with_one_factor_may_overlap)
{
    assert_solved(run(new_trial(sample(0)), SHARERS, share_one_factor));
}
END_TEST

static trial *subdomains[CAPACITY];

static void solve_subdomain(void *context, int32_t item)
{
    const trial *whole = context;
    trial *t = subdomains[item];
    t->team = whole->team;
    t->keep = whole->keep;
    t->scratch = whole->scratch;
    solve(t);
}

static void solve_subdomains(void *context)
{
    trial *whole = context;
    solve(whole);
    team_for(whole->team, CAPACITY, solve_subdomain, whole);
}

START_TEST(gives_the_same_bits_inside_many_tasks)
{
    const csr a = grid(9, 9, 10.0, 0.1);
    for (int32_t k = 0; k < CAPACITY; k++)
        subdomains[k] = new_trial(a);
    const trial *whole = run(new_trial(a), CAPACITY, solve_subdomains);
    assert_solved(whole);
    for (int32_t k = 0; k < CAPACITY; k++)
        assert_same_bits(whole, subdomains[k]);
}
END_TEST

static void refactor(void *context)
{
    trial *t = context;
    solve(t);
    const arena_mark before = arena_save(t->keep);
    for (int32_t round = 0; round < 5; round++) {
        t->a = scaled(t->a, 3.0, 2.0);
        t->b = consistent_rhs(&t->a);
        for (int64_t k = 0; k < cholesky_predict(t->factor).entries; k++)
            cholesky_values(t->factor)[k] = NAN;
        factor_and_solve(t);
        assert_solved(t);
    }
    const arena_mark after = arena_save(t->keep);
    ck_assert(after.chunk == before.chunk && after.used == before.used);
    ck_assert_ptr_null(arena_save(t->scratch).chunk);
}

START_TEST(factoring_again_overwrites_every_value_and_keeps_no_more_memory)
{
    (void)run(new_trial(grid(14, 14, 10.0, 0.1)), 2, refactor);
}
END_TEST

static void check_prediction(void *context)
{
    trial *t = context;
    analyse(t);
    const cholesky_cost cost = cholesky_predict(t->factor);
    arena_release(t->scratch);
    const size_t before = t->account.used;
    t->account.peak = before;
    factor_and_solve(t);
    ck_assert_int_le(t->account.peak - before, cost.bytes);
    ck_assert_int_ge(t->account.peak - before, cost.bytes / 2);
}

START_TEST(predicts_the_memory_of_a_factorisation)
{
    (void)run(new_trial(sample(_i)), 2, check_prediction);
}
END_TEST

static void analyse_enormous(void *context)
{
    trial *t = context;
    analyse(t);
    ck_assert_ptr_nonnull(t->factor);
    ck_assert_int_gt(cholesky_predict(t->factor).entries, INT32_MAX);
}

START_TEST(analyses_an_enormous_factor_in_little_memory)
{
    trial *t = new_trial(random_matrix(1, 200000, 800000, 0));
    t->account.limit = 32 * (size_t)csr_entries(&t->a);
    (void)run(t, 1, analyse_enormous);
}
END_TEST

static int64_t refused_request;

/* A factorisation that ran out of memory may be tried again. */
static void solve_with_refusal(void *context)
{
    trial *t = context;
    t->account.refuse_in = refused_request;
    solve(t);
    const bool refused = t->account.refuse_in <= 0;
    ck_assert_int_eq(t->verdict, refused ? CHOLESKY_NO_MEMORY : CHOLESKY_SINGULAR);
    ck_assert_ptr_null(arena_save(t->scratch).chunk);
    if (refused && t->factor) {
        factor_and_solve(t);
        ck_assert_int_eq(t->verdict, CHOLESKY_SINGULAR);
        ck_assert_double_le(residual(t), 1e-6);
    }
}

/* The matrix reaches every allocation: it has a zero without a mirror, and a doubtful pivot. */
START_TEST(every_allocation_can_fail)
{
    enum { ROWS = 20000 };
    assembly m = begin_matrix(ROWS, 5 * ROWS);
    for (int32_t i = 1; i < ROWS; i++)
        add_spring(&m, i, (i - 1) / 2, 1.0);
    add_identity(&m, -1e-11);
    add(&m, 5, 700, 0.0);
    trial *t = new_trial(finish_matrix(m));
    for (refused_request = 1; t->account.refuse_in <= 0; refused_request++) {
        (void)run(t, 1 + _i, solve_with_refusal);
        ck_assert_uint_eq(t->account.used, 0);
    }
    ck_assert_int_gt(refused_request, 30);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_test(tests, solves_dense_matrices_around_every_block_size);
    tcase_add_test(tests, accepts_a_matrix_without_rows);
    tcase_add_test(tests, solves_random_patterns);
    tcase_add_test(tests, zeros_without_a_mirror_do_no_harm);
    tcase_add_loop_test(tests, diagonals_blocks_chains_and_arrows_cost_as_their_entries, 0, 6);
    tcase_add_loop_test(tests, gives_the_same_bits_on_1_2_and_7_threads, 0, 4);
    tcase_add_loop_test(tests, solves_blocks_of_vectors_on_every_instruction_set, 0, 4);
    tcase_add_test(tests, solves_with_one_factor_may_overlap);
    tcase_add_test(tests, gives_the_same_bits_inside_many_tasks);
    tcase_add_test(tests, factoring_again_overwrites_every_value_and_keeps_no_more_memory);
    tcase_add_loop_test(tests, predicts_the_memory_of_a_factorisation, 0, 4);
    tcase_add_test(tests, analyses_an_enormous_factor_in_little_memory);
    tcase_add_loop_test(tests, every_allocation_can_fail, 0, 2);
}
