/* The cost of a factor, estimated from how fast balls grow in the matrix's graph.
 *
 * Dissection makes n / v parts of v rows at every scale v. If such a part has a boundary of h rows, it stores
 * about h^2 entries for about h^3 flops. A breadth-first ball stands in for the parts, and gives h at every
 * scale. */
#include "direct/cholesky.h"
#include "direct/node_graph.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/breadth_first.h"

#include <math.h>
#include <string.h>

enum {
    PROBES = 4,        /* balls differ by a factor of 3 with their centres */
    PROBED_SHARE = 8,  /* each probe visits one row in this many */
    MOST_CENTRES = 64, /* for a probe that finds only small components */
    NODE_SAMPLES = 64,
    RIM_SAMPLES = 64 /* rows of a level that are asked whether they touch the next */
};

/* Fitted to the factors of 2D and 3D meshes of 60,000 to 500,000 rows, for each factor of e in the scale. */
static const double FLOPS_PER_CUBE = 0.55, ENTRIES_PER_SQUARE = 0.38;

/* No graph fills in much more than a random one with as many cycles, whose factor ends in a dense core. With
 * this many cycles for each row, the core holds about half the rows. The bound matters for trees and social
 * networks. */
static const double CYCLES_TO_FILL_HALF = 6.0;

/* Beside its numbers, a factor holds lists of rows and updates, and work space. */
static const double BYTES_PER_ENTRY = 8.5, BYTES_PER_ROW = 100.0;

/* Fitted to the same meshes. Scalar 3D meshes take up to three times as long, but then the factor takes far
 * longer. */
static const double ORDERING_FLOPS_PER_ROW = 5e4, ORDERING_FLOPS_PER_ENTRY = 1500.0;

/* A visited row's state is its distance from the centre. */
enum { UNSEEN = -1, HUB = -2 };

typedef struct probe {
    double flops, entries; /* for each row of the matrix, summed over the centres */
    int32_t centres;
} probe;

typedef struct survey {
    const csr *a;
    int32_t longest_row; /* that is no hub's */
    double hubs, hub_entries;
    double node_size;
    double cycles; /* edges between nodes beyond those of a spanning tree, times their size */
    probe probes[PROBES];
    arena *scratch;
} survey;

/* The rows of a level that touch the next. With elements of high order, they are a small part of it. */
static double rim_of(const csr *a, const int32_t *level, int32_t count, const int32_t *state,
                     int32_t next_distance)
{
    const int32_t samples = min_int(count, RIM_SAMPLES);
    int32_t touching = 0;
    for (int64_t k = 0; k < samples; k++) {
        const int32_t i = level[k * count / samples];
        int32_t e = a->start[i];
        while (e < a->start[i + 1] && state[a->column[e]] != next_distance)
            e++;
        touching += e < a->start[i + 1];
    }
    return (double)count * touching / samples;
}

/* Grows a ball until it holds `room` rows or its whole component, and returns its volume. */
static int32_t grow_ball(const survey *job, int32_t centre, int32_t room, int32_t *state, int32_t *queue,
                         probe *sums)
{
    queue[0] = centre;
    state[centre] = 0;
    int32_t begin = 0;
    for (int32_t end = 1, distance = 1; begin < end && begin < room; distance++) {
        const int32_t reached = breadth_first_level(job->a, queue, begin, end, state, UNSEEN, distance);
        const double hubs_met = min_real(job->hubs, job->hub_entries * end / job->a->rows);
        const double rim = rim_of(job->a, queue + begin, end - begin, state, distance);
        const double parts_per_row = log((double)end / max_int(begin, 1)) / end;
        sums->entries += parts_per_row * rim * (rim + hubs_met);
        sums->flops += parts_per_row * rim * (rim + hubs_met) * (rim + hubs_met);
        begin = end;
        end = reached;
    }
    return begin;
}

static bool run_probe(void *context, int32_t item)
{
    survey *job = context;
    const csr *a = job->a;
    int32_t *state = ARENA_NEW(job->scratch, int32_t, a->rows);
    int32_t *queue = ARENA_NEW(job->scratch, int32_t, a->rows);
    if (!state || !queue)
        return false;
    probe sums = {0};
    for (int32_t i = 0; i < a->rows; i++)
        state[i] = csr_row_length(a, i) > job->longest_row ? HUB : UNSEEN;
    int32_t room = pieces_of(a->rows, PROBED_SHARE);
    for (int32_t draw = 0; room > 0 && draw < MOST_CENTRES; draw++) {
        const int32_t centre = (int32_t)((item + random_uniform((uint64_t)item, draw)) * a->rows / PROBES);
        if (state[centre] == UNSEEN)
            room -= grow_ball(job, centre, pieces_of(a->rows, PROBED_SHARE), state, queue, &sums);
        sums.centres++;
    }
    job->probes[item] = sums;
    return true;
}

/* The mean number of rows with one pattern, which the ordering takes as one node. */
static double rows_to_a_node(const csr *a)
{
    double nodes = 0.0;
    for (int32_t sample = 0; sample < NODE_SAMPLES; sample++) {
        const int32_t i = random_below(0, sample, a->rows);
        const int32_t length = csr_row_length(a, i);
        int32_t alike = 0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            alike += csr_row_length(a, a->column[k]) == length &&
                     memcmp(a->column + a->start[a->column[k]], a->column + a->start[i],
                            (size_t)length * sizeof *a->column) == 0;
        nodes += 1.0 / max_int(alike, 1);
    }
    return NODE_SAMPLES / nodes;
}

static void survey_rows(survey *job)
{
    const csr *a = job->a;
    job->longest_row = longest_sparse_row(a->rows);
    job->node_size = rows_to_a_node(a);
    double surplus = 0.0;
    for (int32_t i = 0; i < a->rows; i++) {
        const int32_t length = csr_row_length(a, i);
        surplus +=
            length > 1 ? length / job->node_size - 3.0 : 0.0; /* a tree's rows reach three nodes on average */
        if (length > job->longest_row) {
            job->hubs++;
            job->hub_entries += length;
        }
    }
    job->cycles = max_real(0.5 * surplus, 0.0);
}

bool cholesky_estimate(thread_team *team, const csr *a, arena *scratch, cholesky_cost *cost)
{
    survey job = {.a = a, .scratch = scratch};
    *cost = (cholesky_cost){0};
    if (a->rows == 0)
        return true;
    survey_rows(&job);
    if (!team_try(team, scratch, PROBES, run_probe, &job))
        return false;
    const double n = a->rows;
    double flops = job.hubs * job.hubs * job.hubs / 3.0;
    double fill = job.hubs * job.hubs / 2.0;
    for (const probe *p = job.probes; p < job.probes + PROBES; p++) {
        flops += FLOPS_PER_CUBE * p->flops / p->centres * n / PROBES;
        fill += ENTRIES_PER_SQUARE * p->entries / p->centres * n / PROBES;
    }
    const double core = n * job.cycles / (job.cycles + CYCLES_TO_FILL_HALF * n);
    const double entries = 0.5 * (csr_entries(a) + n) + min_real(fill, core * core / 2.0);
    cost->flops = max_real(min_real(flops, core * core * core / 3.0), entries * entries / n);
    cost->entries = (int64_t)entries;
    cost->bytes = (int64_t)min_real(BYTES_PER_ENTRY * entries + BYTES_PER_ROW * n, 0x1p62);
    cost->ordering_flops =
        (ORDERING_FLOPS_PER_ENTRY * csr_entries(a) + ORDERING_FLOPS_PER_ROW * n) / job.node_size;
    return true;
}
