/* The rows are cut into parts, and each counts its entries in the window of columns that it reaches. */
#include "sparse/transpose.h"

#include "runtime/minmax.h"

#include <string.h>

/* Together the windows are at most this many times as wide as the matrix. */
enum { MOST_COVER = 16 };

typedef struct part {
    int32_t first, beyond; /* its window */
    int32_t *next; /* for each column there: its entries, and then their place in the column's block */
} part;

typedef struct transposition {
    const transfer *from, *to;
    int32_t grain, count;
    part *parts;
    int32_t *block_start; /* by ROW_GRAIN columns */
} transposition;

static int32_t start_of(const transfer *from, int32_t i)
{
    return from->start ? from->start[i] : i;
}

static void find_window(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    const int32_t *column = job->from->column;
    int32_t least = job->from->columns;
    int32_t beyond = 0;
    for (int32_t k = start_of(job->from, begin), last = start_of(job->from, end); k < last; k++) {
        least = min_int(column[k], least);
        beyond = max_int(column[k] + 1, beyond);
    }
    job->parts[begin / job->grain] = (part){min_int(least, beyond), beyond, NULL};
}

/* Cuts the rows into at most that many parts, and returns the total width of their windows. */
static int64_t cut_rows(thread_team *team, int32_t parts, transposition *job)
{
    job->grain = max_int(pieces_of(job->from->rows, parts), ROW_GRAIN);
    job->count = pieces_of(job->from->rows, job->grain);
    team_for_ranges(team, job->from->rows, job->grain, find_window, job);
    int64_t width = 0;
    for (int32_t p = 0; p < job->count; p++)
        width += job->parts[p].beyond - job->parts[p].first;
    return width;
}

static void count_part(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    const part own = job->parts[begin / job->grain];
    memset(own.next, 0, (size_t)(own.beyond - own.first) * sizeof *own.next);
    for (int32_t k = start_of(job->from, begin), last = start_of(job->from, end); k < last; k++)
        own.next[job->from->column[k] - own.first]++;
}

/* Turns the counts of a block of columns into places within the block. */
static void share_block(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    int32_t place[ROW_GRAIN] = {0};
    for (const part *p = job->parts; p < job->parts + job->count; p++)
        for (int32_t j = max_int(begin, p->first), last = min_int(end, p->beyond); j < last; j++)
            place[j - begin] += p->next[j - p->first];
    int32_t placed = 0;
    for (int32_t j = begin; j < end; j++) {
        job->to->start[j] = placed;
        placed += place[j - begin];
        place[j - begin] = job->to->start[j];
    }
    job->block_start[begin / ROW_GRAIN + 1] = placed;
    for (const part *p = job->parts; p < job->parts + job->count; p++) {
        for (int32_t j = max_int(begin, p->first), last = min_int(end, p->beyond); j < last; j++) {
            const int32_t entries = p->next[j - p->first];
            p->next[j - p->first] = place[j - begin];
            place[j - begin] += entries;
        }
    }
}

static void shift_block(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    const int32_t shift = job->block_start[begin / ROW_GRAIN];
    for (int32_t j = begin; j < end; j++)
        job->to->start[j] += shift;
    for (const part *p = job->parts; p < job->parts + job->count; p++)
        for (int32_t j = max_int(begin, p->first), last = min_int(end, p->beyond); j < last; j++)
            p->next[j - p->first] += shift;
}

static void place_part(void *context, int32_t begin, int32_t end)
{
    const transposition *job = context;
    const transfer from = *job->from;
    const transfer to = *job->to;
    const part own = job->parts[begin / job->grain];
    for (int32_t i = begin; i < end; i++) {
        for (int32_t k = start_of(&from, i), last = start_of(&from, i + 1); k < last; k++) {
            const int64_t at = own.next[from.column[k] - own.first]++;
            to.column[at] = i;
            if (from.block == 1)
                to.value[at] = from.value[k];
            else if (from.block > 1)
                memcpy(to.value + at * from.block, from.value + (int64_t)k * from.block,
                       (size_t)from.block * sizeof(float));
        }
    }
}

bool transpose_into(const workspace *work, const transfer *from, const transfer *to)
{
    const int32_t blocks = pieces_of(from->columns, ROW_GRAIN);
    transposition job = {from, to, .parts = ARENA_NEW(work->scratch, part, team_size(work->team)),
                         .block_start = ARENA_NEW(work->scratch, int32_t, blocks + 1)};
    if (!job.parts || !job.block_start)
        return false;
    int64_t width = cut_rows(work->team, team_size(work->team), &job);
    if (width > (int64_t)MOST_COVER * from->columns)
        width = cut_rows(work->team, MOST_COVER, &job);
    int32_t *counters = ARENA_NEW(work->scratch, int32_t, width);
    if (!counters)
        return false;
    for (part *p = job.parts; p < job.parts + job.count; counters += p->beyond - p->first, p++)
        p->next = counters;
    team_for_ranges(work->team, from->rows, job.grain, count_part, &job);
    team_for_ranges(work->team, from->columns, ROW_GRAIN, share_block, &job);
    (void)starts_from_counts(job.block_start, blocks);
    team_for_ranges(work->team, from->columns, ROW_GRAIN, shift_block, &job);
    to->start[from->columns] = job.block_start[blocks];
    team_for_ranges(work->team, from->rows, job.grain, place_part, &job);
    return true;
}
