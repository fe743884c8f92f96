#include "krylov/lanczos.h"

#include "kernels/reals.h"
#include "runtime/minmax.h"
#include "runtime/random.h"

#include <math.h>

/* Beside the first alpha, a beta that is mere rounding. */
static double exhausted_beta(const lanczos *run)
{
    return run->pair.kernels->precision == PRECISION_SINGLE ? 1e-5 : 1e-10;
}

bool lanczos_open(const operator_pair *pair, held_rows held, lanczos *run)
{
    arena *keep = pair->work.keep;
    *run = (lanczos){*pair, held, .alpha = ARENA_NEW(keep, double, MOST_LANCZOS_STEPS),
                     .beta = ARENA_NEW(keep, double, MOST_LANCZOS_STEPS),
                     .partials = ARENA_NEW(keep, double, pieces_of(held.own, ROW_GRAIN))};
    void **const vectors[] = {&run->v, &run->previous, &run->image, &run->z};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = vector_create(pair->work.team, keep, held.rows, pair->kernels->real_size);
    return !arena_failed(keep);
}

typedef struct drawing {
    const lanczos *run;
    const sliced *a;
    int64_t first;
} drawing;

static void draw_rows(void *context, int32_t begin, int32_t end)
{
    const drawing *job = context;
    for (int32_t i = begin; i < end; i++)
        real_set(job->run->pair.kernels->precision, job->run->v, i,
                 (random_uniform(0, job->first + i) - 0.5) *
                     (job->a ? sqrt(sliced_diagonal(job->a, i)) : 1.0));
}

void lanczos_start_at_random(lanczos *run, const sliced *a, int64_t first)
{
    team_for_ranges(run->pair.work.team, run->held.own, ROW_GRAIN, draw_rows, &(drawing){run, a, first});
}

static void dot_rows(void *context, int32_t begin, int32_t end)
{
    const lanczos *run = context;
    const precision kind = run->pair.kernels->precision;
    double sum = 0.0;
#pragma omp simd reduction(+ : sum)
    for (int32_t i = begin; i < end; i++)
        sum += real_get(kind, run->factors[0], i) * real_get(kind, run->factors[1], i);
    run->partials[begin / ROW_GRAIN] = sum;
}

static double dot(lanczos *run, const void *x, const void *y)
{
    double sum = 0.0;
    run->factors[0] = x;
    run->factors[1] = y;
    team_for_ranges(run->pair.work.team, run->held.own, ROW_GRAIN, dot_rows, run);
    for (int32_t piece = 0; piece < pieces_of(run->held.own, ROW_GRAIN); piece++)
        sum += run->partials[piece];
    run->failed |= run->held.sum && !run->held.sum(run->held.context, &sum);
    return sum;
}

/* The vectors are not divided by their norms beta, which saves a pass. */
bool lanczos_step(lanczos *run)
{
    const operator_pair *pair = &run->pair;
    const int32_t k = run->steps, length = padded_length(run->held.rows);
    const bool has_rows = run->held.own > 0;
    run->failed |= has_rows && !pair->precondition(pair->context, run->v, run->z);
    const double beta = sqrt(dot(run, run->v, run->z));
    if (run->failed || k == MOST_LANCZOS_STEPS ||
        !(beta > (k > 0 ? exhausted_beta(run) * fabs(run->alpha[0]) : 0.0)))
        return false;
    if (!pair->multiply && pair->system->apply)
        system_multiply(&pair->work, pair->system, run->z, NULL, 1.0 / beta, run->image);
    else if (!pair->multiply)
        sliced_multiply(pair->work.team, pair->kernels, &pair->system->matrix, run->z, NULL, 1.0 / beta,
                        run->image);
    else if (has_rows)
        pair->multiply(pair->context, run->z, 1.0 / beta, run->image);
    const double alpha = dot(run, run->z, run->image) / beta;
    void *const next = run->previous;
    const double of_v = -alpha / beta, of_previous = k > 0 ? -beta / run->beta[k - 1] : 0.0;
    pair->kernels->add(length, run->image, &of_v, run->v, run->image);
    pair->kernels->add(length, run->image, &of_previous, run->previous, next);
    run->previous = run->v;
    run->v = next;
    run->alpha[k] = alpha;
    run->beta[run->steps++] = beta;
    return !run->failed;
}

/* Pivot k of T - x I, from the one before. */
static double next_pivot(const lanczos *run, int32_t k, double x, double before)
{
    const double pivot = run->alpha[k] - x - (k > 0 ? run->beta[k] * run->beta[k] / before : 0.0);
    return pivot == 0.0 ? -1e-300 : pivot;
}

/* By bisection: T has as many eigenvalues below x as T - x I has negative pivots. */
double lanczos_eigenvalue(const lanczos *run, int32_t rank)
{
    double high = 0.0;
    for (int32_t k = 0; k < run->steps; k++)
        high = fmax(high, 3.0 * (fabs(run->alpha[k]) + (k > 0 ? run->beta[k] : 0.0)));
    double low = -high;
    for (int32_t halving = 0; halving < 100; halving++) {
        const double middle = 0.5 * (low + high);
        double pivot = 1.0;
        int32_t below = 0;
        for (int32_t k = 0; k < run->steps; k++) {
            pivot = next_pivot(run, k, middle, pivot);
            below += pivot < 0.0;
        }
        *(below > rank ? &high : &low) = middle;
    }
    return high;
}

/* T's pivots are the reciprocals of CG's step lengths. */
double lanczos_cg_reduction(const lanczos *run)
{
    double reduction = 1.0, pivot = 1.0;
    for (int32_t k = 0; k + 1 < run->steps; k++) {
        pivot = next_pivot(run, k, 0.0, pivot);
        reduction *= run->beta[k + 1] / fabs(pivot);
    }
    return reduction;
}
