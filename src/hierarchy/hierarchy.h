/* The space splitting: levels of overlapping subdomains, above coarse problems that are solved exactly.
 * Applying it changes nothing here; see cycle.h. */
#ifndef HIERARCHY_HIERARCHY_H
#define HIERARCHY_HIERARCHY_H

#include "coarsen/coarsening.h"
#include "partition/partition.h"
#include "runtime/allowance.h"
#include "sparse/sliced.h"

enum { MOST_LEVELS = 48 };

/* What is known of the matrix's values, which a refresh may change. */
typedef struct value_traits {
    bool dominant;     /* the diagonal is, so that the sweeps' damping need not be measured */
    bool all_dominant; /* in every row */
    bool singular;     /* the coarsest matrix may be, so it is shifted */
} value_traits;

/* All that a hierarchy is built from. It borrows the sliced matrix for good, and the rest for the build. */
typedef struct hierarchy_recipe {
    level_problem finest;
    const sliced *matrix; /* the finest one again, as the cycle multiplies */
    coarsening coarsening;
    partitioning partitioning;
    subspace_callback callback; /* for the finest subdomains */
    precision precision;
    value_traits traits;
    bool additive;
    bool rough;          /* the modes are only samples of the slow vectors */
    bool symmetric;      /* the cycle must be positive definite as it is built */
    bool keeps_matrices; /* of the coarse levels, so that their subdomains can be factored again */
    int32_t most_depth;
    /* All the coarse matrices together have at most this many times the finest one's entries, and a level
     * that would not fit is left out. With 0, every level is built that the coarsening gives. */
    double most_fill;
    int32_t exact_rows; /* a coarse level of at most this size is factored whole */
} hierarchy_recipe;

typedef struct hierarchy {
    const kernel_table *kernels;
    bool additive, singular, symmetric;
    bool overlaps;        /* the finest subdomains do */
    bool projects;        /* every subproblem of the finest round, the coarse one too, is solved exactly */
    int32_t depth, block; /* of the finest level */
    int32_t subdomains;   /* likewise */
    bool eliminates, decouples; /* on some level; then it cannot be refreshed */
    bool truncated;             /* a level that needs a coarse space has none */
    double cycle_work;          /* the numbers of matrices, transfers and factors that one cycle reads */
    factor_report verdict;      /* the worst; unless it is definite or singular, nothing here may be used */

    /* The rest is this folder's own. */
    arena *structure; /* what new values leave alone */
    arena *numbers;   /* what they replace */
    arena *matrices;  /* the coarse ones in compressed rows */
    allowance *limit; /* during a build; NULL for none */
    struct level *levels;
    int32_t level_count;
} hierarchy;

/* Set-up resets work->scratch as it goes. Below, NULL or false means out of memory. */

/* Builds and factors the levels. Between the two it releases work->keep, where the recipe's own arrays may
 * lie. Each phase is paid for from the allowance, which may be NULL, before it begins. What is built must be
 * destroyed whatever the status. */
setup_status hierarchy_build(const workspace *work, const hierarchy_recipe *recipe, allowance *limit,
                             hierarchy **built);

/* Prepares a single subdomain, and says what hierarchy_refresh() will take to factor it. Its
 * flops are infinite if the analysis has given up. */
hierarchy *hierarchy_plan_direct(const workspace *work, const hierarchy_recipe *recipe, analysis_limit limit,
                                 cholesky_cost *cost);

/* Computes all the numbers from a matrix with the pattern of the first, given in both forms. */
setup_status hierarchy_refresh(const workspace *work, hierarchy *h, const csr *a, const sliced *matrix,
                               value_traits traits);

/* Factors the batch that holds a subdomain of level l again. `a` is the finest matrix. */
bool hierarchy_refactor(const workspace *work, hierarchy *h, const csr *a, int32_t l, int32_t subdomain);

/* Damps the sweeps without overlap further. False if there are none, or they are damped to the full. */
bool hierarchy_damp_more(hierarchy *h);

void hierarchy_destroy(hierarchy *h);

/* The numbers in all the local factors; the share of the finest subdomains that are solved on vector lanes;
 * and the interpolation from the first coarse level, whose arrays only an additive hierarchy is sure to keep.
 */
int64_t hierarchy_factor_entries(const hierarchy *h);
double hierarchy_lane_share(const hierarchy *h);
transfer hierarchy_interpolation(const hierarchy *h);

/* h may be NULL. */
static inline bool hierarchy_is_usable(const hierarchy *h)
{
    return h && h->verdict.verdict <= CHOLESKY_SINGULAR;
}

static inline bool hierarchy_is_direct(const hierarchy *h)
{
    return h->depth == 1 && h->subdomains == 1;
}

#endif
