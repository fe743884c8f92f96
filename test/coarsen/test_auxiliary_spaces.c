/* Edge elements with their gradient, through the public interface. */
#include "runtime/random.h"
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum walls { WALLS_REMOVED, WALLS_KEPT, NO_WALLS } walls;

/* curl curl + sigma on a square or cube, whose central block has a sigma of its own. */
typedef struct cavity {
    int32_t dimension, cells;
    double inner_sigma, outer_sigma;
    walls walls;
    double spacing;
} cavity;

typedef struct edge_system {
    test_matrix a, gradient;
    int32_t vertices, dimension;
    double *points, *b;
} edge_system;

typedef struct entry_list {
    int32_t count;
    int32_t *row, *column;
    double *value;
} entry_list;

static entry_list list_for(int32_t most)
{
    return (entry_list){0, calloc((size_t)most, sizeof(int32_t)), calloc((size_t)most, sizeof(int32_t)),
                        calloc((size_t)most, sizeof(double))};
}

static void append(entry_list *list, int32_t row, int32_t column, double value)
{
    list->row[list->count] = row;
    list->column[list->count] = column;
    list->value[list->count++] = value;
}

static test_matrix close_list(int32_t rows, const entry_list *list)
{
    const test_matrix result = matrix_from_entries(rows, list->count, list->row, list->column, list->value);
    free(list->row);
    free(list->column);
    free(list->value);
    return result;
}

static int32_t stride(const cavity *c, int32_t axis)
{
    return (int32_t)lround(pow(c->cells + 1, axis));
}

static int32_t place(const cavity *c, int32_t vertex, int32_t axis)
{
    return vertex / stride(c, axis) % (c->cells + 1);
}

static bool is_on_wall(const cavity *c, int32_t vertex, int32_t along)
{
    bool on_wall = false;
    for (int32_t axis = 0; axis < c->dimension; axis++)
        on_wall |= axis != along && place(c, vertex, axis) % c->cells == 0;
    return on_wall && c->walls != NO_WALLS;
}

static double sigma_at(const cavity *c, int32_t vertex)
{
    bool inner = true;
    for (int32_t axis = 0; axis < c->dimension; axis++)
        inner &= abs(4 * place(c, vertex, axis) - 2 * c->cells) <= c->cells;
    return inner ? c->inner_sigma : c->outer_sigma;
}

/* Each unknown has its own orientation and scale. */
static double slope_of(int32_t edge)
{
    return (random_uniform(5, edge) < 0.5 ? -1.0 : 1.0) * (0.5 + random_uniform(6, edge));
}

/* number[3 v + axis] is the edge from vertex v along that axis, or -1 where it has no part in a curl. */
static int32_t add_edges(const cavity *c, int32_t *number, entry_list *a, entry_list *gradient)
{
    int32_t edges = 0;
    for (int32_t k = 0; k < 3 * stride(c, c->dimension); k++) {
        const int32_t vertex = k / 3;
        const int32_t axis = k % 3;
        const bool on_wall = is_on_wall(c, vertex, axis);
        number[k] = -1;
        if (axis >= c->dimension || place(c, vertex, axis) == c->cells ||
            (on_wall && c->walls == WALLS_REMOVED))
            continue;
        const double slope = slope_of(edges);
        append(gradient, edges, vertex, -slope);
        append(gradient, edges, vertex + stride(c, axis), slope);
        append(a, edges, edges, on_wall ? 1.0 : sigma_at(c, vertex) / (slope * slope));
        number[k] = on_wall ? -1 : edges;
        edges++;
    }
    return edges;
}

static void add_face(const cavity *c, const int32_t *number, int32_t vertex, int32_t x, int32_t y,
                     entry_list *a)
{
    if (place(c, vertex, x) == c->cells || place(c, vertex, y) == c->cells)
        return;
    const int32_t side[4] = {number[3 * vertex + x], number[3 * (vertex + stride(c, x)) + y],
                             number[3 * (vertex + stride(c, y)) + x], number[3 * vertex + y]};
    for (int32_t i = 0; i < 4; i++)
        for (int32_t j = 0; j < 4; j++)
            if (side[i] >= 0 && side[j] >= 0)
                append(a, side[i], side[j],
                       (i / 2 == j / 2 ? 1.0 : -1.0) / (slope_of(side[i]) * slope_of(side[j])));
}

static edge_system system_of(const cavity *c)
{
    const int32_t vertices = stride(c, c->dimension);
    edge_system s = {
        .vertices = vertices, .dimension = c->dimension, .points = constant_vector(3 * vertices, 0.0)};
    int32_t *number = calloc(3 * (size_t)vertices, sizeof *number);
    entry_list a = list_for(3 * (1 + 16) * vertices);
    entry_list gradient = list_for(3 * 2 * vertices);
    const int32_t edges = add_edges(c, number, &a, &gradient);
    for (int32_t vertex = 0; vertex < vertices; vertex++) {
        for (int32_t x = 0; x < c->dimension; x++) {
            s.points[x * vertices + vertex] = c->spacing * place(c, vertex, x);
            for (int32_t y = 0; y < x; y++)
                add_face(c, number, vertex, x, y, &a);
        }
    }
    s.a = close_list(edges, &a);
    s.gradient = close_list(edges, &gradient);
    double *solution = random_vector(edges, 1);
    s.b = matrix_times(&s.a, solution);
    free(solution);
    free(number);
    return s;
}

