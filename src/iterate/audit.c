/* Finding damage that the local checks cannot see, and going on from a sound iterate.
 *
 * A hit on x, r, b or the matrix parts the updated residual from b - A x. One on the preconditioner only
 * slows or breaks the iteration, and shows in a digest of the stored numbers. That costs about a step, so it
 * is compared when something looks wrong, and before any failure is reported. */
#include "iterate/iteration.h"
#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

enum {
    STEPS_BETWEEN_AUDITS = 32,
    AUDITS_BETWEEN_DIGESTS = 2,
    MOST_BREAKDOWNS = 16,
    MOST_NEGATIVES = 3,
    MOST_FAILURES = 100 /* of audits, while the true residual does not halve */
};

/* A gap beyond this share of the residual matters, and so does a leap of the residual by this factor. */
static const double gap_share = 0.1;
static const double leap = 100.0;

static bool take_checkpoint(iteration *it)
{
    if (!have_vector(it, &it->audit.checkpoint))
        return false;
    copy_vector(&it->now, it->now.x, it->audit.checkpoint);
    it->audit.checkpoint_norm = it->now.norm;
    return true;
}

/* The checkpoint can be hit like anything else, and then zero is left. */
static void roll_back(iteration *it)
{
    if (it->audit.checkpoint) {
        copy_vector(&it->now, it->audit.checkpoint, it->now.x);
        trusted_residual(it);
        if (it->now.norm <= max_real(2.0 * it->audit.checkpoint_norm, it->rhs.norm))
            return;
    }
    clear_vector(&it->now, it->now.x);
    trusted_residual(it);
}

bool audit_begin(iteration *it, bool warm)
{
    it->audit =
        (audit_state){.checkpoint_norm = it->now.norm, .peak = it->now.norm, .settled_norm = it->now.norm};
    if (!warm)
        return true;
    it->audit.peak += it->now.pair.system->record.survey.most_diagonal * vector_norm(&it->now, it->now.x);
    return take_checkpoint(it);
}

static bool residual_has_parted(iteration *it)
{
    double *gap = it->audit.gap;
    system_multiply(it->work, it->now.pair.system, it->now.x, it->rhs.b, -1.0, gap);
    add_vectors(&it->now, gap, -1.0, it->now.r, gap);
    const double size = vector_norm(&it->now, gap);
    /* A step can raise the residual far above the damage that misled it. */
    const double harmless = gap_share * min_real(it->now.norm, it->audit.checkpoint_norm);
    return !(size <= harmless) && !rounding_explains(it, size);
}

/* Whatever was concluded from the damaged state is forgotten. */
static void start_afresh(iteration *it)
{
    it->audit.parted = false;
    it->record.first_norm = max_real(it->now.norm, it->record.first_norm);
    it->record.best_norm = it->now.norm;
    it->record.best_step = it->result->steps;
    if (it->record.best_x)
        copy_vector(&it->now, it->now.x, it->record.best_x);
    it->stop.least_excess = INFINITY;
    it->stop.failed_confirmations = 0;
    restart_method(it);
}

/* With a line search, no direction can make the energy error worse, whatever the residual does. */
static void recover(iteration *it, bool parted)
{
    audit_state *audit = &it->audit;
    const bool searches = !it->method->can_diverge;
    trusted_residual(it);
    if (!(it->now.norm <= audit->checkpoint_norm) && (parted || audit->parted || !searches))
        roll_back(it);
    if (!take_checkpoint(it))
        return;
    start_afresh(it);
    if (it->now.norm < 0.5 * audit->settled_norm) {
        audit->settled_norm = it->now.norm;
        audit->failures = 0;
    }
    if (++audit->failures >= MOST_FAILURES)
        finish(it, SHINGLE_TOO_MANY_FAULTS, "too many faults: no progress in %d recoveries from damage",
               audit->failures);
}

bool audit_now(iteration *it, bool suspicious)
{
    audit_state *audit = &it->audit;
    if (!have_vector(it, &audit->gap))
        return true;
    audit->last_step = it->result->steps;
    const bool parted = audit->parted || residual_has_parted(it);
    const bool due =
        !(it->now.norm < audit->checkpoint_norm) || ++audit->passes % AUDITS_BETWEEN_DIGESTS == 0;
    const bool repaired = (suspicious || parted || due) && repair_stored_numbers(it);
    if (!parted && !repaired)
        return !take_checkpoint(it);
    it->result->alarms++;
    if (!repaired && running(it))
        (void)system_check_caller(it->work->team, it->now.pair.system, it->why);
    if (running(it) && (!repaired || bind_method(it)))
        recover(it, parted);
    return true;
}

/* True if the rejections point to something that all the subdomains share. */
static bool answer_rejections(iteration *it)
{
    if (it->record.void_steps == 0)
        return !refactor_failing(it);
    residual_changed(&it->now); /* a void step leaves the rounded residual as it was, damage included */
    const bool doubled =
        it->record.void_steps > 1 && (it->record.void_steps & (it->record.void_steps - 1)) == 0;
    return doubled || !refactor_failing(it);
}

void audit_step(iteration *it, double norm_before)
{
    audit_state *audit = &it->audit;
    collect_counts(it);
    bool suspicious = it->result->counts.rejected > audit->rejections && answer_rejections(it);
    audit->rejections = it->result->counts.rejected;
    audit->peak = max_real(it->now.norm, audit->peak);
    /* The first step often raises the residual of a matrix with jumps, all in good order. */
    suspicious |= !(it->now.norm <= leap * norm_before) && (it->result->steps > 1 || !isfinite(it->now.norm));
    const bool due = it->result->steps - audit->last_step >= STEPS_BETWEEN_AUDITS * it->input.epoch;
    if (running(it) && (suspicious || due || audit->parted))
        (void)audit_now(it, suspicious);
}

/* A hit on an old direction or on the rounded residual leaves no trace, and a restart cures it. */
bool audit_excuses(iteration *it, step_outcome outcome)
{
    /* With few workers, the survivors often have nothing to add. */
    if (outcome != STEP_NO_DIRECTION && audit_now(it, true))
        return true;
    residual_changed(&it->now);
    restart_method(it);
    return outcome == STEP_NEGATIVE ? it->audit.negatives++ < MOST_NEGATIVES
                                    : it->audit.breakdowns++ < MOST_BREAKDOWNS;
}

bool audit_overturns(iteration *it)
{
    const shingle_outcome verdict = it->result->outcome;
    const bool failed = verdict == SHINGLE_STAGNATED || verdict == SHINGLE_DIVERGED ||
                        verdict == SHINGLE_NOT_POSITIVE_DEFINITE || verdict == SHINGLE_TOO_MANY_FAULTS;
    if (!it->referee->checks || !failed || has_failed(it) || !hierarchy_is_usable(it->m->h) ||
        it->audit.failures >= MOST_FAILURES)
        return false;
    it->finished = false;
    if (!audit_now(it, true))
        it->finished = true;
    if (!running(it))
        return false;
    it->result->outcome = SHINGLE_NOT_SOLVED;
    it->record.void_steps = 0;
    return true;
}

void audit_salvage(iteration *it)
{
    const audit_state *audit = &it->audit;
    if (audit->parted && audit->checkpoint_norm > 0.0 && !(it->now.norm <= audit->checkpoint_norm))
        roll_back(it);
}
