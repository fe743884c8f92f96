/* Every kind of fault at once, drawn afresh for each handle, through a set-up, a refresh and three solves. */
#include "api/solver.h"
#include "runtime/random.h"
#include "soak/soak.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { HANDLES = 500, SOLVES = 3 };

static const char *const SETTINGS[] = {
    "method=auto",     "precision=double",   "cycle=additive",           "subdomains=3",
    "strategy=direct", "directions=4",       "reuse=preconditioner",     "method=steepest",
    "method=fixed",    "method=accelerated", "stop=indicator tol=1e-13", "network=server-client",
    "network=local"};
static const char *const TARGETS[] = {"all", "results", "factors", "coarse", "matrix", "vectors"};

enum { SETTING_COUNT = sizeof SETTINGS / sizeof *SETTINGS, TARGET_COUNT = sizeof TARGETS / sizeof *TARGETS };

typedef struct dice {
    uint64_t key;
    int64_t thrown;
} dice;

static int32_t below(dice *d, int32_t bound)
{
    return random_below(d->key, d->thrown++, bound);
}

static void draw_options(dice *d, int32_t setting, int32_t seed, char options[TEXT_SIZE])
{
    const char *target = TARGETS[below(d, TARGET_COUNT)];
    const int32_t flip_percent = below(d, 6);
    const int32_t loss_percent = 10 * below(d, 3);
    const bool retries = below(d, 2) == 0 && !strstr(SETTINGS[setting], "local");
    const bool stalls = below(d, 8) == 0;
    (void)snprintf(options, TEXT_SIZE,
                   "strategy=multilevel max-steps=2000 seed=%d %s corrupt-target=%s corrupt-rate=%g "
                   "fault-rate=%g on-fault=%s poison=on %s",
                   seed, SETTINGS[setting], target, 0.01 * flip_percent, 0.01 * loss_percent,
                   retries ? "retry" : "drop",
                   stalls ? "threads=2 stall-rate=0.1 stall-ms=1 deadline-ms=0.05" : "threads=1");
}

typedef struct mishaps {
    shingle_solver *solver;
    int64_t loss_step, cancel_step; /* or -1 */
    int32_t first, count;           /* the lost range */
} mishaps;

static int32_t bring_mishaps(void *context, const shingle_progress *progress)
{
    const mishaps *plan = context;
    if (progress->step == plan->loss_step)
        (void)shingle_report_lost(plan->solver, plan->first, plan->count);
    return progress->step == plan->cancel_step;
}

static mishaps draw_mishaps(dice *d, shingle_solver *solver, int32_t rows)
{
    mishaps plan = {solver, -1, -1, below(d, rows), 0};
    plan.count = 1 + below(d, rows - plan.first) / 4;
    if (below(d, 2) == 0)
        plan.loss_step = below(d, 10);
    if (below(d, 8) == 0)
        plan.cancel_step = below(d, 10);
    return plan;
}

/* A cancelled solve is resumed from its iterate, part of which is lost in between. */
static shingle_error solve_or_resume(shingle_solver *solver, const test_system *s, const mishaps *plan)
{
    if (shingle_last_outcome(solver) != SHINGLE_CANCELLED)
        return shingle_solve(solver, s->b, s->x);
    for (int32_t i = 0; i < plan->count; i++)
        s->x[plan->first + i] = NAN;
    const shingle_error error = shingle_report_lost(solver, plan->first, plan->count);
    return error != SHINGLE_OK ? error : shingle_solve_many(solver, 1, s->b, s->x, s->x);
}

static void use_handle(tally *sum, const test_system *s, dice *d, const char *options)
{
    shingle_solver *solver = solver_with(options);
    if (below(d, 6) == 0)
        atomic_store(&solver->account.refuse_in, 1 + below(d, 1000));
    for (int32_t turn = 0; turn < SOLVES; turn++) {
        mishaps plan = draw_mishaps(d, solver, s->a->rows);
        shingle_error error = shingle_set_monitor(solver, bring_mishaps, &plan);
        if (isnan(shingle_report_number(solver, "unknowns")))
            error = set_up(solver, s);
        else if (turn == SOLVES - 1)
            error = shingle_refresh(solver, s->a->row_start, s->a->columns, s->a->values);
        if (error == SHINGLE_OK)
            error = solve_or_resume(solver, s, &plan);
        judge(sum, s, solver, error, options);
    }
    shingle_destroy(solver);
}

bool soak_mixed(const collection *all)
{
    tally sums[SETTING_COUNT] = {0};
    for (int32_t handle = 0; handle < HANDLES; handle++) {
        dice d = {random_key(1, handle), 0};
        char options[TEXT_SIZE];
        const int32_t setting = handle % SETTING_COUNT;
        draw_options(&d, setting, handle, options);
        const int32_t among = below(&d, 3) == 0 ? all->count : all->generated;
        use_handle(&sums[setting], &all->systems[below(&d, among)], &d, options);
    }
    bool holds = true;
    print_heading("All faults mixed");
    for (int32_t k = 0; k < SETTING_COUNT; k++) {
        print_tally(SETTINGS[k], &sums[k]);
        holds &= sums[k].wrong == 0;
    }
    return holds;
}
