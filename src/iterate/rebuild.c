/* Filling a hole in the iterate. */
#include "iterate/iteration.h"
#include "runtime/minmax.h"
#include "sparse/submatrix.h"

#include <math.h>

/* A larger hole costs more to factor than the iteration takes to fill it. */
enum { MOST_REBUILT_ROWS = 1 << 16 };

/* No hole explains a residual this many times b's: the values around it are damaged too. */
static const double absurd_growth = 1e6;

/* x_L = A_LL^-1 r_L, where x_L was 0: of all values for the hole, these have the least energy error. */
static bool solve_hole(iteration *it, int32_t count, const int32_t *member)
{
    const workspace *work = it->work;
    const uint32_t mask = window_mask(INT32_MAX, it->now.rows);
    const place_table table = {ARENA_ZEROED(work->keep, int32_t, (int64_t)mask + 1), mask};
    double *values = ARENA_NEW(work->keep, double, count);
    csr block;
    if (!table.place || !values ||
        !submatrix(&it->now.pair.system->kept_rows, count, member, table, work->keep, &block))
        return false;
    cholesky *factor = NULL;
    const cholesky_verdict verdict = factor_matrix(work, &block, &factor).verdict;
    if (verdict > CHOLESKY_SINGULAR)
        return verdict != CHOLESKY_NO_MEMORY;
    double *space = ARENA_NEW(work->keep, double, cholesky_work_size(factor, 1));
    if (!space)
        return false;
    for (int32_t m = 0; m < count; m++)
        values[m] = it->now.r[member[m]];
    cholesky_solve(work->team, factor, 1, values, space);
    for (int32_t m = 0; m < count; m++)
        it->now.x[member[m]] = values[m];
    return true;
}

static void fill_hole(iteration *it, int32_t count, const int32_t *member)
{
    const workspace *work = it->work;
    linear_system *system = it->engine->system;
    if (count == 0 || count > MOST_REBUILT_ROWS || system->apply || it->referee->spoils_matrix)
        return;
    system_multiply(work, system, it->now.x, it->rhs.b, -1.0, it->now.r);
    if (system_keep_rows(work, system, it->why) == SHINGLE_OK && !solve_hole(it, count, member))
        (void)FAIL_MEMORY(it->why);
}

/* Divergence and rounding are measured from the new residual, which may be far above the first. */
static void resume_after_loss(iteration *it)
{
    recompute_residual(it);
    if (it->now.norm <= absurd_growth * max_real(it->rhs.norm, it->record.first_norm) || !it->referee->checks)
        it->record.first_norm = max_real(it->now.norm, it->record.first_norm);
    else
        it->audit.parted = true;
    it->audit.peak = max_real(it->now.norm, it->audit.peak);
    restart_method(it);
}

void rebuild_lost_entries(iteration *it, const bool *lost)
{
    const workspace *work = it->work;
    int32_t *member = ARENA_NEW(work->keep, int32_t, min_int(it->now.rows, MOST_REBUILT_ROWS));
    int32_t count = 0;
    for (int32_t i = 0; i < it->now.rows; i++) {
        if (!isnan(it->now.x[i]) && !(lost && lost[callers_row(&it->now.pair.system->record, i)]))
            continue;
        it->now.x[i] = 0.0;
        if (member && count < MOST_REBUILT_ROWS)
            member[count] = i;
        count++;
    }
    if (member)
        fill_hole(it, count, member);
    else
        (void)FAIL_MEMORY(it->why);
    it->result->rebuilt += count;
    arena_reset(work->keep);
    arena_reset(work->scratch);
    resume_after_loss(it);
}
