/* When to stop. What the iteration believes only prompts a look; a recomputed residual decides. */
#include "iterate/iteration.h"
#include "runtime/minmax.h"

#include <float.h>
#include <math.h>

/* The residual divided by the diagonal may miss the tolerance by this factor. Where the plain residual
 * understates it by far, it is the only test, of a b that has few entries that count; then it must beat the
 * tolerance instead. */
static const double scaled_slack = 10.0;
static const double far_understated = 1e4;
/* An updated residual is not trusted beyond this reduction. */
static const double trusted_reduction = 1e-14;

/* After a miss, the next look comes when the updated residual is at this share of what would pass. Once
 * rounding has parted the two, it comes sooner, after a fall by the second. */
static const double aim_share = 0.15, parted_reduction = 1e-3;
/* They have parted if the true one is larger by the first factor. A look has failed if it does not then beat
 * the best so far by the second. */
static const double parted_factor = 1.1, least_gain = 0.7;
/* A residual of this size, beside the terms that cancel in it, is rounding. */
static const double rounding_level = 16.0 * DBL_EPSILON;
/* A tolerance on the backward error may lie below the rounding that a consistent b has gathered. */
static const double least_inconsistency = 1e-8;

enum { MOST_FAILED_CONFIRMATIONS = 3, MOST_RETRIES = 64, SUMS_IN_AN_EPOCH = 16 };

static double sum_of_terms(const iteration *it, const round_state *round)
{
    double sum = 0.0;
    for (int32_t s = 0; s < round->count; s++)
        sum += round_weight(round, s) * it->stop.terms[s];
    return sqrt(max_real(0.0, sum));
}

/* The paper's indicator (sum omega_i r_i . d_i)^1/2 with every term fresh. The emulator is left out, but a
 * real failure is not: a term that stays missing makes the result infinite. */
static double fresh_indicator(iteration *it, const double *r)
{
    round_state *round = cycle_round(it->m->cycle, 0);
    const round_counts counts = round->counts;
    const round_referee reliable = {NULL, round_choose_all, .retries = MOST_RETRIES,
                                    .checks = it->referee->checks};
    it->now.pair.kernels->from_double(it->now.length, r, it->now.d);
    (void)additive_solve(it->m->cycle, it->referee->rounds ? &reliable : NULL, it->now.d);
    round->counts = counts;
    it->now.corrected = false;
    for (int32_t s = 0; s < round->count; s++)
        it->stop.terms[s] = round->energy[s];
    return round->survivors == round->count ? sum_of_terms(it, round) : INFINITY;
}

/* A subproblem that was not solved keeps its last term: a sum over the survivors would fall with them. */
void indicator_update(iteration *it)
{
    const round_state *round = cycle_round(it->m->cycle, 0);
    const bool all = round->survivors == round->count;
    for (int32_t k = 0; k < (all ? round->count : round->chosen_count); k++) {
        const int32_t s = all ? k : round->chosen[k];
        if (all || round->fate[s] != FATE_LOST)
            it->stop.terms[s] = round->energy[s];
    }
    if (it->result->steps % (it->input.epoch / SUMS_IN_AN_EPOCH + 1) == 0)
        it->result->indicator = sum_of_terms(it, round) / it->stop.first_indicator;
}

/* The largest norm that --tol or --atol allows the whole residual. */
static double allowed_norm(const iteration *it)
{
    const double scale = it->settings.stop == STOP_BACKWARD ? backward_scale(it) : it->rhs.norm;
    return max_real(it->settings.tol * scale, ldexp(it->settings.atol, it->rhs.exponent));
}

/* What that leaves for the part of the residual that the iteration can remove. */
static double goal(const iteration *it)
{
    const double allowed = allowed_norm(it);
    return it->rhs.stray < allowed ? sqrt((allowed - it->rhs.stray) * (allowed + it->rhs.stray)) : allowed;
}

