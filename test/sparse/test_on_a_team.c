/* Passes that a large team shares out give what the serial ones do. */
#include "runtime/random.h"
#include "sparse/renumber.h"
#include "sparse/sort.h"
#include "sparse/transpose.h"
#include "support/suite.h"
#include "support/workspace.h"

enum { THREADS = 24, ROWS = 100003, LABELS = 9001 };

typedef struct trial {
    workspace work;
    const int32_t *label;
    int32_t *start, *sorted;
    csr a;
    bool done;
} trial;

static trial run(budget *account, trial t, void (*drive)(void *context))
{
    t.work = (workspace){team_create(THREADS), NULL, arena_create(account, THREADS),
                         arena_create(account, THREADS)};
    team_run(t.work.team, THREADS, drive, &t);
    ck_assert(t.done);
    return t;
}

static void group(void *context)
{
    trial *t = context;
    t->done = group_by_label(&t->work, ROWS, t->label, LABELS, t->start, t->sorted);
}

/* Labels that follow the rows give narrow windows, and scattered ones force fewer parts. Some are unused. */
START_TEST(a_team_groups_as_one_thread_does)
{
    static int32_t label[ROWS], sorted[2][ROWS], start[2][LABELS + 1];
    for (int32_t i = 0; i < ROWS; i++)
        label[i] = _i == 0 ? 5 + i / 12 + random_below(0, i, 300) : random_below(0, i, LABELS / 2) * 2;
    budget account = {0};
    const trial t = run(&account, (trial){.label = label, .start = start[0], .sorted = sorted[0]}, group);
    sort_by_label(ROWS, label, LABELS, start[1], sorted[1]);
    ck_assert_mem_eq(start[0], start[1], sizeof start[0]);
    ck_assert_mem_eq(sorted[0], sorted[1], sizeof sorted[0]);
    workspace_close(&t.work);
}
END_TEST

static void order(void *context)
{
    trial *t = context;
    t->done = (t->sorted = order_for_locality(&t->work, &t->a, 1)) != NULL;
}

/* The levels of a graph without locality hold thousands of nodes. */
START_TEST(a_team_searches_as_one_thread_does)
{
    budget account = {0};
    test_matrix a = random_graph_matrix(30000, 2, 30000, _i, 1);
    const trial t = run(&account, (trial){.a = csr_of(&a)}, order);
    const workspace alone = workspace_open(&account);
    ck_assert_mem_eq(t.sorted, order_for_locality(&alone, &t.a, 1), (size_t)a.rows * sizeof *t.sorted);
    workspace_close(&alone);
    workspace_close(&t.work);
    matrix_free(&a);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_team_groups_as_one_thread_does, 0, 2);
    tcase_add_loop_test(tests, a_team_searches_as_one_thread_does, 0, 2);
}
