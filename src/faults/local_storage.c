/* What the nodes of the local network hold. Between steps it is the only copy of x and r that counts. */
#include "faults/local_network.h"

#include <math.h>
#include <string.h>

typedef struct exchange {
    local_network *net;
    const double *x_in, *r_in;
    double *x, *r;
} exchange;

/* The node at which place c of node s's data lies; the last place is the server's. */
static int32_t host_of(const local_network *net, int32_t s, int32_t c)
{
    return c == 0 ? s : net->nodes[s].neighbour[c - 1];
}

static double *place_data(const local_network *net, int32_t s, int32_t c)
{
    return net->nodes[s].data + 2 * (int64_t)c * net->locals->place[s].rows;
}

static void count_traffic(network_counts *counts, int64_t messages, int64_t numbers)
{
    atomic_fetch_add(&counts->messages, messages);
    atomic_fetch_add(&counts->bytes, numbers * (int64_t)sizeof(double));
}

static void store_node(void *context, int32_t s)
{
    const exchange *job = context;
    local_network *net = job->net;
    const network_node *node = &net->nodes[s];
    const subdomain_place place = net->locals->place[s];
    const int32_t server = node->holders + 1;
    int32_t first = 0;
    while (first < server && net->failures.down[host_of(net, s, first)])
        first++;
    double *data = place_data(net, s, first);
    for (int32_t m = 0; m < place.rows; m++) {
        const int32_t i = net->locals->unknown_at[place.first + m * place.stride];
        data[m] = job->x_in[i];
        data[place.rows + m] = job->r_in[i];
    }
    int64_t copies = 0;
    for (int32_t c = 0; c <= server; c++) {
        node->valid[c] = c == first || (c < server && !net->failures.down[host_of(net, s, c)]);
        if (node->valid[c] && c != first) {
            memcpy(place_data(net, s, c), data, 2 * (size_t)place.rows * sizeof *data);
            copies++;
        }
    }
    /* x and r from each neighbour; the coarse residual and e_i up; the correction and the step down. */
    count_traffic(&net->counts, node->neighbours + 2 + copies,
                  2 * (node->shared + node->coarse_entries + 1 + copies * place.rows));
}

static void recall_node(void *context, int32_t s)
{
    const exchange *job = context;
    local_network *net = job->net;
    const network_node *node = &net->nodes[s];
    const subdomain_place place = net->locals->place[s];
    const int32_t server = node->holders + 1;
    int32_t source = -1;
    for (int32_t c = server; c >= 0; c--) {
        if (node->valid[c] && c < server && net->failures.down[host_of(net, s, c)]) {
            node->valid[c] = false;
            for (int32_t m = 0; m < 2 * place.rows; m++)
                place_data(net, s, c)[m] = NAN;
        }
        source = node->valid[c] ? c : source;
    }
    for (int32_t c = 0; c < server && source >= 0; c++) {
        if (node->valid[c] || net->failures.down[host_of(net, s, c)])
            continue;
        memcpy(place_data(net, s, c), place_data(net, s, source), 2 * (size_t)place.rows * sizeof(double));
        node->valid[c] = true;
        atomic_fetch_add(&net->counts.restored, 1);
        count_traffic(&net->counts, 1, 2 * (int64_t)place.rows);
    }
    atomic_fetch_add(&net->counts.lost, source < 0);
    const double *data = source < 0 ? NULL : place_data(net, s, node->valid[0] ? 0 : source);
    for (int32_t m = 0, slot = place.first; m < place.rows; m++, slot += place.stride) {
        const int32_t i = net->locals->unknown_at[slot];
        if (net->locals->owner_slot[i] == slot) {
            job->x[i] = data ? data[m] : NAN;
            job->r[i] = data ? data[place.rows + m] : NAN;
        }
    }
}

void local_network_store(thread_team *team, local_network *net, const double *x, const double *r)
{
    team_for(team, net->locals->count, store_node, &(exchange){.net = net, .x_in = x, .r_in = r});
}

bool local_network_recall(thread_team *team, local_network *net, double *x, double *r)
{
    const int64_t lost_before = net->counts.lost;
    team_for(team, net->locals->count, recall_node, &(exchange){.net = net, .x = x, .r = r});
    return net->counts.lost > lost_before;
}
