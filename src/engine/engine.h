/* All that set-up makes: the system, and the preconditioner in force. It builds what the strategy asks for,
 * and decides nothing. Its functions, except the first two, run inside team_run(). */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/preconditioner.h"
#include "strategy/first_plan.h"
#include "strategy/intake.h"

typedef struct engine {
    budget *account;
    workspace work; /* its two arenas are empty between calls */
    const problem_hints *hints;
    splitting_plan asked; /* the caller's choices */
    bool constant_null_space, keeps_raw;
    expected_losses losses;

    /* Two, since a preconditioner shares storage with the system that it was built for, which may lag behind.
     */
    linear_system systems[2];
    linear_system *system, *lagged_system;
    arena *null_memory;  /* holds the present system's null space */
    raw_matrix stand_in; /* for the caller's arrays, if checks have been asked for since those were given */
    arena *stand_in_memory;

    preconditioner m;   /* empty if the matrix is indefinite on its face, or after an error */
    int64_t generation; /* rises whenever the system or the preconditioner changes */

    /* What the strategy goes by, and its record: */
    learnt_modes learnt;
    arena *learnt_memory;
    first_impression seen;
    setup_quote quote; /* for one factor */
    decisions record;
} engine;

/* False when out of memory; engine_close() is due either way. The account and the hints are borrowed. */
bool engine_open(engine *e, budget *account, int32_t threads, const problem_hints *hints);
void engine_close(engine *e);

/* Forgets the system and the preconditioner. A set-up starts from there. */
void engine_clear(engine *e);

/* After an error in these three the engine has no system, except where a refresh refuses the new matrix. */
shingle_error engine_setup(engine *e, const raw_matrix *raw, failure *why);
shingle_error engine_setup_operator(engine *e, int32_t rows, shingle_operator apply, void *context,
                                    failure *why);
/* The mode is a wish: what the new matrix does not allow is built afresh. */
shingle_error engine_refresh(engine *e, const raw_matrix *raw, refresh_mode mode, failure *why);

/* Sets up again for the stored system, after options or hints have changed. */
shingle_error engine_rebuild(engine *e, failure *why);
/* Makes one of the engine's moves. If the allowance, which may be NULL, stops it, the preconditioner in force
 * stays. An error is in `why`, with the status SETUP_NO_MEMORY. */
setup_status engine_make_move(engine *e, const move *next, allowance *limit, failure *why);

/* Gives a system that was stored without the caller's arrays a copy to check against. */
shingle_error engine_stand_in_for_caller(engine *e, failure *why);
/* Stores the system again from the caller's arrays, and builds the preconditioner in force again. */
shingle_error engine_repair(engine *e, failure *why);
/* Factors the batch that holds a subdomain of level l again. */
shingle_error engine_refactor(engine *e, int32_t l, int32_t subdomain, failure *why);

/* The system and its usable preconditioner, with the engine's temporary memory. */
static inline operator_pair engine_pair(const engine *e)
{
    return cycle_pair(&e->work, e->system, e->m.cycle);
}

/* `a` may be NULL outside a set-up. */
static inline setup_input engine_input(const engine *e, const csr *a)
{
    return (setup_input){e->system, &e->system->record.survey, a, &e->asked, &e->m.plan, e->hints,
                         &e->learnt};
}

#endif
