#include "coarsen/smoothed_aggregation.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/accumulator.h"
#include "sparse/row_stream.h"
#include "sparse/submatrix.h"
#include "sparse/transpose.h"

#include <math.h>
#include <string.h>

enum {
    AGGREGATE_GRAIN = 32,
    SMOOTHING_GRAIN = 256,
    RADIUS_SAMPLES = 4,
    SAMPLE_ROWS = 1024,
    POWER_STEPS = 13
};

typedef struct building {
    const workspace *work;
    const csr *a;
    const strength *links;
    const dense *modes, *coarse_modes;
    mode_choice choice;
    int32_t *label;          /* by unknown, plus one so that 0 is no aggregate */
    int32_t *start, *member; /* the unknowns by that label */
    double *tentative;       /* T, row after row */
    double radius[RADIUS_SAMPLES];
    double omega;
    const bool *plain;
    uint32_t mask;
    row_stream out;
} building;

static double largest_mode(const dense *modes, int32_t i)
{
    double largest = 0.0;
    for (int64_t c = 0; c < modes->count; c++)
        largest = max_real(fabs(modes->values[c * modes->rows + i]), largest);
    return largest;
}

/* Whether unknown i is held, as by a penalty, so firmly that its neighbours cannot move it. A slow vector is
 * zero there, whatever the modes say. */
static bool is_held(const csr *a, const dense *modes, int32_t i)
{
    const double firmly = 100.0;
    double rest = csr_find(a, i, i) * largest_mode(modes, i) / firmly;
    for (int32_t k = a->start[i]; k < a->start[i + 1] && rest > 0.0; k++)
        rest -= a->column[k] == i ? 0.0 : fabs(a->value[k]) * largest_mode(modes, a->column[k]);
    return rest > 0.0;
}

/* On aggregate g, modes = Q R: Q is its part of T, and R its part of the coarse modes. Where there is a
 * choice, sizes are measured against the diagonal, so that the scaling of the unknowns does not matter. */
static void cut_modes_of(const building *job, int32_t g)
{
    const int64_t count = job->modes->count;
    const int64_t kept = job->choice.kept;
    const int32_t *member = job->member + job->start[g + 1];
    const int32_t size = job->start[g + 2] - job->start[g + 1];
    const dense q = {size, job->modes->count, ARENA_NEW(job->work->scratch, double, size *(count + 1))};
    double r[MOST_BLOCK * MOST_BLOCK];
    if (!q.values)
        return;
    double *weight = q.values + size * count;
    for (int32_t m = 0; m < size; m++) {
        weight[m] = kept < count ? sqrt(csr_find(job->a, member[m], member[m])) : 1.0;
        const double factor = is_held(job->a, job->modes, member[m]) ? 0.0 : weight[m];
        for (int64_t c = 0; c < count; c++)
            q.values[c * size + m] = factor * job->modes->values[c * job->modes->rows + member[m]];
    }
    if (kept < count)
        orthonormalise_largest(&q, job->choice.fixed, job->choice.kept, r);
    else
        orthonormalise(&q, r);
    for (int64_t k = 0; k < kept; k++) {
        for (int32_t m = 0; m < size; m++)
            job->tentative[member[m] * kept + k] = q.values[k * size + m] / weight[m];
        for (int64_t c = 0; c < count; c++)
            job->coarse_modes->values[c * job->coarse_modes->rows + g * kept + k] = r[k * count + c];
    }
}

static void cut_modes(void *context, int32_t begin, int32_t end)
{
    const building *job = context;
    for (int32_t g = begin; g < end; g++) {
        const arena_mark mark = arena_save(job->work->scratch);
        cut_modes_of(job, g);
        arena_restore(job->work->scratch, mark);
    }
}

/* The largest eigenvalue of D^-1 A, by the power iteration z <- D^-1 A z from a random vector. The quotient
 * z . A z / z . D z rises towards it. */
static double jacobi_radius(const csr *a)
{
    double r[SAMPLE_ROWS], z[SAMPLE_ROWS], image[SAMPLE_ROWS];
    for (int32_t i = 0; i < a->rows; i++)
        image[i] = (random_uniform(1, i) - 0.5) * sqrt(csr_find(a, i, i));
    for (int32_t step = 0; step < POWER_STEPS; step++) {
        for (int32_t i = 0; i < a->rows; i++) {
            r[i] = image[i];
            z[i] = r[i] / csr_find(a, i, i);
        }
        for (int32_t i = 0; i < a->rows; i++)
            image[i] = csr_row_times(a, i, z);
    }
    return inner_product(a->rows, z, image) / inner_product(a->rows, z, r);
}

/* That eigenvalue belongs to a rough vector, so a small neighbourhood shows it. */
static void sample_radius(void *context, int32_t sample)
{
    building *job = context;
    const arena_mark mark = arena_save(job->work->scratch);
    csr ball;
    if (neighbourhood(job->a, random_below(0, sample, job->a->rows), SAMPLE_ROWS, job->work->scratch, &ball))
        job->radius[sample] = jacobi_radius(&ball);
    arena_restore(job->work->scratch, mark);
}

