/* Usage: petsc-hard-cases -case NAME
 * Uses of a preconditioner that go beyond one solve, on any number of ranks. Each checks its own answers. */
#include "petsc/diffusion.h"
#include "petsc/shingle_petsc.h"

#include <petscdmshell.h>
#include <stdbool.h>

#define REQUIRE(condition) PetscCheck(condition, PETSC_COMM_WORLD, PETSC_ERR_PLIB, "Expected %s", #condition)

enum { MANY_FIELDS = 20 };

typedef struct application {
    DM grid;
    Mat matrix;
    Vec x, b;
    KSP ksp;
    PC pc;
    shingle_solver *solver;
} application;

static bool reports(const application *app, const char *key, const char *text)
{
    const char *reported = shingle_report_text(app->solver, key);
    return reported && strcmp(reported, text) == 0;
}

/* Copies of a problem as one with that many unknowns to a node. The preconditioner gets the nodes'
 * coordinates. */
static PetscErrorCode create_fields(const application *app, PetscInt fields, Mat *matrix)
{
    DM grid = NULL;
    Mat single = NULL, interleaved = NULL;
    Vec coordinates = NULL;
    PetscInt nodes = 0;
    PetscReal *points = NULL;
    PetscFunctionBegin;
    PetscCall(diffusion_create(40, &grid, &single));
    PetscCall(MatCreateMAIJ(single, fields, &interleaved));
    PetscCall(MatConvert(interleaved, MATAIJ, MAT_INITIAL_MATRIX, matrix));
    PetscCall(MatSetBlockSize(*matrix, fields));
    PetscCall(MatGetLocalSize(single, &nodes, NULL));
    PetscCall(DMDASetUniformCoordinates(grid, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0));
    PetscCall(DMGetCoordinates(grid, &coordinates));
    PetscCall(VecGetArray(coordinates, &points));
    PetscCall(PCSetCoordinates(app->pc, 2, nodes, points));
    PetscCall(VecRestoreArray(coordinates, &points));
    PetscCall(MatDestroy(&interleaved));
    PetscCall(MatDestroy(&single));
    PetscCall(DMDestroy(&grid));
    PetscFunctionReturn(0);
}

static PetscErrorCode solve_for_fields(const application *app, PetscInt fields)
{
    Mat matrix = NULL;
    PetscFunctionBegin;
    PetscCall(create_fields(app, fields, &matrix));
    PetscCall(solve_and_verify(app->ksp, matrix));
    PetscCall(MatDestroy(&matrix));
    PetscFunctionReturn(0);
}

static PetscErrorCode large_blocks_are_solved(const application *app)
{
    return solve_for_fields(app, MANY_FIELDS);
}

static PetscErrorCode orthonormalise_last(PetscInt last, Vec *vectors)
{
    PetscFunctionBegin;
    for (PetscInt k = 0; k < last; k++) {
        double product = 0.0;
        PetscCall(VecDot(vectors[last], vectors[k], &product));
        PetscCall(VecAXPY(vectors[last], -product, vectors[k]));
    }
    PetscCall(VecNormalize(vectors[last], NULL));
    PetscFunctionReturn(0);
}

/* A constant in each field, and then single unknowns, up to MANY_FIELDS vectors. */
static PetscErrorCode solve_with_many_vectors(const application *app, PetscInt fields)
{
    Mat matrix = NULL;
    Vec vectors[MANY_FIELDS] = {NULL};
    MatNullSpace space = NULL;
    PetscFunctionBegin;
    PetscCall(KSPReset(app->ksp));
    PetscCall(create_fields(app, fields, &matrix));
    for (PetscInt k = 0; k < MANY_FIELDS; k++) {
        PetscCall(MatCreateVecs(matrix, &vectors[k], NULL));
        PetscCall(k < fields ? VecStrideSet(vectors[k], k, 1.0)
                             : VecSetValue(vectors[k], k, 1.0, INSERT_VALUES));
        PetscCall(VecAssemblyBegin(vectors[k]));
        PetscCall(VecAssemblyEnd(vectors[k]));
        PetscCall(orthonormalise_last(k, vectors));
    }
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, MANY_FIELDS, vectors, &space));
    PetscCall(MatSetNearNullSpace(matrix, space));
    PetscCall(solve_and_verify(app->ksp, matrix));
    for (PetscInt k = 0; k < MANY_FIELDS; k++)
        PetscCall(VecDestroy(&vectors[k]));
    PetscCall(MatNullSpaceDestroy(&space));
    PetscCall(MatDestroy(&matrix));
    PetscFunctionReturn(0);
}

static PetscErrorCode many_near_null_vectors_are_taken(const application *app)
{
    PetscFunctionBegin;
    PetscCall(solve_with_many_vectors(app, 3));
    PetscCall(solve_with_many_vectors(app, MANY_FIELDS));
    PetscFunctionReturn(0);
}

