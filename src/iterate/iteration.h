/* The state of a solve, for this folder's files but the methods. Each part below calls only those above it.
 *
 * The iteration solves the imported system, with b scaled by a power of two so that single precision has room
 * for every residual. Functions that return bool are false after an error, unless they say otherwise. */
#ifndef ITERATE_ITERATION_H
#define ITERATE_ITERATION_H

#include "iterate/exchange.h"
#include "iterate/solve.h"
#include "strategy/next_move.h"

typedef struct stopping_state {
    double target;       /* the norm, or the indicator, at which to look at the true residual */
    double least_excess; /* over the tolerance, of the true residuals so far */
    bool misses_scaled;  /* the last of them passed the plain test, but not the one on D^-1 r */
    int32_t failed_confirmations;
    double first_indicator;
    double *terms; /* the indicator's latest, by subproblem */
} stopping_state;

typedef struct step_record {
    double start_norm, first_norm, best_norm; /* the second is raised after damage */
    double corrected_norm;  /* of the residual behind the last correction; 0 if that is gone */
    int64_t head_steps;     /* taken in a bundle, */
    double head_correction; /* and the norm of the last correction there */
    bool from_zero;         /* the next step is to forget the iterate */
    int64_t best_step, monitored_step;
    double *best_x;                 /* for the methods that can diverge */
    int64_t void_steps, idle_steps; /* in a row: without a surviving subdomain, and without a direction */
} step_record;

typedef struct audit_state {
    double *checkpoint; /* an iterate that passed an audit; NULL stands for zero */
    double checkpoint_norm;
    double *gap;
    long double *exact_image; /* A x, where a verdict needs extended precision */
    double peak;              /* bounds the terms whose rounding is in r, since that was last recomputed */
    bool parted;              /* recomputing r has closed a gap, which the next audit must answer for */
    int64_t last_step, passes;
    int64_t rejections;  /* of results, as of the last step */
    double settled_norm; /* the true residual when `failures` was last zero */
    int32_t failures;
    int32_t breakdowns, negatives; /* those excused: in a row, and in all */
} audit_state;

struct iteration {
    solve_context *context;
    engine *engine; /* for the parts that change the preconditioner, or keep something for later solves */
    const preconditioner *m;
    const workspace *work; /* whose arenas are for passing needs */
    solve_referee *referee;
    iteration_settings settings;
    solve_result *result;
    failure *why; /* its code is not SHINGLE_OK once a call has failed */
    double started;
    bool finished, escalates;

    approximation now;
    right_hand_side rhs;
    const method *method;
    void *state;
    method_input input;
    round_summary round; /* the last */

    stopping_state stop;
    step_record record;
    progress_watch watch;
    course so_far;
    audit_state audit;
    bool singular; /* beyond the system's known null space */
    double
        error_along_null; /* of x, where those null vectors have not been taken out; NaN if it is not known */
    double
        unexplained_stray; /* b's part along some of those null vectors, where there are too many to find */
};

static inline bool has_failed(const iteration *it)
{
    return it->why->code != SHINGLE_OK;
}

/* As far as the system can be. */
static inline bool is_solved(const iteration *it)
{
    return it->result->outcome == SHINGLE_CONVERGED || it->result->outcome == SHINGLE_INCONSISTENT;
}

static inline bool is_out_of_time(const iteration *it)
{
    return it->settings.time_limit > 0.0 && clock_seconds() - it->started >= it->settings.time_limit;
}

static inline bool running(const iteration *it)
{
    return !it->finished && !has_failed(it);
}

/* ---- verdict.c ---- */

