/* How far x is from the solution. The error solves A e = r, so a small residual can hide a large error in the
 * vectors of low energy. Most solves have met those, and then their own steps tell the error. The others
 * measure it by a probe. */
#include "iterate/iteration.h"
#include "kernels/reals.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "strategy/recipe.h"

#include <math.h>

/* The hierarchy's least pivot mu is the energy of some vector, as a share of what its diagonal entries alone
 * would give. Such vectors can make the error some hundred times the backward error over mu, and where a
 * contrast or a penalty makes mu small, the iteration need not have met them all. With these two bounds
 * passed, the error is measured. */
static const double suspect_error = 1e-9, suspect_energy = 1e-4;
/* A probe ends when its residual has fallen by this factor. Rounding x leaves a rough residual that can be a
 * thousand times the smooth part that matters. */
static const double probe_reduction = 1e-4;
/* A converged x is improved while its error exceeds this times the root of tol, which is 1% by default, and
 * the last improvement has halved it. */
static const double far_off = 100.0;
/* A probe doubles the cost of a solve with one factor. Later solves take the first one's ratio of error to
 * backward error, if no pivot is suspect and that puts the error below this. */
static const double harmless_error = 1e-8;
/* The steps of a solve that was stopped tell its error only if their mean rate is this good. */
static const double telling_rate = 0.75;
/* If x . A x / x . D x exceeds the first, x shows no sign of vectors of low energy: there are none, or b
 * hides them. A margin of diagonal dominance above the second proves that there are none. */
static const double rough_energy = 0.1, safe_margin = 1e-5;
/* The sampler's residual falls to this share of one entry of g, which has about that much along any vector.
 */
static const double sampler_residual = 0.3;
/* A probe for hidden vectors goes on to this share of the residual that they leave. */
static const double hidden_reduction = 0.01;

enum {
    LEAST_PROBE_STEPS = 12,
    PROBE_DIVISOR = 3,
    MOST_IMPROVEMENTS = 5,
    LEAST_SAMPLER_STEPS = 200,
    SAMPLER_STEPS_FACTOR = 10
};

/* ---- From the solve's own vectors ---- */

/* x . x, x . b, x . r, x . D x and |D^-1 r|^2 */
enum { X_X, X_B, X_R, X_D_X, JACOBI_SQUARE, SUM_COUNT };

static void square_correction(void *context, int32_t begin, int32_t end)
{
    const approximation *now = context;
    const precision kind = now->pair.kernels->precision;
    double sum = 0.0;
#pragma omp simd reduction(+ : sum)
    for (int32_t i = begin; i < end; i++)
        sum += real_get(kind, now->d, i) * real_get(kind, now->d, i);
    *sums_of_piece(now, begin) = sum;
}

static double mean_rate(const iteration *it)
{
    const double first_norm = it->record.head_steps > 0 ? it->rhs.norm : it->record.first_norm;
    return pow(it->now.norm / first_norm, 1.0 / (double)it->result->steps);
}

/* The largest of three guesses.
 *
 * With theta the least eigenvalue of M A that the iteration has met, |e| lies between |M r| and about |M r| /
 * theta. The first is the geometric mean. CG's mean rate rho gives the Lanczos value: theta^1/2 = (1 - rho) /
 * (1 + rho).
 *
 * The second is the error along x itself, (x . r) / (x . A x) times x. Where x is mostly one vector of very
 * low energy, rounding leaves an error there that no correction shows.
 *
 * The third is |D^-1 r|, which is nearly a lower bound, and which a few huge rows cannot hide. */
static double error_from_steps(iteration *it, const double *sums)
{
    const double rho = mean_rate(it);
    for_pieces_of_rows(&it->now, square_correction, &it->now);
    const double correction =
        it->result->steps > it->record.head_steps ? sqrt(total_of(&it->now, 0)) : it->record.head_correction;
    const double growth = rho < 1.0 ? (1.0 + rho) / (1.0 - rho) : (double)it->result->steps;
    const double along_x = sums[X_B] > 0.0 ? fabs(sums[X_R]) / sums[X_B] * sqrt(sums[X_X]) : 0.0;
    const double last_rate = min_real(it->now.norm / it->record.corrected_norm, 1.0);
    return max_real(correction * last_rate * growth,
                    max_real(along_x, it->now.pair.system->apply ? 0.0 : sqrt(sums[JACOBI_SQUARE])));
}

/* ---- By a probe ---- */

typedef struct effort {
    double reduction;
    int64_t steps;
} effort;

static effort usual_effort(const iteration *it)
{
    return (effort){probe_reduction,
                    hierarchy_is_direct(it->m->h)
                        ? 1
                        : max_long(LEAST_PROBE_STEPS, it->result->steps / it->input.epoch / PROBE_DIVISOR)};
}

