/* From the caller's residual through the cycle and back: scaling, the null space, and rows that stand alone.
 */
#include "kernels/reals.h"
#include "ranks/levels.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"

#include <math.h>
#include <string.h>

/* The bits of magnitudes have their order, with NaN above infinity. */
static double largest_magnitude(int32_t count, const double *x)
{
    int64_t most = 0;
    for (int32_t i = 0; i < count; i++) {
        int64_t bits = 0;
        memcpy(&bits, &x[i], sizeof bits);
        most = max_long(bits & INT64_MAX, most);
    }
    double largest = 0.0;
    memcpy(&largest, &most, sizeof largest);
    return largest;
}

/* to = 2^exponent from, where each side has its own precision. */
typedef struct conversion {
    precision from_kind, to_kind;
    const void *from;
    void *to;
    int32_t exponent;
} conversion;

static void convert_rows(void *context, int32_t begin, int32_t end)
{
    const conversion job = *(const conversion *)context;
    /* In two halves, since the whole factor may be out of range. */
    const double first = ldexp(1.0, job.exponent / 2);
    const double second = ldexp(1.0, job.exponent - job.exponent / 2);
    const size_t size = job.to_kind == PRECISION_SINGLE ? sizeof(float) : sizeof(double);
    task_writes((char *)job.to + (size_t)begin * size, (size_t)(end - begin) * size);
    for (int32_t i = begin; i < end; i++)
        real_set(job.to_kind, job.to, i, real_get(job.from_kind, job.from, i) * first * second);
}

/* Runs the cycle for the caller's own matrix, which may be negative, and may have columns for its fixed
 * unknowns; see import_record. */
static void run_imported(const rank_hierarchy *across, thread_team *team, const round_referee *referee)
{
    const import_record *record = &across->record;
    const precision kind = across->local->kernels->precision;
    void *r = across->r;
    for (const matrix_entry *moved = record->moved; moved < record->moved + record->moved_count; moved++)
        real_set(kind, r, moved->row,
                 real_get(kind, r, moved->row) -
                     moved->value * (real_get(kind, r, moved->column) / moved->diagonal));
    for (int32_t k = 0; k < record->fixed_count; k++) {
        const matrix_entry *fixed = &record->fixed[k];
        across->imposed[k] = real_get(kind, r, fixed->row) / fixed->value;
        real_set(kind, r, fixed->row, 0.0);
    }
    for (int32_t i = 0; record->scale < 0.0 && i < across->levels->part.rows; i++)
        real_set(kind, r, i, -real_get(kind, r, i));
    (void)cycle_apply(across->cycle, referee, r, across->z);
    team_wait_for_stragglers(team);
    for (int32_t k = 0; k < record->fixed_count; k++)
        real_set(kind, across->z, record->fixed[k].row, across->imposed[k] / fabs(record->scale));
}

bool rank_cycle_apply(const rank_hierarchy *across, thread_team *team, const round_referee *referee,
                      const double *r, double *z)
{
    rank_group *group = across->group;
    const level_part *finest = &across->levels->part;
    const precision kind = across->local->kernels->precision;
    const int32_t rows = finest->given_rows;
    if (rows > 0 && (!r || !z))
        return RANK_FAILS(group, SHINGLE_ERROR_MISUSE, "r or z is NULL on rank %d", group->calls.rank);
    double largest = largest_magnitude(rows, r);
    if (!isfinite(largest))
        return RANK_FAILS(group, SHINGLE_ERROR_NOT_FINITE, "r holds %s on rank %d",
                          isnan(largest) ? "NaN" : "an infinity", group->calls.rank);
    if (across->null_space.count > 0 && rows > 0)
        r = memmove(z, r, (size_t)rows * sizeof *r);
    if (!ranks_max(group, 1, &largest) ||
        !project_out_across(group, &across->null_space, z, across->null_parts))
        return false;
    const int32_t exponent = largest > 0.0 ? across->headroom - ilogb(largest) : 0;
    team_for_ranges(team, rows, ROW_GRAIN, convert_rows,
                    &(conversion){PRECISION_DOUBLE, kind, r, finest->given_r, exponent});
    finest->hand_in(finest->context, across->r);
    if (across->cycle)
        run_imported(across, team, referee);
    finest->hand_out(finest->context, across->z);
    team_for_ranges(
        team, rows, ROW_GRAIN, convert_rows,
        &(conversion){kind, PRECISION_DOUBLE, finest->read_z, z, ilogb(across->record.scale) - exponent});
    return project_out_across(group, &across->null_space, z, across->null_parts);
}
