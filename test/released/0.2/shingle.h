/* Shingle: a fault-tolerant multicore solver for sparse symmetric positive definite systems.
 *
 * Life cycle: create, set options, set up, solve many times, refresh the values, destroy.
 * A handle serves one thread at a time; different handles are independent. The library never prints, exits,
 * installs a signal handler or writes to an input array. Dense blocks of vectors are stored column after
 * column. Messages number rows from 1. */
#ifndef SHINGLE_H
#define SHINGLE_H

#include <stddef.h>
#include <stdint.h>

#define SHINGLE_VERSION_MAJOR 0
#define SHINGLE_VERSION_MINOR 2
#define SHINGLE_VERSION_PATCH 0

#if defined(__GNUC__)
#define SHINGLE_API __attribute__((visibility("default")))
#else
#define SHINGLE_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors and outcomes ---- */

/* Why a call failed. The handle stays usable, and shingle_message() names the cause. */
typedef enum shingle_error {
    SHINGLE_OK = 0,
    SHINGLE_ERROR_MISUSE = 1,        /* a null pointer, a call out of order, or an unusable BLAS */
    SHINGLE_ERROR_MEMORY = 2,        /* the system or the option memory-limit refused an allocation */
    SHINGLE_ERROR_OPTION = 3,        /* an unknown name, or a senseless value or combination */
    SHINGLE_ERROR_STRUCTURE = 4,     /* sizes or indices that describe no square matrix or splitting */
    SHINGLE_ERROR_NOT_SYMMETRIC = 5, /* beyond rounding */
    SHINGLE_ERROR_DIAGONAL = 6,      /* a zero or missing diagonal entry */
    SHINGLE_ERROR_NOT_FINITE = 7,    /* NaN or infinity in the input */
    SHINGLE_ERROR_FILE = 8,          /* a file could not be opened, read or written */
    SHINGLE_ERROR_FORMAT = 9,        /* a file's content is malformed or unsupported */
    SHINGLE_ERROR_NOT_DEFINITE = 10  /* from calls other than a solve, for which this is an outcome */
} shingle_error;

/* How a solve ended. Whatever it is, x holds the best iterate. */
typedef enum shingle_outcome {
    SHINGLE_CONVERGED = 0,
    SHINGLE_NOT_SOLVED = 1, /* no solve has run, or the last call to solve failed */
    SHINGLE_STEP_LIMIT = 2,
    SHINGLE_TIME_LIMIT = 3,
    SHINGLE_STAGNATED = 4,
    SHINGLE_DIVERGED = 5,
    SHINGLE_NOT_POSITIVE_DEFINITE = 6,
    SHINGLE_INCONSISTENT = 7, /* b has a part in the null space; x is the least-squares solution */
    SHINGLE_TOO_MANY_FAULTS = 8,
    SHINGLE_CANCELLED = 9
} shingle_outcome;

/* These strings are static. Names are single words such as "step_limit". */
SHINGLE_API const char *shingle_version(void);
SHINGLE_API const char *shingle_error_name(shingle_error error);
SHINGLE_API const char *shingle_outcome_name(shingle_outcome outcome);

/* ---- The solver handle ---- */

typedef struct shingle_solver shingle_solver;

/* Returns NULL when out of memory; every function that returns an error refuses a NULL handle. */
SHINGLE_API shingle_solver *shingle_create(void);
SHINGLE_API void shingle_destroy(shingle_solver *solver);

/* One line on the last error, or else on the last solve's outcome. Valid until the handle's next call. */
SHINGLE_API const char *shingle_message(const shingle_solver *solver);

/* ---- Options ---- */

/* Names are the program's flags without the leading dashes. An option that shapes the set-up, changed after
 * it, makes the next solve set up again from the handle's copy of the matrix. */
SHINGLE_API shingle_error shingle_set(shingle_solver *solver, const char *name, const char *value);
SHINGLE_API shingle_error shingle_set_number(shingle_solver *solver, const char *name, double value);
/* An option's value as shingle_set() takes it, valid until the handle's next call; NULL for an unknown name.
 */
