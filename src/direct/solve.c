/* X = P^T L^-T L^-1 P X. The leaves of the schedule run side by side, and each panel of the trunk is shared
 * out in fixed runs of rows, so no sum depends on the team. */
#include "direct/layout.h"
#include "runtime/ledger.h"

#include <string.h>

enum {
    SHARED_FACTOR = 1 << 16, /* entries from which the leaves are worth a phase */
    RUN_ENTRIES = 1 << 15,   /* of a trunk's panel in one item: some ten microseconds */
    PERMUTED_ROWS = 1 << 14,
    AHEAD = 16 /* rows of a bundle that are being fetched for the permutation */
};

/* One sweep through the factor, for one vector or for a bundle of BUNDLE_COLUMNS. */
typedef struct sweep {
    const cholesky *factor;
    int32_t columns; /* of all that follows */
    double *y;       /* the rows of L, then the leaves' spill */
    double *partial; /* PANEL_WIDTH rows for each run of the shared panel */
    const panel *shared;
} sweep;

static double *row_of(const sweep *job, int64_t row)
{
    return job->y + row * job->columns;
}

static size_t bytes_of_rows(const sweep *job, int64_t rows)
{
    return (size_t)rows * (size_t)job->columns * sizeof *job->y;
}

/* Declares that a task will update the rows of y that belong to panels first .. last. */
static void updates_panels(const sweep *job, const panel *first, const panel *last)
{
    task_updates(row_of(job, first->first), bytes_of_rows(job, last->first + last->width - first->first));
}

static int32_t run_length(const panel *p)
{
    return RUN_ENTRIES / p->width;
}

/* Row k of `to` becomes row source[k] of `from`. */
typedef struct permutation {
    const int32_t *source;
    const double *from;
    double *to;
} permutation;

static void permute_vector(void *context, int32_t begin, int32_t end)
{
    const permutation job = *(const permutation *)context;
    task_writes(job.to + begin, (size_t)(end - begin) * sizeof *job.to);
    for (int32_t k = begin; k < end; k++)
        job.to[k] = job.from[job.source[k]];
}

static void permute_bundle(void *context, int32_t begin, int32_t end)
{
    const permutation job = *(const permutation *)context;
    const size_t row_bytes = BUNDLE_COLUMNS * sizeof *job.to;
    task_writes(job.to + (int64_t)begin * BUNDLE_COLUMNS, (size_t)(end - begin) * row_bytes);
    for (int64_t k = begin; k < end; k++) {
        if (k + AHEAD < end)
            __builtin_prefetch(job.from + (int64_t)job.source[k + AHEAD] * BUNDLE_COLUMNS);
        memcpy(job.to + k * BUNDLE_COLUMNS, job.from + (int64_t)job.source[k] * BUNDLE_COLUMNS, row_bytes);
    }
}

/* y_I -= L_Ij y_j for the panel's rows begin .. end - 1, which go to the rows `index` of y. */
static void push_rows(const sweep *job, const panel *p, int32_t begin, int32_t end, const int32_t *index)
{
    if (begin < end)
        job->factor->kernels->push(panel_row(job->factor, p, begin), p->width, end - begin, index,
                                   job->columns, row_of(job, p->first), job->y);
}

/* What a leaf has for the trunk's rows goes to its spill. */
static void forward_leaves(void *context, int32_t begin, int32_t end)
{
    const sweep *job = context;
    const cholesky *factor = job->factor;
    for (const panel_task *leaf = factor->tasks + begin; leaf < factor->tasks + end; leaf++) {
        const int32_t *spilled = factor->spill_index + leaf->first_spilled;
        double *spill = row_of(job, (int64_t)factor->size + leaf->first_slot);
        updates_panels(job, &factor->panels[leaf->begin], &factor->panels[leaf->end - 1]);
        task_writes(spill, bytes_of_rows(job, leaf->slots));
        memset(spill, 0, bytes_of_rows(job, leaf->slots));
        for (const panel *p = &factor->panels[leaf->begin]; p < &factor->panels[leaf->end]; p++) {
            const int32_t inside = rows_inside(factor, leaf, p);
            factor->kernels->solve_triangle(panel_row(factor, p, 0), p->width, job->columns,
                                            row_of(job, p->first));
            push_rows(job, p, p->width, inside, factor->rows + p->rows + p->width);
            push_rows(job, p, inside, p->height, spilled);
            spilled += p->height - inside;
        }
    }
}

void substitute_back(const cholesky *factor, const panel *p, int32_t columns, double *y)
{
    double *own = y + (int64_t)p->first * columns;
    factor->kernels->pull(panel_row(factor, p, p->width), p->width, p->height - p->width,
                          factor->rows + p->rows + p->width, columns, y, own);
    factor->kernels->solve_transposed(panel_row(factor, p, 0), p->width, columns, own);
}

