#include "strategy/cost.h"

#include <math.h>

/* Measured on two cores with AVX2, on the application systems. */
static const double streamed_number = 30.0; /* one entry of a matrix or a small factor, read in a step */
static const double vectors_per_row = 5.0;  /* such numbers, for CG's own passes */
static const double usual_cycle = 5.0;      /* the numbers that a cycle reads, for each entry of the matrix */
static const double steps_per_setup = 22.0;
static const double stored_entry = 400.0; /* of a large factor: paging it in, and assembling it */

static double rows_of(const setup_input *in)
{
    return in->system ? in->system->rows : in->a->rows;
}

static double entries_of(const setup_input *in)
{
    return in->system ? in->system->record.entries : csr_entries(in->a);
}

static double price_of_cycle(const setup_input *in, double cycle_work)
{
    return streamed_number * (entries_of(in) + cycle_work + vectors_per_row * rows_of(in));
}

double price_of_step(const setup_input *in, const hierarchy *h)
{
    return price_of_cycle(in, h->cycle_work);
}

double price_of_usual_step(const setup_input *in)
{
    return price_of_cycle(in, usual_cycle * entries_of(in));
}

cholesky_cost usual_setup_cost(const setup_input *in)
{
    return (cholesky_cost){.flops = steps_per_setup * price_of_usual_step(in),
                           .bytes = (int64_t)(usual_cycle / 2.0 * matrix_bytes(in))};
}

double price_of_pointwise_step(const setup_input *in)
{
    return price_of_cycle(in, 0.0);
}

double price_of_hierarchy(const setup_input *in, double step, double steps)
{
    return step * (steps_per_setup + in->asked->expected_solves * steps);
}

double price_of_factor(const setup_input *in, const setup_quote *quote)
{
    const cholesky_cost *cost = &quote->cost;
    /* A solve reads the factor twice. */
    const double entry = stored_entry + in->asked->expected_solves * 2.0 * streamed_number;
    return quote->fits ? cost->ordering_flops + cost->flops + entry * (double)cost->entries : INFINITY;
}
