/* All that set-up makes: the system, and the hierarchy that preconditions it. Its functions, except the first
 * two, run inside team_run(). */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "hierarchy/cycle.h"
#include "krylov/cg.h"
#include "strategy/cost.h"

typedef struct engine {
    budget *account;
    workspace work; /* its two arenas are empty between calls */
    const problem_hints *hints;
    bool constant_null_space, keeps_raw;
    expected_losses losses;

    /* Two, since the hierarchy shares storage with the matrix it was built for, which may be old. */
    linear_system systems[2];
    linear_system *system, *basis;
    hierarchy *h;                      /* NULL if the matrix is indefinite on its face, or after an error */
    cycle_workspace *cycle;            /* for one column, once there has been a usable hierarchy */
    arena *cycle_memory, *null_memory; /* the second holds the present system's null space */

    raw_matrix stand_in; /* for the caller's arrays, if checks have been asked for since those were given */
    arena *stand_in_memory;

    learnt_modes learnt;
    arena *learnt_memory;
    bool learnable; /* see suits_samples() */

    splitting_plan asked; /* the caller's choices */
    splitting_plan plan;  /* those in force */
    bool refreshable;     /* the hierarchy has seen the whole pattern */
    bool inherited;       /* part of it was made for earlier values */
    factor_quote quote;
    double spent;                      /* on slow steps, in this and earlier solves */
    int64_t generation;                /* rises whenever the hierarchy changes */
    int64_t probed_generation;         /* in which an error was last measured, */
    double error_growth;               /* as this multiple of the backward error */
    char choice[SHINGLE_MESSAGE_SIZE]; /* what was chosen, and why */
} engine;

/* False when out of memory; engine_close() is due either way. The account and the hints are borrowed. */
bool engine_open(engine *e, budget *account, int32_t threads, const problem_hints *hints);
void engine_close(engine *e);

/* Forgets the system and the hierarchy. A set-up starts from there. */
void engine_clear(engine *e);

/* After an error in these three the engine has no system, except where a refresh refuses the new matrix. */
shingle_error engine_setup(engine *e, const raw_matrix *raw, failure *why);
shingle_error engine_setup_operator(engine *e, int32_t rows, shingle_operator apply, void *context,
                                    failure *why);
/* The mode is a wish: what the new matrix does not allow is built afresh. */
typedef enum refresh_mode { REFRESH_AFRESH, REFRESH_NUMBERS, REFRESH_MATRIX_ONLY } refresh_mode;
shingle_error engine_refresh(engine *e, const raw_matrix *raw, refresh_mode mode, failure *why);

/* Builds the hierarchy again for the stored system: as asked if plan is NULL, and else for that plan. */
shingle_error engine_rebuild(engine *e, const splitting_plan *plan, failure *why);
/* Gives a system that was stored without the caller's arrays a copy to check against. */
shingle_error engine_stand_in_for_caller(engine *e, failure *why);
/* Stores the system again from the caller's arrays, and builds the hierarchy in force again. */
shingle_error engine_repair(engine *e, failure *why);
/* Factors the batch that holds a subdomain of level l again. */
shingle_error engine_refactor(engine *e, int32_t l, int32_t subdomain, failure *why);
/* Learns more of the slow vectors with the hierarchy in force, and builds the next on them. */
shingle_error engine_learn(engine *e, failure *why);
void forget_modes(engine *e);
/* Estimates what one factor would cost. */
shingle_error engine_quote(engine *e, failure *why);
/* Changes to one subdomain if, once the matrix is ordered, the rest costs at most that and fits in memory. */
shingle_error engine_try_direct(engine *e, double most_price, failure *why);

/* Readies the cycle for a referee, which may be NULL, and for the caller's weights. */
shingle_error engine_prepare(engine *e, const round_referee *referee, failure *why);

/* Adds a clause to the account of what was chosen. */
void engine_explain(engine *e, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The system and its usable preconditioner, with the engine's temporary memory. */
static inline operator_pair engine_pair(const engine *e)
{
    return cycle_pair(&e->work, e->system, e->cycle);
}

/* CG for 1 or BLOCK_COLUMNS columns on the pinned system, with a cycle of its own, all in `memory`. False if
 * there is no room. */
bool engine_open_cg(const engine *e, arena *memory, int32_t columns, cg_run *run);

/* `a` may be NULL outside a set-up. */
static inline setup_input engine_input(const engine *e, const csr *a)
{
    return (setup_input){e->system, a, &e->asked, &e->plan, e->hints, &e->learnt};
}

#endif