/* Gives the unknowns random signs, and the DM a field that carries them as its near-null vector. */
static PetscErrorCode hide_the_constant(const application *app, DM dm)
{
    PetscContainer field = NULL;
    MatNullSpace space = NULL;
    Vec signs = NULL;
    PetscFunctionBegin;
    PetscCall(VecDuplicate(app->b, &signs));
    PetscCall(VecCopy(app->b, signs));
    PetscCall(VecShift(signs, -0.5));
    PetscCall(VecCopy(signs, app->x));
    PetscCall(VecAbs(app->x));
    PetscCall(VecPointwiseDivide(signs, signs, app->x));
    PetscCall(MatDiagonalScale(app->matrix, signs, signs));
    PetscCall(VecNormalize(signs, NULL));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &signs, &space));
    PetscCall(PetscContainerCreate(PETSC_COMM_WORLD, &field));
    PetscCall(PetscObjectCompose((PetscObject)field, "nearnullspace", (PetscObject)space));
    PetscCall(DMAddField(dm, NULL, (PetscObject)field));
    PetscCall(PetscContainerDestroy(&field));
    PetscCall(MatNullSpaceDestroy(&space));
    PetscCall(VecDestroy(&signs));
    PetscFunctionReturn(0);
}

/* The DM is first the matrix's, and then the preconditioner's, where its vector fits no matrix of two
 * fields. */
static PetscErrorCode near_null_vectors_come_from_the_dm(const application *app)
{
    DM dm = NULL;
    PetscFunctionBegin;
    PetscCall(DMShellCreate(PETSC_COMM_WORLD, &dm));
    PetscCall(hide_the_constant(app, dm));
    PetscCall(MatSetDM(app->matrix, dm));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    PetscCall(KSPReset(app->ksp));
    PetscCall(MatSetDM(app->matrix, NULL));
    PetscCall(PCSetDM(app->pc, dm));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    PetscCall(KSPReset(app->ksp));
    PetscCall(solve_for_fields(app, 2));
    PetscCall(DMDestroy(&dm));
    PetscFunctionReturn(0);
}

static PetscErrorCode reset_withdraws_hints(const application *app)
{
    PetscFunctionBegin;
    PetscCall(solve_for_fields(app, 3));
    REQUIRE(shingle_report_number(app->solver, "block_size") == 3);
    PetscCall(KSPReset(app->ksp));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    REQUIRE(shingle_report_number(app->solver, "block_size") == 1);
    PetscFunctionReturn(0);
}

static PetscErrorCode require_reason(const application *app, KSPConvergedReason expected)
{
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscFunctionBegin;
    PetscCall(KSPGetConvergedReason(app->ksp, &reason));
    PetscCheck(reason == expected, PETSC_COMM_WORLD, PETSC_ERR_PLIB, "The solve ended with %s",
               KSPConvergedReasons[reason]);
    PetscFunctionReturn(0);
}

static PetscErrorCode null_space_is_withdrawn(const application *app)
{
    MatNullSpace constants = NULL;
    PetscFunctionBegin;
    PetscCall(MatGetRowSum(app->matrix, app->x));
    PetscCall(VecScale(app->x, -1.0));
    PetscCall(MatDiagonalSet(app->matrix, app->x, ADD_VALUES));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
    PetscCall(MatSetNullSpace(app->matrix, constants));
    PetscCall(MatNullSpaceRemove(constants, app->b));
    PetscCall(MatNullSpaceDestroy(&constants));
    PetscCall(KSPSetOperators(app->ksp, app->matrix, app->matrix));
    PetscCall(KSPSolve(app->ksp, app->b, app->x));
    PetscCall(require_reason(app, KSP_CONVERGED_RTOL));
    REQUIRE(shingle_report_number(app->solver, "null_dimension") == 1);
    PetscCall(MatSetNullSpace(app->matrix, NULL));
    PetscCall(MatShift(app->matrix, 0.01));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    REQUIRE(shingle_report_number(app->solver, "null_dimension") == 0);
    PetscFunctionReturn(0);
}

static PetscErrorCode transpose_is_solved(const application *app)
{
    double b_norm = 0.0, r_norm = 0.0;
    PetscFunctionBegin;
    PetscCall(KSPSetOperators(app->ksp, app->matrix, app->matrix));
    PetscCall(KSPSolveTranspose(app->ksp, app->b, app->x));
    PetscCall(VecNorm(app->b, NORM_2, &b_norm));
    PetscCall(VecScale(app->x, -1.0));
    PetscCall(MatMultTransposeAdd(app->matrix, app->x, app->b, app->b));
    PetscCall(VecNorm(app->b, NORM_2, &r_norm));
    REQUIRE(r_norm <= 1e-8 * b_norm);
    PetscFunctionReturn(0);
}

/* MatZeroRows keeps the columns, so the matrix is not its own transpose. The second set of rows is another.
 */
