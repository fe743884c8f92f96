/* Learns samples of the slow vectors by inverse iteration on a bundle: A X = D V Theta, solved roughly with
 * the hierarchy in force, and then V and Theta from the Ritz pairs of X. Each aggregate later picks from them
 * what it needs. */
#include "engine/steps.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/small.h"
#include "strategy/learning.h"

#include <math.h>
#include <string.h>

enum { K = BUNDLE_COLUMNS };

/* Beside the largest eigenvalue of X^T A X, one that stands for a dependent column. */
static const double dependent = 1e-13;

typedef struct inverse_iteration {
    cg_run cg;
    double *image; /* A X */
    const csr *a;
    double *modes; /* V, column after column */
    bool from_noise;
    double *diagonal;
    double (*grams)[2][K * K]; /* X^T A X and X^T D X, by item */
    double rotation[K * K], theta[K];
} inverse_iteration;

static void load_rows(void *context, int32_t begin, int32_t end)
{
    const inverse_iteration *job = context;
    for (int64_t i = begin; i < end; i++) {
        job->diagonal[i] = csr_find(job->a, (int32_t)i, (int32_t)i);
        for (int64_t c = 0; c < K; c++) {
            if (job->from_noise)
                job->cg.now.r[i * K + c] = (random_uniform(0, i * K + c) - 0.5) * sqrt(job->diagonal[i]);
            else
                job->cg.now.x[i * K + c] = job->modes[c * job->a->rows + i];
        }
    }
}

static void sum_grams(void *context, int32_t begin, int32_t end)
{
    const inverse_iteration *job = context;
    double sums[2][K * K] = {0};
    for (int64_t i = begin; i < end; i++) {
        const double *x = job->cg.now.x + i * K;
        for (int32_t p = 0; p < K; p++) {
#pragma omp simd
            for (int32_t q = 0; q < K; q++) {
                sums[0][p * K + q] += x[p] * job->image[i * K + q];
                sums[1][p * K + q] += x[p] * job->diagonal[i] * x[q];
            }
        }
    }
    memcpy(job->grams[begin / ROW_GRAIN], sums, sizeof sums);
}

/* Finds the rotation that takes X to Ritz vectors of unit energy, and their values. */
static void find_ritz_pairs(inverse_iteration *job)
{
    double energy[K * K] = {0};
    double mass[K * K] = {0};
    double basis[K * K];
    double work[K * K];
    for (int32_t item = 0; item < pieces_of(job->a->rows, ROW_GRAIN); item++) {
        for (int32_t at = 0; at < K * K; at++) {
            energy[at] += 0.5 * (job->grams[item][0][at] + job->grams[item][0][at % K * K + at / K]);
            mass[at] += job->grams[item][1][at];
        }
    }
    diagonalise(K, energy, basis);
    double largest = 0.0;
    for (int32_t c = 0; c < K; c++)
        largest = max_real(energy[c * K + c], largest);
    for (int32_t at = 0; at < K * K; at++) {
        const double own = energy[at % K * (K + 1)];
        basis[at] = own > dependent * largest ? basis[at] / sqrt(own) : 0.0;
    }
    small_multiply(K, mass, false, basis, work);
    small_multiply(K, basis, true, work, mass);
    diagonalise(K, mass, work);
    small_multiply(K, basis, false, work, job->rotation);
    for (int32_t c = 0; c < K; c++)
        job->theta[c] = mass[c * K + c] > 0.0 ? 1.0 / mass[c * K + c] : 0.0;
}

/* X = V = the Ritz vectors, and R = D V Theta - A V. */
static void rotate_rows(void *context, int32_t begin, int32_t end)
{
    const inverse_iteration *job = context;
    for (int64_t i = begin; i < end; i++) {
        double v[K] = {0};
        double image[K] = {0};
        for (int32_t p = 0; p < K; p++) {
#pragma omp simd
            for (int32_t c = 0; c < K; c++) {
                v[c] += job->cg.now.x[i * K + p] * job->rotation[p * K + c];
                image[c] += job->image[i * K + p] * job->rotation[p * K + c];
            }
        }
        for (int64_t c = 0; c < K; c++) {
            job->cg.now.x[i * K + c] = job->modes[c * job->a->rows + i] = v[c];
            job->cg.now.r[i * K + c] = job->theta[c] * job->diagonal[i] * v[c] - image[c];
        }
    }
}

static void take_ritz_vectors(const engine *e, inverse_iteration *job)
{
    multiply_iterate(&job->cg.now, job->image);
    team_for_ranges(e->work.team, job->a->rows, ROW_GRAIN, sum_grams, job);
    find_ritz_pairs(job);
    team_for_ranges(e->work.team, job->a->rows, ROW_GRAIN, rotate_rows, job);
}

/* The constants that are known to be null come first, and the samples after them. */
static bool make_room(engine *e, const csr *a)
{
    const mode_choice choice = choice_of_samples(a, e->m.h->block);
    const dense modes = {a->rows, choice.fixed + K, NULL};
    forget_modes(e);
    double *values = ARENA_ZEROED(e->learnt_memory, double, (int64_t)modes.rows *modes.count);
    for (int64_t i = 0; i < a->rows && values; i++)
        if (i % e->m.h->block < choice.fixed)
            values[i % e->m.h->block * a->rows + i] = 1.0;
    if (values)
        e->learnt = (learnt_modes){{modes.rows, modes.count, values}, choice, .rounds = e->learnt.rounds};
    return values != NULL;
}

bool learn_samples(engine *e, const csr *a)
{
    inverse_iteration job = {.a = a, .from_noise = e->learnt.modes.count <= 1};
    job.diagonal = ARENA_NEW(e->work.scratch, double, a->rows);
    job.grams = arena_alloc(e->work.scratch, pieces_of(a->rows, ROW_GRAIN), sizeof *job.grams);
    if (!preconditioner_open_cg(workspace_keeping(&e->work, e->work.scratch), e->system, &e->m, K, &job.cg) ||
        (job.from_noise && !make_room(e, a)))
        return false;
    bool finite = true;
    job.image = job.cg.old.image[0]; /* which is free between runs of steps */
    job.modes = e->learnt.modes.values + (int64_t)e->learnt.choice.fixed * a->rows;
    team_for_ranges(e->work.team, a->rows, ROW_GRAIN, load_rows, &job);
    if (!job.from_noise)
        take_ritz_vectors(e, &job);
    for (int32_t pass = 0; pass < 2; pass++) {
        cg_restart(&job.cg);
        for (int32_t step = 0; step < LEARNING_STEPS; step++)
            finite &= cg_step(&job.cg) != STEP_NOT_FINITE;
        take_ritz_vectors(e, &job);
    }
    e->learnt.rounds++;
    if (!finite || !isfinite(job.cg.now.norm + job.rotation[0]))
        forget_modes(e);
    return true;
}