static void system_free(edge_system *s)
{
    matrix_free(&s->a);
    matrix_free(&s->gradient);
    free(s->points);
    free(s->b);
}

static shingle_error give_gradient(shingle_solver *solver, const edge_system *s)
{
    const test_matrix *g = &s->gradient;
    return shingle_set_gradient(solver, g->rows, s->vertices, g->start, g->column, g->value);
}

static shingle_error set_up(shingle_solver *solver, const edge_system *s)
{
    return shingle_setup(solver, s->a.rows, s->a.start, s->a.column, s->a.value, 0);
}

static shingle_solver *edge_solver(const edge_system *s, const char *options)
{
    shingle_solver *solver = solver_with(options);
    ck_assert_int_eq(give_gradient(solver, s), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_coordinates(solver, s->vertices, s->dimension, s->points), SHINGLE_OK);
    ck_assert_msg(set_up(solver, s) == SHINGLE_OK, "%s", shingle_message(solver));
    return solver;
}

static double steps_of(shingle_solver *solver, const edge_system *s)
{
    free(solve_rightly(solver, &s->a, s->b, 1e-8));
    return shingle_report_number(solver, "steps");
}

static const cavity CAVITIES[] = {
    {3, 12, 1e-3, 1e-3, WALLS_REMOVED, 1.0}, {3, 12, 1.0, 1e-6, WALLS_REMOVED, 1e-60},
    {3, 12, 1e-6, 1e-6, WALLS_KEPT, 1e60},   {3, 12, 1e-3, 1e-3, NO_WALLS, 1.0},
    {3, 12, 1.0, 0.0, WALLS_REMOVED, 1.0},   {3, 12, 0.0, 0.0, WALLS_REMOVED, 1.0},
    {3, 12, 3e-13, 3e-13, NO_WALLS, 1.0},    {3, 12, 1.0, 1e-12, WALLS_KEPT, 1.0},
    {3, 12, 1e-10, 1e-10, NO_WALLS, 1.0},    {3, 12, 1e3, 1e3, WALLS_REMOVED, 1.0},
    {2, 60, 1e-3, 1e-3, WALLS_REMOVED, 1.0}, {2, 60, 1.0, 1e-6, NO_WALLS, 1.0}};

START_TEST(the_default_takes_few_steps_whatever_the_mass_and_the_walls)
{
    edge_system s = system_of(&CAVITIES[_i]);
    shingle_solver *solver = edge_solver(&s, "max-steps=100");
    ck_assert_double_le(steps_of(solver, &s), 20);
    ck_assert(has_decided(solver, "auxiliary-spaces"));
    ck_assert_double_eq(shingle_report_number(solver, "escalations"), 0);
    ck_assert_double_eq(shingle_report_number(solver, "block_size"), 1);
    shingle_destroy(solver);
    system_free(&s);
}
END_TEST

