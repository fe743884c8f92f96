/* Without overlap the cycle is positive definite only if damping x lambda < 2 on every level, where lambda is
 * the largest eigenvalue of a sweep times A. It is measured by the Lanczos coefficients of some steps of CG.
 */
#include "hierarchy/levels.h"
#include "kernels/reals.h"
#include "local/combine.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/dense.h"

#include <math.h>

/* Among a million eigenvalues, the first number of steps finds one that lies a tenth above the rest. The
 * second falls further short of it, and so leaves more room. */
enum { LANCZOS_STEPS = 12, QUICK_STEPS = 5 };
static const double damping_times_lambda = 1.7, quick_damping_times_lambda = 1.5;
/* Once r . z has fallen this far, the subdomains cover the level, and the rest is rounding. */
static const double exhausted = 1e-8;

/* On a rank without rows in the level, it only takes part in the sums. */
typedef struct lanczos {
    const kernel_table *kernels;
    const level *at;
    const level_part *part;
    round_state round;
    void *r, *z, *p, *image;
    const void *factors[2]; /* of a dot product */
    double *partials;
} lanczos;

static void draw_start(void *context, int32_t begin, int32_t end)
{
    const lanczos *job = context;
    for (int32_t i = begin; i < end; i++)
        real_set(job->kernels->precision, job->r, i,
                 (random_uniform(0, job->part->first + i) - 0.5) *
                     sqrt(sliced_diagonal(&job->at->matrix, i)));
}

static bool start(const workspace *work, lanczos *job)
{
    const workspace brief = workspace_keeping(work, work->scratch);
    void **const vectors[] = {&job->r, &job->z, &job->p, &job->image};
    if (job->part->own == 0)
        return true;
    arena_reset(work->scratch);
    for (int32_t k = 0; k < 4; k++)
        *vectors[k] = vector_create(work->team, work->scratch, job->part->rows, job->kernels->real_size);
    job->partials = ARENA_NEW(work->scratch, double, pieces_of(job->part->own, ROW_GRAIN));
    if (!round_create(&brief, job->at->locals, job->kernels, 0, false, &job->round) || !workspace_ok(&brief))
        return false;
    team_for_ranges(work->team, job->part->own, ROW_GRAIN, draw_start, job);
    return true;
}

static void dot_rows(void *context, int32_t begin, int32_t end)
{
    const lanczos *job = context;
    const precision kind = job->kernels->precision;
    double sum = 0.0;
#pragma omp simd reduction(+ : sum)
    for (int32_t i = begin; i < end; i++)
        sum += real_get(kind, job->factors[0], i) * real_get(kind, job->factors[1], i);
    job->partials[begin / ROW_GRAIN] = sum;
}

static bool dot_across(lanczos *job, const void *x, const void *y, double *product)
{
    double sum = 0.0;
    job->factors[0] = x;
    job->factors[1] = y;
    if (job->part->own > 0)
        team_for_ranges(job->round.team, job->part->own, ROW_GRAIN, dot_rows, job);
    for (int32_t item = 0; item < pieces_of(job->part->own, ROW_GRAIN); item++)
        sum += job->partials[item];
    *product = sum;
    return !job->part->sum || job->part->sum(job->part->context, product);
}

/* r -= length A p, and z = the sweep's correction for that. */
static void advance(lanczos *job, double length)
{
    if (job->part->own == 0)
        return;
    job->kernels->add(padded_length(job->part->rows), job->r, -length, job->image, job->r);
    round_play(&job->round, NULL, job->r, (coarse_solver){0});
    combine_restricted(&job->round, 1.0, NULL, job->z);
}

/* p = z + share p, and its image under A. */
static void turn(const lanczos *job, double share)
{
    const kernel_table *kernels = job->kernels;
    if (job->part->own == 0)
        return;
    kernels->add(padded_length(job->part->rows), job->z, share, job->p, job->p);
    if (job->part->fetch)
        job->part->fetch(job->part->context, job->p);
    sliced_multiply(job->round.team, kernels, &job->at->matrix, job->p, NULL, 1.0, job->image);
}

static bool largest_eigenvalue(lanczos *job, int32_t steps, double *lambda)
{
    double t[LANCZOS_STEPS][LANCZOS_STEPS] = {{0}};
    double first = 0.0, before = 0.0, length = 0.0;
    for (int32_t k = 0; k < steps; k++) {
        double now = 0.0, curvature = 0.0;
        advance(job, length);
        if (!dot_across(job, job->r, job->z, &now))
            return false;
        const double share = k > 0 ? now / before : 0.0;
        first = k > 0 ? first : now;
        turn(job, share);
        if (!dot_across(job, job->p, job->image, &curvature))
            return false;
        if (!(now > exhausted * first && curvature > 0.0))
            break;
        t[k][k] = curvature / now + (k > 0 ? share / length : 0.0);
        if (k > 0)
            t[k][k - 1] = t[k - 1][k] = sqrt(share) / length;
        length = now / curvature;
        before = now;
    }
    double vectors[LANCZOS_STEPS * LANCZOS_STEPS];
    diagonalise(LANCZOS_STEPS, &t[0][0], vectors);
    *lambda = 1.0;
    for (int32_t k = 0; k < LANCZOS_STEPS; k++)
        *lambda = max_real(t[k][k], *lambda);
    return true;
}

bool measure_damping(const workspace *work, const kernel_table *kernels, const level_part *part, bool quickly,
                     level *at)
{
    lanczos state = {kernels, at, part, .r = NULL};
    double lambda = 1.0;
    if (!start(work, &state) || !largest_eigenvalue(&state, quickly ? QUICK_STEPS : LANCZOS_STEPS, &lambda))
        return false;
    at->damping =
        min_real((quickly ? quick_damping_times_lambda : damping_times_lambda) / lambda, at->damping);
    return true;
}
