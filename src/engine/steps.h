/* The steps of a set-up, for this folder alone. */
#ifndef ENGINE_STEPS_H
#define ENGINE_STEPS_H

#include "engine/engine.h"

/* ---- plan_check.c: whether the caller's choices and hints fit the matrix ---- */

shingle_error plan_check(const splitting_plan *plan, const problem_hints *hints, int32_t rows, failure *why);

/* ---- store.c: the system ---- */

typedef struct imported_matrix {
    raw_matrix raw;
    csr a;
    import_record record;
} imported_matrix;

/* Imports a matrix, numbered like `like` if that is not NULL. Every reason to refuse one is found here, while
 * the old system is still whole. */
shingle_error import_for(engine *e, const raw_matrix *raw, const import_record *like, imported_matrix *matrix,
                         failure *why);

/* Makes it the current system, in the pages of whatever `slot` held. Like the next, it then pins the rows. */
shingle_error store_system(engine *e, linear_system *slot, imported_matrix *matrix, failure *why);

/* Brings the stored system into line with options and hints that have come since, and gives its rows. */
shingle_error update_system(engine *e, csr *a, failure *why);

/* The stored system's rows, with its pins. */
shingle_error pinned_rows(engine *e, csr *a, failure *why);

static inline linear_system *other_slot(engine *e, const linear_system *slot)
{
    return slot == &e->systems[0] ? &e->systems[1] : &e->systems[0];
}

/* ---- learn_scaling.c and learn_samples.c: the modes. All are false when out of memory. ---- */

void forget_modes(engine *e);

/* Guesses, without a hierarchy, the one slow vector of diffusion whose unknowns have been scaled or have
 * changed sign. It learns nothing if the matrix is no such thing. */
bool guess_scaling(engine *e, const csr *a);

/* These use the hierarchy in force and its temporary memory. The first changes nothing, and marks the vector
 * as settled, if that hierarchy is good. */
bool learn_scaling(engine *e, const csr *a);
bool learn_samples(engine *e, const csr *a);

/* ---- build.c: the preconditioner. Like the learning, it takes the matrix with its pins. ---- */

void drop_preconditioner(engine *e);
/* Makes a move, and those that the strategy asks for after it. Returns the status of the last. */
setup_status follow_moves(engine *e, const csr *a, move next, bool is_first, allowance *limit);
/* Forgets all earlier choices, and follows the strategy from its first move. */
shingle_error build_afresh(engine *e, const csr *a, failure *why);

#endif
