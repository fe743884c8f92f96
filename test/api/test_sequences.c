/* After any sequence of calls a handle gives what a fresh one would, and its symmetric cycle is symmetric and
 * definite. The loop index seeds the sequence. SHINGLE_SEQUENCES in the environment raises their number. */
#include "runtime/random.h"
#include "support/networks.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_SEQUENCES = 36, CALLS = 16, TIED = 5, CG_STEPS = 30 };

static const char *const CHANGES[] = {
    "cycle=symmetric", "cycle=symmetric",     "cycle=auto",           "cycle=additive",   "cycle=restricted",
    "strategy=auto",   "strategy=multilevel", "strategy=direct",      "precision=double", "precision=auto",
    "checks=on",       "checks=off",          "reuse=preconditioner", "reuse=symbolic",   "fault-rate=0.1",
    "fault-rate=0",    "overlap=1",           "overlap=auto",         "threads=1",        "threads=3",
    "levels=2",        "expected-solves=20",  "method=fcg",           "method=auto"};

/* scale x (a weighted grid plus stiffness x C'C), where each row of C ties five nearby points. */
typedef struct recipe {
    int32_t side;
    uint64_t pattern, values;
    double contrast, stiffness, scale;
    enum { GROUNDED, FLOATING, IDENTITY_ROWS, BOUNDARY_KINDS } boundary;
} recipe;

typedef struct sequence {
    uint64_t key;
    int64_t draws;
    shingle_solver *solver;
    const char *changes[CALLS + 2];
    int32_t change_count;
    recipe made;
    test_matrix a; /* the last that the handle accepted */
} sequence;

static int32_t draw(sequence *run, int32_t bound)
{
    return random_below(run->key, run->draws++, bound);
}

typedef struct entries {
    int32_t count, *row, *column;
    double *value;
} entries;

/* Adds weight x c c' on these points. The first points of the grid may have identity rows instead. */
static void add_square(entries *list, int32_t fixed, double weight, int32_t count, const int32_t *point,
                       const double *c)
{
    for (int32_t k = 0; k < count * count; k++) {
        list->row[list->count] = point[k / count];
        list->column[list->count] = point[k % count];
        list->value[list->count++] = point[k / count] < fixed ? 0.0 : weight * (c[k / count] * c[k % count]);
    }
}

static int32_t fixed_rows(const recipe *made)
{
    return made->boundary == IDENTITY_ROWS ? made->side : 0;
}

static test_matrix matrix_of(const recipe *made)
{
    const int32_t side = made->side, rows = side * side, ties = rows / 5, fixed = fixed_rows(made);
    const size_t room = 9 * (size_t)rows + (size_t)ties * TIED * TIED;
    entries list = {0, calloc(room, sizeof(int32_t)), calloc(room, sizeof(int32_t)),
                    calloc(room, sizeof(double))};
    for (int32_t e = 0; e < 2 * rows; e++) {
        const int32_t i = e / 2, j = i + (e % 2 ? side : 1);
        const double weight = made->scale * pow(made->contrast, random_uniform(made->values, e));
        if (e % 2 ? j < rows : j % side > 0)
            add_square(&list, fixed, weight, 2, (const int32_t[]){i, j}, (const double[]){1.0, -1.0});
    }
    for (int32_t t = 0; t < ties; t++) {
        const int32_t corner = random_below(made->pattern, t, rows - 2 * side - 2);
        const int32_t point[TIED] = {corner, corner + 2, corner + side + 1, corner + 2 * side,
                                     corner + 2 * side + 2};
        const double c[TIED] = {1.0, 1.0, made->boundary == FLOATING ? -4.0 : 1.0, 1.0, 1.0};
        add_square(&list, fixed, made->scale * made->stiffness, TIED, point, c);
    }
    for (int32_t i = 0; i < side && made->boundary != FLOATING; i++)
        add_square(&list, 0, made->scale, 1, &i, (const double[]){1.0});
    const test_matrix a = matrix_from_entries(rows, list.count, list.row, list.column, list.value);
    free(list.row);
    free(list.column);
    free(list.value);
    return a;
}

static recipe other_values(sequence *run)
{
    static const double STIFFNESS[] = {1e-9, 1e-9, 1.0, 1e3}, SCALE[] = {1.0, 1.0, 1.0, 3.0, -1.0, 1e60};
    recipe made = run->made;
    made.values++;
    made.contrast = pow(10.0, draw(run, 3));
    made.stiffness = STIFFNESS[draw(run, 4)];
    made.scale = SCALE[draw(run, 6)];
    return made;
}

static recipe other_pattern(sequence *run)
{
    recipe made = other_values(run);
    made.pattern += (uint64_t)draw(run, 2);
    made.boundary = draw(run, BOUNDARY_KINDS);
    return made;
}

