#include "sparse/renumber.h"

#include "runtime/ledger.h"
#include "runtime/minmax.h"
#include "sparse/sort.h"

enum { LOOK_AHEAD = 16 };

int32_t *order_inverse(const workspace *work, const int32_t *order, int32_t rows)
{
    int32_t *inverse = ARENA_NEW(work->keep, int32_t, rows);
    for (int32_t i = 0; i < rows && inverse; i++)
        inverse[order[i]] = i;
    return inverse;
}

typedef struct renumbering {
    const csr *a;
    const int32_t *order, *inverse;
    int32_t *start, *column;
    double *value;
} renumbering;

static void count_rows(void *context, int32_t begin, int32_t end)
{
    const renumbering *job = context;
    for (int32_t i = begin; i < end; i++)
        job->start[i + 1] = csr_row_length(job->a, job->order[i]);
}

static void move_rows(void *context, int32_t begin, int32_t end)
{
    const renumbering *job = context;
    for (int32_t i = begin; i < end; i++) {
        const int32_t from = job->a->start[job->order[i]];
        const int32_t length = job->start[i + 1] - job->start[i];
        if (i % LOOK_AHEAD == 0)
            csr_prefetch(job->a, min_int(2 * LOOK_AHEAD, end - i), job->order + i, 1, true);
        for (int32_t k = 0; k < length; k++) {
            job->column[job->start[i] + k] = job->inverse[job->a->column[from + k]];
            job->value[job->start[i] + k] = job->a->value[from + k];
        }
    }
    for (int32_t i = begin; i < end; i++)
        sort_entries(job->start[i + 1] - job->start[i], job->column + job->start[i],
                     job->value + job->start[i]);
}

bool renumber_matrix(const workspace *work, const int32_t *order, csr *a)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    renumbering job = {a,
                       order,
                       order_inverse(&passing, order, a->rows),
                       ARENA_NEW(work->keep, int32_t, a->rows + 1),
                       ARENA_NEW(work->keep, int32_t, csr_entries(a)),
                       ARENA_NEW(work->keep, double, csr_entries(a))};
    if (!workspace_ok(work))
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, count_rows, &job);
    (void)starts_from_counts(job.start, a->rows);
    team_for_ranges(work->team, a->rows, ROW_GRAIN, move_rows, &job);
    *a = (csr){a->rows, a->rows, job.start, job.column, job.value};
    return true;
}

typedef struct moving {
    const int32_t *order;
    const double *from;
    double *to;
} moving;

static void gather_entries(void *context, int32_t begin, int32_t end)
{
    const moving *job = context;
    task_writes(job->to + begin, (size_t)(end - begin) * sizeof *job->to);
    for (int32_t i = begin; i < end; i++)
        job->to[i] = job->from[job->order[i]];
}

static void scatter_entries(void *context, int32_t begin, int32_t end)
{
    const moving *job = context;
    for (int32_t i = task_is_at_risk() ? begin : end; i < end; i++)
        task_writes(job->to + job->order[i], sizeof *job->to);
    for (int32_t i = begin; i < end; i++)
        job->to[job->order[i]] = job->from[i];
}

void vector_into_order(thread_team *team, const int32_t *order, int32_t rows, const double *from, double *to)
{
    team_for_ranges(team, rows, ROW_GRAIN, gather_entries, &(moving){order, from, to});
}

void vector_out_of_order(thread_team *team, const int32_t *order, int32_t rows, const double *from,
                         double *to)
{
    team_for_ranges(team, rows, ROW_GRAIN, scatter_entries, &(moving){order, from, to});
}
