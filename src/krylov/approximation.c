#include "krylov/approximation.h"

#include "kernels/reals.h"
#include "runtime/ledger.h"
#include "runtime/minmax.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* In a null space, p . A p is this much rounding of either sign, beside the sum of its terms' sizes. */
static const double null_curvature = 16.0 * DBL_EPSILON;

enum { FEWEST_FUSED_PIECES = 8 };

typedef struct pass {
    const approximation *now;
    int32_t count;
    const double *factor;
    const void *x, *w;
    void *y;
    void *const *list;
} pass;

static int32_t columns_of(const approximation *now)
{
    return now->pair.kernels->columns;
}

static const kernel_table *wide_kernels(const approximation *now)
{
    const kernel_set *set = now->pair.work.kernels;
    return (columns_of(now) == 1 ? set->in : set->for_bundles)[PRECISION_DOUBLE];
}

/* A bundle's piece is shorter, so that it stays in the cache between the passes of one body. */
static int32_t grain_of(const approximation *now)
{
    return columns_of(now) == 1 ? ROW_GRAIN : ROW_GRAIN / 4;
}

static double *partials_of(const approximation *now, int32_t begin)
{
    return now->partials + (int64_t)(begin / grain_of(now)) * MOST_DIRECTIONS;
}

double *sums_of_piece(const approximation *now, int32_t begin)
{
    task_writes(partials_of(now, begin), MOST_DIRECTIONS * sizeof *now->partials);
    return partials_of(now, begin);
}

void for_pieces_of_rows(const approximation *now, team_range_body body, void *context)
{
    team_for_ranges(now->pair.work.team, now->length, grain_of(now), body, context);
}

double total_of(const approximation *now, int32_t which)
{
    double sum = 0.0;
    for (int32_t piece = 0; piece < pieces_of(now->length, grain_of(now)); piece++)
        sum += now->partials[(int64_t)piece * MOST_DIRECTIONS + which];
    return sum;
}

void *new_vector(const approximation *now, size_t row_size)
{
    team_begins(now->pair.work.team, DOING_VECTORS);
    return vector_create(now->pair.work.team, now->pair.work.keep, now->rows, row_size);
}

void *carried_vector(approximation *now, size_t row_size)
{
    now->carried[now->carried_count] = (region){new_vector(now, row_size), now->rows, row_size, NULL};
    return now->carried[now->carried_count++].numbers;
}

void approximation_open(const operator_pair *pair, approximation *now)
{
    *now = (approximation){*pair, pair->system->rows, padded_length(pair->system->rows), .x = NULL};
    now->partials =
        ARENA_NEW(pair->work.keep, double, (int64_t)pieces_of(now->length, grain_of(now)) * MOST_DIRECTIONS);
    now->x = new_vector(now, doubles_of_row(now));
    now->rounded = now->r = new_vector(now, doubles_of_row(now));
}

void approximation_prepare(approximation *now)
{
    const kernel_table *kernels = now->pair.kernels;
    now->carried_count = 0;
    now->rounded = kernels->precision == PRECISION_DOUBLE ? now->r : carried_vector(now, kernels->real_size);
    now->d = new_vector(now, kernels->real_size);
}

static void copy_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    task_writes((double *)job->y + begin, doubles_in(begin, end));
    memcpy((double *)job->y + begin, (const double *)job->x + begin, doubles_in(begin, end));
}

void copy_vector(const approximation *now, const double *from, double *to)
{
    for_pieces_of_rows(now, copy_rows, &(pass){now, .x = from, .y = to});
}

void clear_vector(const approximation *now, double *x)
{
    memset(x, 0, doubles_in(0, now->length));
}

static void add_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    task_assigns((double *)job->y + begin, doubles_in(begin, end), job->y == job->x || job->y == job->w);
    wide_kernels(job->now)->add(end - begin, (const double *)job->x + begin, job->factor,
                                (const double *)job->w + begin, (double *)job->y + begin);
}

void add_vectors(const approximation *now, const double *x, double a, const double *w, double *y)
{
    for_pieces_of_rows(now, add_rows, &(pass){now, .factor = &a, .x = x, .w = w, .y = y});
}

static void multiply_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    wide_kernels(job->now)->dot(end - begin, (const double *)job->x + begin, (const double *)job->w + begin,
                                sums_of_piece(job->now, begin));
}

double vector_dot(const approximation *now, const double *x, const double *y)
{
    for_pieces_of_rows(now, multiply_rows, &(pass){now, .x = x, .w = y});
    return total_of(now, 0);
}

double vector_norm(const approximation *now, const double *x)
{
    return sqrt(vector_dot(now, x, x));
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
    *sums_of_piece(job->now, begin) = isnan(nothing) ? nothing : largest; /* a sum would flush a subnormal */
}

