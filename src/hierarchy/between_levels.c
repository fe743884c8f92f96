/* What both cycles do besides the rounds: go down, come up, and solve the last level. */
#include "hierarchy/levels.h"
#include "kernels/reals.h"
#include "runtime/ledger.h"

enum { NODE_GRAIN = 32, INTERPOLATION_GRAIN = 1024 };

typedef struct block_transfer {
    const kernel_table *kernels;
    const transfer *map;
    const void *x, *addend;
    void *y;
} block_transfer;

static void restrict_nodes(void *context, int32_t begin, int32_t end)
{
    const block_transfer *job = context;
    const int64_t block = job->map->block;
    task_writes(real_at(job->kernels, job->y, begin * block),
                real_bytes(job->kernels, (end - begin) * block));
    job->kernels->restrict_blocks(job->map, begin, end, job->x, job->y);
}

static void interpolate_rows(void *context, int32_t begin, int32_t end)
{
    const block_transfer *job = context;
    task_assigns(real_at(job->kernels, job->y, begin), real_bytes(job->kernels, end - begin),
                 job->addend == job->y);
    job->kernels->interpolate_blocks(job->map, begin, end, job->x, job->addend, job->y);
}

void restrict_to(const cycle_workspace *cycle, int32_t l, const void *r)
{
    const level *at = &cycle->h->levels[l];
    void *coarse = at->part ? at->part->given_r : cycle->at[l].r;
    team_begins(cycle->team, DOING_TRANSFERS);
    if (at->down.slices)
        sliced_multiply(cycle->team, cycle->kernels, &at->down, r, NULL, 1.0, coarse);
    else
        team_for_ranges(cycle->team, at->restriction.rows, NODE_GRAIN, restrict_nodes,
                        &(block_transfer){cycle->kernels, &at->restriction, r, NULL, coarse});
    if (at->part)
        at->part->hand_in(at->part->context, cycle->at[l].r);
}

void interpolate_from(const cycle_workspace *cycle, int32_t l, const void *addend, void *y)
{
    const level *at = &cycle->h->levels[l];
    const void *coarse = at->part ? at->part->read_z : cycle->at[l].z;
    team_begins(cycle->team, DOING_TRANSFERS);
    if (at->part)
        at->part->hand_out(at->part->context, cycle->at[l].z);
    if (at->up.slices)
        sliced_multiply(cycle->team, cycle->kernels, &at->up, coarse, addend, 1.0, y);
    else
        team_for_ranges(cycle->team, at->interpolation.rows, INTERPOLATION_GRAIN, interpolate_rows,
                        &(block_transfer){cycle->kernels, &at->interpolation, coarse, addend, y});
}

void solve_exactly(const cycle_workspace *cycle, int32_t l)
{
    const level_vectors *own = &cycle->at[l];
    const int32_t columns = cycle->kernels->columns;
    const int64_t length = (int64_t)padded_length(cycle->h->levels[l].a.rows) * columns;
    team_begins(cycle->team, DOING_COARSEST);
    cycle->kernels->to_double(length, own->r, own->exact);
    cholesky_solve(cycle->team, cycle->h->levels[l].exact, columns, own->exact, own->exact + length);
    cycle->kernels->from_double(length, own->exact, own->z);
}
