#include "theory/spectrum.h"

#include "krylov/lanczos.h"

#include <math.h>

enum { STEPS_BETWEEN_LOOKS = 10, MOST_RETRIES = 64 };

static const double lower_margin = 0.9;
static const double upper_margin = 1.03;

typedef struct insisting {
    const operator_pair *pair;
    double *wide; /* room for a vector */
} insisting;

/* The recurrence needs the same M at every step, so what the caller's solvers fail at is tried again. */
static bool precondition(void *context, void *r, void *d)
{
    const insisting *job = context;
    const operator_pair *pair = job->pair;
    const int32_t length = padded_length(pair->system->rows);
    const round_referee insistent = {NULL, round_choose_all, .retries = MOST_RETRIES};
    if (pair->system->null.dimension > 0) {
        pair->kernels->to_double(length, r, job->wide);
        (void)null_space_remove(&pair->system->null, job->wide);
        pair->kernels->from_double(length, job->wide, r);
    }
    const round_summary round = cycle_apply(pair->context, &insistent, r, d);
    return round.survivors == round.subproblems;
}

static spectrum find_ends(lanczos *run, double tolerance)
{
    spectrum found = {NAN, NAN, 0};
    for (bool more = true; more;) {
        more = lanczos_step(run);
        if (more && run->steps % STEPS_BETWEEN_LOOKS != 0)
            continue;
        const spectrum before = found;
        found = (spectrum){lanczos_eigenvalue(run, 0), lanczos_eigenvalue(run, run->steps - 1), run->steps};
        more &= !(before.least - found.least <= tolerance * fabs(found.least) &&
                  found.most - before.most <= tolerance * found.most);
    }
    return run->failed ? (spectrum){NAN, NAN, 0} : found;
}

shingle_error spectrum_estimate(const operator_pair *pair, double tolerance, spectrum *found, failure *why)
{
    const linear_system *system = pair->system;
    insisting job = {pair, vector_create(pair->work.team, pair->work.keep, system->rows, sizeof(double))};
    lanczos run;
    const bool ready =
        lanczos_open(&(operator_pair){pair->work, pair->kernels, system, precondition, &job, NULL},
                     (held_rows){system->rows, system->rows, .sum = NULL}, &run);
    if (ready) {
        lanczos_start_at_random(&run, system->apply ? NULL : &system->matrix, 0);
        *found = find_ends(&run, tolerance);
    }
    (void)cycle_take_counts(pair->context);
    arena_release(pair->work.keep);
    return ready ? SHINGLE_OK : FAIL_MEMORY(why);
}

spectrum widened_spectrum(spectrum estimate)
{
    return (spectrum){lower_margin * estimate.least, upper_margin * estimate.most, estimate.steps};
}