/* Solves A e = r roughly, for r in extended precision. Returns e, or NULL if there is no room or no time. */
static const double *probe_error(iteration *it, effort most, cg_run *side)
{
    if (!probe_open(it, side))
        return NULL;
    exact_residual(it, side->now.r);
    return probe_solve(it, side, most.reduction, most.steps) || !is_out_of_time(it) ? side->now.x : NULL;
}

/* x += e, unless the sum no longer passes the tests on the residual. */
static bool improve(iteration *it, const double *e)
{
    if (!have_vector(it, &it->record.best_x))
        return false;
    copy_vector(&it->now, it->now.x, it->record.best_x);
    add_vectors(&it->now, it->now.x, 1.0, e, it->now.x);
    trusted_residual(it);
    if (residual_excess(it) <= 1.0)
        return true;
    copy_vector(&it->now, it->record.best_x, it->now.x);
    trusted_residual(it);
    return false;
}

static bool is_by_cg(const iteration *it)
{
    return it->method == &flexible_cg && it->settings.stop != STOP_INDICATOR;
}

static bool should_improve(const iteration *it, double error)
{
    return is_solved(it) && is_by_cg(it) && it->settings.stop == STOP_RESIDUAL && it->settings.atol == 0.0 &&
           error > far_off * sqrt(it->settings.tol) * vector_norm(&it->now, it->now.x);
}

static double measured_error(iteration *it, effort most)
{
    double error = INFINITY;
    for (int32_t improvements = 0;; improvements++) {
        cg_run side;
        const double *e = probe_error(it, most, &side);
        const double before = error;
        error = e ? vector_norm(&it->now, e) : NAN;
        if (!should_improve(it, error) || !(error < 0.5 * before) || improvements == MOST_IMPROVEMENTS ||
            !improve(it, e))
            break;
    }
    probe_close(it);
    return error;
}

/* ---- Vectors that b hides ---- */

/* An error along such a vector can leave less than any probe's residual. The coarse spaces of diffusion, or
 * of the caller's hints, hold them all, and then the steps remove that error too. */
static bool may_hide_vectors(const iteration *it, const double *sums)
{
    const engine *e = it->engine;
    const setup_input in = engine_input(e, NULL);
    const bool hinted = e->hints->near_null.values ||
                        (e->hints->coordinates.values && (e->m.h->block > 1 || e->hints->gradient.edges));
    return !hierarchy_is_direct(e->m.h) && sums[X_B] > rough_energy * sums[X_D_X] &&
           e->system->record.survey.margin < safe_margin &&
           !(e->m.h->depth > 1 && !e->m.h->truncated && (hinted || traits_of(&in).dominant));
}

/* A random right-hand side hides nothing. So it can be far slower to solve for than b was, and then the steps
 * to go are returned, for a better preconditioner to take them. Otherwise the result is 0, or NaN if there is
 * no room. */
static double make_sampler(iteration *it, error_sampler *sampler)
{
    const double entry = it->rhs.norm / sqrt(it->now.rows);
    const int64_t most_steps =
        LEAST_SAMPLER_STEPS + SAMPLER_STEPS_FACTOR * it->result->steps / it->input.epoch;
    cg_run side;
    arena_reset(sampler->memory);
    sampler->y = vector_create(it->work->team, sampler->memory, it->now.rows, sizeof(double));
    double steps_to_go = probe_open(it, &side) && sampler->y ? 0.0 : NAN;
    if (steps_to_go == 0.0) {
        for (int32_t i = 0; i < it->now.rows; i++)
            side.now.r[i] = random_key(1, i) % 2 ? entry : -entry;
        probe_restart(&side);
        const double goal = sampler_residual / sqrt(it->now.rows) * side.now.norm;
        it->watch = watch_from_here();
        for (sampler->steps = 0; side.now.norm > goal && sampler->steps < most_steps && steps_to_go == 0.0 &&
                                 probe_advance(it, &side);
             sampler->steps++)
            steps_to_go = watch_probe(it, side.now.norm, goal);
        sampler->complete = side.now.norm <= goal;
        (void)remove_null_part(&side.now, side.now.x);
        add_vectors(&it->now, sampler->y, 1.0 / entry, side.now.x, sampler->y);
        sampler->generation = is_out_of_time(it) || steps_to_go > 0.0 ? -1 : it->engine->generation;
    }
    probe_close(it);
    return steps_to_go;
}

