/* Supernodal sparse Cholesky in double precision, for large subproblems and the last coarse level.
 *
 * Every function runs inside team_run(): called by the driver it uses the whole team, and called from a
 * phase's body it is serial. The results are the same bits either way. Scratch memory that the calling thread
 * takes is given back before a function returns. Matrices are symmetric with both triangles, sorted rows and
 * a positive diagonal. */
#ifndef DIRECT_CHOLESKY_H
#define DIRECT_CHOLESKY_H

#include "sparse/csr.h"
#include "sparse/workspace.h"

typedef struct cholesky cholesky;

typedef struct cholesky_cost {
    double flops;    /* of one factorisation */
    int64_t entries; /* stored in the factor */
    int64_t bytes;   /* that cholesky_factor() will take, scratch included */
    /* The time that cholesky_analyse() has yet to take, in flops of a large factorisation. */
    double ordering_flops;
} cholesky_cost;

typedef enum cholesky_verdict {
    CHOLESKY_DEFINITE,
    CHOLESKY_SINGULAR,   /* pivots at rounding level were replaced: usable for consistent right-hand sides */
    CHOLESKY_INDEFINITE, /* a pivot was negative beyond rounding, or not finite: unusable */
    CHOLESKY_NO_MEMORY
} cholesky_verdict;

/* What cholesky_predict() would say, without ordering: it visits half the rows, in the time of a few products
 * with A, and is repeatable. On meshes, with or without hubs, the flops are good to a factor of about 3 and
 * the entries to 2. On networks with long-range links (circuits, nearest-neighbour graphs) the flops can be
 * 10 to 100 times too high. docs/direct.md converts the counts to seconds. False when out of memory. */
bool cholesky_estimate(thread_team *team, const csr *a, arena *scratch, cholesky_cost *cost);

/* When an analysis may give up. */
typedef struct analysis_limit {
    double most_flops; /* of a factor that is still wanted; 0 for any */
    bool long_shot;    /* the estimate has more, and is wrong only on networks, so dissection is not worth its
                          time */
} analysis_limit;

/* Orders the pattern and finds the structure. The factor lives in `keep`; NULL when out of memory. An
 * analysis that gives up predicts infinite flops and is of no other use. */
cholesky *cholesky_analyse_within(thread_team *team, const kernel_set *kernels, const csr *a,
                                  analysis_limit limit, arena *keep, arena *scratch);

static inline cholesky *cholesky_analyse(thread_team *team, const kernel_set *kernels, const csr *a,
                                         arena *keep, arena *scratch)
{
    return cholesky_analyse_within(team, kernels, a, (analysis_limit){0}, keep, scratch);
}

cholesky_cost cholesky_predict(const cholesky *factor);

/* Factors a matrix with the analysed pattern. The first call takes the factor's storage from `keep`, and
 * later calls reuse it. With a singular or indefinite verdict, *row is the first row at fault. */
cholesky_verdict cholesky_factor(thread_team *team, cholesky *factor, const csr *a, arena *keep,
                                 arena *scratch, int32_t *row);

/* Of the last factorisation, as a share of its row's diagonal entry. */
double cholesky_least_pivot(const cholesky *factor);

/* The doubles of work space that a solve for that many vectors needs. Known once the pattern is analysed. */
int64_t cholesky_work_size(const cholesky *factor, int32_t columns);

/* X = A^-1 X for 1 or BUNDLE_COLUMNS vectors, with entry c of row i at x[i * columns + c]. It allocates
 * nothing and only reads the factor, so calls with separate `work` may overlap. */
void cholesky_solve(thread_team *team, const cholesky *factor, int32_t columns, double *x, double *work);

/* The stored numbers, cholesky_predict().entries of them, for fault injection. */
double *cholesky_values(cholesky *factor);

#endif