/* Always beside b, since the backward error's scale grows with x. */
bool is_inconsistent(const iteration *it, double stray)
{
    const double share = it->settings.stop == STOP_BACKWARD ? max_real(it->settings.tol, least_inconsistency)
                                                            : it->settings.tol;
    return stray > 0.0 && stray >= max_real(share * it->rhs.norm, ldexp(it->settings.atol, it->rhs.exponent));
}

static bool meets_atol(const iteration *it)
{
    return it->now.norm == 0.0 ||
           hypot(it->now.norm, it->rhs.stray) <= ldexp(it->settings.atol, it->rhs.exponent);
}

void stopping_begin(iteration *it)
{
    it->record.first_norm = it->record.best_norm = it->now.norm;
    it->stop.least_excess = INFINITY;
    const double reachable = trusted_reduction * it->now.norm;
    /* Eliminating fixed unknowns can make b larger. The tolerance is then met beside the given b too, if it
     * can be. */
    const double stricter = goal(it) * min_real(1.0, it->rhs.given_norm / it->rhs.norm);
    it->stop.target = stricter >= reachable ? stricter : max_real(goal(it), reachable);
    if (it->settings.stop != STOP_INDICATOR)
        return;
    it->stop.first_indicator = fresh_indicator(it, it->rhs.b);
    if (isinf(it->stop.first_indicator))
        finish(it, SHINGLE_TOO_MANY_FAULTS,
               "a subproblem fails every time, so the indicator cannot be formed");
    it->stop.target = max_real(it->settings.tol, trusted_reduction);
}

bool looks_converged(const iteration *it)
{
    if (meets_atol(it) || it->settings.stop == STOP_INDICATOR)
        return meets_atol(it) || it->result->indicator <= it->stop.target;
    /* Until the first look, the goal for the backward error moves with x. */
    return it->now.norm <= it->stop.target ||
           (it->settings.stop == STOP_BACKWARD && isinf(it->stop.least_excess) && it->now.norm <= goal(it));
}

/* |D^-1 r|, |D^-1 b| and |x|, in some common unit. */
typedef struct scaled_norms {
    double residual, given, iterate;
} scaled_norms;

static scaled_norms weigh(iteration *it)
{
    const double *r = it->now.r, *b = it->rhs.b, *x = it->now.x;
    const weighted_product terms[] = {{r, r, -1, -1}, {b, b, -1, -1}, {x, x, 0, 0}};
    double squares[3];
    weighted_products(&it->now, sqrt(it->now.pair.system->record.survey.least_diagonal) / it->rhs.norm, 3,
                      terms, squares);
    return (scaled_norms){sqrt(squares[0]), sqrt(squares[1]), sqrt(squares[2])};
}

/* A few huge rows, as from penalised boundary values, can make |r| / |b| tiny while all the others are wrong.
 * So D^-1 r must be small too: beside D^-1 b, or at the level of x's rounding. Returns its size over that. */
static double scaled_excess(iteration *it)
{
    const matrix_survey *survey = &it->now.pair.system->record.survey;
    if (survey->most_diagonal <= scaled_slack * survey->least_diagonal || it->now.norm == 0.0)
        return 0.0;
    const scaled_norms norms = weigh(it);
    if (it->settings.stop == STOP_BACKWARD)
        return norms.residual /
               (max_real(scaled_slack * it->settings.tol, rounding_level) * (norms.given + norms.iterate));
    const bool only_test = norms.residual / norms.given > far_understated * it->now.norm / it->rhs.norm;
    const double allowed = it->settings.tol * norms.given * (only_test ? 1.0 / scaled_slack : scaled_slack);
    return norms.residual / max_real(allowed, rounding_level * norms.iterate);
}

double residual_excess(iteration *it)
{
    if (meets_atol(it))
        return 0.0;
    const double plain = it->settings.stop == STOP_INDICATOR ? it->result->indicator / it->settings.tol
                                                             : it->now.norm / goal(it);
    const double scaled = scaled_excess(it);
    it->stop.misses_scaled = plain <= 1.0 && scaled > 1.0;
    return isfinite(plain) ? max_real(plain, scaled) : INFINITY;
}

