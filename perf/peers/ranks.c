#include "peers/ranks.h"

#include <mpi.h>

static void sum(double *values, int32_t count)
{
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

trial trial_on_ranks(int argc, char **argv)
{
    trial run = trial_from_arguments(argc, argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &run.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &run.ranks);
    run.sum = sum;
    return run;
}

row_block row_block_of(const trial *run, const shingle_problem_data *system)
{
    const int32_t first = trial_share(run, run->rank, system->rows, unknowns_per_node(system));
    const int32_t end = trial_share(run, run->rank + 1, system->rows, unknowns_per_node(system));
    const row_block own = {first, end - first, allocate(end - first, sizeof(int32_t)),
                           allocate(end - first, sizeof(int32_t))};
    for (int32_t row = first; row < end; row++) {
        for (int32_t k = system->row_start[row]; k < system->row_start[row + 1]; k++) {
            int32_t *counts =
                system->columns[k] >= first && system->columns[k] < end ? own.inside : own.outside;
            counts[row - first]++;
        }
    }
    return own;
}
