#include "ranks/rows.h"

#include "runtime/minmax.h"
#include "sparse/sort.h"

#include <string.h>

/* Rows in transit. The rows for one rank number their columns from 0, as these first occur, and each row
 * brings the global numbers of its new ones. So a column is looked up once, and not for every entry. */
typedef struct row_parcel {
    int32_t *start, *column;
    char *value;
    int32_t *news_start;
    int64_t *news;
} row_parcel;

static bool create_starts(arena *memory, int32_t count, row_parcel *rows)
{
    rows->start = ARENA_NEW(memory, int32_t, count + 1);
    rows->news_start = ARENA_ZEROED(memory, int32_t, count + 1);
    return rows->start && rows->news_start;
}

/* For that many rows, whose lengths are in start[1 .. count]. */
static bool make_room(arena *memory, int32_t count, size_t size, row_parcel *rows)
{
    if (!starts_from_counts(rows->start, count))
        return false;
    rows->column = ARENA_NEW(memory, int32_t, rows->start[count]);
    rows->value = arena_alloc(memory, rows->start[count], size);
    return rows->column && rows->value;
}

/* Leaves the number of each row's new columns in news_start[1 ..]. */
static bool pack_rows(arena *scratch, const rank_rows *matrix, const route_end *askers, const int32_t *asked,
                      row_parcel *out)
{
    const sparse_rows own = matrix->own;
    /* For each column, its last place among the news, counted from 1. */
    int32_t *latest = ARENA_ZEROED(scratch, int32_t, matrix->columns.count);
    out->news =
        ARENA_NEW(scratch, int64_t,
                  min_long(out->start[askers->items], (int64_t)askers->peers * matrix->columns.count));
    if (!latest || !out->news)
        return false;
    for (int32_t peer = 0, news = 0; peer < askers->peers; peer++) {
        for (int32_t m = askers->start[peer], base = news; m < askers->start[peer + 1]; m++) {
            const int32_t from = own.start[asked[m]], to = out->start[m], length = out->start[m + 1] - to;
            const int32_t before = news;
            for (int32_t k = 0; k < length; k++) {
                const int32_t j = own.column[from + k];
                if (latest[j] <= base) {
                    out->news[news] = global_number(&matrix->columns, j);
                    latest[j] = ++news;
                }
                out->column[to + k] = latest[j] - base - 1;
            }
            out->news_start[m + 1] = news - before;
            memcpy(out->value + (size_t)to * own.size, (const char *)own.value + (size_t)from * own.size,
                   (size_t)length * own.size);
        }
    }
    return true;
}

static bool answer_lengths(rank_group *group, const route *way, int32_t *out, int32_t *in)
{
    return route_answer(group, way, sizeof *out, (item_lists){NULL, out + 1}, (item_lists){NULL, in + 1});
}

/* Answers the requests that have come along the route. */
static bool deliver_rows(arena *scratch, rank_group *group, const rank_rows *matrix, const route *way,
                         const int32_t *asked, row_parcel *in)
{
    const size_t size = matrix->own.size;
    const int32_t sent = way->arriving.items, received = way->leaving.items;
    row_parcel out;
    if (!create_starts(scratch, sent, &out) || !create_starts(scratch, received, in))
        return false;
    for (int32_t m = 0; m < sent; m++)
        out.start[m + 1] = matrix->own.start[asked[m] + 1] - matrix->own.start[asked[m]];
    if (!answer_lengths(group, way, out.start, in->start) || !make_room(scratch, sent, size, &out) ||
        !make_room(scratch, received, size, in) || !pack_rows(scratch, matrix, &way->arriving, asked, &out) ||
        !answer_lengths(group, way, out.news_start, in->news_start) ||
        !starts_from_counts(out.news_start, sent) || !starts_from_counts(in->news_start, received))
        return false;
    in->news = ARENA_NEW(scratch, int64_t, in->news_start[received]);
    return in->news &&
           route_answer(group, way, sizeof *in->news, (item_lists){out.news_start, out.news},
                        (item_lists){in->news_start, in->news}) &&
           route_answer(group, way, sizeof *in->column, (item_lists){out.start, out.column},
                        (item_lists){in->start, in->column}) &&
           route_answer(group, way, size, (item_lists){out.start, out.value},
                        (item_lists){in->start, in->value});
}