/* Leaves a fresh handle with the same options in *fresh, and returns what its set-up says. */
static shingle_error set_up_afresh(const sequence *run, const test_matrix *a, shingle_solver **fresh)
{
    *fresh = solver_with("tol=1e-9");
    for (int32_t k = 0; k < run->change_count; k++)
        set_options(*fresh, run->changes[k]);
    return shingle_setup(*fresh, a->rows, a->start, a->column, a->value, 0);
}

static void change_option(sequence *run, const char *change)
{
    set_options(run->solver, run->changes[run->change_count++] = change);
}

static void refresh(sequence *run, recipe made, bool spoilt)
{
    test_matrix a = matrix_of(&made);
    shingle_solver *fresh = NULL;
    if (spoilt)
        *matrix_entry_at(&a, a.rows - 1, a.rows - 2) = draw(run, 2) ? NAN : 5.0 * made.scale;
    const shingle_error expected = set_up_afresh(run, &a, &fresh);
    ck_assert(!spoilt || expected != SHINGLE_OK);
    ck_assert_int_eq(shingle_refresh(run->solver, a.start, a.column, a.value), expected);
    shingle_destroy(fresh);
    matrix_free(expected == SHINGLE_OK ? &run->a : &a);
    if (expected == SHINGLE_OK) {
        run->a = a;
        run->made = made;
    }
}

/* In the range of the matrix, and zero in the identity rows. */
static double *load_for(sequence *run)
{
    double *x = random_vector(run->a.rows, (uint64_t)draw(run, 1000));
    memset(x, 0, (size_t)fixed_rows(&run->made) * sizeof *x);
    double *b = matrix_times(&run->a, x);
    free(x);
    return b;
}

static void solve(sequence *run)
{
    const int32_t rows = run->a.rows;
    shingle_solver *fresh = NULL;
    double *b = load_for(run), *x = constant_vector(2 * rows, NAN), *start = random_vector(rows, 5);
    for (int32_t i = 0; i < fixed_rows(&run->made); i++)
        b[i] = run->made.scale * start[i];
    const shingle_error expected = set_up_afresh(run, &run->a, &fresh);
    ck_assert_int_eq(shingle_solve_many(run->solver, 1, b, draw(run, 3) ? NULL : start, x), expected);
    if (expected == SHINGLE_OK) {
        ck_assert_int_eq(shingle_solve(fresh, b, x + rows), SHINGLE_OK);
        ck_assert_msg(shingle_last_outcome(fresh) == SHINGLE_CONVERGED, "fresh: %s", shingle_message(fresh));
        ck_assert_msg(shingle_last_outcome(run->solver) == SHINGLE_CONVERGED, "%s",
                      shingle_message(run->solver));
        ck_assert_double_le(relative_residual(&run->a, b, x), 1.01e-9);
        ck_assert_double_lt(relative_distance(rows, x, x + rows), 1e-3);
        ck_assert_double_eq(shingle_report_number(run->solver, "null_dimension"),
                            run->made.boundary == FLOATING);
    }
    shingle_destroy(fresh);
    free(start);
    free(x);
    free(b);
}

static double dot(int32_t rows, const double *x, const double *y)
{
    double sum = 0.0;
    for (int32_t i = 0; i < rows; i++)
        sum += x[i] * y[i];
    return sum;
}

/* Plain CG seeks out a direction in which the cycle is not definite. Its successive residuals also test the
 * symmetry: u . M v = v . M u. */
static void check_symmetric_cycle(sequence *run, double *r, double *z)
{
    const int32_t rows = run->a.rows;
    const double sign = copysign(1.0, run->made.scale);
    double *p = constant_vector(3 * rows, 0.0), *old_r = p + rows, *old_z = old_r + rows;
    double first = 0.0, last = 1.0;
    for (int32_t step = 0; step < CG_STEPS && fabs(last) > 1e-12 * first; step++) {
        ck_assert_int_eq(shingle_precondition(run->solver, r, z), SHINGLE_OK);
        const double energy = dot(rows, r, z);
        ck_assert_double_gt(sign * energy, 0.0);
        ck_assert_double_le(fabs(dot(rows, r, old_z) - dot(rows, old_r, z)),
                            1e-3 * sqrt(fabs(energy * last)));
        for (int32_t i = 0; i < rows; i++)
            p[i] = z[i] + energy / last * p[i];
        double *image = matrix_times(&run->a, p);
        const double length = energy / dot(rows, p, image);
        memcpy(old_r, r, (size_t)rows * sizeof *r);
        memcpy(old_z, z, (size_t)rows * sizeof *z);
        for (int32_t i = 0; i < rows; i++)
            r[i] -= length * image[i];
        free(image);
        first = step == 0 ? fabs(energy) : first;
        last = step == 0 && shingle_report_number(run->solver, "subdomains") == 1.0 ? 0.0 : energy;
    }
    free(p);
}