static void finish_converged(iteration *it)
{
    if (is_inconsistent(it, it->rhs.stray))
        finish(it, SHINGLE_INCONSISTENT,
               "the matrix is singular and b is inconsistent: %.3g of its norm lies in the null space; x is "
               "the least-squares solution",
               it->rhs.stray / it->rhs.norm);
    else
        finish(it, SHINGLE_CONVERGED, "converged");
}

/* Goes on from the true residual, which has missed by `excess`. */
static void try_again(iteration *it, double excess, bool parted)
{
    const double measure = it->settings.stop == STOP_INDICATOR ? it->result->indicator : it->now.norm;
    it->stop.failed_confirmations += parted && !(excess < least_gain * it->stop.least_excess);
    it->stop.least_excess = min_real(excess, it->stop.least_excess);
    it->stop.target = measure * max_real(aim_share / excess, parted ? parted_reduction : trusted_reduction);
    if (parted && it->stop.misses_scaled) /* the soft rows show only far below the stiff rows' rounding */
        it->stop.target = measure * parted_reduction * parted_reduction;
    it->watch = watch_from_here();
    if (it->stop.failed_confirmations >= MOST_FAILED_CONFIRMATIONS) {
        finish(it, SHINGLE_STAGNATED,
               "stagnated: %d recomputed residuals were no smaller than an earlier one%s",
               MOST_FAILED_CONFIRMATIONS, singular_advice(it));
        return;
    }
    if (parted && it->method == &flexible_cg && !it->now.pair.system->apply && !it->referee->checks)
        refine_from_here(it);
    keep_consistent(it);
    if (parted || it->method->can_diverge)
        restart_method(it);
}

void confirm(iteration *it)
{
    const bool by_indicator = it->settings.stop == STOP_INDICATOR;
    if (by_indicator && it->now.corrected && it->method->settle)
        it->method->settle(it->state, &it->input);
    const double believed = it->now.norm;
    trusted_residual(it);
    if (by_indicator)
        it->result->indicator =
            it->now.norm == 0.0 ? 0.0 : fresh_indicator(it, it->now.r) / it->stop.first_indicator;
    const double excess = residual_excess(it);
    const bool parted = !(it->now.norm < parted_factor * believed);
    if (excess <= 1.0)
        finish_converged(it);
    else if (!(it->referee->checks && (parted || by_indicator) && audit_now(it, true)))
        try_again(it, excess, parted);
}

/* The least power of ten at which the test on the backward error accepts x, with some room. At the usual
 * tolerance it would accept a far worse one. */
static double backward_tolerance(iteration *it)
{
    const scaled_norms norms = weigh(it);
    const double scaled = norms.residual / (scaled_slack * (norms.given + norms.iterate));
    return pow(10.0, ceil(log10(2.0 * max_real(DBL_EPSILON, max_real(it->result->backward_error, scaled)))));
}

void explain_stagnation(iteration *it)
{
    const solve_result *result = it->result;
    if (it->singular)
        return;
    if (residual_excess(it) > 1.0 && it->stop.misses_scaled)
        finish(it, SHINGLE_STAGNATED,
               "stagnated at a residual of %.3g, which meets tol; but divided row by row by the diagonal it "
               "misses its own test by a factor of %.2g, so the rows with small entries are not solved; "
               "--stop backward --tol %g asks less of them",
               result->residual, scaled_excess(it), backward_tolerance(it));
    else if (result->backward_error <= rounding_level && it->settings.stop != STOP_INDICATOR)
        finish(it, SHINGLE_STAGNATED,
               "stagnated at a residual of %.3g, which misses tol, but x is as good as doubles allow: its "
               "backward error is %.2g; --stop backward --tol %g accepts it%s",
               result->residual, result->backward_error, backward_tolerance(it), singular_advice(it));
}
