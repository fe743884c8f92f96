#include "iterate/exchange.h"

#include "runtime/float_mode.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"
#include "sparse/renumber.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The caller's own solvers see the residual, so they get it as it is. But beyond this exponent squares leave
 * the range of doubles too soon. */
enum { SAFE_EXPONENT = 332 };

typedef struct scaling {
    const double *from;
    double *to;
    int32_t exponent;
    double sign;
} scaling;

static void scale_range(const scaling *job, int32_t begin, int32_t end)
{
    /* In two halves, since the whole factor may be out of range. */
    const double first = job->sign * ldexp(1.0, job->exponent / 2);
    const double second = ldexp(1.0, job->exponent - job->exponent / 2);
    for (int32_t i = begin; i < end; i++)
        job->to[i] = job->from[i] * first * second;
}

static void scale_rows(void *context, int32_t begin, int32_t end)
{
    const scaling *job = context;
    task_assigns(job->to + begin, doubles_in(begin, end), job->to == job->from);
    const float_mode solvers = float_mode_enter_gradual();
    scale_range(job, begin, end);
    float_mode_leave(&solvers);
}

static void scale_vector(const approximation *now, const double *from, double sign, int32_t exponent,
                         double *to)
{
    team_for_ranges(now->pair.work.team, now->rows, ROW_GRAIN, scale_rows,
                    &(scaling){from, to, exponent, sign});
}

static shingle_error refuse_entry(const approximation *now, const char *name, const double *x, failure *why)
{
    for (int32_t i = 0; i < now->rows; i++)
        if (!isfinite(x[i]))
            return FAIL(why, SHINGLE_ERROR_NOT_FINITE, "%s holds %s in row %d", name,
                        isnan(x[i]) ? "NaN" : "an infinity", i + 1);
    return SHINGLE_OK;
}

/* The force a_ik x_k of a fixed unknown on row i, with x_k = b_k / a_kk. It may lie outside the range of
 * doubles. */
static long double force_of(const matrix_entry *moved, const double *given)
{
    return (long double)moved->value / moved->diagonal * given[moved->column];
}

/* The exponent of the largest term of b, once the fixed unknowns' columns have been taken to it. The entries
 * of the other rows are at most `largest`. INT32_MIN if all are zero. */
static int32_t largest_exponent(const import_record *record, const double *given, double largest)
{
    long double most = largest;
    for (int32_t k = 0; k < record->moved_count; k++)
        most = fmaxl(most, fabsl(force_of(&record->moved[k], given)));
    return most > 0.0L ? ilogbl(most) : INT32_MIN;
}

static int32_t exponent_for(const matrix_survey *survey, bool unscaled, int32_t largest)
{
    if (largest == INT32_MIN)
        return 0;
    if (unscaled)
        return abs(largest) > SAFE_EXPONENT ? -largest : 0;
    return headroom_exponent(survey->least_diagonal, survey->most_diagonal) - largest;
}

/* b = the caller's, scaled and with the fixed unknowns eliminated, which are zero in the imported system. */
static void eliminate_and_scale(const approximation *now, right_hand_side *rhs, double largest, double *b)
{
    const import_record *record = &now->pair.system->record;
    if (record->fixed) {
        scale_vector(now, rhs->given, 1.0, 0, b);
        clear_fixed_rows(record, b);
        largest = largest_entry(now, b);
    }
    rhs->exponent =
        exponent_for(&record->survey, rhs->unscaled, largest_exponent(record, rhs->given, largest));
    scale_vector(now, rhs->given, 1.0, rhs->exponent, b);
    rhs->norm = rhs->given_norm = vector_norm(now, b);
    if (!record->fixed)
        return;
    for (const matrix_entry *moved = record->moved; moved < record->moved + record->moved_count; moved++)
        b[moved->row] -= (double)ldexpl(force_of(moved, rhs->given), rhs->exponent);
    clear_fixed_rows(record, b);
    rhs->norm = vector_norm(now, b);
}