static void precondition(sequence *run)
{
    shingle_solver *fresh = NULL;
    double *r = load_for(run), *z = constant_vector(run->a.rows, NAN);
    const shingle_error expected = set_up_afresh(run, &run->a, &fresh);
    ck_assert_int_eq(shingle_precondition(run->solver, r, z), expected);
    if (expected == SHINGLE_OK && strcmp(shingle_get(fresh, "cycle"), "symmetric") == 0 &&
        strcmp(shingle_get(fresh, "fault-rate"), "0") == 0)
        check_symmetric_cycle(run, r, z);
    shingle_destroy(fresh);
    free(z);
    free(r);
}

static int stop_early(void *context, const shingle_progress *progress)
{
    (void)context;
    return progress->step >= 2;
}

/* A refused option and a refused b, then a solve that is cancelled. */
static void fail_a_solve(sequence *run)
{
    double *b = load_for(run), *x = constant_vector(run->a.rows, NAN);
    ck_assert_int_eq(shingle_set(run->solver, "levels", "-3"), SHINGLE_ERROR_OPTION);
    ck_assert_int_ne(shingle_solve(run->solver, x, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_monitor(run->solver, stop_early, NULL), SHINGLE_OK);
    (void)shingle_solve(run->solver, b, x);
    ck_assert_int_eq(shingle_set_monitor(run->solver, NULL, NULL), SHINGLE_OK);
    free(x);
    free(b);
}

/* The handle accepts an indefinite matrix, and must recover from it. */
static void pass_through_an_indefinite_matrix(sequence *run)
{
    test_matrix a = matrix_of(&run->made);
    double *b = load_for(run);
    *matrix_entry_at(&a, a.rows - 1, a.rows - 2) = *matrix_entry_at(&a, a.rows - 2, a.rows - 1) =
        1e6 * run->made.scale;
    const bool accepted = shingle_refresh(run->solver, a.start, a.column, a.value) == SHINGLE_OK;
    if (accepted) {
        ck_assert_int_eq(shingle_solve(run->solver, b, b), SHINGLE_OK);
        refresh(run, run->made, false);
    }
    free(b);
    matrix_free(&a);
}

static void make_a_call(sequence *run)
{
    const int32_t kind = draw(run, 16);
    if (kind < 3)
        change_option(run, CHANGES[draw(run, sizeof CHANGES / sizeof *CHANGES)]);
    else if (kind < 8)
        refresh(run, kind < 6 ? other_values(run) : other_pattern(run), kind == 7 && draw(run, 2));
    else if (kind < 11)
        solve(run);
    else if (kind < 14)
        precondition(run);
    else if (kind < 15)
        fail_a_solve(run);
    else
        pass_through_an_indefinite_matrix(run);
}

START_TEST(a_used_handle_gives_what_a_fresh_one_would)
{
    sequence run = {random_key(20, _i), .solver = NULL};
    run.made = (recipe){16 + draw(&run, 30), run.key, run.key, .boundary = GROUNDED};
    run.made = other_pattern(&run);
    run.a = matrix_of(&run.made);
    run.changes[run.change_count++] = _i % 2   ? "strategy=multilevel cycle=symmetric"
                                      : _i % 4 ? "strategy=multilevel"
                                               : "";
    ck_assert_int_eq(set_up_afresh(&run, &run.a, &run.solver), SHINGLE_OK);
    for (int32_t call = 0; call < CALLS; call++)
        make_a_call(&run);
    precondition(&run);
    solve(&run);
    shingle_destroy(run.solver);
    matrix_free(&run.a);
}
END_TEST

/* With a method of the caller's, nothing else would come to the rescue. */
START_TEST(a_set_up_that_no_longer_suits_the_values_is_renewed)
{
    recipe made = {40, 1, 1, 1.0, 1e-9, 1.0, FLOATING};
    sequence run = {1, .changes = {"method=fcg reuse=preconditioner"}, .change_count = 1, made,
                    matrix_of(&made)};
    ck_assert_int_eq(set_up_afresh(&run, &run.a, &run.solver), SHINGLE_OK);
    made.contrast = 1e8;
    refresh(&run, made, false);
    double *b = load_for(&run);
    free(solve_rightly(run.solver, &run.a, b, 1e-9));
    ck_assert_double_eq(shingle_report_number(run.solver, "escalations"), 1);
    shingle_destroy(run.solver);
    matrix_free(&run.a);
    free(b);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_set_up_that_no_longer_suits_the_values_is_renewed);
    const char *wanted = getenv("SHINGLE_SEQUENCES");
    tcase_add_loop_test(tests, a_used_handle_gives_what_a_fresh_one_would, 0,
                        wanted ? (int)strtol(wanted, NULL, 10) : USUAL_SEQUENCES);
}