static PetscErrorCode transpose_with_identity_rows_is_solved(const application *app)
{
    PetscInt all = 0;
    PetscFunctionBegin;
    PetscCall(MatSetOption(app->matrix, MAT_KEEP_NONZERO_PATTERN, PETSC_TRUE));
    PetscCall(MatGetSize(app->matrix, &all, NULL));
    for (PetscInt every = 7; every <= 8; every++) {
        const PetscInt count = all / every;
        IS rows = NULL;
        PetscCall(ISCreateStride(PETSC_COMM_WORLD, count, 0, every, &rows));
        PetscCall(diffusion_fill(app->grid, app->matrix, 0.0));
        PetscCall(MatZeroRowsIS(app->matrix, rows, 0.01, NULL, NULL));
        PetscCall(ISDestroy(&rows));
        PetscCall(VecSetRandom(app->b, NULL));
        PetscCall(transpose_is_solved(app));
        REQUIRE(shingle_report_number(app->solver, "identity_rows") == count);
    }
    PetscFunctionReturn(0);
}

/* The last row is on the last rank. The first failure is that of a set-up, and the others of a refresh. */
static PetscErrorCode bad_values_can_be_retried(const application *app)
{
    static const double diagonals[] = {NAN, 0.0, NAN, -1.0};
    PetscInt rows = 0;
    PetscFunctionBegin;
    PetscCall(MatGetSize(app->matrix, &rows, NULL));
    for (size_t k = 0; k < sizeof diagonals / sizeof *diagonals; k++) {
        PetscCall(MatSetValue(app->matrix, rows - 1, rows - 1, diagonals[k], INSERT_VALUES));
        PetscCall(MatAssemblyBegin(app->matrix, MAT_FINAL_ASSEMBLY));
        PetscCall(MatAssemblyEnd(app->matrix, MAT_FINAL_ASSEMBLY));
        PetscCall(KSPSetOperators(app->ksp, app->matrix, app->matrix));
        PetscCall(KSPSolve(app->ksp, app->b, app->x));
        PetscCall(require_reason(app, KSP_DIVERGED_PC_FAILED));
        PetscCall(diffusion_fill(app->grid, app->matrix, 0.0));
        PetscCall(solve_and_verify(app->ksp, app->matrix));
    }
    PetscFunctionReturn(0);
}

/* No option tells the preconditioner of these methods. */
static PetscErrorCode cycle_follows_the_method(const application *app)
{
    PetscFunctionBegin;
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    REQUIRE(reports(app, "cycle", "symmetric"));
    PetscCall(KSPSetType(app->ksp, KSPFCG));
    PetscCall(KSPSetNormType(app->ksp, KSP_NORM_UNPRECONDITIONED));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    PetscCall(diffusion_fill(app->grid, app->matrix, 0.01));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    REQUIRE(reports(app, "cycle", "restricted"));
    PetscCall(KSPSetType(app->ksp, KSPCG));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    REQUIRE(reports(app, "cycle", "symmetric") && reports(app, "precision", "single"));
    PetscCall(KSPSetType(app->ksp, KSPGMRES));
    PetscCall(solve_and_verify(app->ksp, app->matrix));
    REQUIRE(reports(app, "precision", "double"));
    PetscFunctionReturn(0);
}

static const struct {
    const char *name;
    PetscErrorCode (*run)(const application *app);
} cases[] = {
    {"reset", reset_withdraws_hints},           {"null_space", null_space_is_withdrawn},
    {"transpose", transpose_is_solved},         {"identity_rows", transpose_with_identity_rows_is_solved},
    {"large_blocks", large_blocks_are_solved},  {"many_vectors", many_near_null_vectors_are_taken},
    {"dm", near_null_vectors_come_from_the_dm}, {"bad_values", bad_values_can_be_retried},
    {"method", cycle_follows_the_method}};

static PetscErrorCode run_case(const application *app)
{
    char name[32] = "";
    size_t k = 0;
    PetscFunctionBegin;
    PetscCall(PetscOptionsGetString(NULL, NULL, "-case", name, sizeof name, NULL));
    while (k < sizeof cases / sizeof *cases && strcmp(name, cases[k].name) != 0)
        k++;
    PetscCheck(k < sizeof cases / sizeof *cases, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
               "There is no case '%s'", name);
    PetscCall(cases[k].run(app));
    PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
    application app = {0};
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(shingle_petsc_register());
    PetscCall(diffusion_create(65, &app.grid, &app.matrix));
    PetscCall(MatCreateVecs(app.matrix, &app.x, &app.b));
    PetscCall(VecSetRandom(app.b, NULL));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &app.ksp));
    PetscCall(KSPSetType(app.ksp, KSPCG));
    PetscCall(KSPSetNormType(app.ksp, KSP_NORM_UNPRECONDITIONED));
    PetscCall(KSPSetTolerances(app.ksp, 1e-9, PETSC_DEFAULT, PETSC_DEFAULT, 40));
    PetscCall(KSPGetPC(app.ksp, &app.pc));
    PetscCall(PCSetType(app.pc, PCSHINGLE));
    PetscCall(KSPSetFromOptions(app.ksp));
    PetscCall(shingle_petsc_solver(app.pc, &app.solver));
    PetscCall(run_case(&app));
    PetscCall(KSPDestroy(&app.ksp));
    PetscCall(VecDestroy(&app.x));
    PetscCall(VecDestroy(&app.b));
    PetscCall(MatDestroy(&app.matrix));
    PetscCall(DMDestroy(&app.grid));
    PetscCall(PetscFinalize());
    return EXIT_SUCCESS;
}
