#include "direct/bench.h"
#include "direct/ordering.h"
#include "direct/systems.h"
#include "support/suite.h"

#include <string.h>

typedef enum method { BY_DEGREE, BY_DISSECTION, BY_CHOICE } method;

typedef struct trial {
    bench on;
    csr a;
    method how;
    int64_t refused_request;
    bool ordered;
    int32_t nodes, hubs;
    int32_t *row; /* the first of the k-th node */
    double flops;
} trial;

static bool order_by(trial *t, const node_graph *graph, elimination_tree *tree)
{
    if (t->how == BY_CHOICE)
        return choose_ordering(t->on.team, graph, (analysis_limit){0}, tree, t->on.scratch);
    const ordering order = {graph, ARENA_NEW(fixture, int32_t, graph->nodes),
                            ARENA_NEW(fixture, int32_t, graph->nodes), .gave_up = NULL};
    for (int32_t v = 0; v < graph->nodes; v++)
        order.node[v] = order.rank[v] = v;
    const graph_part part = {0, graph->hubs_begin};
    const bool ordered = t->how == BY_DEGREE ? order_by_minimum_degree(&order, part, t->on.scratch)
                                             : order_by_dissection(t->on.team, &order, part, t->on.scratch);
    ck_assert_ptr_null(arena_save(t->on.scratch).chunk);
    *tree = (elimination_tree){.node = order.node, .rank = order.rank};
    return ordered && elimination_tree_build(graph, tree, t->on.scratch);
}

static void order_matrix(void *context)
{
    trial *t = context;
    node_graph graph;
    elimination_tree tree;
    t->on.account.refuse_in = t->refused_request;
    t->ordered =
        node_graph_create(t->on.team, &t->a, &graph, t->on.keep, t->on.scratch) && order_by(t, &graph, &tree);
    if (!t->ordered)
        return;
    int32_t misplaced = 0;
    t->row = ARENA_NEW(fixture, int32_t, graph.nodes);
    for (int32_t k = 0; k < graph.nodes; k++) {
        misplaced += tree.rank[tree.node[k]] != k;
        t->row[k] = graph.member[graph.member_start[tree.node[k]]];
    }
    ck_assert_int_eq(misplaced, 0);
    t->nodes = graph.nodes;
    t->hubs = graph.nodes - graph.hubs_begin;
    t->flops = tree.flops;
}

static const trial *ordered(csr a, method how, int32_t threads)
{
    trial *t = ARENA_ZEROED(fixture, trial, 1);
    t->a = a;
    t->how = how;
    run_on_bench(&t->on, threads, order_matrix, t);
    ck_assert(t->ordered);
    return t;
}

static double flops_of(csr a, method how)
{
    return ordered(a, how, 2)->flops;
}

/* Eliminates in a dense pattern. No two rows may be equal, so that each is a node. */
static double flops_by_elimination(const trial *t)
{
    const int32_t n = t->a.rows;
    bool *filled = ARENA_ZEROED(fixture, bool, (int64_t)n *n);
    for (int32_t i = 0; i < n; i++)
        for (int32_t j = 0; j < n; j++)
            filled[i * n + j] = csr_find(&t->a, t->row[i], t->row[j]) != 0.0;
    double flops = 0.0;
    for (int32_t k = 0; k < n; k++) {
        double count = 1.0;
        for (int32_t i = k + 1; i < n; i++) {
            count += filled[k * n + i];
            for (int32_t j = i; filled[k * n + i] && j < n; j++)
                filled[i * n + j] |= filled[k * n + j];
        }
        flops += count * count;
    }
    return flops;
}

START_TEST(the_tree_counts_the_flops_of_a_plain_elimination)
{
    const trial *t = ordered(scrambled(grid(8, 8, 1.0, 0.0), 0, 5), _i, 2);
    ck_assert_int_eq(t->nodes, t->a.rows);
    ck_assert_double_eq(t->flops, flops_by_elimination(t));
}
END_TEST

START_TEST(a_tree_is_eliminated_without_fill)
{
    enum { ROWS = 3000 };
    assembly m = begin_matrix(ROWS, 4 * ROWS);
    for (int32_t i = 1; i < ROWS; i++)
        add_spring(&m, i, random_below(1, i, i), 1.0);
    ck_assert_double_eq(flops_of(finish_matrix(m), BY_DEGREE), 4.0 * (ROWS - 1) + 1.0);
}
END_TEST

/* Were the separator in the middle of a chain ignored, its neighbours would look like ends, and fill would
 * follow. */
