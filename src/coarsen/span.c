/* How far apart the coarse unknowns lie that meet in one row. A window of that size serves as a table for all
 * of them, and it is small enough for every thread to have one. */
#include "coarsen/transfer.h"
#include "runtime/minmax.h"

/* The rows are taken in blocks, of which a reach covers at most this many. */
enum { BLOCKS_IN_REACH = 16 };

typedef struct label_range {
    int32_t least, most;
} label_range;

typedef struct spanning {
    const int32_t *start, *label;
    int32_t grain;
    label_range *ranges; /* by block */
} spanning;

static void find_range(void *context, int32_t begin, int32_t end)
{
    const spanning *job = context;
    const int32_t last = job->start ? job->start[end] : end;
    int32_t least = INT32_MAX;
    int32_t most = 0;
    for (int32_t k = job->start ? job->start[begin] : begin; k < last; k++) {
        least = min_int(job->label[k] & INT32_MAX, least); /* which makes -1 the largest of all */
        most = max_int(job->label[k], most);
    }
    job->ranges[begin / job->grain] = (label_range){least, most};
}

int32_t span_of_labels(const workspace *work, int32_t rows, const int32_t *start, const int32_t *label,
                       int64_t reach)
{
    if (2 * reach >= rows)
        return INT32_MAX;
    const int32_t grain = max_int(pieces_of((int32_t)reach, BLOCKS_IN_REACH), ROW_GRAIN);
    const int32_t blocks = pieces_of(rows, grain);
    spanning job = {start, label, grain, ARENA_NEW(work->scratch, label_range, blocks)};
    if (!job.ranges)
        return INT32_MAX;
    team_for_ranges(work->team, rows, grain, find_range, &job);
    int32_t span = 0;
    for (int32_t b = 0; b < blocks; b++) {
        for (int32_t c = b; c <= b + pieces_of((int32_t)reach, grain) && c < blocks; c++) {
            span = max_int(job.ranges[c].most - job.ranges[b].least, span);
            span = max_int(job.ranges[b].most - job.ranges[c].least, span);
        }
    }
    return span;
}
