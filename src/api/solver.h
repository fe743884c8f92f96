/* The handle, and what its entry points share. */
#ifndef API_SOLVER_H
#define API_SOLVER_H

#include "api/report.h"
#include "api/settings.h"
#include "ranks/distributed.h"

struct shingle_solver {
    settings options;
    problem_hints hints;
    bool hints_changed; /* since the hierarchy was built */

    budget account;
    engine core;            /* opened at the first set-up */
    rank_hierarchy *across; /* NULL unless the last set-up was distributed; the engine then has no system */
    rank_group ranks;       /* of that set-up */
    emulator faults;
    bool faults_bound;  /* for shingle_precondition(), whose draws go on from call to call */
    int32_t lost_ranks; /* in each application of a distributed preconditioner */
    solve_context context;
    raw_matrix form; /* the size and flags of the last set-up */
    bool busy;       /* inside a call, as seen from a callback */

    spectrum analysed;
    int64_t analysed_generation; /* of the engine, which has none below 1 once it holds a system */

    failure why;
    solve_result result;
    column_result *columns; /* of the last solve */
    int32_t column_count;
    report figures;
    char option_text[OPTION_TEXT_SIZE]; /* what shingle_get() last returned */
};

/* Starts a public call: clears the last error, and refuses a call from inside a callback. */
shingle_error solver_enter(shingle_solver *solver);

/* Runs a set-up on the team, sized for that many entries of a matrix, and returns its error. Threads cost
 * memory, so if memory-limit gets in the way it starts again with fewer: only one thread may change the plan.
 */
typedef shingle_error (*solver_work)(shingle_solver *solver, void *arguments);
shingle_error solver_run_set_up(shingle_solver *solver, double entries, solver_work work, void *arguments);
/* The same without starting again, whatever the handle holds. */
shingle_error solver_run_once(shingle_solver *solver, double entries, solver_work work, void *arguments);
/* Runs `work` once, for the matrix that has been set up; an error if there is none. */
shingle_error solver_run_on_system(shingle_solver *solver, solver_work work, void *arguments);

/* Inside the team: builds the hierarchy again if the options or hints no longer match it. */
shingle_error solver_update_hierarchy(shingle_solver *solver, bool theory);
/* After that, for an iteration of the caller's: builds a hierarchy in place of a start that only a solve
 * could mend. */
shingle_error solver_prepare_to_precondition(shingle_solver *solver);
shingle_error solver_require_definite(shingle_solver *solver);
/* Starts the emulator afresh from the options, for the hierarchy in force. */
shingle_error solver_bind_faults(shingle_solver *solver);

/* shingle_precondition() after a distributed set-up. */
shingle_error solver_precondition_distributed(shingle_solver *solver, const double *r, double *z);

#endif
