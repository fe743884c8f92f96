#include "graph/nodes.h"

#include "runtime/random.h"
#include "sparse/row_stream.h"
#include "sparse/sort.h"

#include <string.h>

enum {
    /* A row of at least this length may have one column that its twin lacks. With two, the neighbours in a
     * cloud of points would often pass for twins. */
    SHORTEST_TWIN = 4,
    /* The search for a row's twin ends after this many candidates, so that a hub costs no more than its row.
     */
    MOST_CANDIDATES = 128,
    SAMPLES = 256,
    FEWEST_SAMPLED_TWINS = 4,
    NODE_GRAIN = 256
};

/* The two rows' own columns do not count. */
static bool are_twins(const csr *a, int32_t i, int32_t j)
{
    const int32_t shorter = min_int(csr_row_length(a, i), csr_row_length(a, j));
    const int32_t allowed = shorter >= SHORTEST_TWIN;
    if (max_int(csr_row_length(a, i), csr_row_length(a, j)) > shorter + allowed ||
        shorter + 1 < SHORTEST_TWIN)
        return false;
    const int32_t *p = a->column + a->start[i], *const p_end = a->column + a->start[i + 1];
    const int32_t *q = a->column + a->start[j], *const q_end = a->column + a->start[j + 1];
    if (p_end - p == q_end - q && *p == *q && memcmp(p, q, (size_t)shorter * sizeof *p) == 0)
        return shorter >= SHORTEST_TWIN;
    int32_t shared = 0, strays = 0;
    while (p < p_end || q < q_end) {
        const int32_t first = p < p_end ? *p : INT32_MAX, second = q < q_end ? *q : INT32_MAX;
        const int32_t column = min_int(first, second);
        const bool counts = column != i && column != j;
        shared += counts && first == second;
        strays += counts && first != second;
        if (strays > allowed)
            return false;
        p += first == column;
        q += second == column;
    }
    return shared > 1;
}

/* The first twin of i among the columns of row `near`, or else i. In a long row only those around i are
 * tried. */
static int32_t twin_near(const csr *a, int32_t i, int32_t near)
{
    int32_t k = a->start[near];
    if (csr_row_length(a, near) > MOST_CANDIDATES && near != i)
        k = max_int(csr_lower_bound(a, near, i) - MOST_CANDIDATES / 2, k);
    for (const int32_t end = near == i ? a->start[i + 1] : min_int(k + MOST_CANDIDATES, a->start[near + 1]);
         k < end; k++)
        if (a->column[k] != i && are_twins(a, i, a->column[k]))
            return a->column[k];
    return i;
}

/* Twins are usually neighbours. If the entry between them is missing, they still meet in any neighbour's row,
 * and the shorter of two is searched. */
static int32_t twin_of(const csr *a, int32_t i)
{
    const int32_t twin = twin_near(a, i, i);
    if (twin != i || csr_row_length(a, i) < 3)
        return twin;
    const int32_t *column = a->column + a->start[i];
    const int32_t first = column[column[0] == i], second = column[1 + (column[0] == i || column[1] == i)];
    return twin_near(a, i, csr_row_length(a, first) <= csr_row_length(a, second) ? first : second);
}

/* True nodes have others beside them, unlike two points of a cloud that happen to have the same neighbours.
 */
bool has_twins(const csr *a)
{
    int32_t found = 0;
    for (int32_t sample = 0; sample < SAMPLES && found < FEWEST_SAMPLED_TWINS; sample++) {
        const int32_t i = random_below(5, sample, a->rows);
        const int32_t *column = a->column + a->start[i];
        const int32_t early = column[csr_row_length(a, i) / 4],
                      late = column[2 * (int64_t)csr_row_length(a, i) / 3];
        found += twin_of(a, i) != i && twin_of(a, early) != early && twin_of(a, late) != late;
    }
    return found == FEWEST_SAMPLED_TWINS;
}

typedef struct twinning {
    const csr *a; /* NULL if there are no twins */
    int32_t *twin;
} twinning;

static void find_twins(void *context, int32_t begin, int32_t end)
{
    const twinning *job = context;
    for (int32_t i = begin; i < end; i++)
        job->twin[i] = job->a ? twin_of(job->a, i) : i;
}