SHINGLE_API const char *shingle_get(shingle_solver *solver, const char *name);

typedef struct shingle_option_info {
    const char *name;
    const char *group;         /* the heading under which help lists it */
    const char *value;         /* a placeholder such as "N", or the choices as "drop|retry" */
    const char *default_value; /* as shingle_set() takes it */
    const char *help;
} shingle_option_info;

/* The options in turn, from index 0; NULL after the last. The result is static and may gain members. */
SHINGLE_API const shingle_option_info *shingle_option(int32_t index);

/* ---- What the caller knows about the problem: copied, given before set-up, withdrawn by NULL ---- */

/* Node positions, nodes x dimension (1 to 3). Unknowns are numbered node by node. With several unknowns to
 * a node, the coarse spaces hold the rigid-body modes. The option grid, if given, must count the same nodes.
 */
SHINGLE_API shingle_error shingle_set_coordinates(shingle_solver *solver, int64_t nodes, int32_t dimension,
                                                  const double *coordinates);
/* For the lowest-order edge elements: the discrete gradient, edges x vertices, in compressed rows counted
 * from 0. A row has two opposite entries, at the ends of its unknown's edge. The coordinates must be given
 * too, and are then those of the vertices, with the ones on the boundary. */
SHINGLE_API shingle_error shingle_set_gradient(shingle_solver *solver, int32_t edges, int32_t vertices,
                                               const int32_t *row_start, const int32_t *columns,
                                               const double *values);
/* Vectors of low energy that the coarse spaces must represent, rows x count. */
SHINGLE_API shingle_error shingle_set_near_null(shingle_solver *solver, int64_t rows, int32_t count,
                                                const double *vectors);
/* A basis of the null space of a singular matrix, rows x count. Solutions are orthogonal to it. Connected
 * components whose rows sum to zero are found without it. */
SHINGLE_API shingle_error shingle_set_null_space(shingle_solver *solver, int64_t rows, int32_t count,
                                                 const double *vectors);
/* The subdomain that owns each unknown, as any non-negative labels. Overlap is added to it. */
SHINGLE_API shingle_error shingle_set_partition(shingle_solver *solver, int64_t rows, const int32_t *labels);

/* ---- Set-up ---- */

enum {
    SHINGLE_ONE_BASED = 1, /* row starts and columns count from 1 */
    SHINGLE_TRIANGLE = 2   /* only one triangle, either one, is stored */
};

/* Takes a matrix in compressed sparse rows. Columns may be unsorted; duplicates are summed. The arrays are
 * the caller's again on return, except with the option checks, where they must stay valid and unchanged
 * until the next set-up or refresh. After an error other than misuse, the handle holds no matrix. */
SHINGLE_API shingle_error shingle_setup(shingle_solver *solver, int32_t rows, const int32_t *row_start,
                                        const int32_t *columns, const double *values, uint32_t flags);
SHINGLE_API shingle_error shingle_setup64(shingle_solver *solver, int64_t rows, const int64_t *row_start,
                                          const int64_t *columns, const double *values, uint32_t flags);

/* New values on the pattern, size and flags of the last set-up. The symbolic work is kept, and with the
 * option reuse=preconditioner the whole old preconditioner; another pattern is noticed and set up afresh. If
 * the matrix is refused, the old one stays in force. */
SHINGLE_API shingle_error shingle_refresh(shingle_solver *solver, const int32_t *row_start,
                                          const int32_t *columns, const double *values);
SHINGLE_API shingle_error shingle_refresh64(shingle_solver *solver, const int64_t *row_start,
                                            const int64_t *columns, const double *values);

/* ---- A splitting of the caller's own: copied, given before set-up, withdrawn by NULL ---- */

/* Subspace i holds the unknowns indices[start[i]] .. indices[start[i + 1] - 1], counted from 0. */
SHINGLE_API shingle_error shingle_set_splitting(shingle_solver *solver, int32_t count, const int32_t *start,
                                                const int32_t *indices);