static inline __attribute__((always_inline)) void smooth_row(const building *job, int32_t i, int32_t count,
                                                             void *table, row_piece *piece)
{
    const csr *a = job->a;
    accumulator row = accumulator_on(table, job->mask, 1, count);
    const bool smoothed = !(job->plain && (job->label[i] == 0 || job->plain[job->label[i] - 1])) &&
                          !is_hub(job->links, i / job->links->block);
    const double scale = -job->omega / csr_find(a, i, i);
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        if (job->label[j] == 0 || (j != i && !smoothed))
            continue;
        const double weight = (j == i) + (smoothed ? scale * a->value[k] : 0.0);
        double *restrict sum = accumulator_touch(&row, job->label[j] - 1);
        const double *restrict tentative = job->tentative + (int64_t)j * count;
        for (int32_t c = 0; c < count; c++)
            sum[c] += weight * tentative[c];
    }
    const int64_t before = piece->count;
    for (int32_t k = 0; k < row.count; k++) {
        double sums[MOST_BLOCK];
        float *value = (float *)piece->value + piece->count * count;
        bool any = false;
        accumulator_take(&row, row.touched[k], sums);
        for (int32_t c = 0; c < count; c++) {
            value[c] = (float)sums[c];
            any |= value[c] != 0.0F;
        }
        piece->column[piece->count] = row.touched[k];
        piece->count += any;
    }
    job->out.start[i + 1] = (int32_t)(piece->count - before);
}

static void smooth_rows(void *context, int32_t begin, int32_t end)
{
    building *job = context;
    void *table = thread_table(&job->out.tables);
    for (int32_t i = begin; i < end && table; i++) {
        row_piece *piece = row_stream_room(&job->out, job->a->start[i + 1] - job->a->start[i]);
        if (!piece)
            return;
        if (job->choice.kept == 6) /* the rigid bodies of 3D, worth a loop of their own */
            smooth_row(job, i, 6, table, piece);
        else
            smooth_row(job, i, job->choice.kept, table, piece);
    }
}

static double choose_damping(building *job)
{
    team_for(job->work->team, RADIUS_SAMPLES, sample_radius, job);
    double radius = 1.5; /* that of trilinear elements, the least in practice */
    for (int32_t sample = 0; sample < RADIUS_SAMPLES; sample++)
        radius = max_real(job->radius[sample], radius);
    return 4.0 / (3.0 * radius);
}

static int32_t *label_unknowns(arena *scratch, int32_t rows, int32_t block, const labelling *aggregates)
{
    int32_t *label = ARENA_NEW(scratch, int32_t, rows);
    for (int32_t i = 0; i < rows && label; i++)
        label[i] = aggregates->label[i / block] + 1;
    return label;
}

double *tentative_interpolation(const workspace *work, const csr *a, int32_t block,
                                const labelling *aggregates, const dense *modes, mode_choice choice,
                                const dense *coarse_modes)
{
    building job = {work,
                    a,
                    NULL,
                    modes,
                    coarse_modes,
                    choice,
                    .label = label_unknowns(work->scratch, a->rows, block, aggregates)};
    job.start = ARENA_NEW(work->scratch, int32_t, aggregates->count + 2);
    job.member = ARENA_NEW(work->scratch, int32_t, a->rows);
    job.tentative = ARENA_NEW(work->scratch, double, (int64_t)a->rows *choice.kept);
    if (!workspace_ok(work) ||
        !group_by_label(work, a->rows, job.label, aggregates->count + 1, job.start, job.member))
        return NULL;
    team_for_ranges(work->team, coarse_modes->rows / choice.kept, AGGREGATE_GRAIN, cut_modes, &job);
    return workspace_ok(work) ? job.tentative : NULL;
}

bool smooth_interpolation(const workspace *work, const csr *a, const strength *links,
                          const labelling *aggregates, int32_t kept, double *tentative, const bool *plain,
                          transfer *p)
{
    building job = {work,
                    a,
                    links,
                    .choice.kept = kept,
                    .label = label_unknowns(work->scratch, a->rows, links->block, aggregates),
                    .tentative = tentative,
                    .mask = window_mask(INT32_MAX, aggregates->count)};
    job.plain = plain;
    job.omega = !plain || memchr(plain, false, (size_t)aggregates->count) ? choose_damping(&job) : 0.0;
    job.out = (row_stream){work, a->rows, SMOOTHING_GRAIN, .value_size = (size_t)kept * sizeof(float)};
    job.out.tables = thread_tables_create(work, accumulator_bytes(job.mask, kept));
    if (!row_stream_fill_in_waves(&job.out, smooth_rows, &job))
        return false;
    *p = (transfer){a->rows, aggregates->count, kept, job.out.start, job.out.column, job.out.value};
    return true;
}
