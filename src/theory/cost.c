#include "theory/cost.h"

#include "kernels/reals.h"
#include "local/combine.h"
#include "runtime/random.h"

#include <math.h>

enum { TRIALS = 5 };

cycle_times cost_of_cycle(const cost_constants *c)
{
    const double n = c->nodes;
    const double m = c->size;
    const double servers = fmin(c->servers, n);
    const double per_server = n / servers;
    const double solve = c->solve * fmax(m, n); /* the coarse problem has about n unknowns */
    const double message = c->latency + c->transfer * m;
    return (cycle_times){
        .serial = (c->solve + c->update) * m * n,
        .master_worker = 2.0 * (n + 1.0) * c->latency + (c->transfer + c->update) * n * (m + 1.0) + solve,
        .local = 2.0 * c->neighbours * message + 2.0 * n * (c->latency + c->transfer) + solve + c->update * m,
        .server_client = 2.0 * per_server * message +
                         2.0 * servers * (c->latency + c->transfer * per_server) + solve +
                         c->update * (m + 1.0) * per_server};
}

/* The best times of the local solves, and of all that turns their results into a new x and r. */
static bool time_cycle(const operator_pair *pair, double *solve, double *update)
{
    const workspace *work = &pair->work;
    const kernel_table *kernels = pair->kernels;
    const int32_t rows = pair->system->rows;
    round_state *finest = cycle_round(pair->context, 0);
    void *rounded = vector_create(work->team, work->keep, rows, kernels->real_size);
    void *d = vector_create(work->team, work->keep, rows, kernels->real_size);
    double *x = vector_create(work->team, work->keep, rows, sizeof(double));
    double *r = vector_create(work->team, work->keep, rows, sizeof(double));
    double *image = vector_create(work->team, work->keep, rows, sizeof(double));
    if (arena_failed(work->keep))
        return false;
    for (int32_t i = 0; i < rows; i++)
        real_set(kernels->precision, rounded, i, random_uniform(0, i));
    *solve = *update = INFINITY;
    for (int32_t trial = 0; trial < TRIALS; trial++) {
        const double start = clock_seconds();
        round_play(finest, NULL, rounded, (coarse_solver){0});
        const double solved = clock_seconds();
        combine_additive(finest, 0.0, NULL, d);
        system_multiply(work, pair->system, x, NULL, 1.0, image);
        kernels->advance(padded_length(rows), &(double){1.0}, d, image, x, r, NULL, &(double){0.0});
        *solve = fmin(*solve, solved - start);
        *update = fmin(*update, clock_seconds() - solved);
    }
    return true;
}

shingle_error cost_measure(const operator_pair *pair, cost_constants *c, failure *why)
{
    const local_set *locals = cycle_round(pair->context, 0)->locals;
    const double held = locals->cover_start[locals->unknowns];
    double solve = 0.0;
    double update = 0.0;
    const bool timed = time_cycle(pair, &solve, &update);
    (void)cycle_take_counts(pair->context);
    arena_release(pair->work.keep);
    if (!timed)
        return FAIL_MEMORY(why);
    c->nodes = c->nodes > 0.0 ? c->nodes : locals->count;
    c->size = c->size > 0.0 ? c->size : round(held / locals->count);
    c->solve = c->solve > 0.0 ? c->solve : solve / held;
    c->update = c->update > 0.0 ? c->update : update / held;
    return SHINGLE_OK;
}