/* The coarse space: a rows x count matrix in compressed sparse rows, counted from 0, whose columns span it.
 * It needs the matrix's entries, so a set-up from an operator refuses it. */
SHINGLE_API shingle_error shingle_set_coarse_basis(shingle_solver *solver, int32_t rows, int32_t count,
                                                   const int32_t *row_start, const int32_t *columns,
                                                   const double *values);
/* Positive weights for the subproblems, and their relative chances of being drawn. There is one for each
 * subdomain, then one for the coarse problem if there is one; the report's "subproblems" is their number. */
SHINGLE_API shingle_error shingle_set_weights(shingle_solver *solver, int32_t count, const double *weights);
SHINGLE_API shingle_error shingle_set_probabilities(shingle_solver *solver, int32_t count,
                                                    const double *probabilities);

/* Replaces the residual on one subspace's unknowns, in their given order, by an exact or inexact correction.
 * Several threads call it at once, for different subspaces. A non-zero result is a fault: the vector is not
 * read. */
typedef int32_t (*shingle_subspace_solver)(void *context, int32_t subspace, int32_t size, double *vector);
SHINGLE_API shingle_error shingle_set_subspace_solver(shingle_solver *solver, shingle_subspace_solver solve,
                                                      void *context);

/* y = A x, called on the thread that called the solve. */
typedef void (*shingle_operator)(void *context, const double *x, double *y);
/* Sets up without a matrix, after shingle_set_splitting() and shingle_set_subspace_solver(). */
SHINGLE_API shingle_error shingle_setup_operator(shingle_solver *solver, int32_t rows, shingle_operator apply,
                                                 void *context);

/* ---- Solving ---- */

/* Solves A x = b from a zero start. SHINGLE_OK says that the solve ran: ask for its outcome. */
SHINGLE_API shingle_error shingle_solve(shingle_solver *solver, const double *b, double *x);
/* The same for count right-hand sides, starting from x0, which may be NULL or x itself. The report then has
 * the first outcome other than convergence, the largest residual and the sums of the counts. */
SHINGLE_API shingle_error shingle_solve_many(shingle_solver *solver, int32_t count, const double *b,
                                             const double *x0, double *x);
SHINGLE_API shingle_outcome shingle_last_outcome(const shingle_solver *solver);
/* The same for one right-hand side of the last solve, counted from 0; and its own "steps", "residual",
 * "backward_error" or "error_estimate". SHINGLE_NOT_SOLVED or NaN if there is no such column or key. */
SHINGLE_API shingle_outcome shingle_column_outcome(const shingle_solver *solver, int32_t column);
SHINGLE_API double shingle_column_number(const shingle_solver *solver, int32_t column, const char *key);

/* z = an approximation of A^-1 r, for the caller's own Krylov method. That method must be flexible, unless
 * the cycle is symmetric or additive and nothing fails. MINRES and GMRES also need the precision double. */
SHINGLE_API shingle_error shingle_precondition(shingle_solver *solver, const double *r, double *z);

/* The state before a step. The library owns it, and it may gain members. */
typedef struct shingle_progress {
    int64_t step;             /* updates of the iterate so far */
    double residual;          /* |r| / |b|, by recurrence */
    double indicator;         /* the paper's error indicator over its first value; NaN where there is none */
    int64_t solves_attempted; /* so far in this solve */
    int64_t solves_discarded;
    double seconds;
} shingle_progress;

/* Called on the thread that called the solve; a non-zero result cancels it. On the same handle a monitor
 * may call shingle_get_iterate() and shingle_report_lost() only. */
typedef int32_t (*shingle_monitor)(void *context, const shingle_progress *progress);
SHINGLE_API shingle_error shingle_set_monitor(shingle_solver *solver, shingle_monitor monitor, void *context);
/* Inside a monitor: copies the current iterate to x. */
SHINGLE_API shingle_error shingle_get_iterate(shingle_solver *solver, double *x);
/* Says that count entries of the iterate, from first (counted from 0), are lost. They are never read again,
 * and a local solve rebuilds them from the values around them: after the monitor returns when called inside
 * one, and otherwise in the x0 of the next solve. */