START_TEST(a_withdrawn_gradient_no_longer_helps)
{
    edge_system s = system_of(&CAVITIES[0]);
    shingle_solver *solver = edge_solver(&s, "method=fcg strategy=multilevel max-steps=40");
    double *x = solve_rightly(solver, &s.a, s.b, 1e-8);
    ck_assert_int_eq(shingle_set_gradient(solver, 0, 0, NULL, NULL, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_coordinates(solver, 0, 0, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_solve(solver, s.b, x), SHINGLE_OK);
    ck_assert_double_gt(relative_residual(&s.a, s.b, x), 1e-8);
    free(x);
    shingle_destroy(solver);
    system_free(&s);
}
END_TEST

static const char *const OPTIONS[] = {
    "fault-rate=0.1 poison=on", "cycle=additive", "cycle=additive fault-rate=0.1",
    "precision=double",         "levels=2",       "checks=on fault-rate=0.1"};

START_TEST(other_options_converge_to_the_same_bits_at_any_thread_count)
{
    edge_system s = system_of(&CAVITIES[1]);
    double *x[3];
    for (int32_t k = 0; k < 3; k++) {
        char options[128];
        (void)snprintf(options, sizeof options, "%s threads=%d max-steps=%d", OPTIONS[_i], k + 1,
                       strstr(OPTIONS[_i], "additive") ? 400 : 40);
        shingle_solver *solver = edge_solver(&s, options);
        x[k] = solve_rightly(solver, &s.a, s.b, 1e-8);
        ck_assert_double_gt(shingle_report_number(solver, "levels"), 1);
        ck_assert_int_eq(shingle_report_number(solver, "solves_discarded") > 0,
                         strstr(options, "fault") != NULL);
        ck_assert_mem_eq(x[k], x[0], (size_t)s.a.rows * sizeof(double));
        shingle_destroy(solver);
    }
    for (int32_t k = 0; k < 3; k++)
        free(x[k]);
    system_free(&s);
}
END_TEST

START_TEST(a_refresh_follows_the_mass_term)
{
    edge_system before = system_of(&CAVITIES[0]);
    edge_system after = system_of(&(cavity){3, 12, 1e-5, 1e-5, WALLS_REMOVED, 1.0});
    shingle_solver *solver = edge_solver(&before, "max-steps=100");
    ck_assert_int_eq(shingle_refresh(solver, after.a.start, after.a.column, after.a.value), SHINGLE_OK);
    ck_assert_double_le(steps_of(solver, &after), 20);
    ck_assert_double_eq(shingle_report_number(solver, "escalations"), 0);
    shingle_destroy(solver);
    system_free(&before);
    system_free(&after);
}
END_TEST

static const struct {
    int32_t length, column[3];
    double value[3];
    const char *cause;
} BAD_ROWS[] = {{1, {0}, {1.0}, "must have 2 entries, not 1"},
                {3, {0, 1, 2}, {1.0, -1.0, 1.0}, "must have 2 entries, not 3"},
                {2, {0, 1}, {1.0, 1.0}, "must be opposite"},
                {2, {1, 1}, {1.0, -1.0}, "in two columns"},
                {2, {0, 3}, {1.0, -1.0}, "column index 3"},
                {2, {-1, 0}, {1.0, -1.0}, "column index -1"},
                {2, {0, 1}, {NAN, 1.0}, "not finite"},
                {-1, {0}, {0.0}, "cannot follow"}};

static void expect_refusal(const shingle_solver *solver, shingle_error error, const char *cause)
{
    ck_assert_int_ne(error, SHINGLE_OK);
    ck_assert_msg(strstr(shingle_message(solver), cause), "%s", shingle_message(solver));
}

START_TEST(a_row_that_is_no_edge_is_refused_and_the_old_gradient_stays)
{
    edge_system s = system_of(&(cavity){3, 6, 1e-3, 1e-3, WALLS_REMOVED, 1.0});
    shingle_solver *solver = edge_solver(&s, "strategy=multilevel");
    const int32_t start[2] = {0, BAD_ROWS[_i].length};
    expect_refusal(solver, shingle_set_gradient(solver, 1, 3, start, BAD_ROWS[_i].column, BAD_ROWS[_i].value),
                   BAD_ROWS[_i].cause);
    ck_assert_int_eq(set_up(solver, &s), SHINGLE_OK);
    ck_assert_double_le(steps_of(solver, &s), 10);
    shingle_destroy(solver);
    system_free(&s);
}
END_TEST

START_TEST(a_gradient_must_fit_the_matrix_and_the_other_hints)
{
    edge_system s = system_of(&(cavity){3, 4, 1.0, 1.0, WALLS_REMOVED, 1.0});
    shingle_solver *solver = solver_with("");
    expect_refusal(solver, shingle_set_gradient(solver, 1, 2, s.gradient.start, NULL, NULL), "NULL");
    ck_assert_int_eq(give_gradient(solver, &s), SHINGLE_OK);
    expect_refusal(solver, set_up(solver, &s), "needs coordinates");
    ck_assert_int_eq(shingle_set_coordinates(solver, s.vertices - 1, 3, s.points), SHINGLE_OK);
    expect_refusal(solver, set_up(solver, &s), "coordinates gives 124");
    ck_assert_int_eq(shingle_set_coordinates(solver, s.vertices, 3, s.points), SHINGLE_OK);
    ck_assert_int_eq(shingle_set_near_null(solver, s.a.rows, 1, s.b), SHINGLE_OK);
    expect_refusal(solver, set_up(solver, &s), "cannot be combined with near-null");
    s.gradient.rows--;
    ck_assert_int_eq(give_gradient(solver, &s), SHINGLE_OK);
    expect_refusal(solver, set_up(solver, &s), "the gradient has 107 rows");
    shingle_destroy(solver);
    system_free(&s);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_default_takes_few_steps_whatever_the_mass_and_the_walls, 0,
                        sizeof CAVITIES / sizeof *CAVITIES);
    tcase_add_test(tests, a_withdrawn_gradient_no_longer_helps);
    tcase_add_loop_test(tests, other_options_converge_to_the_same_bits_at_any_thread_count, 0,
                        sizeof OPTIONS / sizeof *OPTIONS);
    tcase_add_test(tests, a_refresh_follows_the_mass_term);
    tcase_add_loop_test(tests, a_row_that_is_no_edge_is_refused_and_the_old_gradient_stays, 0,
                        sizeof BAD_ROWS / sizeof *BAD_ROWS);
    tcase_add_test(tests, a_gradient_must_fit_the_matrix_and_the_other_hints);
}