/* A part in the null space that is mere rounding stays in b, since spreading it evenly would disturb the soft
 * rows. */
static void take_out_stray(const approximation *now, right_hand_side *rhs)
{
    copy_vector(now, rhs->b, now->r);
    const double stray = remove_null_part(now, now->r);
    if (stray > 4.0 * DBL_EPSILON * rhs->norm) {
        rhs->stray = stray;
        copy_vector(now, now->r, rhs->b);
    }
}

shingle_error load_right_hand_side(const approximation *now, right_hand_side *rhs, const char *name,
                                   failure *why)
{
    const linear_system *system = now->pair.system;
    const double largest = largest_entry(now, rhs->given);
    if (!isfinite(largest))
        return refuse_entry(now, name, rhs->given, why);
    double *b = rhs->staging ? rhs->staging : rhs->b;
    eliminate_and_scale(now, rhs, largest, b);
    if (rhs->staging)
        vector_into_order(now->pair.work.team, system->record.order, now->rows, b, rhs->b);
    rhs->stray = 0.0;
    if (has_null_space(now))
        take_out_stray(now, rhs);
    return SHINGLE_OK;
}

shingle_error open_vectors(const workspace *work, const linear_system *system, approximation *now,
                           right_hand_side *rhs, const char *name, failure *why)
{
    arena_reset(work->keep);
    approximation_open(&(operator_pair){*work, work->kernels->in[PRECISION_DOUBLE], system, .context = NULL},
                       now);
    rhs->b = new_vector(now, sizeof(double));
    rhs->staging = now->pair.system->record.order ? new_vector(now, sizeof(double)) : NULL;
    return arena_failed(now->pair.work.keep) ? FAIL_MEMORY(why) : load_right_hand_side(now, rhs, name, why);
}

shingle_error load_start(const approximation *now, const right_hand_side *rhs, const double *x0, failure *why)
{
    const import_record *record = &now->pair.system->record;
    if (!isfinite(largest_entry(now, x0)))
        return refuse_entry(now, "x0", x0, why);
    double *x = rhs->staging ? rhs->staging : now->x;
    scale_vector(now, x0, copysign(1.0, record->scale), rhs->exponent - ilogb(record->scale), x);
    clear_fixed_rows(record, x);
    if (rhs->staging)
        vector_into_order(now->pair.work.team, record->order, now->rows, x, now->x);
    return SHINGLE_OK;
}

/* Run by run between the fixed unknowns, which need b where x may be about to overwrite it. */
static void export_with_fixed(const approximation *now, const right_hand_side *rhs, const scaling *job)
{
    const import_record *record = &now->pair.system->record;
    const float_mode solvers = float_mode_enter_gradual();
    for (int32_t k = 0, first = 0; k <= record->fixed_count; k++) {
        const int32_t end = k < record->fixed_count ? record->fixed[k].row : now->rows;
        scale_range(job, first, end);
        if (end < now->rows)
            job->to[end] = rhs->given[end] / record->fixed[k].value;
        first = end + 1;
    }
    float_mode_leave(&solvers);
}

bool export_vector(const approximation *now, const right_hand_side *rhs, const double *inner, double *x)
{
    const import_record *record = &now->pair.system->record;
    const double largest = largest_entry(now, inner);
    const int32_t exponent = ilogb(record->scale) - rhs->exponent;
    if (rhs->staging) {
        vector_out_of_order(now->pair.work.team, record->order, now->rows, inner, rhs->staging);
        inner = rhs->staging;
    }
    if (record->fixed)
        export_with_fixed(now, rhs, &(scaling){inner, x, exponent, copysign(1.0, record->scale)});
    else
        scale_vector(now, inner, copysign(1.0, record->scale), exponent, x);
    /* Subnormal entries are as exact as the rest only beside a normal one. */
    return largest == 0.0 || (isfinite(largest) && ilogb(largest) + exponent < DBL_MAX_EXP &&
                              ilogb(largest) + exponent >= DBL_MIN_EXP - 1);
}
