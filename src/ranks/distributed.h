/* A hierarchy whose levels span ranks. Each rank holds a `hierarchy` of its own rows and their ghosts, so the
 * builder, the cycle, subdomains, factors and referees are those of one machine. The coarse nodes stay within
 * a rank; the interpolation, the coarse matrices and the overlap do not. See group.h for what false means
 * here. */
#ifndef RANKS_DISTRIBUTED_H
#define RANKS_DISTRIBUTED_H

#include "faults/emulator.h"
#include "ranks/group.h"
#include "strategy/intake.h"

/* What is true of the whole matrix, and so the same on every rank. */
typedef struct rank_survey {
    double rows, entries;
    matrix_survey diagonal;  /* its least and most entry alone */
    double undominated_rows; /* see matrix_survey */
    double unbalanced_rows;  /* whose sum is not zero */
} rank_survey;

typedef struct rank_hierarchy {
    rank_group *group;          /* borrowed */
    splitting_plan asked, plan; /* the caller's choices, and those in force */
    rank_survey survey;
    double own_entries;    /* the caller's on this rank */
    int64_t subdomains;    /* on the finest level, over all the ranks */
    int64_t identity_rows; /* whose columns were kept, likewise */
    bool redistributed;
    dense null_space; /* the caller's rows of an orthonormal basis, of 0 vectors for none */
    hierarchy *local;

    /* The rest is this folder's own. */
    arena *memory;
    cycle_workspace *cycle; /* NULL on a rank without rows in any level */
    struct rank_level *levels;
    struct rank_builder *builder; /* during a set-up */
    uint64_t pattern;             /* a checksum of this rank's positions */
    int64_t applications;
    import_record record; /* of the finest level. The size of its scale is the same on all the ranks */
    int32_t headroom;     /* the exponent that the largest entry of a residual is given */
    double *null_parts, *imposed; /* work space: a number for each null vector, and for each fixed row */
    void *r, *z;                  /* on the finest level */
} rank_hierarchy;

/* All but the rows of the matrix and of the hints is the same on every rank. */
typedef struct rank_request {
    const shingle_rank_rows *matrix;
    const problem_hints *hints;
    splitting_plan plan;
    bool average; /* a matrix that is not symmetric stands for (A + A') / 2 */
    bool constant_null_space;
    refresh_mode mode; /* a wish: another plan or pattern on any rank has all of them build afresh */
} rank_request;

/* Builds *across, which may be NULL at first, or computes its numbers again. After a failure it can only be
 * destroyed. */
bool rank_hierarchy_set_up(const workspace *work, rank_group *group, const rank_request *request,
                           rank_hierarchy **across);
void rank_hierarchy_destroy(rank_hierarchy **across);

/* What goes wrong in one rank's applications. The engine lends its team and its hints. */
typedef struct rank_faults {
    const workspace *work;
    const problem_hints *hints;
    emulator *emulator;
    int64_t seed;       /* the same on every rank */
    int32_t lost_ranks; /* whose subdomains give nothing; they are drawn afresh each time */
} rank_faults;

/* Starts the emulator afresh. Unlike the other functions it sends no messages. */
bool rank_faults_bind(const rank_faults *faults, const fault_settings *settings, rank_hierarchy *across);

/* z = M r, for the caller's rows. */
bool rank_hierarchy_apply(rank_hierarchy *across, const rank_faults *faults, const double *r, double *z,
                          round_counts *counts);

#endif
