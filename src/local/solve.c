#include "local/local.h"

#include <math.h>

int64_t batch_space(const batch *group, int32_t columns)
{
    const int64_t vectors = group->kind == BATCH_LANES ? 0 : (int64_t)group->slots * columns;
    return vectors + (group->factor ? cholesky_work_size(group->factor, columns) : 0);
}

bool batch_solve(thread_team *team, const local_set *locals, const kernel_table *kernels, const batch *group,
                 void *x, double *space)
{
    if (group->kind == BATCH_LANES) {
        (group->compact ? kernels->solve_compact : kernels->solve)(&group->shape, group->diagonal,
                                                                   group->lower, x);
        return true;
    }
    bool solved = true;
    const int64_t numbers = (int64_t)group->slots * kernels->columns;
    kernels->to_double(numbers, x, space);
    if (group->kind == BATCH_LARGE) {
        cholesky_solve(team, group->factor, kernels->columns, space, space + numbers);
    } else {
        solved = locals->callback.solve(locals->callback.context, group->subdomain[0], group->shape.rows,
                                        space) == 0;
        for (int32_t i = 0; i < group->shape.rows && solved; i++)
            solved = isfinite(space[i]);
    }
    if (solved)
        kernels->from_double(numbers, space, x);
    return solved;
}
