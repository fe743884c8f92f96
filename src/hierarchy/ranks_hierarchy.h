/* A hierarchy whose levels span ranks. Each rank holds a `hierarchy` of its own rows and their ghosts, down
 * to the last level of which it has any, so subdomains, factors, workspaces and referees are those of one
 * machine. The aggregates stay within a rank; the interpolation, the coarse matrices and the overlap do not.
 * See ranks.h for what false means here. */
#ifndef HIERARCHY_RANKS_HIERARCHY_H
#define HIERARCHY_RANKS_HIERARCHY_H

#include "hierarchy/cycle.h"
#include "hierarchy/ranks_rows.h"

/* What is true of the whole matrix, and so the same on every rank. */
typedef struct rank_survey {
    double entries;
    double least_diagonal, most_diagonal; /* in magnitude */
    double undominated_rows;              /* see matrix_survey */
    double unbalanced_rows;               /* whose sum is not zero */
} rank_survey;

/* All but the matrix and the rows of the vectors is the same on every rank. */
typedef struct rank_recipe {
    rank_rows matrix;
    arena *matrix_memory; /* holds its entries, and is released once the finest level has them */
    rank_survey survey;
    bool average;     /* a matrix that is not symmetric stands for (A + A') / 2 */
    dense null_space; /* an orthonormal basis, of 0 vectors for none */

    /* A refresh reads none of the rest. */
    int32_t block;
    dense modes;
    partitioning partitioning; /* of a rank's own rows; its overlap only shows whether a level wants any */
    int32_t overlap;           /* the layers that the caller asks for, or -1 */
    precision precision;
    int32_t most_depth;
} rank_recipe;

/* What a rank's hierarchy says of the whole. */
typedef struct rank_summary {
    rank_group group;
    int32_t rows;          /* the caller's on this rank */
    double entries;        /* likewise */
    int64_t subdomains;    /* on the finest level, over all the ranks */
    int64_t identity_rows; /* whose columns were kept, likewise */
    bool redistributed;
    /* For the caller's use: */
    uint64_t pattern;
    int64_t applications;
} rank_summary;

/* Puts the result in *h even after a failure, for the caller to destroy. It releases work->keep, where the
 * recipe's arrays may lie. */
bool rank_hierarchy_build(const workspace *work, rank_group *group, const rank_recipe *recipe, hierarchy **h);

/* Computes all the numbers again, from a matrix with the pattern of the first. */
bool rank_hierarchy_refresh(const workspace *work, rank_group *group, const rank_recipe *recipe,
                            hierarchy *h);

rank_summary *rank_hierarchy_summary(const hierarchy *h);

/* One rank's part in an application. */
typedef struct rank_cycle {
    thread_team *team;
    rank_group *group;
    const hierarchy *h;
    cycle_workspace *cycle;       /* NULL on a rank without rows in any level */
    const round_referee *referee; /* or NULL */
    bool lost;                    /* this rank's subdomains give nothing */
} rank_cycle;

/* z = M r, for the caller's rows. */
bool rank_hierarchy_apply(const rank_cycle *job, const double *r, double *z);

#endif