bool nodes_from_twins(const workspace *work, int32_t rows, int32_t *twin, node_set *nodes)
{
    int32_t count = 0;
    for (int32_t i = 0; i < rows; i++)
        twin[i] = twin[i] == i ? count++ : twin[twin[i]];
    *nodes = (node_set){count, twin, ARENA_NEW(work->keep, int32_t, count + 1),
                        ARENA_NEW(work->keep, int32_t, rows)};
    if (!nodes->start || !nodes->member)
        return false;
    sort_by_label(rows, twin, count, nodes->start, nodes->member);
    return true;
}

bool find_nodes(const workspace *work, const csr *a, bool twins, node_set *nodes)
{
    twinning job = {twins ? a : NULL, ARENA_NEW(work->keep, int32_t, a->rows)};
    if (!job.twin)
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN / 4, find_twins, &job);
    /* A row that has found a later twin goes where that goes, or else leads it. */
    for (int32_t i = 0; i < a->rows; i++) {
        const int32_t found = job.twin[i];
        if (found > i) {
            job.twin[i] = job.twin[found] < i ? job.twin[found] : i;
            job.twin[found] = min_int(job.twin[found], i);
        }
    }
    return nodes_from_twins(work, a->rows, job.twin, nodes);
}

typedef struct contracting {
    const csr *a;
    const node_set *nodes;
    row_stream out;
} contracting;

static void contract_nodes(void *context, int32_t begin, int32_t end)
{
    contracting *job = context;
    const csr a = *job->a;
    const node_set *nodes = job->nodes;
    int32_t *met_by = thread_table(&job->out.tables); /* the last node to have reached each, plus one */
    for (int32_t v = begin; v < end && met_by; v++) {
        const int32_t *first = nodes->member + nodes->start[v], *beyond = nodes->member + nodes->start[v + 1];
        int64_t entries = 0;
        for (const int32_t *i = first; i < beyond; i++)
            entries += csr_row_length(&a, *i);
        row_piece *piece = row_stream_room(&job->out, min_long(entries, nodes->count) + 1);
        if (!piece)
            return;
        int32_t *neighbour = piece->column + piece->count;
        int32_t count = 0;
        for (const int32_t *i = first; i < beyond; i++) {
            for (int32_t k = a.start[*i]; k < a.start[*i + 1]; k++) {
                const int32_t u = neighbour[count] = nodes->label[a.column[k]];
                count += met_by[u] != v + 1;
                met_by[u] = v + 1;
            }
        }
        sort_entries(count, neighbour, NULL);
        job->out.start[v + 1] = count;
        piece->count += count;
    }
}

bool graph_of_nodes(const workspace *work, const csr *a, const node_set *nodes, csr *graph)
{
    *graph = *a;
    if (nodes->count == a->rows)
        return true;
    contracting job = {.a = a, .nodes = nodes};
    job.out = (row_stream){work, nodes->count, NODE_GRAIN, .value_size = 0};
    job.out.tables = thread_tables_create(work, (size_t)nodes->count * sizeof(int32_t));
    if (!row_stream_fill(&job.out, contract_nodes, &job))
        return false;
    *graph = (csr){nodes->count, nodes->count, job.out.start, job.out.column, NULL};
    return true;
}

bool runs_of_nodes(const workspace *work, int32_t rows, const node_set *nodes, subdomains *sets)
{
    const int32_t members = nodes->start[nodes->count];
    int32_t *start = ARENA_NEW(work->keep, int32_t, 2 * pieces_of(members, NODE_RUN) + 2);
    int32_t *owner = ARENA_NEW(work->keep, int32_t, rows);
    int32_t *member = ARENA_NEW(work->keep, int32_t, members);
    if (!start || !owner || !member)
        return false;
    for (int32_t i = 0; i < rows && members < rows; i++)
        owner[i] = -1;
    int32_t count = 0;
    for (int32_t v = 0; v < nodes->count; v++) {
        if (count == 0 || nodes->start[v + 1] - start[count - 1] > NODE_RUN)
            start[count++] = nodes->start[v];
        for (int32_t m = nodes->start[v]; m < nodes->start[v + 1]; m++)
            owner[member[m] = nodes->member[m]] = count - 1;
    }
    start[count] = members;
    *sets = (subdomains){count, start, member, owner, false, false};
    return true;
}
