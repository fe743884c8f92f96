/* Tells rounding in a semidefinite matrix from an indefinite one.
 *
 * The k-th pivot is the energy v^T A v of the vector v = L^-T e_k L_kk, which is 1 at k and has least energy
 * on the unknowns before it. Its error grows with v^T diag(A) v, which for the null vector of a large or
 * stiff body is many times A_kk. */
#include "local/cholesky_internal.h"

#include <string.h>

/* Wide enough for the rounding that Galerkin products gather from millions of rows. */
static const double ENERGY_TOLERANCE = 1e-8;

/* v^T diag(A) v / A_kk. The vector lives on the subtree that ends in the pivot's panel; `v` is zero before
 * and after. */
static double relative_mass(const cholesky *factor, int32_t home, int32_t k, const double *diagonal,
                            double *v)
{
    int32_t lowest = home;
    while (lowest > 0 && factor->panels[lowest - 1].parent >= 0 && factor->panels[lowest - 1].parent <= home)
        lowest--;
    v[k] = 1.0; /* L_kk^2 = A_kk, so this yields v / sqrt(A_kk) */
    for (int32_t p = home; p >= lowest; p--)
        cholesky_substitute_back(factor, &factor->panels[p], v);
    double mass = 0.0;
    for (int32_t i = factor->panels[lowest].first; i <= k; i++)
        mass += diagonal[i] * v[i] * v[i];
    const int32_t begin = factor->panels[lowest].first;
    const int32_t end = factor->panels[home].first + factor->panels[home].width;
    memset(v + begin, 0, (size_t)(end - begin) * sizeof *v);
    return mass;
}

/* The verdict on pivot k of panel `home`, which has been replaced. `v` is allocated on first need. */
static cholesky_verdict judge_pivot(const cholesky *factor, int32_t home, int32_t k, const double *diagonal,
                                    double **v, arena *scratch)
{
    const double fraction = factor->work[k];
    if (fraction >= -ENERGY_TOLERANCE)
        return CHOLESKY_SINGULAR;
    if (!(fraction > -1.0)) /* also catches NaN */
        return CHOLESKY_INDEFINITE;
    if (!*v)
        *v = ARENA_ZEROED(scratch, double, factor->size);
    if (!*v)
        return CHOLESKY_NO_MEMORY;
    const double mass = relative_mass(factor, home, k, diagonal, *v);
    return fraction >= -ENERGY_TOLERANCE * mass ? CHOLESKY_SINGULAR : CHOLESKY_INDEFINITE;
}

cholesky_verdict cholesky_judge_pivots(const cholesky *factor, const double *diagonal, arena *scratch,
                                       int32_t *row)
{
    cholesky_verdict worst = CHOLESKY_DEFINITE;
    double *v = NULL;
    int32_t home = 0;
    for (int32_t k = 0; k < factor->size && worst <= CHOLESKY_SINGULAR; k++) {
        if (factor->work[k] > SMALLEST_PIVOT)
            continue;
        while (k >= factor->panels[home].first + factor->panels[home].width)
            home++;
        const cholesky_verdict verdict = judge_pivot(factor, home, k, diagonal, &v, scratch);
        if (verdict != worst && row)
            *row = factor->original[k];
        worst = verdict;
    }
    return worst;
}
