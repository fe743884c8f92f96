/* A round: one level's subproblems are chosen, solved and judged. The referee that chooses and judges is all
 * that the solves know of faults. */
#ifndef LOCAL_ROUND_H
#define LOCAL_ROUND_H

#include "local/local.h"

enum { FATE_IDLE, FATE_CHOSEN, FATE_SURVIVED, FATE_LOST };

/* A failed check earns strikes and a passed one takes one back, since a damaged factor need not fail every
 * time. Three failures in five rounds are too many for chance. */
enum { STRIKES_FOR_FAILING = 3, STRIKES_TO_REFACTOR = 7 };

typedef struct round_counts {
    int64_t attempted, discarded;
    int64_t batches, batches_at_home;
    int64_t late;     /* results that missed the deadline */
    int64_t rejected; /* results that failed their check */
} round_counts;

void round_counts_add(round_counts *total, round_counts part);

typedef struct batch_state {
    double *space;  /* for batch_solve() */
    int32_t solver; /* the thread that solved it last */
    bool listed;
    double delay; /* seconds for which the emulator stalls its task */
} batch_state;

/* Checks, deadlines, energies and tampering need a round of one column. */
typedef struct round_state {
    thread_team *team;
    const kernel_table *kernels; /* which say how many columns there are */
    int32_t level;
    int32_t count; /* the subdomains, and after them the coarse problem if that can fail */
    const local_set *locals;
    void *slots; /* the results */
    batch_state *batches;
    int32_t *listed;           /* the batches of the attempt under way */
    struct staged_batch *late; /* by batch, once there has been a deadline */
    const double *weight;      /* omega_i by subproblem, or NULL for ones */
    uint8_t *fate;
    int32_t *chosen;      /* the subproblems that are not idle */
    int32_t chosen_count; /* -1 after a round without a referee */
    int32_t *pending;     /* those of the attempt under way */
    int32_t pending_count;
    int32_t survivors;
    uint8_t *strikes; /* by subdomain */
    double *energy;   /* r_i . d_i by subproblem, or NULL */
    round_counts counts;
    atomic_llong rejections;
} round_state;

/* What stands in for a lost result on the fast cycles, in the order of the option's choices. */
typedef enum hole_filling { FILL_AUTO, FILL_NONE, FILL_NEIGHBOUR, FILL_JACOBI } hole_filling;

typedef struct round_referee {
    void *context;
    /* Optional: lists the subproblems to solve, in place of the last round's. */
    void (*choose)(void *context, round_state *round);
    /* Optional: turns survivors into FATE_LOST or FATE_IDLE. It may reorder `attempted`, which lists what
     * this attempt has solved. */
    void (*judge)(void *context, round_state *round, int32_t *attempted, int32_t count);
    /* Optional: for how many seconds a helper that takes this batch is to stall. */
    double (*delay)(void *context, const round_state *round, int32_t batch);
    /* Optional: called in the task, on each fresh result before its check. */
    void (*tamper)(void *context, const round_state *round, int32_t subdomain);
    int32_t retries;
    double deadline; /* in seconds, or 0 for none */
    bool checks, poison;
    hole_filling filling;
} round_referee;

/* The coarse problem as one more subproblem of the round. */
typedef struct coarse_solver {
    void (*solve)(void *context);
    void *context;
} coarse_solver;

/* For factored subproblems. False when out of memory. */
bool round_create(const workspace *work, const local_set *locals, const kernel_table *kernels, int32_t level,
                  bool with_coarse, round_state *round);
bool round_prepare_deadline(arena *keep, round_state *round);

/* Plays the round for the residual r, retries included. Without a referee everything is solved and survives,
 * and the fates are left alone. */
void round_play(round_state *round, const round_referee *referee, const void *r, coarse_solver coarse);

/* A referee's choice of everything. */
void round_choose_all(void *context, round_state *round);

/* Whether subproblem s has survived the last round. */
static inline bool round_has_kept(const round_state *round, int32_t s)
{
    return round->survivors == round->count || round->fate[s] == FATE_SURVIVED;
}

static inline double round_weight(const round_state *round, int32_t s)
{
    return round->weight ? round->weight[s] : 1.0;
}

#endif
