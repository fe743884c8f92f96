/* Random matrices, permutations, scalings, partitions and faults, against a dense solve. The loop index is
 * the seed. */
#include "runtime/random.h"
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_ROWS = 420, MOST_ENTRIES = 64 * MOST_ROWS };

typedef struct entry_list {
    int32_t count, row[MOST_ENTRIES], column[MOST_ENTRIES];
    double value[MOST_ENTRIES];
} entry_list;

/* A small diagonal plus terms v v^T of up to four entries each: of any signs, or differences as in diffusion.
 */
static void add_terms(uint64_t key, int32_t rows, entry_list *list)
{
    const bool diffusion = random_below(key, 0, 2) == 0;
    const int32_t reach = 1 + random_below(key, 1, random_below(key, 2, 2) ? 6 : rows);
    const double contrast = pow(10.0, random_below(key, 3, 4));
    for (int32_t t = 0; t < 3 * rows; t++) {
        const uint64_t term = random_key(key, 100 + t);
        const int32_t size = t < rows ? 1 : diffusion ? 2 : 2 + random_below(term, 0, 3);
        const double weight = t < rows ? 0.01 : pow(contrast, random_uniform(term, 1));
        for (int32_t k = 0; k < size * size; k++) {
            const int32_t ends[2] = {k / size, k % size};
            double product = weight;
            for (int side = 0; side < 2; side++) {
                product *= diffusion || size == 1 ? 1 - 2 * ends[side]
                                                  : 2.0 * random_uniform(term, 10 + ends[side]) - 1.0;
                (side ? list->column : list->row)[list->count] =
                    (t + ends[side] * (1 + random_below(term, 2, reach))) % rows;
            }
            list->value[list->count++] = product;
        }
    }
}

static test_matrix random_system(uint64_t key, int32_t rows, double *scale)
{
    static entry_list list;
    int32_t place[MOST_ROWS];
    const double decades = 3.0 * random_below(key, 4, 3);
    const bool shuffled = random_below(key, 5, 2) == 0;
    list.count = 0;
    add_terms(key, rows, &list);
    for (int32_t i = 0; i < rows; i++) {
        const int32_t other = shuffled ? random_below(key, 5000 + i, i + 1) : i;
        place[i] = i;
        place[i] = place[other];
        place[other] = i;
        scale[i] = pow(10.0, decades * (random_uniform(key, 6000 + i) - 0.5));
    }
    for (int32_t k = 0; k < list.count; k++) {
        list.row[k] = place[list.row[k]];
        list.column[k] = place[list.column[k]];
        list.value[k] *= scale[list.row[k]] * scale[list.column[k]];
    }
    return matrix_from_entries(rows, list.count, list.row, list.column, list.value);
}

static shingle_solver *random_solver(uint64_t key, int32_t rows)
{
    static const char *const SHAPES[] = {"",
                                         "strategy=multilevel",
                                         "overlap=0",
                                         "overlap=2",
                                         "levels=1",
                                         "cycle=additive",
                                         "precision=double strategy=multilevel",
                                         "kernel=portable strategy=multilevel"};
    static const char *const FAULTS[] = {"",
                                         "fault-rate=0.1",
                                         "fault-rate=0.3 fault-spread=0.2",
                                         "fault-rate=0.5 on-fault=retry",
                                         "weibull=0.5,18,1,3",
                                         "network=server-client fault-rate=0.2"};
    shingle_solver *solver = solver_with("tol=1e-11 poison=on");
    set_options(solver, SHAPES[random_below(key, 6, sizeof SHAPES / sizeof *SHAPES)]);
    set_options(solver, FAULTS[random_below(key, 7, sizeof FAULTS / sizeof *FAULTS)]);
    ck_assert_int_eq(shingle_set_number(solver, "seed", random_below(key, 8, 1000)), SHINGLE_OK);
    const int32_t parts = 1 + random_below(key, 9, rows < 40 ? rows : 40);
    int32_t label[MOST_ROWS];
    for (int32_t i = 0; i < rows; i++)
        label[i] = 1000 * random_below(key, 7000 + i / 5, parts);
    const int32_t way = random_below(key, 10, 4);
    if (way == 0)
        ck_assert_int_eq(shingle_set_partition(solver, rows, label), SHINGLE_OK);
    if (way == 1)
        ck_assert_int_eq(shingle_set_number(solver, "subdomains", parts), SHINGLE_OK);
    return solver;
}

START_TEST(any_system_under_any_setting_matches_the_dense_solution)
{
    const uint64_t key = random_key(0, _i);
    const int32_t rows = 2 + random_below(key, 11, MOST_ROWS - 1);
    double scale[MOST_ROWS];
    test_matrix a = random_system(key, rows, scale);
    double *reference = random_vector(rows, key);
    for (int32_t i = 0; i < rows; i++)
        reference[i] /= scale[i];
    double *b = matrix_times(&a, reference);
    shingle_solver *solver = random_solver(key, rows);
    ck_assert_int_eq(shingle_setup(solver, rows, a.start, a.column, a.value, 0), SHINGLE_OK);
    double *x = solve_rightly(solver, &a, b, 1.01e-11);
    double *exact = solve_densely(&a, b);
    for (int32_t i = 0; i < rows; i++)
        ck_assert_double_eq_tol(x[i] * scale[i], exact[i] * scale[i], 1e-5);
    free(exact);
    free(x);
    free(b);
    free(reference);
    shingle_destroy(solver);
    matrix_free(&a);
}
END_TEST

/* Diagonally dominant before it is scaled, and without duplicates, whose sums would be rounded. */
static test_matrix badly_scaled_triple(uint64_t key)
{
    int32_t row[9];
    int32_t column[9];
    double value[9];
    for (int32_t k = 0; k < 9; k++) {
        row[k] = k / 3;
        column[k] = k % 3;
        const double entry = row[k] == column[k] ? 2.0 : random_uniform(key, row[k] + column[k]);
        value[k] = entry * pow(1e16, random_uniform(key, 10 + row[k]) + random_uniform(key, 10 + column[k]));
    }
    return matrix_from_entries(3, 9, row, column, value);
}

/* The residual's rounding is that of one row, which may cancel to zero. */
START_TEST(a_residual_that_is_small_by_chance_is_no_convergence)
{
    shingle_solver *solver = solver_with(_i ? "checks=on" : "");
    int32_t converged = 0;
    for (int32_t seed = 0; seed < 300; seed++) {
        test_matrix a = badly_scaled_triple(random_key(1, seed));
        double *b = random_vector(a.rows, seed);
        double x[3];
        ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
        ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
        if (shingle_last_outcome(solver) == SHINGLE_CONVERGED) {
            ck_assert_double_le(relative_residual(&a, b, x), 1.1e-8);
            converged++;
        }
        free(b);
        matrix_free(&a);
    }
    ck_assert_int_gt(converged, 100);
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    const char *many = getenv("SHINGLE_PROPERTY_SEEDS");
    tcase_add_loop_test(tests, any_system_under_any_setting_matches_the_dense_solution, 0,
                        many ? (int)strtol(many, NULL, 10) : 200);
    tcase_add_loop_test(tests, a_residual_that_is_small_by_chance_is_no_convergence, 0, 2);
}
