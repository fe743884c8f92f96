#include "strategy/intake.h"

#include "sparse/renumber.h"
#include "strategy/character.h"
#include "strategy/modes.h"

/* Rows that on average span this share of the matrix, as a mesh generator leaves them, miss the cache. The
 * shorter side counts, since a dense row at one end stretches every row on that side. */
static const double scattered_span = 0.25;

/* Modes can follow a renumbering. The other hints speak of the caller's, and a factorisation finds its own.
 */
bool may_renumber(const setup_input *in)
{
    const problem_hints *hints = in->hints;
    return in->asked->strategy != STRATEGY_DIRECT && in->asked->grid[0] == 0 && !hints->null_space.values &&
           !hints->partition && !hints->set_start && !hints->coarse_basis.start;
}

/* It must keep whole the nodes that they speak of. */
bool may_keep_numbering(const setup_input *in)
{
    const int32_t *order = in->system->record.order;
    const int32_t block = given_node_size(in->asked, in->hints, in->system->rows);
    bool whole = may_renumber(in);
    for (int32_t i = 0; i < in->system->rows && whole && block > 1; i++)
        whole = order[i] - i % block == order[i - i % block] && order[i] % block == i % block;
    return whole;
}

/* Jacobi CG would not earn a new numbering back, and a factor finds its own, if it is clearly the cheaper. */
static bool starts_with_hierarchy(const workspace *work, const setup_input *in, first_impression *seen)
{
    setup_quote factor = {QUOTE_ESTIMATED, .fits = true};
    *seen = take_impression(work, in);
    const bool may_factor =
        in->asked->strategy == STRATEGY_AUTO && !is_mostly_dominant(in->survey, in->a->rows);
    return !seen->pointwise &&
           !(may_factor && cholesky_estimate(work->team, in->a, work->scratch, &factor.cost) &&
             2.0 * price_of_factor(in, &factor) < seen->least_price);
}

bool choose_order(const workspace *work, const setup_input *in, first_impression *seen, const int32_t **order)
{
    const csr *a = in->a;
    const int32_t block = unknowns_to_a_node(in->asked, in->hints, a, in->survey);
    const bool may_have_fields = block == 1 && !is_mostly_dominant(in->survey, a->rows) &&
                                 !in->hints->coordinates.values && !in->hints->near_null.values;
    const int32_t fields = may_have_fields ? detect_fields(a) : 1;
    if (fields > 1) {
        int32_t *by_node = ARENA_NEW(work->scratch, int32_t, a->rows);
        for (int32_t i = 0; i < a->rows && by_node; i++)
            by_node[i] = i % fields * (a->rows / fields) + i / fields;
        return (*order = by_node) != NULL;
    }
    const workspace passing = workspace_keeping(work, work->scratch);
    const bool pays = a->rows >= FEWEST_SCATTERED_ROWS &&
                      2.0 * (double)min_long(in->survey->reach[0], in->survey->reach[1]) >
                          scattered_span * a->rows * a->rows &&
                      starts_with_hierarchy(work, in, seen);
    *order = pays ? order_for_locality(&passing, a, block) : NULL;
    return !pays || *order;
}

refresh_mode possible_refresh(const setup_input *in, const import_record *old, const import_record *record,
                              refresh_mode wish)
{
    const bool in_range = first_plan(in->asked, &record->survey).precision <= (int32_t)in->plan->precision;
    if (!record->order != !old->order || record->indefinite_row >= 0 || !in_range ||
        record->entries != old->entries || record->survey.pattern != old->survey.pattern)
        return REFRESH_AFRESH;
    return wish == REFRESH_MATRIX_ONLY && record->scale != old->scale ? REFRESH_NUMBERS : wish;
}
