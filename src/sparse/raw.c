#include "sparse/raw.h"

#include "runtime/digest.h"
#include "runtime/ledger.h"
#include "sparse/sort.h"

#include <inttypes.h>
#include <string.h>

/* Vectors are padded, and their length must still be an int32_t. */
enum { MOST_ROWS = INT32_MAX - 2 * ROW_GRAIN };

static inline int64_t index_at(const raw_matrix *raw, const void *array, int64_t at)
{
    const int64_t given = raw->wide ? ((const int64_t *)array)[at] : ((const int32_t *)array)[at];
    return given < 0 ? given : given - raw->base;
}

double raw_entries(const raw_matrix *raw)
{
    return raw->rows < 1 || raw->rows > MOST_ROWS ? 0.0 : (double)index_at(raw, raw->start, raw->rows);
}

shingle_error raw_check_starts(const raw_matrix *raw, failure *why)
{
    if (raw->rows < 1 || raw->rows > MOST_ROWS)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "the matrix has %" PRId64 " rows; it needs 1 to %d",
                    raw->rows, MOST_ROWS);
    if (index_at(raw, raw->start, 0) != 0)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE,
                    "the first row start is not %d; pass SHINGLE_ONE_BASED exactly when indices count from 1",
                    raw->base);
    const int32_t *narrow = raw->start;
    int32_t descents = raw->wide;
    /* The first loop vectorises; the second names the row. */
    for (int64_t i = 0; i < (raw->wide ? 0 : raw->rows); i++)
        descents |= narrow[i + 1] < narrow[i];
    for (int64_t i = 0; i < raw->rows && descents; i++)
        if (index_at(raw, raw->start, i + 1) < index_at(raw, raw->start, i))
            return FAIL(why, SHINGLE_ERROR_STRUCTURE, "row %" PRId64 " ends before it starts", i + 1);
    if (index_at(raw, raw->start, raw->rows) > INT32_MAX / (raw->triangle ? 2 : 1))
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "the matrix has more than 2^31 - 1 entries");
    return SHINGLE_OK;
}

typedef struct tidying {
    const raw_matrix *raw;
    int32_t *start, *column;
    double *value;
    int32_t *length; /* of each row once duplicates are summed */
} tidying;

/* Counts each row's entries, mirror images included, into start[i + 1]. */
static shingle_error count_entries(const tidying *job, failure *why)
{
    const raw_matrix *raw = job->raw;
    bool above = false;
    bool below = false;
    for (int32_t i = 0; i < raw->rows; i++) {
        const int64_t end = index_at(raw, raw->start, i + 1);
        job->start[i + 1] += (int32_t)(end - index_at(raw, raw->start, i));
        for (int64_t k = index_at(raw, raw->start, i); k < end; k++) {
            const int64_t j = index_at(raw, raw->column, k);
            if (j < 0 || j >= raw->rows)
                return FAIL(why, SHINGLE_ERROR_STRUCTURE,
                            "row %d holds a column index outside the range %d to %" PRId64, i + 1, raw->base,
                            raw->rows - 1 + raw->base);
            if (!raw->triangle || j == i)
                continue;
            job->start[j + 1]++;
            above |= j > i && raw->value[k] != 0.0;
            below |= j < i && raw->value[k] != 0.0;
        }
    }
    if (above && below)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE,
                    "the matrix was passed as one triangle but has entries in both; drop SHINGLE_TRIANGLE");
    return SHINGLE_OK;
}

/* Mirror images go in row order, so the rows of a sorted triangle come out sorted. */
static void copy_mirrored(const tidying *job)
{
    const raw_matrix *raw = job->raw;
    int32_t *next = memcpy(job->length, job->start, (size_t)raw->rows * sizeof *next);
    for (int32_t i = 0; i < raw->rows; i++) {
        for (int64_t k = index_at(raw, raw->start, i); k < index_at(raw, raw->start, i + 1); k++) {
            const int32_t j = (int32_t)index_at(raw, raw->column, k);
            job->column[next[i]] = j;
            job->value[next[i]++] = raw->value[k];
            if (j != i) {
                job->column[next[j]] = i;
                job->value[next[j]++] = raw->value[k];
            }
        }
    }
}

static void tidy_rows(void *context, int32_t begin, int32_t end)
{
    const tidying *job = context;
    for (int32_t k = job->start[begin]; k < job->start[end] && !job->raw->triangle; k++) {
        job->column[k] = (int32_t)index_at(job->raw, job->raw->column, k);
        job->value[k] = job->raw->value[k];
    }
    for (int32_t i = begin; i < end; i++) {
        int32_t *column = job->column + job->start[i];
        double *value = job->value + job->start[i];
        const int32_t given = job->start[i + 1] - job->start[i];
        sort_entries(given, column, value);
        int32_t length = 0;
        for (int32_t k = 0; k < given; k++) {
            if (length > 0 && column[length - 1] == column[k]) {
                value[length - 1] += value[k];
            } else {
                column[length] = column[k];
                value[length++] = value[k];
            }
        }
        job->length[i] = length;
    }
}

