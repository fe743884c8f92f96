/* The levels across ranks and the steps that build and apply them, for this folder alone. */
#ifndef RANKS_LEVELS_H
#define RANKS_LEVELS_H

#include "hierarchy/levels.h"
#include "ranks/distributed.h"
#include "ranks/share.h"

/* What ties a `level` to the other ranks. Every rank has one for every level, with or without rows.
 *
 * A level is given by the one above it, or by the caller: each rank has some of its rows, and will read some
 * entries of its correction. Its share then says who works on what. */
typedef struct rank_level {
    level_part part; /* all that the hierarchy sees of it */
    const rank_hierarchy *across;
    int32_t block;
    const int64_t *given_ranges;
    local_numbering read; /* the entries that are read: this rank's given rows, and those that P adds */

    level_share share;
    fetch_plan inward;  /* from the given rows to this rank's own and its ghosts */
    fetch_plan halo;    /* from the ranks' own rows to the ghosts */
    fetch_plan outward; /* from the ranks' own rows to the entries that are read */
} rank_level;

/* What is known of a level until its subdomains are there. */
typedef struct rank_draft {
    rank_rows given;
    dense given_modes;
    coarsening coarsening; /* which has no spaces if one rank is to solve the level exactly */

    extended_matrix matrix;
    const int64_t *ghost_positions;
    dense modes;          /* on the own rows and the ghosts */
    strength links;       /* likewise */
    clustering *clusters; /* of the own rows alone */
} rank_draft;

typedef struct rank_builder {
    workspace work; /* keeps what the drafts hold */
    rank_group *group;
    const rank_request *request;
    rank_survey survey;
    uint64_t pattern;
    dense null_space;
    arena *passing; /* the entries of the caller's rows, and then of each P, until a level has them */
    bool refreshes;
    rank_hierarchy *across;
    rank_draft drafts[MOST_LEVELS];
} rank_builder;

/* Whether nearly all rows look like those of scalar diffusion. */
static inline bool has_scalar_rows(const rank_survey *survey)
{
    return 10.0 * survey->undominated_rows <= survey->rows;
}

/* From the caller's input to the finest draft, in this order. The first checks the rows and surveys them. The
 * second takes the declared null space, or the constants if those are asked for or all rows sum to zero. The
 * third chooses the modes and the block, by the rules of strategy/modes.h. */
bool take_rank_rows(rank_builder *job);
bool take_rank_null_space(rank_builder *job);
bool take_rank_modes(rank_builder *job, int32_t *block);

/* A copy of the caller's vectors, with as many on a rank without rows as on the others; 0 if there are none.
 */
bool agree_on_vectors(const rank_builder *job, const char *name, const dense *given, int32_t rows,
                      dense *copy);
/* Gives each vector a largest entry of 1, and says whether they are one constant. */
bool normalise_vectors(rank_group *group, const dense *vectors, bool *constant);
/* x -= Q Q^T x, for orthonormal Q. `parts` receives Q^T x. */
bool project_out_across(rank_group *group, const dense *q, double *x, double *parts);

/* Gives the local hierarchy's level l its part, once it is known which rows it is given. */
void rank_level_tie(rank_hierarchy *across, int32_t l);

/* Shares level l's given rows out, makes its matrix and fetches its modes. A refresh keeps the share. */
bool rank_level_place(rank_builder *job, int32_t l);

/* The parts that the local hierarchy is built with. They borrow the builder. */
coarsening coarsening_across(const rank_builder *job);
partitioning partitioning_across(const rank_builder *job);
/* Tells the subdomains, once they are laid out, about their ghosts. */
void rank_levels_mark_ghosts(const rank_hierarchy *across);

/* rank_hierarchy_apply(), once the referee is known. */
bool rank_cycle_apply(const rank_hierarchy *across, thread_team *team, const round_referee *referee,
                      const double *r, double *z);

#endif
