#include "graph/stripes.h"

#include "runtime/minmax.h"
#include "runtime/random.h"

enum {
    /* A greedy packing is looser at a cut, so a stripe is several bandwidths long. */
    BANDWIDTHS = 4,
    SHORTEST = 8192,
    /* Off a grid, where the cuts break the pattern, twice as many cost one more step in 10. */
    MOST_STRIPES = 16,
    MOST_ON_A_GRID = 64,
    /* Two threads are then both busy in both halves of a pass. */
    USUAL_MULTIPLE = 4,
    SAMPLES = 16
};

/* How far the middle of row i's furthest neighbours lies ahead: on a grid, one line or plane. */
static int32_t stride_at(const csr *graph, int32_t i)
{
    const int32_t last = graph->start[i + 1] - 1;
    int64_t sum = 0;
    int32_t count = 0;
    for (int32_t k = last;
         k >= graph->start[i] && 2 * (int64_t)(graph->column[k] - i) > graph->column[last] - i; k--, count++)
        sum += graph->column[k] - i;
    return count > 0 ? (int32_t)(sum / count) : 1;
}

/* The stride of three quarters of the rows, or 1. */
static int32_t common_stride(const csr *graph)
{
    int32_t stride[SAMPLES];
    for (int32_t s = 0; s < SAMPLES; s++)
        stride[s] = stride_at(graph, random_below(0, s, graph->rows));
    for (int32_t s = 0; s < SAMPLES; s++) {
        int32_t alike = 0;
        for (int32_t t = 0; t < SAMPLES; t++)
            alike += stride[t] == stride[s];
        if (4 * alike >= 3 * SAMPLES)
            return stride[s];
    }
    return 1;
}

int32_t stripe_length(const csr *graph, int32_t bandwidth, int32_t period)
{
    const int64_t fitting = graph->rows / max_long((int64_t)BANDWIDTHS * bandwidth, SHORTEST);
    if (fitting < USUAL_MULTIPLE)
        return max_int(graph->rows, 1);
    const int32_t stride = common_stride(graph);
    const int32_t count =
        (int32_t)min_long(fitting - fitting % USUAL_MULTIPLE, stride > 1 ? MOST_ON_A_GRID : MOST_STRIPES);
    return pieces_of(pieces_of(graph->rows, count), period * stride) * period * stride;
}

typedef struct half_pass {
    int32_t nodes, length, parity;
    stripe_body body;
    void *context;
} half_pass;

static void run_stripe(void *context, int32_t item)
{
    const half_pass *pass = context;
    const int32_t begin = (2 * item + pass->parity) * pass->length;
    const int32_t end = begin + min_int(pass->length, pass->nodes - begin);
    const int32_t margin = pass->length / 2;
    pass->body(pass->context,
               (stripe){begin, end, max_int(begin - margin, 0), end + min_int(margin, pass->nodes - end)});
}

void for_stripes(thread_team *team, int32_t nodes, int32_t length, stripe_body body, void *context)
{
    const int32_t count = pieces_of(nodes, length);
    for (int32_t parity = 0; parity < 2; parity++)
        team_for(team, (count + 1 - parity) / 2, run_stripe,
                 &(half_pass){nodes, length, parity, body, context});
}