double largest_entry(const approximation *now, const double *x)
{
    for_pieces_of_rows(now, measure_rows, &(pass){now, .x = x});
    double largest = 0.0;
    for (int32_t piece = 0; piece < pieces_of(now->length, ROW_GRAIN) && !isnan(largest); piece++)
        largest = max_real(largest, *partials_of(now, piece * ROW_GRAIN));
    return largest;
}

static void weigh_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const linear_system *system = job->now->pair.system;
    const weighted_product *terms = job->x;
    double sums[MOST_DIRECTIONS][LANES] = {{0}};
    for (int32_t first = begin; first < min_int(end, job->now->rows); first += LANES) {
        double diagonal[LANES] = {0}, weight[3][LANES];
        if (!system->apply)
            sliced_diagonals(&system->matrix, first / LANES, diagonal);
        for (int32_t l = 0; l < LANES; l++) {
            /* The bound keeps a damaged entry from excusing its own effects. */
            const double entry =
                diagonal[l] != 0.0 ? min_real(fabs(diagonal[l]), system->record.survey.most_diagonal) : 1.0;
            weight[0][l] = *job->factor / entry;
            weight[1][l] = *job->factor;
            weight[2][l] = *job->factor * entry;
        }
        for (const weighted_product *t = terms; t < terms + job->count; t++)
            for (int32_t l = 0; l < LANES; l++)
                sums[t - terms][l] += (t->x[first + l] * weight[t->x_power + 1][l]) *
                                      (t->y[first + l] * weight[t->y_power + 1][l]);
    }
    double *totals = memset(sums_of_piece(job->now, begin), 0, (size_t)job->count * sizeof *totals);
    for (int32_t k = 0; k < job->count * LANES; k++)
        totals[k / LANES] += sums[k / LANES][k % LANES];
}

void weighted_products(const approximation *now, double unit, int32_t count, const weighted_product *terms,
                       double *products)
{
    for_pieces_of_rows(now, weigh_rows, &(pass){now, count, &unit, .x = terms});
    for (int32_t k = 0; k < count; k++)
        products[k] = total_of(now, k);
}

double remove_null_part(const approximation *now, double *x)
{
    const double known = null_space_remove(&now->pair.system->null, x);
    return hypot(known, null_space_remove(&now->found, x));
}

step_outcome judge_curvature(const approximation *now, const void *p, double curvature)
{
    const linear_system *system = now->pair.system;
    if (!isfinite(curvature) || curvature > 0.0)
        return isfinite(curvature) ? STEP_TAKEN : STEP_NOT_FINITE;
    double size = 0.0;
    for (int32_t i = 0; i < now->rows && has_null_space(now) && !system->apply; i++)
        size += pow(real_get(now->pair.kernels->precision, p, (int64_t)i * columns_of(now)), 2.0) *
                sliced_row_size(&system->matrix, i);
    return -curvature <= null_curvature * size ? STEP_NO_DIRECTION : STEP_NEGATIVE;
}

static void dot_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const kernel_table *kernels = job->now->pair.kernels;
    double *sums = sums_of_piece(job->now, begin);
    for (int32_t k = 0; k < job->count; k++)
        kernels->dot(end - begin, real_from(kernels, job->now->d, begin),
                     ((double *const *)job->x)[k] + (int64_t)begin * kernels->columns,
                     sums + k * kernels->columns);
}

void dot_correction(const approximation *now, int32_t count, double *const *y, double *products)
{
    if (count > 0)
        for_pieces_of_rows(now, dot_rows, &(pass){now, count, .x = y});
    for (int32_t k = 0; k < count * columns_of(now); k++)
        products[k] = total_of(now, k);
}

static void mix_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const kernel_table *kernels = job->now->pair.kernels;
    const void *d = real_from(kernels, job->now->d, begin);
    void *p = real_at(kernels, job->y, begin);
    task_assigns(p, real_bytes(kernels, end - begin), job->count > 0 && job->list[0] == job->y);
    if (job->count == 0)
        memcpy(p, d, real_bytes(kernels, end - begin));
    for (int32_t k = 0; k < job->count; k++)
        kernels->add(end - begin, k == 0 ? d : p, job->factor + k * kernels->columns,
                     real_from(kernels, job->list[k], begin), p);
}

void mix_directions(const approximation *now, int32_t count, const double *factor, void *const *old, void *p)
{
    for_pieces_of_rows(now, mix_rows, &(pass){now, count, .factor = factor, .list = old, .y = p});
}

/* Adds to the image of x what the pins add to the matrix, and to `curvature` what that adds to x . A x. */
static void add_pins(const approximation *now, precision kind, const void *x, double *image,
                     double *curvature)
{
    const linear_system *system = now->pair.system;
    for (int32_t k = 0; k < system->null.dimension * columns_of(now) && now->pinned; k++) {
        const int32_t pin = system->null.pins[k / columns_of(now)], c = k % columns_of(now);
        const int64_t at = (int64_t)pin * columns_of(now) + c;
        const double force = sliced_diagonal(&system->matrix, pin) * real_get(kind, x, at);
        image[at] += force;
        curvature[c] += force * real_get(kind, x, at);
    }
}

