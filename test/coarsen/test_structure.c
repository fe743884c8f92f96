/* Elimination, coupled fields and bounded levels, on matrices that come without hints. */
#include "api/solver.h"
#include "runtime/random.h"
#include "support/structures.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>

/* The control: with the overlap given, every level is aggregated. */
static const char *const OWN = "method=fcg", *const AGGREGATED = "method=fcg overlap=0";

typedef struct entry_list {
    int32_t count;
    int32_t *row, *column;
    double *value;
} entry_list;

static entry_list list_with_room(int32_t room)
{
    return (entry_list){0, calloc((size_t)room, sizeof(int32_t)), calloc((size_t)room, sizeof(int32_t)),
                        constant_vector(room, 0.0)};
}

static void add(entry_list *list, int32_t i, int32_t j, double value)
{
    list->row[list->count] = i;
    list->column[list->count] = j;
    list->value[list->count++] = value;
}

static void add_spring(entry_list *list, int32_t i, int32_t j, double weight)
{
    add(list, i, i, weight);
    add(list, j, j, weight);
    add(list, i, j, -weight);
    add(list, j, i, -weight);
}

static test_matrix finished(entry_list list, int32_t rows)
{
    const test_matrix a = matrix_from_entries(rows, list.count, list.row, list.column, list.value);
    free(list.row);
    free(list.column);
    free(list.value);
    return a;
}

static test_matrix plus_mass(entry_list list, int32_t rows)
{
    for (int32_t i = 0; i < rows; i++)
        add(&list, i, i, 1e-3);
    return finished(list, rows);
}

typedef enum shape { CHAIN, TREE, STALKS, SQUARE, CLOUD } shape;

/* A Laplacian with weights over three decades and a small mass. Stalks bear cliques of five. In the cloud, a
 * square, every seventh node has a copy with the same neighbours. */
static test_matrix graph_of(shape kind, int32_t side)
{
    const int32_t nodes = side * side, copies = kind == CLOUD ? nodes / 7 : 0;
    entry_list list = list_with_room(24 * nodes);
    for (int32_t i = 1; i < nodes; i++) {
        const double weight = pow(1e3, random_uniform(1, i));
        if (kind == CHAIN || (kind >= SQUARE && i % side > 0))
            add_spring(&list, i, i - 1, weight);
        if (kind >= SQUARE && i >= side)
            add_spring(&list, i, i - side, weight);
        if (kind == TREE || (kind == STALKS && i % 5 == 0))
            add_spring(&list, i, kind == TREE ? random_below(2, i, i) : 5 * random_below(2, i, i / 5),
                       weight);
        for (int32_t j = i - i % 5; kind == STALKS && j < i; j++)
            add_spring(&list, i, j, weight);
    }
    for (int32_t c = 0; c < copies; c++) {
        const int32_t i = 7 * c, beside[] = {i, i - 1, i + 1, i - side, i + side};
        const bool exists[] = {true, i % side > 0, i % side < side - 1, i >= side, i + side < nodes};
        for (int32_t k = 0; k < 5; k++)
            if (exists[k])
                add_spring(&list, nodes + c, beside[k], pow(1e3, random_uniform(3, 5 * c + k)));
    }
    return plus_mass(list, nodes + copies);
}

typedef enum coupling { MIXED, TURNING, SCALED } coupling;
enum { FIELDS = 3 };

/* Node i's unknowns are this matrix times three fields: the same everywhere, a turn, or that with scaled
 * rows. */
static double frame_entry(coupling kind, int32_t i, int32_t p, int32_t c)
{
    double v[FIELDS], square = 0.0;
    for (int32_t k = 0; k < FIELDS; k++)
        square += pow(v[k] = random_uniform(4, FIELDS * i + k) - 0.4, 2.0);
    const double reflection = (p == c) - 2.0 * v[p] * v[c] / square;
    return kind == MIXED ? 1.0 + 0.4 * (p == c)
                         : reflection * (kind == SCALED ? pow(10.0, random_uniform(5, FIELDS * i + p)) : 1.0);
}

