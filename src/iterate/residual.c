/* The residual on which a verdict rests, and how far rounding may carry the updated one from it. */
#include "iterate/iteration.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"
#include "sparse/renumber.h"

#include <float.h>
#include <math.h>

typedef struct subtraction {
    const iteration *it;
    double *r;
} subtraction;

static void subtract_exactly(void *context, int32_t begin, int32_t end)
{
    const subtraction *job = context;
    const approximation *now = &job->it->now;
    end = min_int(end, now->rows);
    task_writes(job->r + begin, doubles_in(begin, max_int(begin, end)));
    for (int32_t i = begin; i < end; i++)
        job->r[i] = (double)(job->it->rhs.b[i] - sliced_row_times(&now->pair.system->matrix, i, now->x));
}

void exact_residual(const iteration *it, double *r)
{
    for_pieces_of_rows(&it->now, subtract_exactly, &(subtraction){it, r});
}

/* An operator's norm is unknown, but |A| |x| is about |b| at the least. */
double backward_scale(const iteration *it)
{
    const linear_system *system = it->now.pair.system;
    return it->rhs.norm +
           (system->apply ? 0.0 : system->record.survey.norm * vector_norm(&it->now, it->now.x));
}

void keep_consistent(iteration *it)
{
    if (!has_null_space(&it->now))
        return;
    null_space_absorb(&it->now.pair.system->null, it->now.r);
    null_space_absorb(&it->now.found, it->now.r);
    residual_changed(&it->now);
}

void refine_from_here(iteration *it)
{
    if (!have_vector(it, &it->now.increment))
        return;
    exact_residual(it, it->now.r);
    residual_changed(&it->now);
}

/* The rounding of many rows shows in |r|, but that of a few may cancel by chance, even to zero. */
static bool may_be_small_by_chance(const iteration *it)
{
    const linear_system *system = it->now.pair.system;
    const double one_row =
        DBL_EPSILON * system->record.survey.most_diagonal * largest_entry(&it->now, it->now.x);
    return !system->apply && one_row > max_real(it->now.norm, it->settings.tol * it->rhs.norm);
}

void recompute_residual(iteration *it)
{
    approximation *now = &it->now;
    if (now->increment) {
        add_vectors(now, now->x, 1.0, now->increment, now->x);
        add_vectors(now, now->increment, -1.0, now->increment, now->increment);
    }
    (void)remove_null_part(now, now->x);
    system_multiply(&now->pair.work, now->pair.system, now->x, it->rhs.b, -1.0, now->r);
    residual_changed(now);
    if (may_be_small_by_chance(it)) {
        exact_residual(it, now->r);
        residual_changed(now);
    }
}

/* In units of eps |D x|: room for long rows, and for the sum over the steps. */
static const double rounding_margin = 1024.0;

/* |D x| stands for the size of the terms that cancel in A x. */
static double size_of_terms(iteration *it)
{
    if (it->now.pair.system->apply) /* its entries are unknown, so half the digits are allowed */
        return it->rhs.norm / sqrt(DBL_EPSILON);
    double square = 0.0;
    weighted_products(&it->now, 1.0, 1, &(weighted_product){it->now.x, it->now.x, 1, 1}, &square);
    return sqrt(square);
}

bool rounding_explains(iteration *it, double gap)
{
    return isfinite(gap) && gap <= rounding_margin * DBL_EPSILON * (it->audit.peak + size_of_terms(it));
}

/* Most callers' arrays allow one pass that restores b and forms r, its norm and its rounded copy. */
static bool is_plain(const linear_system *system)
{
    return !system->apply && !system->raw.triangle && !system->record.fixed &&
           system->record.asymmetry == 0.0 && !system->record.order;
}

