/* The paper's local communication network: node i solves subproblem i and holds its part of x and r, of which
 * l neighbours hold copies. The coarse problem has a reliable server. */
#ifndef FAULTS_LOCAL_NETWORK_H
#define FAULTS_LOCAL_NETWORK_H

#include "faults/outage.h"
#include "local/round.h"

typedef struct network_counts {
    atomic_llong messages, bytes;
    atomic_llong restored; /* copies fetched from a holder at a restart */
    atomic_llong lost;     /* parts that vanished with all their holders */
} network_counts;

/* A node's neighbours, the most closely coupled first: on a grid, those across an edge. */
typedef struct network_node {
    int32_t *neighbour;
    int32_t neighbours, holders; /* the first `holders` of them keep its copies */
    int64_t shared;              /* entries that it exchanges with them */
    int32_t coarse_entries;
    /* Its data, 2 x rows numbers, in holders + 2 places: with itself, with each holder, and with the server,
     * which keeps a rebuilt part for as long as all the others are down. */
    double *data;
    bool *valid;
} network_node;

typedef struct local_network {
    const fault_settings *settings;
    const local_set *locals;
    network_node *nodes;
    outages failures;
    int32_t *asked; /* by node: the subproblem that it has agreed to take over in this step, or -1 */
    network_counts counts;
} local_network;

/* p interpolates from the coarse problem. In work->keep; false when out of memory. */
bool local_network_create(const workspace *work, const fault_settings *settings, uint64_t key,
                          const local_set *locals, const transfer *p, const csr *a, local_network *net);

/* Loses every subproblem that no working node solves in this step. */
void local_network_judge(local_network *net, uint64_t key, round_state *round);

/* Each working node takes its part of x and r, and sends it to its holders. */
void local_network_store(thread_team *team, local_network *net, const double *x, const double *r);

/* After the outages have advanced: wipes the nodes that have failed, restores those that have restarted, and
 * overwrites x and r with what the nodes hold. Where nobody holds a node's part, the unknowns that it owns
 * are NaN; it returns whether there is such a part. */
bool local_network_recall(thread_team *team, local_network *net, double *x, double *r);

#endif