/* Three fields on the graph of `l`, which it frees, numbered by a stride that scatters them. */
static test_matrix coupled(test_matrix l, coupling kind, int32_t stride)
{
    const int32_t rows = FIELDS * l.rows;
    entry_list list = list_with_room(FIELDS * FIELDS * l.start[l.rows]);
    for (int32_t i = 0; i < l.rows; i++) {
        for (int32_t at = FIELDS * FIELDS * l.start[i]; at < FIELDS * FIELDS * l.start[i + 1]; at++) {
            const int32_t k = at / (FIELDS * FIELDS), j = l.column[k], p = at % FIELDS,
                          q = at / FIELDS % FIELDS;
            double product = 0.0;
            for (int32_t c = 0; c < FIELDS; c++)
                product += frame_entry(kind, i, p, c) * frame_entry(kind, j, q, c);
            add(&list, (int32_t)((int64_t)(FIELDS * i + p) * stride % rows),
                (int32_t)((int64_t)(FIELDS * j + q) * stride % rows), l.value[k] * product);
        }
    }
    matrix_free(&l);
    return finished(list, rows);
}

/* Requires the decision, or with NULL neither of the two. */
static double steps_with(const test_matrix *a, const char *options, const char *decision)
{
    shingle_solver *solver = solver_for(a, options);
    double *b = random_vector(a->rows, 1);
    free(solve_rightly(solver, a, b, 1e-8));
    ck_assert_msg(decision ? has_decided(solver, decision)
                           : !has_decided(solver, "eliminated") && !has_decided(solver, "fields-apart"),
                  "%s", shingle_report_text(solver, "choice"));
    const double steps = shingle_report_number(solver, "steps");
    shingle_destroy(solver);
    free(b);
    return steps;
}

START_TEST(chains_trees_and_cliques_are_eliminated_whatever_their_fields)
{
    test_matrix a = graph_of((shape)(_i % 3), 60);
    a = _i < 3 ? a : coupled(a, SCALED, 7);
    ck_assert_double_le(steps_with(&a, OWN, "eliminated"), 4);
    ck_assert_double_ge(steps_with(&a, AGGREGATED, NULL), 8);
    matrix_free(&a);
}
END_TEST

START_TEST(coupled_fields_take_about_the_steps_of_one_in_any_numbering)
{
    test_matrix l = graph_of(SQUARE, 40);
    const double scalar = steps_with(&l, AGGREGATED, NULL);
    test_matrix a = coupled(l, (coupling)(_i % 2), _i < 2 ? 1 : 11);
    ck_assert_double_le(steps_with(&a, OWN, "fields-apart"), 1.5 * scalar);
    if (_i > 0) /* mixed fields in their own order suit aggregation too */
        ck_assert_double_ge(steps_with(&a, AGGREGATED, NULL), 3.0 * scalar);
    matrix_free(&a);
}
END_TEST

START_TEST(fields_come_apart_if_scaled_or_among_nodes_that_pass_for_one)
{
    test_matrix a = coupled(graph_of(_i ? CLOUD : SQUARE, 40), _i ? TURNING : SCALED, 11);
    ck_assert_double_le(3.0 * steps_with(&a, OWN, "fields-apart"), steps_with(&a, AGGREGATED, NULL));
    matrix_free(&a);
}
END_TEST

START_TEST(elasticity_and_plates_are_left_to_aggregation)
{
    test_matrix a = _i == 0 ? model_matrix("elasticity3d", 20) : plate_matrix(40);
    (void)steps_with(&a, OWN, NULL);
    matrix_free(&a);
}
END_TEST

