/* Refuses each allocation of a handle's life in turn: first the arenas' requests, through the handle's
 * account, then those to the C library. Only our own code's are refused, since the OpenMP runtime and
 * OpenBLAS would end the process, and keep what they are given. */
#include "api/solver.h"
#include "support/allocator.h"
#include "support/problems.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static test_matrix a;
static double *b, *x, *ones;
static int32_t *labels, *counting;

static void create_system(void)
{
    a = model_matrix("lognormal2d", 20);
    b = random_vector(a.rows, 1);
    x = constant_vector(a.rows, 0.0);
    ones = constant_vector(a.rows, 1.0);
    labels = calloc(2 * (size_t)a.rows + 1, sizeof *labels);
    counting = labels + a.rows;
    for (int32_t i = 0; i < a.rows; i++) {
        labels[i] = i / 100;
        counting[i + 1] = i + 1;
    }
}

static void destroy_system(void)
{
    matrix_free(&a);
    free(b);
    free(x);
    free(ones);
    free(labels);
}

typedef shingle_error (*call)(shingle_solver *solver);

static shingle_error set_up(shingle_solver *solver)
{
    return shingle_setup(solver, a.rows, a.start, a.column, a.value, 0);
}

static shingle_error refresh(shingle_solver *solver)
{
    return shingle_refresh(solver, a.start, a.column, a.value);
}

static shingle_error solve(shingle_solver *solver)
{
    const shingle_error error = shingle_solve(solver, b, x);
    if (error == SHINGLE_OK && !(relative_residual(&a, b, x) <= 1e-2))
        ck_abort_msg("%s", shingle_message(solver));
    return error;
}

static shingle_error solve_after_loss(shingle_solver *solver)
{
    const shingle_error error = shingle_report_lost(solver, 100, 50);
    return error != SHINGLE_OK ? error : shingle_solve_many(solver, 1, b, ones, x);
}

static void spoil(void *context, region found)
{
    if (*(bool *)context && found.count > 0)
        memset(found.numbers, 0xff, found.size);
    *(bool *)context &= found.count == 0;
}

static shingle_error solve_damaged(shingle_solver *solver, int32_t target, const char *remedy)
{
    regions_visit(solver->core.m.h, &solver->core.system->matrix, target, spoil, &(bool){true});
    const shingle_error error = solve(solver);
    if (error == SHINGLE_OK && !(shingle_report_number(solver, remedy) > 0.0))
        ck_abort_msg("no %s", remedy);
    return error;
}

static shingle_error refactor(shingle_solver *solver)
{
    return solve_damaged(solver, STORED_FACTORS, "corruptions_detected");
}

static shingle_error repair(shingle_solver *solver)
{
    return solve_damaged(solver, STORED_MATRIX, "repairs");
}

/* Without checks, a preconditioner that gives NaN is replaced by a stronger one. */
static shingle_error escalate(shingle_solver *solver)
{
    return solve_damaged(solver, STORED_FACTORS, "escalations");
}

static shingle_error precondition(shingle_solver *solver)
{
    return shingle_precondition(solver, b, x);
}

static shingle_error give_modes(shingle_solver *solver)
{
    shingle_error error = shingle_set_coordinates(solver, a.rows, 1, b);
    if (error == SHINGLE_OK)
        error = shingle_set_null_space(solver, a.rows, 1, ones);
    if (error == SHINGLE_OK)
        error = shingle_set_null_space(solver, 0, 0, NULL);
    if (error == SHINGLE_OK)
        error = shingle_set_near_null(solver, a.rows, 1, ones);
    return error != SHINGLE_OK ? error : shingle_set_partition(solver, a.rows, labels);
}

static shingle_error give_splitting(shingle_solver *solver)
{
    shingle_error error = shingle_set_splitting(solver, 2, (const int32_t[]){0, 200, a.rows}, counting);
    if (error == SHINGLE_OK)
        error = shingle_set_coarse_basis(solver, a.rows, labels[a.rows - 1] + 1, counting, labels, ones);
    if (error == SHINGLE_OK)
        error = shingle_set_weights(solver, 3, ones);
    return error != SHINGLE_OK ? error : shingle_set_probabilities(solver, 3, ones);
}

enum { MOST_CALLS = 5 };

