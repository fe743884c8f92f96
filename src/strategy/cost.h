/* The cost model. It counts operations, never seconds, so every run makes the same choices. Prices are in
 * flops of a large factorisation, which runs near the processor's peak while all else waits for memory. */
#ifndef STRATEGY_COST_H
#define STRATEGY_COST_H

#include "strategy/plan.h"

/* What is known of a set-up's cost. A hierarchy's has its whole price as `flops`, and its bytes. */
typedef struct setup_quote {
    enum { QUOTE_NONE, QUOTE_ESTIMATED, QUOTE_EXACT } basis;
    bool fits; /* in the memory that the process may use */
    cholesky_cost cost;
} setup_quote;

/* In compressed rows. */
static inline double matrix_bytes(const setup_input *in)
{
    return (double)in->system->record.entries * (sizeof(double) + sizeof(int32_t)) +
           (double)in->system->rows * sizeof(int32_t);
}

/* The steps to expect of a hierarchy: see looks_easy(). */
enum { EASY_STEPS = 15, HARD_STEPS = 50 };

/* Of the hierarchy that a matrix like this usually gets. */
cholesky_cost usual_setup_cost(const setup_input *in);

/* Of one step with this hierarchy; and of one with the hierarchy that a matrix like this usually gets. */
double price_of_step(const setup_input *in, const hierarchy *h);
double price_of_usual_step(const setup_input *in);
/* With single unknowns and no coarse space. */
double price_of_pointwise_step(const setup_input *in);

/* Of building a hierarchy with steps of that price, and solving for every expected right-hand side in that
 * many. */
double price_of_hierarchy(const setup_input *in, double step, double steps);

/* Of ordering, factoring and every expected solve; infinite if the factor does not fit. */
double price_of_factor(const setup_input *in, const setup_quote *quote);

#endif