void finish(iteration *it, shingle_outcome outcome, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Finishes, and says so, if set-up has found the matrix indefinite. */
bool refuse_indefinite(iteration *it);
/* Adds a clause to the message. */
void add_to_message(iteration *it, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Advice for a matrix that may be singular, or "". */
const char *singular_advice(const iteration *it);

/* ---- binding.c ---- */

/* Makes a vector of doubles that lasts the whole solve, on first need. */
bool have_vector(iteration *it, double **vector);
/* Fits the referee, the method and its parameters to the hierarchy. */
bool bind_method(iteration *it);
/* Forgets the method's past and the progress seen, after x or r have changed behind their back. */
void restart_method(iteration *it);
/* Moves the rounds' counts to the result, and waits for late tasks if the hierarchy is about to change. */
void collect_counts(iteration *it);
void release_hierarchy(iteration *it);

/* ---- residual.c ---- */

/* r = b - A x, in extended precision where double could hide a miss of the tolerance. The second uses the
 * caller's own matrix and right-hand side where there are checks. */
void recompute_residual(iteration *it);
void trusted_residual(iteration *it);
/* For when rounding has parted r from b - A x. Computes r in extended precision, and from now on sums the
 * steps apart from x until r is next recomputed, so that x is rounded once and not in every step. */
void refine_from_here(iteration *it);
/* Takes out of r the part in the null space that rounding leaves there, which no step could remove. */
void keep_consistent(iteration *it);
/* Whether r could have strayed this far from b - A x by rounding alone. */
bool rounding_explains(iteration *it, double gap);

/* |A| |x| + |b|, by which the residual is divided for the backward error. */
double backward_scale(const iteration *it);
/* r = b - A x, summed in extended precision. The system must have a matrix. */
void exact_residual(const iteration *it, double *r);

/* ---- repair.c ---- */

/* Sets up again from the caller's arrays if any stored number has changed. True if so, or after an error. The
 * method must then be bound again. */
bool repair_stored_numbers(iteration *it);
/* Factors again the subdomains that keep failing their check. False if that takes a whole repair. */
bool refactor_failing(iteration *it);

/* ---- rebuild.c ---- */

/* Rebuilds the entries of x that are NaN, or marked in `lost` if that is not NULL, by one solve on those
 * unknowns from the values around them. */
void rebuild_lost_entries(iteration *it, const bool *lost);

/* ---- audit.c: for solves with checks ---- */

bool audit_begin(iteration *it, bool warm);
/* After each step: refactors what keeps failing, and audits when it is time or something looks wrong. */
void audit_step(iteration *it, double norm_before);
/* Looks for damage and undoes it. True if there was any, or after an error. */
bool audit_now(iteration *it, bool suspicious);
/* Whether damage may explain this breakdown; if so, the method has been restarted. */
bool audit_excuses(iteration *it, step_outcome outcome);
/* These two do nothing without checks. The first takes back a verdict of failure that damage explains; the
 * second gives an unconverged solve its checkpoint, if the last trusted residual has shown damage. */
bool audit_overturns(iteration *it);
void audit_salvage(iteration *it);

/* ---- stopping.c ---- */

void stopping_begin(iteration *it);
void indicator_update(iteration *it);
bool looks_converged(const iteration *it);
/* Recomputes the residual, and finishes if the iterate has converged or can get no closer. */
void confirm(iteration *it);
/* The factor by which the residual at hand misses the tests on it. */
double residual_excess(iteration *it);
/* Whether b's part in the null space, of this norm, is too large to be ignored. */
bool is_inconsistent(const iteration *it, double stray);
/* Words the message of a solve that has stagnated, once the result has its figures. */
void explain_stagnation(iteration *it);

/* ---- probe.c: a side calculation by CG on the same matrix and hierarchy, without faults ---- */

/* With x = r = 0, in the engine's temporary memory. False if there is no room. probe_close() is due either
 * way. */
bool probe_open(const iteration *it, cg_run *side);
void probe_close(const iteration *it);
/* Goes on from the x and r that the caller has put there. */
void probe_restart(cg_run *side);
/* False if no step can be taken, or the solve's time is up. */
bool probe_advance(iteration *it, cg_run *side);
/* From x = 0, takes steps until r has fallen by that factor, and says whether it has. */
bool probe_solve(iteration *it, cg_run *side, double reduction, int64_t most_steps);

/* ---- singular.c: null vectors that nobody has declared ---- */

/* After the iteration has finished: looks for null vectors if its end or the pivots suggest some. True if the
 * system must be solved again without b's part along them. */
bool finds_null_vectors(iteration *it);
/* Whether x, whose residual is at hand, is as if it had grown along a null vector. */
bool has_run_away(iteration *it);
/* Adds what was found to the message. */
void explain_null_vectors(iteration *it);

/* ---- escalation.c: carries out what the strategy decides ---- */

void watch_progress(iteration *it);
/* A long probe is watched too. The first says whether a new preconditioner would pay for so many steps. After
 * each step the second returns those to go if it would, and else 0. The third builds it, which ends the
 * probe. */
bool probe_should_escalate(const iteration *it, double steps_to_go);
double watch_probe(iteration *it, double norm, double goal);
void escalate_for_probe(iteration *it, double steps_to_go);
/* False if no move is left. */
bool escalate_after_breakdown(iteration *it);

/* ---- error.c ---- */

/* Estimates the relative error of x, whose true residual is at hand. If that has converged and yet x is far
 * off, it improves x first. */
double estimate_error(iteration *it);

/* ---- loop.c ---- */

/* Takes steps until the solve is finished or a call has failed. */
void iterate(iteration *it);

#endif
