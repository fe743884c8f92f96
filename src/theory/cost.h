/* The paper's models of the time for one cycle on each network. */
#ifndef THEORY_COST_H
#define THEORY_COST_H

#include "hierarchy/cycle.h"

typedef struct cost_constants {
    double nodes;      /* n */
    double size;       /* M, the unknowns of a subproblem */
    double solve;      /* C_s, seconds for each unknown */
    double update;     /* C_u, likewise */
    double latency;    /* C_0c, seconds to open a connection */
    double transfer;   /* C_c, seconds for each number sent */
    double neighbours; /* the most that a node has */
    double servers;    /* L */
} cost_constants;

typedef struct cycle_times {
    double serial, master_worker, local, server_client;
} cycle_times;

cycle_times cost_of_cycle(const cost_constants *c);

/* Fills in those of nodes, size, solve and update that are 0, from an additive hierarchy that is prepared.
 * Times are those of one thread, as one node's would be. */
shingle_error cost_measure(const operator_pair *pair, cost_constants *c, failure *why);

#endif