static void close_gaps(const tidying *job, int32_t rows)
{
    int32_t used = 0;
    for (int32_t i = 0; i < rows; i++) {
        if (used != job->start[i]) {
            memmove(job->column + used, job->column + job->start[i],
                    (size_t)job->length[i] * sizeof(int32_t));
            memmove(job->value + used, job->value + job->start[i], (size_t)job->length[i] * sizeof(double));
        }
        job->start[i] = used;
        used += job->length[i];
    }
    job->start[rows] = used;
}

shingle_error raw_tidy(const workspace *work, const raw_matrix *raw, csr *tidy, failure *why)
{
    const int32_t rows = (int32_t)raw->rows;
    tidying job = {.raw = raw,
                   .start = ARENA_ZEROED(work->keep, int32_t, rows + 1),
                   .length = ARENA_NEW(work->scratch, int32_t, rows)};
    if (!job.start || !job.length)
        return FAIL_MEMORY(why);
    if (count_entries(&job, why) != SHINGLE_OK)
        return why->code;
    (void)starts_from_counts(job.start, rows);
    job.column = ARENA_NEW(work->keep, int32_t, job.start[rows]);
    job.value = ARENA_NEW(work->keep, double, job.start[rows]);
    if (!job.column || !job.value)
        return FAIL_MEMORY(why);
    if (raw->triangle)
        copy_mirrored(&job);
    team_for_ranges(work->team, rows, ROW_GRAIN, tidy_rows, &job);
    close_gaps(&job, rows);
    *tidy = (csr){rows, rows, job.start, job.column, job.value};
    return SHINGLE_OK;
}

typedef struct raw_product {
    const raw_matrix *raw;
    double scale;
    const double *x;
    double *y;
} raw_product;

void raw_multiply_rows(const raw_matrix *given, double scale, int32_t begin, int32_t end, const double *x,
                       double *y)
{
    const raw_matrix raw = *given;
    task_writes(y + begin, (size_t)(end - begin) * sizeof *y);
    for (int32_t i = begin; i < end; i++) {
        const int64_t last = index_at(&raw, raw.start, i + 1);
        double sum = 0.0;
        __builtin_prefetch(raw.value + last + 512, 0, 2);
        if (raw.wide)
            for (int64_t k = index_at(&raw, raw.start, i); k < last; k++)
                sum += scale * raw.value[k] * x[((const int64_t *)raw.column)[k] - raw.base];
        else
            for (int64_t k = index_at(&raw, raw.start, i); k < last; k++)
                sum += scale * raw.value[k] * x[((const int32_t *)raw.column)[k] - raw.base];
        y[i] = sum;
    }
}

static void multiply_rows(void *context, int32_t begin, int32_t end)
{
    const raw_product *job = context;
    raw_multiply_rows(job->raw, job->scale, begin, end, job->x, job->y);
}

void raw_multiply(thread_team *team, const raw_matrix *raw, bool averaged, double scale, const double *x,
                  double *y)
{
    raw_product job = {raw, scale, x, y};
    team_for_ranges(team, (int32_t)raw->rows, ROW_GRAIN, multiply_rows, &job);
    for (int32_t i = 0; i < raw->rows && (raw->triangle || averaged); i++) {
        for (int64_t k = index_at(raw, raw->start, i); k < index_at(raw, raw->start, i + 1); k++) {
            const int64_t j = index_at(raw, raw->column, k);
            if (averaged || j != i)
                y[j] += scale * raw->value[k] * x[i];
        }
    }
    for (int32_t i = 0; i < raw->rows && averaged; i++)
        y[i] *= 0.5;
}

void raw_multiply_exactly(const raw_matrix *raw, bool averaged, const double *x, long double *y)
{
    const long double weight = averaged ? 0.5L : 1.0L;
    for (int32_t i = 0; i < raw->rows; i++)
        y[i] = 0.0L;
    for (int32_t i = 0; i < raw->rows; i++) {
        for (int64_t k = index_at(raw, raw->start, i); k < index_at(raw, raw->start, i + 1); k++) {
            const int64_t j = index_at(raw, raw->column, k);
            y[i] += weight * raw->value[k] * x[j];
            if (averaged || (raw->triangle && j != i))
                y[j] += weight * raw->value[k] * x[i];
        }
    }
}

uint64_t raw_digest(thread_team *team, const raw_matrix *raw, int64_t entries)
{
    const size_t index_size = raw->wide ? sizeof(int64_t) : sizeof(int32_t);
    return digest_of_bytes(team, raw->start, (size_t)(raw->rows + 1) * index_size) +
           3 * digest_of_bytes(team, raw->column, (size_t)entries * index_size) +
           5 * digest_of_bytes(team, raw->value, (size_t)entries * sizeof *raw->value);
}
