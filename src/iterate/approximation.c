#include "iterate/approximation.h"

#include "kernels/reals.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In a null space, p . A p is this much rounding of either sign, beside the sum of its terms' sizes. */
static const double null_curvature = 16.0 * DBL_EPSILON;

typedef struct pass {
    const approximation *now;
    int32_t count;
    double a;
    const double *factor;
    const void *x, *w;
    void *y;
    void *const *list;
} pass;

static const kernel_table *wide_kernels(const approximation *now)
{
    return now->work.kernels->in[PRECISION_DOUBLE];
}

static double *partials_of(const approximation *now, int32_t begin)
{
    return now->partials + (int64_t)(begin / ROW_GRAIN) * MOST_DIRECTIONS;
}

double *sums_of_block(const approximation *now, int32_t begin)
{
    task_writes(partials_of(now, begin), MOST_DIRECTIONS * sizeof *now->partials);
    return partials_of(now, begin);
}

void for_blocks_of_rows(const approximation *now, team_range_body body, void *context)
{
    team_for_ranges(now->work.team, now->length, ROW_GRAIN, body, context);
}

double total_of(const approximation *now, int32_t which)
{
    double sum = 0.0;
    for (int32_t block = 0; block < pieces_of(now->length, ROW_GRAIN); block++)
        sum += partials_of(now, block * ROW_GRAIN)[which];
    return sum;
}

void *new_vector(const approximation *now, size_t entry_size)
{
    team_begins(now->work.team, DOING_VECTORS);
    return vector_create(now->work.team, now->work.keep, now->rows, entry_size);
}

void *carried_vector(approximation *now, size_t entry_size)
{
    now->carried[now->carried_count] = (region){new_vector(now, entry_size), now->rows, entry_size, NULL};
    return now->carried[now->carried_count++].numbers;
}

static void copy_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    task_writes((double *)job->y + begin, doubles_in(begin, end));
    memcpy((double *)job->y + begin, (const double *)job->x + begin, doubles_in(begin, end));
}

void copy_vector(const approximation *now, const double *from, double *to)
{
    for_blocks_of_rows(now, copy_rows, &(pass){now, .x = from, .y = to});
}

static void add_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    task_assigns((double *)job->y + begin, doubles_in(begin, end), job->y == job->x || job->y == job->w);
    wide_kernels(job->now)->add(end - begin, (const double *)job->x + begin, job->a,
                                (const double *)job->w + begin, (double *)job->y + begin);
}

void add_vectors(const approximation *now, const double *x, double a, const double *w, double *y)
{
    for_blocks_of_rows(now, add_rows, &(pass){now, .a = a, .x = x, .w = w, .y = y});
}

void round_block(const approximation *now, int32_t begin, int32_t end)
{
    void *rounded = real_at(now->kernels, now->rounded, begin);
    task_writes(rounded, real_bytes(now->kernels, end - begin));
    now->kernels->from_double(end - begin, now->r + begin, rounded);
}

/* Squares x. Unless y is NULL, x is the residual and is rounded too. */
static void square_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const double *x = (const double *)job->x + begin;
    *sums_of_block(job->now, begin) = wide_kernels(job->now)->dot(end - begin, x, x);
    if (job->y)
        round_block(job->now, begin, end);
}

double vector_norm(const approximation *now, const double *x)
{
    for_blocks_of_rows(now, square_rows, &(pass){now, .x = x});
    return sqrt(total_of(now, 0));
}

static void multiply_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    *sums_of_block(job->now, begin) = wide_kernels(job->now)->dot(end - begin, (const double *)job->x + begin,
                                                                  (const double *)job->w + begin);
}

double vector_dot(const approximation *now, const double *x, const double *y)
{
    for_blocks_of_rows(now, multiply_rows, &(pass){now, .x = x, .w = y});
    return total_of(now, 0);
}

double remove_null_part(const approximation *now, double *x)
{
    const double known = null_space_remove(&now->system->null, x);
    return hypot(known, null_space_remove(&now->found, x));
}

void residual_changed(approximation *now)
{
    for_blocks_of_rows(now, square_rows,
                       &(pass){now, .x = now->r, .y = now->rounded == now->r ? NULL : now->rounded});
    now->norm = sqrt(total_of(now, 0));
    now->corrected = false;
}

static void measure_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const double *x = job->x;
    double largest = 0.0;
    double nothing = 0.0; /* unless an entry is not finite */
    end = min_int(end, job->now->rows);
