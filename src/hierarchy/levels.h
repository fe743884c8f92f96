/* The levels and their work vectors, for this folder and ranks/ alone. */
#ifndef HIERARCHY_LEVELS_H
#define HIERARCHY_LEVELS_H

#include "coarsen/galerkin.h"
#include "hierarchy/cycle.h"

/* A coarse level that cannot be coarsened further is solved exactly up to this size. */
enum { MOST_STALLED_ROWS = 20000 };

/* The rows of a level that this process holds, which may be none. If it holds them all, the functions are
 * NULL. */
typedef struct level_part {
    int32_t own, rows; /* the second counts copies of other processes' rows too, which follow its own */
    int64_t first;
    void *context;
    bool (*sum)(void *context, double *number);
    void (*fetch)(void *context, void *x); /* brings those copies up to date */
    bool overlaps;                         /* on every process alike */

    /* The parent's transfers reach other rows than these. It forms the first given_rows of P^T A P, and
     * restricts to given_r; the functions take those to their processes, and bring the correction that P
     * needs into read_z. */
    int32_t given_rows;
    void *given_r, *read_z;
    galerkin_result (*take_product)(void *context, galerkin_result result, const csr *a);
    void (*hand_in)(void *context, void *r);
    void (*hand_out)(void *context, const void *z);
} level_part;

/* The levels form a tree, the finest first, which is a chain unless a level has several coarse spaces. */
typedef struct level {
    int32_t parent, first_child, children;
    csr a; /* after set-up the size alone, unless the recipe keeps it or there has been a refresh */
    int32_t entries, bandwidth;
    double shift;      /* of its diagonal; see coarse_space */
    local_set *locals; /* or else: */
    cholesky *exact;
    const level_part *part; /* NULL unless it spans processes */

    /* To and from the parent. Where they have slices, set-up may have released their arenas. */
    transfer interpolation, restriction;
    arena *transfer_memory[2];
    double transfer_entries;
    sliced matrix, up, down; /* A, P and its transpose, as the cycle applies them */

    space_role role;        /* of its coarse space */
    bool stands_for_finest; /* no level above it has been corrected */
    double damping;
    int32_t visits; /* cycles on this level, for each on its parent */
    float *jacobi;  /* weights that fill holes, once faults are expected */
} level;

typedef struct level_vectors {
    round_state round;
    void *r, *z, *t; /* residual, correction and a spare; the finest level borrows the first two */
    double *exact;   /* for the exact solve */
    uint8_t *hole;   /* once faults are expected, marks on the unknowns whose owner is lost */
} level_vectors;

struct cycle_workspace {
    thread_team *team;
    const hierarchy *h;
    const kernel_table *kernels;
    level_vectors at[];
};

/* Pays for a phase that visits each of so many entries that many times. */
static inline setup_status pay_for_visits(const hierarchy *h, double entries, double visits)
{
    return allowance_spend(h->limit, SPARSE_OPERATION * entries * visits);
}

/* For a hierarchy whose phases have ended like this. */
static inline setup_status final_status(const hierarchy *h, setup_status status)
{
    return status == SETUP_DONE && !hierarchy_is_usable(h) ? SETUP_NOT_DEFINITE : status;
}

/* An empty hierarchy with its finest matrix in place, or NULL. */
hierarchy *hierarchy_create(const workspace *work, const hierarchy_recipe *recipe);

/* Adds the coarse spaces and the subdomains, and releases both arenas of `work`. */
setup_status levels_build_structure(const workspace *work, const hierarchy_recipe *recipe, hierarchy *h);

void level_take_matrix(level *at, const csr *a);

/* Forms level l's matrix from its parent's; or all of them again. */
galerkin_result level_form_matrix(const workspace *work, hierarchy *h, int32_t l, int64_t most_entries);
setup_status levels_form_matrices(const workspace *work, hierarchy *h);

/* Factors every level's subproblems. A matrix that is not definite shows in the verdict alone. */
setup_status levels_factor(const workspace *work, hierarchy *h, const sliced *matrix, bool keeps_matrices);
/* Sets the restricted cycle's visits. For `rough`, see the recipe. */
void levels_plan_cycle(hierarchy *h, bool rough);
/* Sets each level's damping, measured where the traits do not vouch for the usual one. False when out of
 * memory. */
bool levels_damp(const workspace *work, hierarchy *h, value_traits traits);

/* Level l's r = P^T times its parent's; y = addend + P times its z; and its z = A^-1 r by the exact factor.
 */
void restrict_to(const cycle_workspace *cycle, int32_t l, const void *r);
void interpolate_from(const cycle_workspace *cycle, int32_t l, const void *addend, void *y);
void solve_exactly(const cycle_workspace *cycle, int32_t l);

/* Makes what the rule will need on level l: in the hierarchy, and in work->keep for the cycle. False when out
 * of memory. */
bool filling_prepare(const workspace *work, hierarchy *h, int32_t l, level_vectors *own, hole_filling rule);
/* After a round with losses, whose residual was rest = r - A so_far: z = so_far + the survivors' results,
 * with the holes filled. */
void combine_and_fill(const cycle_workspace *cycle, int32_t l, hole_filling rule, const void *r,
                      const void *rest, const void *so_far, void *z);

void restricted_cycle(cycle_workspace *cycle, int32_t l, const round_referee *referee, const void *r,
                      void *z);

#endif
