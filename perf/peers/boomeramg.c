/* hypre's CG with a V-cycle of BoomerAMG. Settings: aggressive=LEVELS, strength=THRESHOLD. */
#include "peers/hypre_cg.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <stdlib.h>

enum { HMIS = 10, EXTENDED_PLUS_I = 6, ENTRIES_PER_ROW = 4 };
enum { L1_FORWARD = 13, L1_BACKWARD = 14, ELIMINATION = 9 };
enum { GOING_DOWN = 1, GOING_UP = 2, COARSEST = 3 };

static row_block own;
static HYPRE_ParCSRMatrix matrix;
static HYPRE_ParVector rhs, solution;
static HYPRE_IJVector solution_entries;

static void assemble_matrix(const shingle_problem_data *system)
{
    HYPRE_IJMatrix entries = NULL;
    const int32_t last = own.first + own.count - 1;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, own.first, last, own.first, last, &entries);
    HYPRE_IJMatrixSetObjectType(entries, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(entries, own.inside, own.outside);
    HYPRE_IJMatrixInitialize(entries);
    for (int32_t row = own.first; row <= last; row++) {
        const int32_t start = system->row_start[row];
        int32_t length = system->row_start[row + 1] - start;
        HYPRE_IJMatrixSetValues(entries, 1, &length, &row, system->columns + start, system->values + start);
    }
    HYPRE_IJMatrixAssemble(entries);
    HYPRE_IJMatrixGetObject(entries, (void **)&matrix);
}

static HYPRE_IJVector assemble_vector(const double *values, HYPRE_ParVector *vector)
{
    HYPRE_IJVector entries = NULL;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, own.first, own.first + own.count - 1, &entries);
    HYPRE_IJVectorSetObjectType(entries, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(entries);
    HYPRE_IJVectorSetValues(entries, own.count, NULL, values + own.first);
    HYPRE_IJVectorAssemble(entries);
    HYPRE_IJVectorGetObject(entries, (void **)vector);
    return entries;
}

static HYPRE_Solver create_cycle(const trial *run, int32_t functions)
{
    HYPRE_Solver amg = NULL;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0.0);
    HYPRE_BoomerAMGSetNumFunctions(amg, functions);
    HYPRE_BoomerAMGSetCoarsenType(amg, HMIS);
    HYPRE_BoomerAMGSetAggNumLevels(amg, (int32_t)trial_setting(run, "aggressive", 0));
    HYPRE_BoomerAMGSetStrongThreshold(amg, trial_setting(run, "strength", 0.25));
    HYPRE_BoomerAMGSetInterpType(amg, EXTENDED_PLUS_I);
    HYPRE_BoomerAMGSetPMaxElmts(amg, ENTRIES_PER_ROW);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, L1_FORWARD, GOING_DOWN);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, L1_BACKWARD, GOING_UP);
    HYPRE_BoomerAMGSetCycleRelaxType(amg, ELIMINATION, COARSEST);
    HYPRE_BoomerAMGSetRelaxOrder(amg, 0);
    return amg;
}

static const char *load(const trial *run, const shingle_problem_data *system)
{
    own = row_block_of(run, system);
    assemble_matrix(system);
    free(own.inside);
    free(own.outside);
    assemble_vector(system->rhs, &rhs);
    solution_entries = assemble_vector(system->rhs, &solution);
    HYPRE_ParVectorSetConstantValues(solution, 0.0);

    HYPRE_Solver cg = NULL;
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &cg);
    cg_adopt(cg, (HYPRE_Matrix)matrix, (HYPRE_Vector)rhs, (HYPRE_Vector)solution);
    HYPRE_ParCSRPCGSetPrecond(cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup,
                              create_cycle(run, unknowns_per_node(system)));
    return NULL;
}

static void fetch(double *x)
{
    HYPRE_IJVectorGetValues(solution_entries, own.count, NULL, x + own.first);
}

int main(int argc, char **argv)
{
    return cg_main(argc, argv, (contender){.load = load, .fetch = fetch});
}