static const struct life {
    const char *options;
    call calls[MOST_CALLS + 1];
} LIVES[] = {{"strategy=multilevel", {set_up, solve, refresh, solve_after_loss, precondition}},
             {"strategy=auto", {set_up, solve, refresh, solve}},
             {"strategy=multilevel reuse=preconditioner", {set_up, refresh, escalate}},
             {"strategy=multilevel", {set_up, escalate}},
             {"strategy=multilevel checks=on deadline-ms=100 fault-rate=0.1", {set_up, refactor, repair}},
             {"subdomains=2 checks=on", {set_up, refactor, refresh, solve_after_loss}},
             {"method=accelerated stop=indicator tol=1e-4 checks=on", {set_up, solve}},
             {"network=local fault-rate=0.3 copies=1 max-steps=400", {set_up, solve}},
             {"strategy=multilevel", {set_up, shingle_analyze, shingle_predict_cost}},
             {"grid=19x19 coarse-cells=4 method=fixed", {set_up, solve}},
             {"strategy=multilevel", {give_modes, set_up, solve}},
             {"workers=2", {give_splitting, set_up, solve}},
             {"strategy=multilevel threads=3", {set_up, refresh, solve}}};

/* Repeats the refused call and solves. A handle that had to give up its matrix needs a set-up first. */
static shingle_error carry_on(shingle_solver *solver, call refused)
{
    const bool gives_hints = refused == give_modes || refused == give_splitting;
    const bool solves = refused == solve || refused == refactor || refused == repair || refused == escalate;
    shingle_error error = gives_hints ? refused(solver) : SHINGLE_OK;
    if (error == SHINGLE_OK && isnan(shingle_report_number(solver, "unknowns")))
        error = set_up(solver);
    if (error == SHINGLE_OK && !gives_hints && !solves && refused != set_up)
        error = refused(solver);
    return error != SHINGLE_OK ? error : solve(solver);
}

/* Whether a call was refused. */
static bool live(const struct life *plan, shingle_solver *solver)
{
    for (const call *next = plan->calls; *next; next++) {
        const shingle_error error = (*next)(solver);
        if (error == SHINGLE_OK)
            continue;
        if (error != SHINGLE_ERROR_MEMORY || !strstr(shingle_message(solver), "out of memory") ||
            carry_on(solver, *next) != SHINGLE_OK)
            ck_abort_msg("call %d: %s", (int)(next - plan->calls), shingle_message(solver));
        return true;
    }
    return false;
}

/* Returns the number of requests that were refused with an error. */
static int64_t refuse_each(const struct life *plan, bool in_arenas)
{
    int64_t errors = 0;
    for (int64_t turn = 1;; turn++) {
        shingle_solver *solver = solver_with("threads=1 tol=1e-2");
        set_options(solver, plan->options);
        atomic_store(&solver->account.refuse_in, in_arenas ? turn : 0);
        refuse_in = in_arenas ? 0 : turn;
        watched = solver->options.threads == 1 ? WATCH_OWN_CODE : WATCH_NOBODY;
        errors += live(plan, solver);
        const bool reached = refuse_in == 0 && atomic_load(&solver->account.refuse_in) <= 0;
        watched = WATCH_NOBODY;
        shingle_destroy(solver);
        ck_assert_int_eq(live_blocks, 0);
        if (!reached)
            return errors;
    }
}

START_TEST(a_handle_survives_any_refused_request_to_an_arena)
{
    ck_assert_int_gt(refuse_each(&LIVES[_i], true), 100);
}
END_TEST

START_TEST(a_handle_survives_any_refused_request_to_the_c_library)
{
    ck_assert_int_ge(refuse_each(&LIVES[_i], false), CAN_REFUSE);
}
END_TEST

START_TEST(a_refused_handle_is_null)
{
    refuse_in = 1;
    watched = WATCH_OWN_CODE;
    shingle_solver *solver = shingle_create();
    watched = WATCH_NOBODY;
    ck_assert_int_eq(solver == NULL, CAN_REFUSE);
    shingle_destroy(solver);
}
END_TEST

void add_tests(TCase *tests)
{
    const int count = sizeof LIVES / sizeof *LIVES;
    tcase_add_checked_fixture(tests, create_system, destroy_system);
    tcase_add_loop_test(tests, a_handle_survives_any_refused_request_to_an_arena, 0, count);
    /* The last life has helpers, whose requests this thread cannot count. */
    tcase_add_loop_test(tests, a_handle_survives_any_refused_request_to_the_c_library, 0, count - 1);
    tcase_add_test(tests, a_refused_handle_is_null);
}