SHINGLE_API shingle_error shingle_report_lost(shingle_solver *solver, int64_t first, int64_t count);

/* ---- A preconditioner for a matrix that is distributed over ranks ----
 *
 * Each rank has a handle, with the same options, and a range of the rows; the ranges follow one another, and
 * may be empty. Coordinates, near-null vectors and the null space are given for the rank's own rows. All the
 * ranks call a set-up, a refresh or shingle_precondition() together, and get the same error and message.
 * Such a handle does not solve, and an option that shapes the set-up waits for the next set-up or refresh. */

typedef enum shingle_combination { SHINGLE_SUM = 0, SHINGLE_LARGEST = 1 } shingle_combination;

/* A message to or from another rank. */
typedef struct shingle_parcel {
    int32_t rank;
    size_t bytes;
    void *data;
} shingle_parcel;

/* The caller does all the communication, on the thread that called the library. */
typedef struct shingle_ranks {
    int32_t rank, count;
    void *context;
    /* Replaces each value by its combination over all the ranks, with the same bits on each. */
    void (*combine)(void *context, shingle_combination how, int32_t length, double *values);
    /* Tells each rank p the number to[p], and hears its number for this rank in from[p]. */
    void (*announce)(void *context, const int64_t *to, int64_t *from);
    /* Sends and receives at once, at most one parcel each way for a pair of ranks, and returns when all are
     * done. Only the ranks that have parcels call it. Those between two ranks must keep their order. */
    void (*exchange)(void *context, int32_t sends, const shingle_parcel *outgoing, int32_t receives,
                     const shingle_parcel *incoming);
} shingle_ranks;

/* Compressed rows, counted from 0. */
typedef struct shingle_row_block {
    const int32_t *row_start, *columns;
    const double *values;
} shingle_row_block;

/* A rank's rows, with both triangles, in two blocks as PETSc and hypre keep them. Column j of `own` is that
 * of the rank's own row j, and column j of `ghost` is that of row ghost_rows[j] of the whole matrix. */
typedef struct shingle_rank_rows {
    int32_t rows, ghosts;
    shingle_row_block own, ghost;
    const int64_t *ghost_rows;
} shingle_rank_rows;

/* Builds levels that span the ranks. The arrays are the caller's again on return; `ranks` is copied, and its
 * context must last as long as the set-up. After an error the handle holds no matrix. */
SHINGLE_API shingle_error shingle_setup_distributed(shingle_solver *solver, const shingle_ranks *ranks,
                                                    const shingle_rank_rows *matrix);
/* New values. The symbolic work is kept; another pattern is noticed and set up afresh. After an error here
 * too the handle holds no matrix. */
SHINGLE_API shingle_error shingle_refresh_distributed(shingle_solver *solver,
                                                      const shingle_rank_rows *matrix);
/* For the fault emulator: in each application, that many ranks are drawn afresh and lose all their
 * subdomains' corrections, on every level, with nothing in their place. */
SHINGLE_API shingle_error shingle_set_lost_ranks(shingle_solver *solver, int32_t count);

/* ---- The paper's theory ---- */

/* Estimates the spectrum of the additive operator by Lanczos steps. The report then has it, with the rates
 * that the theorems predict for the current options. */
SHINGLE_API shingle_error shingle_analyze(shingle_solver *solver);

/* Evaluates the run-time models of the three networks. What the options leave open is taken from the set-up,
 * by measuring where it is a time; with all of them given, no set-up is needed. */
SHINGLE_API shingle_error shingle_predict_cost(shingle_solver *solver);

/* ---- The report of the last set-up, solve or analysis ---- */