/* Turning fields on a square, mixed fields on a tree and diffusion on a square, with ties and a dense row. */
static test_matrix unlike_parts(void)
{
    test_matrix part[] = {coupled(graph_of(SQUARE, 40), TURNING, 1), coupled(graph_of(TREE, 20), MIXED, 1),
                          graph_of(SQUARE, 50)};
    entry_list list = list_with_room(250000);
    int32_t rows = 0;
    for (int32_t p = 0; p < 3; rows += part[p].rows, matrix_free(&part[p++])) {
        for (int32_t i = 0; i < part[p].rows; i++)
            for (int32_t k = part[p].start[i]; k < part[p].start[i + 1]; k++)
                add(&list, rows + i, rows + part[p].column[k], part[p].value[k]);
        for (int32_t tie = 0; tie < 3 * p; tie++)
            add_spring(&list, random_below(6, tie, rows), rows + random_below(7, tie, part[p].rows), 1.0);
    }
    for (int32_t i = 0; i < rows; i++)
        add_spring(&list, i, rows, 1e-4);
    return finished(list, rows + 1);
}

START_TEST(each_part_gets_what_suits_it)
{
    test_matrix a = unlike_parts();
    const double steps = steps_with(&a, OWN, "eliminated");
    ck_assert_double_eq(steps_with(&a, OWN, "fields-apart"), steps);
    ck_assert_double_le(steps, 60);
    ck_assert_double_ge(steps_with(&a, AGGREGATED, NULL), 5.0 * steps);
    matrix_free(&a);
}
END_TEST

START_TEST(their_subdomains_can_be_lost_with_the_same_bits_on_any_threads)
{
    static const char *const faults[] = {
        "fault-rate=0.2 poison=on", "fault-rate=0.2 fault-scope=all poison=on",
        "cycle=symmetric fault-rate=0.1", "checks=on corrupt-rate=0.1 corrupt-target=coarse"};
    test_matrix a = unlike_parts();
    double *b = random_vector(a.rows, 1), *x[2];
    for (int k = 0; k < 2; k++) {
        shingle_solver *solver = solver_with(k == 0 ? "threads=1" : "threads=3");
        set_options(solver, OWN);
        set_options(solver, faults[_i]);
        ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
        x[k] = solve_rightly(solver, &a, b, 1e-8);
        ck_assert(has_decided(solver, "eliminated") && has_decided(solver, "fields-apart"));
        ck_assert_double_gt(
            shingle_report_number(solver, _i < 3 ? "solves_discarded" : "corruptions_injected"), 0);
        shingle_destroy(solver);
    }
    ck_assert_mem_eq(x[0], x[1], (size_t)a.rows * sizeof *b);
    free(x[0]);
    free(x[1]);
    free(b);
    matrix_free(&a);
}
END_TEST

START_TEST(a_refresh_finds_new_frames)
{
    test_matrix a = coupled(graph_of(_i ? TREE : SQUARE, 40), MIXED, 1),
                turned = coupled(graph_of(_i ? TREE : SQUARE, 40), TURNING, 1);
    double *b = random_vector(a.rows, 1);
    shingle_solver *solver = solver_for(&a, OWN);
    ck_assert_int_eq(shingle_refresh(solver, turned.start, turned.column, turned.value), SHINGLE_OK);
    free(solve_rightly(solver, &turned, b, 1e-8));
    ck_assert_double_eq(shingle_report_number(solver, "steps"),
                        steps_with(&turned, OWN, _i ? "eliminated" : "fields-apart"));
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
    matrix_free(&turned);
}
END_TEST

START_TEST(an_indefinite_clearing_is_named)
{
    test_matrix a = graph_of(CHAIN, 60);
    double *b = random_vector(a.rows, 1), *x = constant_vector(a.rows, 0.0);
    *matrix_entry_at(&a, 1000, 1000) *= 0.2;
    shingle_solver *solver = solver_for(&a, OWN);
    ck_assert_int_eq(shingle_solve(solver, b, x), SHINGLE_OK);
    ck_assert_int_eq(shingle_last_outcome(solver), SHINGLE_NOT_POSITIVE_DEFINITE);
    shingle_destroy(solver);
    free(b);
    free(x);
    matrix_free(&a);
}
END_TEST

