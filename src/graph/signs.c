/* Finds signs by colouring a spanning forest. Each node goes by the vote of its coloured neighbours, and
 * waits for a clear one as long as other nodes have that, so a positive entry of an obtuse or quadratic
 * element does not mislead it. */
#include "graph/strength.h"
#include "sparse/breadth_first.h"

#include <math.h>

/* A clear vote, beside the sum of the node's connections. A plane front through a mesh brings about a third
 * of that. */
static const double clear_share = 0.3;

typedef struct ballot {
    float vote, clear;
} ballot;

typedef struct colouring {
    const csr *a;
    const double *scale;
    double *sign;
    ballot *ballots;
} colouring;

static void open_ballots(void *context, int32_t begin, int32_t end)
{
    const colouring *job = context;
    const csr *a = job->a;
    for (int32_t i = begin; i < end; i++) {
        double size = 0.0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            size += a->column[k] == i ? 0.0 : fabs(a->value[k]) * job->scale[a->column[k]];
        job->ballots[i] = (ballot){0.0F, (float)(clear_share * size * job->scale[i])};
        job->sign[i] = 0.0;
    }
}

static void colour(const colouring *job, int32_t i)
{
    job->sign[i] = job->ballots[i].vote > 0.0F ? -1.0 : 1.0;
}

static inline bool settles_vote(void *context, int32_t i, int32_t k)
{
    const colouring *job = context;
    const int32_t j = job->a->column[k];
    if (job->sign[j] != 0.0)
        return false;
    job->ballots[j].vote += (float)(job->a->value[k] * job->sign[i] * job->scale[i] * job->scale[j]);
    if (!(fabsf(job->ballots[j].vote) > job->ballots[j].clear))
        return false;
    colour(job, j);
    return true;
}

bool colour_signs(const workspace *work, const csr *a, const double *scale, double *sign)
{
    colouring job = {a, scale, NULL, ARENA_NEW(work->scratch, ballot, a->rows)};
    int32_t *queue = ARENA_NEW(work->scratch, int32_t, a->rows);
    if (!job.ballots || !queue)
        return false;
    job.sign = sign;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, open_ballots, &job);
    /* When no vote is clear, the search goes on at the node that has waited longest. */
    for (int32_t size = 0, earliest = 0, k = 0, root = 0; size < a->rows;) {
        int32_t seed = -1;
        while (earliest < size && seed < 0) {
            const int32_t at = a->start[queue[earliest]] + k++;
            if (at == a->start[queue[earliest] + 1])
                earliest += 1 + (k = 0);
            else if (sign[a->column[at]] == 0.0 && a->value[at] != 0.0)
                seed = a->column[at];
        }
        for (; seed < 0; root++)
            seed = sign[root] == 0.0 ? root : -1;
        colour(&job, queue[size] = seed);
        size = breadth_first_search(a, queue, size, size + 1, a->rows, a->rows, settles_vote, &job);
    }
    return true;
}
