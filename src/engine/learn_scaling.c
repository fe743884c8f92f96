/* Learns the vector v that undoes a scaling: diag(v) A diag(v) is diffusion, with rows that sum to zero. That
 * makes v the eigenvector of A v = lambda D v with the least lambda, which has no zeros, and inverse
 * iteration finds it. */
#include "engine/steps.h"
#include "graph/strength.h"
#include "runtime/minmax.h"
#include "strategy/character.h"
#include "strategy/learning.h"

#include <math.h>
#include <string.h>

/* Entries stay above this share of the largest, so that the hierarchy can divide by them. */
static const double least_entry = 1e-11;

/* With rows this well balanced, the signs alone were wrong. */
static const double exact_imbalance = 1e-4;

/* The best for smoothing, where the eigenvalues of D^-1 A reach 2. Positive entries raise them. */
static const double jacobi_length = 2.0 / 3.0;

void forget_modes(engine *e)
{
    arena_release(e->learnt_memory);
    e->learnt = (learnt_modes){.rounds = e->learnt.rounds};
}

/* Takes Jacobi steps on A v = 0, each of which at most halves an entry, and makes the largest entry 1. The
 * vectors are padded. */
static void relax(const engine *e, const double *diagonal, int32_t steps, double *v, double *image)
{
    const int32_t rows = e->system->rows;
    const double length = jacobi_length / (1.0 + e->learnt.positive_share);
    for (int32_t step = 0; step < steps; step++) {
        system_multiply(&e->work, e->system, v, NULL, 1.0, image);
        for (int32_t i = 0; i < rows; i++)
            v[i] *= 1.0 - min_real(length * image[i] / (diagonal[i] * v[i]), 0.5);
    }
    double largest = 0.0;
    for (int32_t i = 0; i < rows; i++)
        largest = max_real(fabs(v[i]), largest);
    for (int32_t i = 0; i < rows; i++)
        v[i] = copysign(max_real(fabs(v[i]) / largest, least_entry), v[i]);
}

static double *diagonal_of(const engine *e, const csr *a)
{
    double *diagonal = ARENA_NEW(e->work.scratch, double, a->rows);
    for (int32_t i = 0; i < a->rows && diagonal; i++)
        diagonal[i] = csr_find(a, i, i);
    return diagonal;
}

/* The guess is the signs, or those over the diagonal's root if that balances the rows better. */
bool guess_scaling(engine *e, const csr *a)
{
    double *v = vector_create(e->work.team, e->learnt_memory, a->rows, sizeof(double));
    double *scale = vector_create(e->work.team, e->work.scratch, a->rows, sizeof(double));
    const double *diagonal = diagonal_of(e, a);
    for (int32_t i = 0; i < a->rows && scale && diagonal; i++)
        scale[i] = 1.0 / sqrt(diagonal[i]);
    if (!v || !scale || !diagonal || !colour_signs(&e->work, a, scale, v)) {
        forget_modes(e);
        return false;
    }
    for (int32_t i = 0; i < a->rows; i++)
        scale[i] *= v[i];
    const double imbalance = mean_imbalance(a, v);
    const bool exact = imbalance <= exact_imbalance;
    e->learnt = (learnt_modes){{a->rows, 1, v}, .positive_share = positive_share(a, scale)};
    if (!exact && mean_imbalance(a, scale) < imbalance)
        memcpy(v, scale, (size_t)a->rows * sizeof *v);
    if (e->learnt.positive_share > 1.5 * DIFFUSIVE_SHARE)
        forget_modes(e);
    else
        relax(e, diagonal, exact ? 0 : LEARNING_STEPS, v, scale);
    return true;
}

bool learn_scaling(engine *e, const csr *a)
{
    double *v = e->learnt.modes.values;
    const double *diagonal = diagonal_of(e, a);
    cg_run cg;
    if (!preconditioner_open_cg(workspace_keeping(&e->work, e->work.scratch), e->system, &e->m, 1, &cg))
        return false;
    for (int32_t i = 0; i < a->rows; i++)
        cg.now.r[i] = diagonal[i] * v[i];
    cg_restart(&cg);
    double gain[LEARNING_STEPS];
    for (int32_t step = 0; step < LEARNING_STEPS && !e->learnt.settled; step++) {
        const bool stepped = cg_step(&cg) == STEP_TAKEN;
        gain[step] = cg.old.gain[0];
        e->learnt.settled =
            !stepped || !isfinite(cg.now.norm) || scaling_is_settled(gain, step + 1, &e->learnt);
    }
    /* For an M-matrix x is at least v, so a smaller entry is one that the steps have not reached. */
    for (int32_t i = 0; i < a->rows && !e->learnt.settled; i++)
        v[i] = fabs(cg.now.x[i]) <= fabs(v[i])  ? v[i]
               : e->learnt.positive_share > 0.0 ? cg.now.x[i]
                                                : copysign(cg.now.x[i], v[i]);
    if (!e->learnt.settled)
        relax(e, diagonal, LEARNING_STEPS / 4, v, cg.now.r);
    return true;
}