/* Gives the columns their local numbers, and closes the gaps that dropped entries leave. False when out of
 * memory. */
static bool localise(const row_parcel *rows, const route_end *senders, size_t size, local_numbering *columns,
                     int32_t block)
{
    for (int32_t k = 0; k < rows->news_start[senders->items]; k++)
        if ((rows->news[k] = local_number(columns, rows->news[k], block)) == NOT_NUMBERED && block > 0)
            return false;
    for (int32_t peer = 0, k = 0, kept = 0; peer < senders->peers; peer++) {
        const int64_t *local = rows->news + rows->news_start[senders->start[peer]];
        for (int32_t m = senders->start[peer]; m < senders->start[peer + 1]; rows->start[++m] = kept) {
            for (const int32_t end = rows->start[m + 1]; k < end; k++) {
                rows->column[kept] = (int32_t)local[rows->column[k]];
                if (kept < k)
                    memcpy(rows->value + (size_t)kept * size, rows->value + (size_t)k * size, size);
                kept += rows->column[kept] != NOT_NUMBERED;
            }
        }
    }
    return true;
}

bool fetch_rows(const workspace *work, rank_group *group, const rank_rows *matrix, int32_t count,
                const int64_t *wanted, local_numbering *columns, int32_t block, row_part *part)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    route way;
    row_parcel in;
    const int32_t *asked = route_ask(&passing, group, matrix->ranges, count, wanted, &way);
    if (!asked || !deliver_rows(work->scratch, group, matrix, &way, asked, &in))
        return false;
    *part = (row_part){{count, in.start, in.column, in.value, matrix->own.size}, way.place, NULL};
    return localise(&in, &way.leaving, matrix->own.size, columns, block);
}

typedef struct joining {
    const row_part *part;
    bool sorted;
    const int32_t *start; /* from the part's first row on */
    int32_t *column;
    char *value;
} joining;

static void copy_rows(void *context, int32_t begin, int32_t end)
{
    const joining *job = context;
    const sparse_rows rows = job->part->rows;
    const int32_t *renamed = job->part->renamed;
    const int32_t kept_below = renamed ? rows.count : INT32_MAX;
    for (int32_t i = begin; i < end; i++) {
        const int32_t from = rows.start[job->part->place ? job->part->place[i] : i];
        const int32_t length = job->start[i + 1] - job->start[i];
        int32_t *column = job->column + job->start[i];
        void *value = job->value + (size_t)job->start[i] * rows.size;
        bool ascending = true;
        for (int32_t k = 0, previous = -1; k < length; previous = column[k++]) {
            const int32_t j = rows.column[from + k];
            column[k] = renamed && j >= kept_below ? renamed[j - kept_below] : j;
            ascending &= column[k] > previous;
        }
        memcpy(value, (const char *)rows.value + (size_t)from * rows.size, (size_t)length * rows.size);
        if (job->sorted && !ascending)
            sort_entries(length, column, value);
    }
}

bool join_rows(const workspace *work, int32_t count, const row_part *parts, bool sorted, sparse_rows *joined)
{
    const size_t size = parts->rows.size;
    int32_t rows = 0;
    for (int32_t p = 0; p < count; p++)
        rows += parts[p].rows.count;
    int32_t *start = ARENA_NEW(work->keep, int32_t, rows + 1);
    if (!start)
        return false;
    for (int32_t p = 0, i = 0; p < count; p++) {
        for (int32_t m = 0; m < parts[p].rows.count; m++) {
            const int32_t *from = parts[p].rows.start + (parts[p].place ? parts[p].place[m] : m);
            start[++i] = from[1] - from[0];
        }
    }
    if (!starts_from_counts(start, rows))
        return false;
    /* The kernels read a little beyond an interpolation's values. */
    joining job = {NULL, sorted, start, ARENA_NEW(work->keep, int32_t, start[rows]),
                   arena_alloc(work->keep, (int64_t)start[rows] + BLOCK_WIDTH, size)};
    if (!job.column || !job.value)
        return false;
    for (job.part = parts; job.part < parts + count; job.start += job.part++->rows.count)
        team_for_ranges(work->team, job.part->rows.count, ROW_GRAIN, copy_rows, &job);
    *joined = (sparse_rows){rows, start, job.column, job.value, size};
    return true;
}