START_TEST(minimum_degree_eliminates_towards_the_halo)
{
    enum { ROWS = 301 };
    const trial *t = ordered(chains(ROWS, ROWS, false), BY_DISSECTION, 1);
    ck_assert_double_eq(t->flops, 4.0 * (ROWS - 1) + 1.0);
}
END_TEST

/* George's dissection of a k by k grid takes 829 k^3 / 84 multiplications, and twice as many flops. */
START_TEST(a_square_grid_costs_less_than_by_straight_cuts)
{
    const double k = 200.0;
    ck_assert_double_lt(flops_of(scrambled(grid(200, 1, 1.0, 0.0), 0, 0), _i), 829.0 / 42.0 * k * k * k);
}
END_TEST

START_TEST(dissection_beats_minimum_degree_on_a_cube)
{
    const csr a =
        with_blocks(scrambled(_i ? grid(22, 22, 1.0, 0.0) : grid(30, 30, 1.0, 0.0), 0, 0), 1 + 2 * _i);
    const double dissected = flops_of(a, BY_DISSECTION);
    ck_assert_double_lt(dissected, 0.8 * flops_of(a, BY_DEGREE));
    ck_assert_double_eq(flops_of(a, BY_CHOICE), dissected);
}
END_TEST

START_TEST(hubs_and_loose_rows_hardly_disturb_a_dissection)
{
    const csr mesh = grid(30, 30, 1.0, 0.0);
    const trial *t = ordered(scrambled(mesh, 3, 40000), BY_CHOICE, 2);
    ck_assert_int_eq(t->hubs, 3);
    ck_assert_double_lt(t->flops, 1.4 * flops_of(mesh, BY_CHOICE));
}
END_TEST

START_TEST(a_network_without_small_separators_is_left_to_minimum_degree)
{
    const csr a = random_matrix(1, 30000, 30000, 0);
    ck_assert_double_le(flops_of(a, BY_CHOICE), flops_of(a, BY_DEGREE));
}
END_TEST

static csr awkward(int32_t kind)
{
    if (kind == 0)
        return with_blocks(scrambled(grid(16, 16, 1.0, 0.0), 2, 100), 6);
    if (kind == 1)
        return random_matrix(2, 5000, 12000, 10);
    if (kind == 2)
        return chains(20000, 3, false);
    return kind == 3 ? truss(150, 40, 0.0) : dense(300);
}

START_TEST(dissection_gives_one_order_on_any_team)
{
    const csr a = awkward(_i);
    const trial *serial = ordered(a, BY_DISSECTION, 1);
    for (int32_t threads = 2; threads < 8; threads += 5)
        ck_assert_int_eq(
            memcmp(serial->row, ordered(a, BY_DISSECTION, threads)->row, serial->nodes * sizeof(int32_t)), 0);
}
END_TEST

/* The blocks make the first separator dear enough for further attempts of both kinds. There are thousands of
 * requests, in a few recurring runs. */
START_TEST(any_allocation_of_a_dissection_can_fail)
{
    trial t = {.a = with_blocks(grid(7, 7, 1.0, 0.0), 16), .how = BY_DISSECTION};
    for (t.refused_request = 1; !t.ordered; t.refused_request += 1 + t.refused_request / 100) {
        run_on_bench(&t.on, 1 + _i, order_matrix, &t);
        ck_assert_int_eq(t.ordered, t.on.account.refuse_in > 0);
        ck_assert_uint_eq(t.on.account.used, 0);
        t.on.account.refuse_in = 0;
    }
    ck_assert_int_gt(t.refused_request, 200);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_fixture, close_fixture);
    tcase_add_loop_test(tests, the_tree_counts_the_flops_of_a_plain_elimination, BY_DEGREE, BY_CHOICE);
    tcase_add_test(tests, a_tree_is_eliminated_without_fill);
    tcase_add_test(tests, minimum_degree_eliminates_towards_the_halo);
    tcase_add_loop_test(tests, a_square_grid_costs_less_than_by_straight_cuts, BY_DISSECTION, BY_CHOICE + 1);
    tcase_add_loop_test(tests, dissection_beats_minimum_degree_on_a_cube, 0, 2);
    tcase_add_test(tests, hubs_and_loose_rows_hardly_disturb_a_dissection);
    tcase_add_test(tests, a_network_without_small_separators_is_left_to_minimum_degree);
    tcase_add_loop_test(tests, dissection_gives_one_order_on_any_team, 0, 5);
    tcase_add_loop_test(tests, any_allocation_of_a_dissection_can_fail, 0, 2);
}
