/* The subproblems of one level: ordered, factored, and ready to be solved. Solving changes nothing here;
 * all that it writes is in a round, see round.h.
 *
 * Small subdomains are solved LANES at a time, one to a vector lane; a large one, or one that the caller
 * solves, is a batch by itself. Every subdomain has slots of its own for its result. */
#ifndef LOCAL_LOCAL_H
#define LOCAL_LOCAL_H

#include "direct/cholesky.h"
#include "shingle.h"
#include "sparse/workspace.h"

/* Subdomain s holds member[start[s]] .. member[start[s + 1] - 1]. Every unknown that any hold has an owner
 * among them; only subdomains without overlap may leave some out. */
typedef struct subdomains {
    int32_t count;
    const int32_t *start;
    int32_t *member;
    const int32_t *owner;
    bool sorted;    /* within each subdomain */
    bool pointwise; /* each is solved by its diagonal alone, as so many single unknowns */
} subdomains;

typedef struct subspace_callback {
    shingle_subspace_solver solve; /* NULL to factor the matrix */
    void *context;
} subspace_callback;

typedef enum batch_kind { BATCH_LANES, BATCH_LARGE, BATCH_CALLBACK } batch_kind;

typedef struct batch {
    batch_kind kind;
    int32_t size;          /* subdomains */
    int32_t offset, slots; /* its part of the slots, in multiples of LANES */
    int32_t subdomain[LANES];
    envelope shape;
    void *diagonal, *lower; /* the factor of BATCH_LANES, which equal groups share */
    bool compact;
    cholesky *factor; /* of BATCH_LARGE */
    void *w;          /* its part of the set's `checksum`; groups that share a factor share w */
    int32_t home;     /* the thread that first touched the factor */
} batch;

/* Where a subdomain's k-th unknown lies among the slots: at first + k stride. */
typedef struct subdomain_place {
    int32_t batch, first, stride, rows;
} subdomain_place;

/* For each unknown, the slots that hold a value for it, in the order of the subdomains. */
typedef struct cover {
    int32_t slot, subdomain;
} cover;

typedef struct local_set {
    const kernel_table *kernels;
    int32_t unknowns, count;
    bool pointwise;
    bool in_order; /* unknown i lies in slot LANES + i, so nothing need be gathered */
    bool overlaps; /* if not, the fast cycle sweeps before the coarse correction too, and damps */
    int32_t batch_count, slot_count;
    batch *batches;
    subdomain_place *place;
    int32_t *unknown_at; /* by slot; `unknowns` for an idle one */
    int32_t *owner_slot; /* by unknown; an idle slot for the padding */
    uint32_t mask;       /* for a place_table */
    subspace_callback callback;
    /* Made on request: */
    int32_t *cover_start;
    cover *covers;
    _Atomic int32_t *substitute; /* by unknown: the last slot that holds it besides its owner's, or 0 */
    int32_t *batch_of_line;      /* by slot / LANES */
    void *checksum;              /* like the slots: the vectors w of checksum.h */
} local_set;

/* Below, false or NULL means out of memory. */

/* Reorders the members within each subdomain, unless the caller solves them; then `a` gives the size alone.
 * No entry of `a` lies further than `bandwidth` from the diagonal. */
local_set *local_analyse(const workspace *work, const csr *a, int32_t bandwidth, const subdomains *sets,
                         precision kind, subspace_callback callback);

typedef struct factor_report {
    cholesky_verdict verdict;
    int32_t row;        /* at fault, or -1 if that is not known */
    double least_pivot; /* as a share of its diagonal entry */
} factor_report;

static inline factor_report worse_report(factor_report a, factor_report b)
{
    factor_report worse = b.verdict > a.verdict ? b : a;
    worse.least_pivot = a.least_pivot < b.least_pivot ? a.least_pivot : b.least_pivot;
    return worse;
}

/* Factors a whole matrix in work->keep, after analysing it if *factor is NULL. */
factor_report factor_matrix(const workspace *work, const csr *a, cholesky **factor);

/* The groups' factors go to `numbers`, so that arena can be reset before new values are factored. */
factor_report local_factor(const workspace *work, arena *numbers, local_set *locals, const csr *a);
/* Factors one batch again, in place. */
bool local_refactor(const workspace *work, local_set *locals, const csr *a, int32_t which);

bool local_prepare_covers(const workspace *work, local_set *locals);
bool local_prepare_substitutes(const workspace *work, local_set *locals);

/* The bytes of a batch's lower triangle, and the numbers in all the factors. */
size_t batch_lower_bytes(const local_set *locals, const batch *group);
int64_t local_factor_entries(const local_set *locals);

/* x = A_i^-1 x, for x laid out like the batch's slots, with as many columns as `kernels` take. It writes
 * nothing else but `space`, which has batch_space() doubles. False if the caller's solver failed. */
bool batch_solve(thread_team *team, const local_set *locals, const kernel_table *kernels, const batch *group,
                 void *x, double *space);
int64_t batch_space(const batch *group, int32_t columns);

#endif