static void image_slices(void *context, int32_t first, int32_t last)
{
    const pass *job = context;
    const operator_pair *pair = &job->now->pair;
    const size_t slice_bytes = LANES * doubles_of_row(job->now);
    task_writes((char *)job->y + (size_t)first * slice_bytes, (size_t)(last - first) * slice_bytes);
    pair->kernels->multiply_wide(pair->system->matrix.slices, first, last, job->x, NULL, 1.0, job->y);
}

/* With a count of 0 the image is there already. */
static void image_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const approximation *now = job->now;
    const kernel_table *kernels = now->pair.kernels;
    const int64_t first = (int64_t)begin * kernels->columns;
    const void *p = real_from(kernels, job->x, begin);
    double *sums = sums_of_piece(now, begin);
    if (job->count > 0)
        image_slices(context, begin / LANES, end / LANES);
    kernels->dot(end - begin, p, (const double *)job->y + first, sums);
    kernels->dot(end - begin, p, now->r + first, sums + kernels->columns);
}

void multiply_and_dot(approximation *now, const void *p, double *image, double *curvature, double *descent)
{
    const operator_pair *pair = &now->pair;
    team_begins(pair->work.team, DOING_PRODUCTS);
    const sliced *a = &pair->system->matrix;
    /* A few pieces would leave threads idle, so then the product is a phase of its own. */
    const bool fused = !pair->system->apply && now->length >= FEWEST_FUSED_PIECES * grain_of(now);
    pass job = {now, fused, .x = p, .y = image};
    if (pair->system->apply)
        system_multiply(&pair->work, pair->system, p, NULL, 1.0, image);
    else if (!fused)
        team_for_ranges(pair->work.team, a->count, sliced_grain(a), image_slices, &job);
    for_pieces_of_rows(now, image_rows, &job);
    team_begins(pair->work.team, DOING_VECTORS);
    for (int32_t c = 0; c < columns_of(now); c++) {
        curvature[c] = total_of(now, c);
        descent[c] = total_of(now, columns_of(now) + c);
        now->uphill |= descent[c] < 0.0;
    }
    add_pins(now, pair->kernels->precision, p, image, curvature);
}

void multiply_iterate(const approximation *now, double *image)
{
    sliced_multiply(now->pair.work.team, wide_kernels(now), &now->pair.system->matrix, now->x, NULL, 1.0,
                    image);
    add_pins(now, PRECISION_DOUBLE, now->x, image, (double[BUNDLE_COLUMNS]){0});
}

/* The piece of `rounded` that a task is about to write, or NULL if that is r itself. */
static void *rounded_piece(const approximation *now, int32_t begin, int32_t end)
{
    void *rounded = now->rounded == now->r ? NULL : real_at(now->pair.kernels, now->rounded, begin);
    task_writes(rounded, rounded ? real_bytes(now->pair.kernels, end - begin) : 0);
    return rounded;
}

static void total_norms(approximation *now)
{
    for (int32_t c = 0; c < columns_of(now); c++)
        now->norms[c] = sqrt(total_of(now, c));
}

static void advance_rows(void *context, int32_t begin, int32_t end)
{
    const pass *job = context;
    const approximation *now = job->now;
    const int64_t first = (int64_t)begin * columns_of(now);
    double *x = (now->increment ? now->increment : now->x) + first;
    task_updates(x, (size_t)(end - begin) * doubles_of_row(now));
    task_updates(now->r + first, (size_t)(end - begin) * doubles_of_row(now));
    void *rounded = rounded_piece(now, begin, end);
    now->pair.kernels->advance(end - begin, job->factor, real_from(now->pair.kernels, job->x, begin),
                               (const double *)job->w + first, x, now->r + first, rounded,
                               sums_of_piece(now, begin));
}

void advance(approximation *now, const double *alpha, const void *p, const double *image)
{
    for_pieces_of_rows(now, advance_rows, &(pass){now, .factor = alpha, .x = p, .w = image});
    total_norms(now);
}

void finish_residual(const approximation *now, int32_t begin, int32_t end)
{
    const double *r = now->r + (int64_t)begin * columns_of(now);
    wide_kernels(now)->dot(end - begin, r, r, sums_of_piece(now, begin));
    void *rounded = rounded_piece(now, begin, end);
    if (rounded)
        now->pair.kernels->from_double((int64_t)(end - begin) * columns_of(now), r, rounded);
}

static void residual_rows(void *context, int32_t begin, int32_t end)
{
    finish_residual(context, begin, end);
}

void residual_changed(approximation *now)
{
    for_pieces_of_rows(now, residual_rows, now);
    total_norms(now);
    now->corrected = false;
}