#pragma omp simd reduction(max : largest) reduction(+ : nothing)
    for (int32_t i = begin; i < end; i++) {
        largest = max_real(fabs(x[i]), largest);
        nothing += x[i] - x[i]; /* NOLINT(misc-redundant-expression) */
    }
    *sums_of_block(job->now, begin) = isnan(nothing) ? nothing : largest; /* a sum would flush a subnormal */
}

double largest_entry(const approximation *now, const double *x)
{
    for_blocks_of_rows(now, measure_rows, &(pass){now, .x = x});
    double largest = 0.0;
    for (int32_t block = 0; block < pieces_of(now->length, ROW_GRAIN) && !isnan(largest); block++)
        largest = max_real(largest, *partials_of(now, block * ROW_GRAIN));
    return largest;
}

static void dot_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const kernel_table *kernels = job->now->kernels;
    double *sums = sums_of_block(job->now, begin);
    for (int32_t k = 0; k < job->count; k++)
        sums[k] = kernels->dot(end - begin, real_from(kernels, job->now->d, begin),
                               ((double *const *)job->x)[k] + begin);
}

void dot_correction(const approximation *now, int32_t count, double *const *y, double *products)
{
    if (count > 0)
        for_blocks_of_rows(now, dot_rows, &(pass){now, count, .x = y});
    for (int32_t k = 0; k < count; k++)
        products[k] = total_of(now, k);
}

static void mix_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const kernel_table *kernels = job->now->kernels;
    const void *d = real_from(kernels, job->now->d, begin);
    void *p = real_at(kernels, job->y, begin);
    task_assigns(p, real_bytes(kernels, end - begin), job->count > 0 && job->list[0] == job->y);
    if (job->count == 0)
        memcpy(p, d, (size_t)(end - begin) * kernels->real_size);
    for (int32_t k = 0; k < job->count; k++)
        kernels->add(end - begin, k == 0 ? d : p, job->factor[k], real_from(kernels, job->list[k], begin), p);
}

void mix_directions(const approximation *now, int32_t count, const double *factor, void *const *old, void *p)
{
    for_blocks_of_rows(now, mix_rows, &(pass){now, count, .factor = factor, .list = old, .y = p});
}

static void image_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const approximation *now = job->now;
    const void *p = real_from(now->kernels, job->x, begin);
    double *sums = sums_of_block(now, begin);
    if (!now->system->apply) {
        task_writes((double *)job->y + begin, doubles_in(begin, end));
        now->kernels->multiply_wide(now->system->matrix.slices, begin / LANES, end / LANES, job->x, NULL, 1.0,
                                    job->y);
    }
    sums[0] = now->kernels->dot(end - begin, p, (const double *)job->y + begin);
    sums[1] = now->kernels->dot(end - begin, p, now->r + begin);
}

double multiply_and_dot(approximation *now, const void *p, double *image, double *descent)
{
    team_begins(now->work.team, DOING_PRODUCTS);
    if (now->system->apply)
        system_multiply(&now->work, now->system, p, NULL, 1.0, image);
    for_blocks_of_rows(now, image_rows, &(pass){now, .x = p, .y = image});
    team_begins(now->work.team, DOING_VECTORS);
    *descent = total_of(now, 1);
    now->uphill |= *descent < 0.0;
    return total_of(now, 0);
}

step_outcome judge_curvature(const approximation *now, const void *p, double curvature)
{
    if (!isfinite(curvature) || curvature > 0.0)
        return isfinite(curvature) ? STEP_TAKEN : STEP_NOT_FINITE;
    double size = 0.0;
    for (int32_t i = 0; i < now->rows && has_null_space(now) && !now->system->apply; i++)
        size += pow(real_get(now->kernels->precision, p, i), 2.0) * sliced_row_size(&now->system->matrix, i);
    return -curvature <= null_curvature * size ? STEP_NO_DIRECTION : STEP_NEGATIVE;
}

static void advance_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const approximation *now = job->now;
    double *x = (now->increment ? now->increment : now->x) + begin;
    void *rounded = now->rounded == now->r ? NULL : real_at(now->kernels, now->rounded, begin);
    task_updates(x, doubles_in(begin, end));
    task_updates(now->r + begin, doubles_in(begin, end));
    task_writes(rounded, rounded ? real_bytes(now->kernels, end - begin) : 0);
    *sums_of_block(now, begin) =
        now->kernels->advance(end - begin, job->a, real_from(now->kernels, job->x, begin),
                              (const double *)job->w + begin, x, now->r + begin, rounded);
}

void advance(approximation *now, double a, const void *p, const double *image)
{
    for_blocks_of_rows(now, advance_rows, &(pass){now, .a = a, .x = p, .w = image});
    now->norm = sqrt(total_of(now, 0));
}
