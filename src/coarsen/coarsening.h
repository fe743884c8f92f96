/* A way to coarsen: from a level's matrix and modes to the interpolation P and the coarse modes. The
 * hierarchy forms P^T A P, and asks the coarse space's own coarsening for the level after that. */
#ifndef COARSEN_COARSENING_H
#define COARSEN_COARSENING_H

#include "graph/level_problem.h"
#include "local/local.h"

/* The border of a level that spans processes. Each has its own rows first, and after them ghosts: copies of
 * its neighbours' rows. Coarse nodes belong to one process, but their functions may reach into the others.
 *
 * All the processes call these functions together, even one without rows. False means a failure on any of
 * them, after which the coarsening returns at once. */
typedef struct level_border {
    int32_t own; /* rows */
    void *context;
    bool (*sum)(void *context, int32_t count, double *values);
    /* Fills in the ghosts' rows, of `size` bytes each, from their owners'. */
    bool (*fetch)(void *context, size_t size, void *rows);
    /* From the coarse node of each own node to that of the ghosts too, in scratch memory. The labels of other
     * processes' coarse nodes follow the own ones, and may be used as columns of P. */
    bool (*label_ghosts)(void *context, const labelling *own, labelling *all);
} level_border;

/* A matrix with sorted rows, or the links, among the first rows alone. False when out of memory. */
bool without_ghosts(arena *memory, const csr *a, int32_t rows, csr *own);
bool links_without_ghosts(arena *memory, const strength *links, int32_t rows, strength *own);

typedef struct coarse_space coarse_space;

/* Where P must have fewer entries, lest it fill the coarse matrix in. The second is wherever the
 * graph has no locality. */
typedef enum thinning { THIN_NOWHERE, THIN_IN_PARTS, THIN_EVERYWHERE } thinning;

typedef struct coarsening_request {
    const level_problem *fine;
    int32_t space; /* which of the coarsening's spaces is wanted */
    thinning thinning;
    bool is_finest; /* no level above has had a space of the role ROLE_CORRECTS */
    bool again;     /* only the thinning has changed since the last request */
    arena *entries; /* for the arrays of P; all else that must outlast the call goes to work->keep */
    /* Zeros at first. A coarsening whose coarse nodes are groups of fine ones may say so here, which saves
     * the partition from finding such groups. */
    clustering *clusters;
    /* NULL, unless the level spans processes and the coarsening crosses borders. Then `fine` has ghosts, and
     * so have the clusters' links; their groups and the rows of P are wanted for the own nodes alone. */
    const level_border *border;
    arena *matrices; /* for a coarse matrix that the coarsening forms itself */
} coarsening_request;

typedef enum coarsening_result {
    COARSENED,
    COARSENING_NEEDLESS, /* the subdomains alone remove every error */
    COARSENING_STALLED,  /* the coarse level would be nearly as large as this one */
    COARSENING_NO_MEMORY
} coarsening_result;

typedef struct coarsening {
    coarsening_result (*coarsen)(const void *context, const workspace *work,
                                 const coarsening_request *request, coarse_space *space);
    const void *context;
    int32_t spaces; /* that correct a level one after another; usually 1, and 0 for no coarsening at all */
    /* Otherwise each process coarsens its own rows by themselves. One that has none must still fill in the
     * space. */
    bool crosses_borders;
} coarsening;

/* What a coarse space does for its level. The first removes what the sweeps leave. With the others the level
 * comes with its own subdomains, whose results are simply added to the coarse correction, and P rests on the
 * values so closely that a refresh must not keep it. */
typedef enum space_role { ROLE_CORRECTS, ROLE_ELIMINATES, ROLE_DECOUPLES } space_role;

/* It comes filled in for a scalar problem whose mode is the constant, which is solved exactly. */
struct coarse_space {
    transfer interpolation; /* each entry has one value for each unknown of a coarse node, and none is zero */
    dense modes;
    int32_t grid[3];
    double shift; /* the share by which the coarse diagonal grows, if the functions may be dependent */
    coarsening next;
    space_role role;
    thinning thinned; /* that P has got, if that is more than was asked for */
    subdomains sets;  /* for the roles that bring them, even if no coarse space is needed then */
    csr matrix;       /* in place of P^T A P, if it has starts */
};

/* For modes that are samples of the slow vectors, more than an aggregate needs. Each aggregate keeps the
 * `fixed` first, and then those that add the most, `kept` in all. */
typedef struct mode_choice {
    int32_t fixed, kept;
} mode_choice;

/* Vanek, Mandel and Brezina's smoothed aggregation. It borrows the choice, which is NULL to keep every mode.
 */
coarsening smoothed_aggregation(const mode_choice *choice);

/* The same, after exact elimination and with coupled fields taken apart, where a level allows those. A level
 * of elimination costs a copy of the rest. For diffusion it is spent only to save time, but for anything else
 * `eagerly`, since even a small part that aggregation cannot do holds up the whole. */
coarsening by_structure(bool eagerly);

/* These two borrow their argument. The first takes a matrix's columns as they are, and the second makes the
 * multilinear functions on a grid's boxes that vanish on its boundary. */
struct box_grid;
coarsening given_basis(const csr *basis);
coarsening multilinear_functions(const struct box_grid *grid);

#endif
