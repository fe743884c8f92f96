/* The machine's read bandwidth, and the share of it that the solver's two heaviest passes reach. */
#include "perf.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

enum { STREAM_FLOATS = 1 << 28, STREAM_GRAIN = 1 << 20, PASSES = 8 };

typedef struct streaming {
    thread_team *team;
    arena *memory;
    const float *numbers;
    double sums[STREAM_FLOATS / STREAM_GRAIN];
    double seconds;
} streaming;

static void read_range(void *context, int32_t begin, int32_t end)
{
    streaming *job = context;
    job->sums[begin / STREAM_GRAIN] =
        kernels_for(KERNEL_AUTO)->in[PRECISION_SINGLE]->stream(end - begin, job->numbers + begin);
}

static void time_reading(void *context)
{
    streaming *job = context;
    job->numbers = vector_create(job->team, job->memory, STREAM_FLOATS, sizeof(float));
    for (int32_t pass = 0; pass < PASSES && job->numbers; pass++) {
        const double start = clock_seconds();
        team_for_ranges(job->team, STREAM_FLOATS, STREAM_GRAIN, read_range, job);
        job->seconds = fmin(job->seconds, clock_seconds() - start);
    }
}

double measure_read_bandwidth(void)
{
    const int32_t threads = omp_get_max_threads();
    budget account = {0};
    streaming job = {team_create(threads), arena_create(&account, threads), .seconds = INFINITY};
    if (job.team && job.memory)
        team_run(job.team, threads, time_reading, &job);
    arena_destroy(job.memory);
    team_destroy(job.team);
    if (isinf(job.seconds))
        give_up("out of memory");
    return (double)STREAM_FLOATS * sizeof(float) / job.seconds;
}

typedef struct passes {
    double local_seconds, product_seconds;
} passes;

static shingle_error time_passes(shingle_solver *solver, void *result)
{
    const engine *e = &solver->core;
    round_state *finest = cycle_round(e->m.cycle, 0);
    passes *best = result;
    float *r = vector_create(e->work.team, e->work.keep, e->system->rows, sizeof(float));
    double *x = vector_create(e->work.team, e->work.keep, e->system->rows, sizeof(double));
    double *y = vector_create(e->work.team, e->work.keep, e->system->rows, sizeof(double));
    if (!r || !x || !y)
        return FAIL_MEMORY(&solver->why);
    for (int32_t i = 0; i < e->system->rows; i++)
        x[i] = r[i] = (float)(i % 7);
    /* In turn, so that each pushes the other out of the cache. */
    for (int32_t pass = 0; pass < PASSES; pass++) {
        const double start = clock_seconds();
        round_play(finest, NULL, r, (coarse_solver){0});
        const double solved = clock_seconds();
        system_multiply(&e->work, e->system, x, NULL, 1.0, y);
        best->local_seconds = fmin(best->local_seconds, solved - start);
        best->product_seconds = fmin(best->product_seconds, clock_seconds() - solved);
    }
    return SHINGLE_OK;
}

/* Each array counts once, whether it is read or written. These models share no factors and no values. */
static double local_bytes(const local_set *locals)
{
    double bytes = 4.0 * locals->unknowns;
    for (const batch *group = locals->batches; group < locals->batches + locals->batch_count; group++)
        bytes +=
            (double)batch_lower_bytes(locals, group) + 16.0 * group->slots; /* diagonal, index and result */
    return bytes;
}

static double product_bytes(const sliced *a)
{
    double bytes = 8.0 * (double)a->diagonal_values + 16.0 * a->rows;
    for (int32_t s = 0; s < a->count; s++)
        bytes += (double)sizeof(slice) + 8.0 * slice_value_count(&a->slices[s]);
    return bytes;
}

void report_streaming(double bandwidth)
{
    static const struct {
        const char *name;
        int32_t cells;
    } MODELS[] = {{"lognormal2d", 2048}, {"mesh2d", 2048}, {"lognormal3d", 144}, {"elasticity3d", 110}};
    printf("\nThe finest level's passes, gathers included, beside the read "
           "bandwidth\n%-13s%10s%16s%8s%7s%14s%7s\n",
           "", "unknowns", "local solves/s", "GB/s", "share", "product GB/s", "share");
    for (size_t m = 0; m < sizeof MODELS / sizeof *MODELS; m++) {
        const workload work = workload_open(MODELS[m].name, MODELS[m].cells);
        shingle_solver *solver = workload_set_up(&work, NULL, 0.0);
        passes best = {INFINITY, INFINITY};
        if (solver_run_on_system(solver, time_passes, &best) != SHINGLE_OK)
            give_up(shingle_message(solver));
        const local_set *locals = cycle_round(solver->core.m.cycle, 0)->locals;
        const double local = local_bytes(locals) / best.local_seconds;
        const double product = product_bytes(&solver->core.system->matrix) / best.product_seconds;
        printf("%-13s%10d%16.3g%8.1f%6.0f%%%14.1f%6.0f%%\n", MODELS[m].name, work.data->rows,
               locals->count / best.local_seconds, 1e-9 * local, 100.0 * local / bandwidth, 1e-9 * product,
               100.0 * product / bandwidth);
        shingle_destroy(solver);
        workload_close(&work);
    }
}
