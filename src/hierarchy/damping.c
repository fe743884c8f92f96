/* Without overlap the cycle is positive definite only if damping x lambda < 2 on every level, where lambda is
 * the largest eigenvalue of a sweep times A. It is measured by some Lanczos steps. */
#include "hierarchy/levels.h"
#include "krylov/lanczos.h"
#include "local/combine.h"
#include "runtime/minmax.h"

/* Among a million eigenvalues, the first number of steps finds one that lies a tenth above the rest. The
 * second falls further short of it, and so leaves more room. */
enum { LANCZOS_STEPS = 12, QUICK_STEPS = 5 };
static const double damping_times_lambda = 1.7, quick_damping_times_lambda = 1.5;

typedef struct sweeping {
    const level *at;
    const level_part *part;
    round_state round;
} sweeping;

static bool sweep(void *context, void *r, void *d)
{
    sweeping *job = context;
    round_play(&job->round, NULL, r, (coarse_solver){0});
    combine_restricted(&job->round, 1.0, NULL, d);
    return true;
}

static void multiply(void *context, void *x, double scale, void *y)
{
    const sweeping *job = context;
    if (job->part->fetch)
        job->part->fetch(job->part->context, x);
    sliced_multiply(job->round.team, job->round.kernels, &job->at->matrix, x, NULL, scale, y);
}

static bool sum_across(void *context, double *number)
{
    const level_part *part = ((const sweeping *)context)->part;
    return !part->sum || part->sum(part->context, number);
}

bool measure_damping(const workspace *work, const kernel_table *kernels, const level_part *part, bool quickly,
                     level *at)
{
    sweeping job = {at, part, .round.count = 0};
    const operator_pair pair = {workspace_keeping(work, work->scratch), kernels, NULL, sweep, &job, multiply};
    lanczos run;
    arena_reset(work->scratch);
    if (!lanczos_open(&pair, (held_rows){part->own, part->rows, sum_across}, &run) ||
        (part->own > 0 && !round_create(&pair.work, at->locals, kernels, 0, false, &job.round)))
        return false;
    lanczos_start_at_random(&run, &at->matrix, part->first);
    while (run.steps < (quickly ? QUICK_STEPS : LANCZOS_STEPS) && lanczos_step(&run)) {
    }
    const double lambda = max_real(lanczos_eigenvalue(&run, run.steps - 1), 1.0);
    at->damping =
        min_real((quickly ? quick_damping_times_lambda : damping_times_lambda) / lambda, at->damping);
    return !run.failed;
}