START_TEST(every_allocation_may_be_refused)
{
    test_matrix a = unlike_parts();
    shingle_error error = SHINGLE_ERROR_MEMORY;
    int64_t refused = 0;
    while (error == SHINGLE_ERROR_MEMORY) {
        shingle_solver *solver = solver_with("method=fcg threads=1");
        refused += 1 + refused / 150;
        atomic_store(&solver->account.refuse_in, refused);
        error = shingle_setup(solver, a.rows, a.start, a.column, a.value, 0);
        error = error == SHINGLE_OK && atomic_load(&solver->account.refuse_in) == 0 ? SHINGLE_ERROR_MEMORY
                                                                                    : error;
        shingle_destroy(solver);
    }
    ck_assert_int_eq(error, SHINGLE_OK);
    ck_assert_int_gt(refused, 100);
    matrix_free(&a);
}
END_TEST

START_TEST(a_hierarchy_stays_small_on_a_graph_without_locality)
{
    test_matrix a = random_graph_matrix(40000, 3 + 3 * (_i % 2), 40000, _i == 2, 1);
    shingle_solver *solver = solver_for(&a, "method=fcg threads=2");
    double *b = random_vector(a.rows, 1);
    free(solve_rightly(solver, &a, b, 1e-8));
    ck_assert_double_ge(shingle_report_number(solver, "levels"), 2);
    ck_assert_double_le(shingle_report_number(solver, "peak_bytes"),
                        8.0 * (12.0 * a.start[a.rows] + 4.0 * a.rows));
    shingle_destroy(solver);
    free(b);
    matrix_free(&a);
}
END_TEST

/* One end of a beam is held: in the second case only along its axis, and at that end's first nodes
 * altogether. */
START_TEST(a_penalty_costs_no_more_steps_than_identity_rows)
{
    double steps[2];
    for (int penalised = 0; penalised < 2; penalised++) {
        double *points = NULL;
        test_matrix a = truss_matrix(30, 8, true, &points);
        const int32_t nodes = a.rows / 3;
        bool *held = calloc((size_t)a.rows, sizeof *held);
        for (int32_t i = 0; i < a.rows; i++)
            held[i] = points[i / 3] == points[0] &&
                      (_i == 0 || i % 3 == 0 || points[nodes + i / 3] == points[nodes]);
        for (int32_t i = 0; i < a.rows; i++)
            for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
                if (held[i] || held[a.column[k]])
                    a.value[k] *= a.column[k] != i ? penalised : penalised ? 1e9 : 1.0;
        shingle_solver *solver = solver_with("method=fcg");
        double *b = random_vector(a.rows, 1);
        ck_assert_int_eq(shingle_set_coordinates(solver, nodes, 3, points), SHINGLE_OK);
        ck_assert_int_eq(shingle_setup(solver, a.rows, a.start, a.column, a.value, 0), SHINGLE_OK);
        free(solve_rightly(solver, &a, b, 1e-8));
        steps[penalised] = shingle_report_number(solver, "steps");
        shingle_destroy(solver);
        free(b);
        free(held);
        free(points);
        matrix_free(&a);
    }
    ck_assert_double_le(steps[1], steps[0] + 2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, chains_trees_and_cliques_are_eliminated_whatever_their_fields, 0, 6);
    tcase_add_loop_test(tests, coupled_fields_take_about_the_steps_of_one_in_any_numbering, 0, 4);
    tcase_add_loop_test(tests, fields_come_apart_if_scaled_or_among_nodes_that_pass_for_one, 0, 2);
    tcase_add_loop_test(tests, elasticity_and_plates_are_left_to_aggregation, 0, 2);
    tcase_add_test(tests, each_part_gets_what_suits_it);
    tcase_add_loop_test(tests, their_subdomains_can_be_lost_with_the_same_bits_on_any_threads, 0, 4);
    tcase_add_loop_test(tests, a_refresh_finds_new_frames, 0, 2);
    tcase_add_loop_test(tests, a_penalty_costs_no_more_steps_than_identity_rows, 0, 2);
    tcase_add_test(tests, an_indefinite_clearing_is_named);
    tcase_add_test(tests, every_allocation_may_be_refused);
    tcase_add_loop_test(tests, a_hierarchy_stays_small_on_a_graph_without_locality, 0, 3);
}