static void backward_leaves(void *context, int32_t begin, int32_t end)
{
    const sweep *job = context;
    const cholesky *factor = job->factor;
    for (const panel_task *leaf = factor->tasks + begin; leaf < factor->tasks + end; leaf++) {
        updates_panels(job, &factor->panels[leaf->begin], &factor->panels[leaf->end - 1]);
        for (int32_t k = leaf->end - 1; k >= leaf->begin; k--)
            substitute_back(factor, &factor->panels[k], job->columns, job->y);
    }
}

static void push_run(void *context, int32_t begin, int32_t end)
{
    const sweep *job = context;
    const panel *p = job->shared;
    const int32_t *index = job->factor->rows + p->rows + p->width;
    for (int32_t k = task_is_at_risk() ? begin : end, run = begin; k < end; k++) {
        if (k + 1 == end || index[k + 1] != index[k] + 1) {
            task_updates(row_of(job, index[run]), bytes_of_rows(job, k + 1 - run));
            run = k + 1;
        }
    }
    push_rows(job, p, p->width + begin, p->width + end, index + begin);
}

static void pull_run(void *context, int32_t begin, int32_t end)
{
    const sweep *job = context;
    const panel *p = job->shared;
    double *sum = job->partial + (int64_t)(begin / run_length(p)) * PANEL_WIDTH * job->columns;
    task_writes(sum, bytes_of_rows(job, p->width));
    memset(sum, 0, bytes_of_rows(job, p->width));
    job->factor->kernels->pull(panel_row(job->factor, p, p->width + begin), p->width, end - begin,
                               job->factor->rows + p->rows + p->width + begin, job->columns, job->y, sum);
}

static void add_numbers(double *to, const double *from, int32_t count)
{
    for (int32_t k = 0; k < count; k++)
        to[k] += from[k];
}

static void forward_triangle(void *context, int32_t only)
{
    const sweep *job = context;
    const panel *p = job->shared + only;
    updates_panels(job, p, p);
    job->factor->kernels->solve_triangle(panel_row(job->factor, p, 0), p->width, job->columns,
                                         row_of(job, p->first));
}

static void backward_triangle(void *context, int32_t only)
{
    const sweep *job = context;
    const panel *p = job->shared + only;
    updates_panels(job, p, p);
    for (int64_t run = 0; run < pieces_of(p->height - p->width, run_length(p)); run++)
        add_numbers(row_of(job, p->first), job->partial + run * PANEL_WIDTH * job->columns,
                    p->width * job->columns);
    job->factor->kernels->solve_transposed(panel_row(job->factor, p, 0), p->width, job->columns,
                                           row_of(job, p->first));
}

static void forward_trunk(thread_team *team, sweep *job)
{
    const cholesky *factor = job->factor;
    for (int32_t k = 0; k < factor->slot_count; k++)
        add_numbers(row_of(job, factor->slot_row[k]), row_of(job, (int64_t)factor->size + k), job->columns);
    for (int32_t k = 0; k < factor->trunk_count; k++) {
        const panel *p = job->shared = &factor->panels[factor->trunk[k]];
        team_for(team, 1, forward_triangle, job);
        team_for_ranges(team, p->height - p->width, run_length(p), push_run, job);
    }
}

static void backward_trunk(thread_team *team, sweep *job)
{
    const cholesky *factor = job->factor;
    for (int32_t k = factor->trunk_count - 1; k >= 0; k--) {
        const panel *p = job->shared = &factor->panels[factor->trunk[k]];
        team_for_ranges(team, p->height - p->width, run_length(p), pull_run, job);
        team_for(team, 1, backward_triangle, job);
    }
}

int64_t cholesky_work_size(const cholesky *factor, int32_t columns)
{
    const int64_t partial = factor->trunk_count > 0
                                ? (int64_t)pieces_of(factor->tallest, RUN_ENTRIES / PANEL_WIDTH) * PANEL_WIDTH
                                : 0;
    return (factor->size + factor->most_slots + partial) * columns;
}

void cholesky_solve(thread_team *team, const cholesky *factor, int32_t columns, double *x, double *work)
{
    sweep job = {.factor = factor, .columns = columns, .y = work};
    job.partial = row_of(&job, factor->size + factor->most_slots);
    const team_range_body permute = columns == 1 ? permute_vector : permute_bundle;
    const int32_t leaves_at_once = factor->cost.entries < SHARED_FACTOR ? max_int(factor->leaf_count, 1) : 1;
    team_for_ranges(team, factor->size, PERMUTED_ROWS, permute, &(permutation){factor->original, x, work});
    team_for_ranges(team, factor->leaf_count, leaves_at_once, forward_leaves, &job);
    forward_trunk(team, &job);
    backward_trunk(team, &job);
    team_for_ranges(team, factor->leaf_count, leaves_at_once, backward_leaves, &job);
    team_for_ranges(team, factor->size, PERMUTED_ROWS, permute, &(permutation){factor->position, work, x});
}