static void form_residual(void *context, int32_t begin, int32_t end)
{
    const iteration *it = context;
    const linear_system *system = it->now.pair.system;
    const int32_t last = max_int(begin, min_int(end, it->now.rows));
    /* In two halves, since the whole power may be out of range. */
    const double first = ldexp(1.0, it->rhs.exponent / 2);
    const double second = ldexp(1.0, it->rhs.exponent - it->rhs.exponent / 2);
    raw_multiply_rows(&system->raw, system->record.scale, begin, last, it->now.x, it->now.r);
    for (int32_t i = begin; i < last; i++) {
        const double b = it->rhs.given[i] * first * second;
        if (it->rhs.b[i] != b)
            it->rhs.b[i] = b;
        it->now.r[i] = b - it->now.r[i];
    }
    finish_residual(&it->now, begin, end);
}

static void residual_in_one_pass(iteration *it)
{
    for_pieces_of_rows(&it->now, form_residual, it);
    it->now.norm = sqrt(total_of(&it->now, 0));
    it->now.corrected = false;
}

/* The iterate in the caller's numbering, with zeros for the fixed unknowns. */
static const double *callers_iterate(iteration *it)
{
    const import_record *record = &it->now.pair.system->record;
    double *x = record->order ? it->rhs.staging : it->now.x;
    if (record->order)
        vector_out_of_order(it->work->team, record->order, it->now.rows, it->now.x, x);
    clear_fixed_rows(record, x);
    if (record->order && record->fixed)
        vector_into_order(it->work->team, record->order, it->now.rows, x, it->now.x);
    return x;
}

static void residual_in_general(iteration *it)
{
    const linear_system *system = it->now.pair.system;
    const int32_t *order = system->record.order;
    if (order && !have_vector(it, &it->audit.gap)) {
        it->now.norm = it->rhs.norm; /* unconfirmed */
        return;
    }
    double *image = order ? it->audit.gap : it->now.r;
    (void)load_right_hand_side(&it->now, &it->rhs, "b", it->why);
    (void)remove_null_part(&it->now, it->now.x);
    if (system->apply)
        system_multiply(&it->now.pair.work, system, it->now.x, NULL, 1.0, image);
    else
        raw_multiply(it->work->team, &system->raw, system->record.asymmetry > 0.0, system->record.scale,
                     callers_iterate(it), image);
    clear_fixed_rows(&system->record, image); /* A' x reaches them, since their columns were not averaged */
    if (order)
        vector_into_order(it->work->team, order, it->now.rows, image, it->now.r);
    add_vectors(&it->now, it->rhs.b, -1.0, it->now.r, it->now.r);
    residual_changed(&it->now);
}

static void residual_exactly(iteration *it)
{
    const linear_system *system = it->now.pair.system;
    if (!it->audit.exact_image)
        it->audit.exact_image = ARENA_NEW(it->context->vectors, long double, it->now.rows);
    if (!it->audit.exact_image) {
        (void)FAIL_MEMORY(it->why);
        it->now.norm = it->rhs.norm; /* unconfirmed */
        return;
    }
    raw_multiply_exactly(&system->raw, system->record.asymmetry > 0.0, callers_iterate(it),
                         it->audit.exact_image);
    for (int32_t k = 0; k < system->record.fixed_count; k++)
        it->audit.exact_image[system->record.fixed[k].row] = 0.0L;
    for (int32_t i = 0; i < it->now.rows; i++)
        it->now.r[i] = (double)(it->rhs.b[i] - system->record.scale *
                                                   it->audit.exact_image[callers_row(&system->record, i)]);
    residual_changed(&it->now);
}

void trusted_residual(iteration *it)
{
    if (!it->referee->checks) {
        recompute_residual(it);
        return;
    }
    const double believed = it->now.norm;
    for (int32_t i = it->now.rows; i < it->now.length; i++) /* NaN spreads to the padding too */
        it->now.x[i] = it->now.r[i] = 0.0;
    if (is_plain(it->now.pair.system) && !has_null_space(&it->now))
        residual_in_one_pass(it);
    else
        residual_in_general(it);
    if (it->now.norm <= it->settings.tol * it->rhs.norm && may_be_small_by_chance(it))
        residual_exactly(it);
    if (!(it->now.norm <= 2.0 * believed) && !rounding_explains(it, it->now.norm - believed))
        it->audit.parted = true;
    it->audit.peak = it->now.norm;
}
