/* The part of set-up that depends on the values alone: coarse matrices and factors. */
#include "hierarchy/levels.h"

/* Rounding leaves a residual a part in the null space, which an unshifted factor would blow up. */
static const double singular_shift = 1e-7;

/* To each entry of a level's matrix, to gather and factor small subdomains. */
enum { FACTOR_VISITS = 3 };

/* Only the finest level's rows mean anything to the caller. */
static void note_verdict(hierarchy *h, int32_t l, factor_report report)
{
    report.row = l == 0 ? report.row : -1;
    h->verdict = worse_report(h->verdict, report);
}

void level_take_matrix(level *at, const csr *a)
{
    at->a = *a;
    at->bandwidth = csr_bandwidth(a);
    at->entries = csr_entries(a);
}

galerkin_result level_form_matrix(const workspace *work, hierarchy *h, int32_t l, int64_t most_entries)
{
    const workspace keeping = workspace_keeping(work, h->matrices);
    level *at = &h->levels[l];
    const level *fine = &h->levels[at->parent];
    const galerkin_input in = {&fine->a,         fine->bandwidth, &at->interpolation,
                               &at->restriction, most_entries,    at->shift};
    if (at->part) /* the other rows are formed elsewhere */
        at->restriction.rows = at->part->given_rows / at->restriction.block;
    team_begins(work->team, DOING_GALERKIN);
    double least_energy = 1.0;
    const galerkin_result result = galerkin_product(&keeping, &in, &at->a, &least_energy);
    note_verdict(h, l,
                 (factor_report){result == GALERKIN_INDEFINITE ? CHOLESKY_INDEFINITE : CHOLESKY_DEFINITE, -1,
                                 least_energy});
    if (at->part)
        return at->part->take_product(at->part->context, result, &at->a);
    if (result == GALERKIN_DONE)
        level_take_matrix(at, &at->a);
    return result;
}

static factor_report factor_whole(const workspace *work, const hierarchy *h, level *at)
{
    const workspace structure = workspace_keeping(work, h->structure);
    csr a = at->a;
    if (h->singular) {
        double *value = ARENA_NEW(work->scratch, double, csr_entries(&a));
        if (!value)
            return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
        for (int32_t i = 0; i < a.rows; i++)
            for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
                value[k] = a.value[k] * (a.column[k] == i ? 1.0 + singular_shift : 1.0);
        a.value = value;
    }
    return factor_matrix(&structure, &a, &at->exact);
}

static factor_report factor_subdomains(const workspace *work, const hierarchy *h, level *at)
{
    const workspace numbers = workspace_keeping(work, h->numbers);
    const workspace structure = workspace_keeping(work, h->structure);
    at->jacobi = NULL;
    if (at > h->levels && !h->additive &&
        !sliced_from_nodes(&numbers, &at->a, at->interpolation.block, h->kernels->precision, &at->matrix))
        return (factor_report){CHOLESKY_NO_MEMORY, -1, 1.0};
    return local_factor(&structure, h->numbers, at->locals, &at->a);
}

/* A level that is factored whole is ordered first, which tells its price. */
static setup_status factor_level(const workspace *work, hierarchy *h, int32_t l)
{
    level *at = &h->levels[l];
    arena_reset(work->scratch);
    if (at->a.rows == 0)
        return SETUP_DONE;
    if (!at->locals && !at->exact)
        at->exact = cholesky_analyse(work->team, work->kernels, &at->a, h->structure, work->scratch);
    const setup_status paid = at->locals  ? pay_for_visits(h, at->entries, FACTOR_VISITS)
                              : at->exact ? allowance_spend(h->limit, cholesky_predict(at->exact).flops)
                                          : SETUP_NO_MEMORY;
    if (paid != SETUP_DONE)
        return paid;
    note_verdict(h, l, (at->locals ? factor_subdomains : factor_whole)(work, h, at));
    return done_if(h->verdict.verdict != CHOLESKY_NO_MEMORY);
}

static void forget_matrix(level *at)
{
    at->a = (csr){.rows = at->a.rows, .columns = at->a.rows};
}

/* The finest level comes last, so that its factors can take the coarse matrices' pages. It is factored even
 * if those are indefinite, since only its own verdict can name a row. */
setup_status levels_factor(const workspace *work, hierarchy *h, const sliced *matrix, bool keeps_matrices)
{
    const bool usable = hierarchy_is_usable(h);
    setup_status status = SETUP_DONE;
    team_begins(work->team, DOING_FACTORS);
    h->levels[0].matrix = *matrix;
    for (int32_t l = 1; l < h->level_count && hierarchy_is_usable(h) && status == SETUP_DONE; l++)
        status = factor_level(work, h, l);
    for (int32_t l = 1; l < h->level_count && !keeps_matrices; l++)
        forget_matrix(&h->levels[l]);
    if (!keeps_matrices)
        arena_release(h->matrices);
    if (usable && status == SETUP_DONE) {
        const factor_report coarse = h->verdict;
        h->verdict = (factor_report){CHOLESKY_DEFINITE, -1, 1.0};
        status = factor_level(work, h, 0);
        h->verdict = worse_report(h->verdict, coarse);
    }
    forget_matrix(&h->levels[0]);
    return status;
}

static bool recover_transfers(const workspace *work, const hierarchy *h, level *at)
{
    const workspace keeping = workspace_keeping(work, h->structure);
    return at->restriction.start || (transfer_from_slices(&keeping, &at->up, &at->interpolation) &&
                                     transfer_transpose(&keeping, &at->interpolation, &at->restriction));
}

setup_status levels_form_matrices(const workspace *work, hierarchy *h)
{
    for (int32_t l = 1; l < h->level_count && hierarchy_is_usable(h); l++) {
        arena_reset(work->scratch);
        if (!recover_transfers(work, h, &h->levels[l]) ||
            level_form_matrix(work, h, l, INT32_MAX) == GALERKIN_NO_MEMORY)
            return SETUP_NO_MEMORY;
    }
    return SETUP_DONE;
}

setup_status hierarchy_refresh(const workspace *work, hierarchy *h, const csr *a, const sliced *matrix,
                               value_traits traits)
{
    arena_clear_failure(h->structure);
    arena_reset(h->numbers);
    arena_reset(h->matrices);
    h->verdict = (factor_report){CHOLESKY_DEFINITE, -1, 1.0};
    h->singular = traits.singular;
    h->levels[0].a = *a;
    setup_status status = levels_form_matrices(work, h);
    if (status == SETUP_DONE)
        status = levels_factor(work, h, matrix, true);
    /* Any other cycle keeps the damping that its solves have found, and they can ask for more. */
    if (status == SETUP_DONE && h->symmetric)
        status = done_if(levels_damp(work, h, traits));
    return final_status(h, status);
}

bool hierarchy_refactor(const workspace *work, hierarchy *h, const csr *a, int32_t l, int32_t subdomain)
{
    const workspace keeping = workspace_keeping(work, h->structure);
    const level *at = &h->levels[l];
    const bool done =
        local_refactor(&keeping, at->locals, l == 0 ? a : &at->a, at->locals->place[subdomain].batch);
    arena_reset(work->scratch);
    return done;
}