typedef enum shingle_report_kind {
    SHINGLE_REPORT_COUNT = 0,
    SHINGLE_REPORT_REAL = 1,
    SHINGLE_REPORT_TEXT = 2
} shingle_report_kind;

typedef struct shingle_report_info {
    const char *key; /* as in the program's JSON, such as "steps" or "residual" */
    shingle_report_kind kind;
    const char *help;
} shingle_report_info;

/* The keys in turn, from index 0; NULL after the last. The result is static and may gain members. */
SHINGLE_API const shingle_report_info *shingle_report_key(int32_t index);
/* NaN or NULL for an unknown key, a key of the other kind, or a figure that does not apply. */
SHINGLE_API double shingle_report_number(const shingle_solver *solver, const char *key);
SHINGLE_API const char *shingle_report_text(const shingle_solver *solver, const char *key);

/* ---- Problems from files and models ---- */

/* Functions without a solver write their error's cause to message, which may be NULL. */
#define SHINGLE_MESSAGE_SIZE 512

typedef struct shingle_problem shingle_problem;

/* What a problem holds, owned by it. It may gain members. */
typedef struct shingle_problem_data {
    int32_t rows;
    const int32_t *row_start; /* both triangles, counted from 0 */
    const int32_t *columns;
    const double *values;
    const double *rhs;         /* NULL if the source has none */
    const double *coordinates; /* nodes x dimension, or NULL */
    int32_t nodes;
    int32_t dimension;
    int32_t grid[3]; /* unknowns along x (fastest), y and z; zeros unless they form a scalar grid */
} shingle_problem_data;

/* Reads Matrix Market, PETSc binary, hypre's IJ text or triplets, plain or gzip; the path "-" is standard
 * input. */
SHINGLE_API shingle_error shingle_problem_read(const char *path, shingle_problem **problem,
                                               char message[SHINGLE_MESSAGE_SIZE]);
/* Generates a model problem with that many cells along its longest side, or its usual size for 0. */
SHINGLE_API shingle_error shingle_problem_model(const char *name, int32_t cells, shingle_problem **problem,
                                                char message[SHINGLE_MESSAGE_SIZE]);
/* The models' names in turn, from index 0; NULL after the last. */
SHINGLE_API const char *shingle_model_name(int32_t index);
SHINGLE_API const shingle_problem_data *shingle_problem_view(const shingle_problem *problem);
/* For the paper's models, sets the options of the paper's experiments; for other problems, nothing. */
SHINGLE_API shingle_error shingle_problem_preset(const shingle_problem *problem, shingle_solver *solver);
SHINGLE_API void shingle_problem_destroy(shingle_problem *problem);

/* Reads Matrix Market, PETSc binary, hypre's IJ text or plain columns. Release *values with shingle_free().
 */
SHINGLE_API shingle_error shingle_vectors_read(const char *path, int64_t *rows, int32_t *count,
                                               double **values, char message[SHINGLE_MESSAGE_SIZE]);
/* Reads a sparse matrix of any shape, such as a gradient, from Matrix Market into compressed rows counted
 * from 0. Release the three arrays with shingle_free(). */
SHINGLE_API shingle_error shingle_sparse_read(const char *path, int32_t *rows, int32_t *count,
                                              int32_t **row_start, int32_t **columns, double **values,
                                              char message[SHINGLE_MESSAGE_SIZE]);
/* Writes a Matrix Market array that reads back exactly; "-" is standard output. A failure leaves an existing
 * file as it was. */
SHINGLE_API shingle_error shingle_vectors_write(const char *path, int64_t rows, int32_t count,
                                                const double *values, char message[SHINGLE_MESSAGE_SIZE]);
/* Writes any bytes, as safely. With NULL for them it only tests that it could, as a long run should first. */
SHINGLE_API shingle_error shingle_file_write(const char *path, const void *bytes, size_t length,
                                             char message[SHINGLE_MESSAGE_SIZE]);
SHINGLE_API void shingle_free(void *values);

#ifdef __cplusplus
}
#endif

#endif