static bool have_sampler(iteration *it, error_sampler *sampler)
{
    it->so_far = (course){.spent = 0.0}; /* it must earn its own moves */
    double steps_to_go = sampler->generation == it->engine->generation ? 0.0 : make_sampler(it, sampler);
    while (steps_to_go > 0.0) {
        escalate_for_probe(it, steps_to_go);
        steps_to_go = is_solved(it) && !has_failed(it) ? make_sampler(it, sampler) : NAN;
    }
    return steps_to_go == 0.0;
}

/* NaN if it cannot be told. */
static double sampled_error(iteration *it)
{
    error_sampler *sampler = &it->context->sampler;
    if (!have_sampler(it, sampler))
        return NAN;
    const double error = fabs(vector_dot(&it->now, sampler->y, it->now.r));
    if (!should_improve(it, error))
        return sampler->complete ? error : NAN;
    /* The least eigenvalue of A is about 1 / |y|. */
    const double hidden_residual = error / vector_norm(&it->now, sampler->y);
    const effort deep = {min_real(probe_reduction, hidden_reduction * hidden_residual / it->now.norm),
                         LEAST_SAMPLER_STEPS + 2 * sampler->steps};
    if (probe_should_escalate(it, (double)deep.steps)) {
        escalate_for_probe(it, (double)deep.steps);
        if (!is_solved(it) || has_failed(it))
            return NAN;
        sampler->generation = it->engine->generation;
    }
    const double rest = measured_error(it, deep);
    return isnan(rest) ? error : max_real(rest, fabs(vector_dot(&it->now, sampler->y, it->now.r)));
}

/* ---- The estimate ---- */

static double absolute_error(iteration *it, double backward_error)
{
    const hierarchy *h = it->m->h;
    const bool can_probe =
        (is_solved(it) || it->result->outcome == SHINGLE_STAGNATED) && !it->engine->hints->callback.solve;
    const bool has_rate = it->result->steps > 0 && it->record.corrected_norm > 0.0 && !it->input.rows &&
                          it->settings.stop != STOP_INDICATOR;
    const bool suspect =
        h->verdict.least_pivot < suspect_energy && backward_error > suspect_error * h->verdict.least_pivot;
    /* Elimination that leaves little is as good as a factor, and its few steps tell as little. */
    const bool nearly_exact = h->eliminates && it->result->steps <= LEAST_PROBE_STEPS / 2;
    const bool measures = can_probe && (suspect || nearly_exact || !is_solved(it) || !has_rate ||
                                        !is_by_cg(it) || hierarchy_is_direct(h));
    if (!measures && !(has_rate && (is_solved(it) || mean_rate(it) <= telling_rate)))
        return NAN;
    if (measures && hierarchy_is_direct(h))
        return measured_error(it, usual_effort(it));
    double sums[SUM_COUNT];
    const double *x = it->now.x, *r = it->now.r;
    const weighted_product terms[] = {
        {x, x, 0, 0}, {x, it->rhs.b, 0, 0}, {x, r, 0, 0}, {x, x, 1, 0}, {r, r, -1, -1}};
    weighted_products(&it->now, 1.0, SUM_COUNT, terms, sums);
    const double error = measures ? measured_error(it, usual_effort(it)) : error_from_steps(it, sums);
    if (isnan(error) || !may_hide_vectors(it, sums))
        return error;
    const double sampled = can_probe ? sampled_error(it) : is_solved(it) ? 0.0 : NAN;
    return isnan(sampled) ? NAN : max_real(error, sampled);
}

double estimate_error(iteration *it)
{
    const shingle_outcome outcome = it->result->outcome;
    engine *e = it->engine;
    if (has_failed(it) || !it->state || outcome == SHINGLE_NOT_POSITIVE_DEFINITE ||
        outcome == SHINGLE_DIVERGED || outcome == SHINGLE_TIME_LIMIT || !isfinite(it->error_along_null))
        return NAN;
    if (it->rhs.norm == 0.0)
        return 0.0;
    const double backward_error = it->now.norm / backward_scale(it);
    const bool routine = is_solved(it) && !it->singular && hierarchy_is_direct(e->m.h) &&
                         e->m.h->verdict.least_pivot >= suspect_energy && backward_error > 0.0;
    if (routine && it->context->growth_generation == e->generation &&
        it->context->error_growth * backward_error < harmless_error)
        return it->context->error_growth * backward_error;
    double error = absolute_error(it, backward_error);
    error = error < it->error_along_null ? it->error_along_null : error;
    const double estimate = error > 0.0 ? error / max_real(vector_norm(&it->now, it->now.x), error) : error;
    if (routine && estimate > 0.0) {
        it->context->error_growth = estimate / backward_error;
        it->context->growth_generation = e->generation;
    }
    return estimate;
}
