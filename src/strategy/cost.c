#include "strategy/cost.h"

#include "runtime/random.h"

#include <math.h>

enum { REPEAT_SAMPLES = 16 };

/* Measured on two cores with AVX2, on the application systems. */
static const double streamed_number = 30.0; /* one entry of a matrix or a small factor, read in a step */
static const double cached_number = 14.0;   /* the same, where rows repeat */
static const double vectors_per_row = 10.0; /* such numbers, for CG's own passes */
static const double usual_cycle = 5.0;      /* the numbers that a cycle reads, for each entry of the matrix */
static const double steps_per_setup = 22.0;
static const double usual_bytes = 30.0;   /* of a hierarchy at its peak, for each entry of the matrix */
static const double stored_entry = 400.0; /* of a large factor: paging it in, and assembling it */
static const double solved_entry = 55.0;  /* reading it for a solve */

/* A stencil with constant coefficients, and most of its hierarchy, is stored once for many rows and stays in
 * the cache. */
static bool rows_repeat(const sliced *a)
{
    int32_t repeated = 0;
    for (int32_t sample = 0; sample < REPEAT_SAMPLES && a->rows > 1; sample++) {
        const int32_t i = random_below(0, sample, a->rows - 1);
        repeated += sliced_row_size(a, i) == sliced_row_size(a, i + 1);
    }
    return 2 * repeated > REPEAT_SAMPLES;
}

static double price_of_cycle(const setup_input *in, double cycle_work)
{
    return (rows_repeat(&in->system->matrix) ? cached_number : streamed_number) *
           (in->system->record.entries + cycle_work + vectors_per_row * in->system->rows);
}

double price_of_step(const setup_input *in, const hierarchy *h)
{
    return price_of_cycle(in, h->cycle_work);
}

double price_of_usual_step(const setup_input *in)
{
    return price_of_cycle(in, usual_cycle * in->system->record.entries);
}

cholesky_cost usual_setup_cost(const setup_input *in)
{
    return (cholesky_cost){.flops = steps_per_setup * price_of_usual_step(in),
                           .bytes = (int64_t)(usual_bytes * in->system->record.entries)};
}

double price_of_pointwise_step(const setup_input *in)
{
    return price_of_cycle(in, in->system->rows);
}

double price_of_hierarchy(const setup_input *in, double step, double steps)
{
    return step * (steps_per_setup + in->asked->expected_solves * steps);
}

double price_of_factor(const setup_input *in, const setup_quote *quote)
{
    const cholesky_cost *cost = &quote->cost;
    const double entry = stored_entry + in->asked->expected_solves * solved_entry;
    return quote->fits ? cost->ordering_flops + cost->flops + entry * (double)cost->entries : INFINITY;
}
