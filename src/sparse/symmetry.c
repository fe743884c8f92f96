#include "sparse/symmetry.h"

#include "runtime/minmax.h"

#include <math.h>

/* Leaves room for sums assembled in different orders, and for files printed with 12 digits. */
static const double rounding_level = 2e-11;

typedef struct finding {
    int32_t row, column; /* the first offending entry; row is -1 for none */
    bool one_way;
    double removed; /* by averaging */
} finding;

typedef struct comparison {
    const csr *a;
    csr pattern;  /* for averaging: that of A + A' */
    double *mean; /* on that pattern */
    bool *alone;  /* by row, found once: a zeroed row may be long, and its column too */
    finding *parts;
} comparison;

typedef enum triangle { NO_LONE_TRIANGLE, UPPER_TRIANGLE, LOWER_TRIANGLE } triangle;

bool row_stands_alone(const csr *a, int32_t i)
{
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        if (a->column[k] != i && a->value[k] != 0.0)
            return false;
    return true;
}

static triangle lone_triangle(const csr *a)
{
    bool above = false;
    bool below = false;
    for (int32_t i = 0; i < a->rows && !(above && below); i++) {
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            above |= a->column[k] > i && a->value[k] != 0.0;
            below |= a->column[k] < i && a->value[k] != 0.0;
        }
    }
    return above == below ? NO_LONE_TRIANGLE : above ? UPPER_TRIANGLE : LOWER_TRIANGLE;
}

static bool agree(const csr *a, int32_t i, int32_t j, double value, double mirror)
{
    const double gap = fabs(value - mirror);
    return gap <= rounding_level * fabs(value) ||
           gap <= rounding_level * min_real(fabs(csr_find(a, i, i)), fabs(csr_find(a, j, j)));
}

static void find_lone_rows(void *context, int32_t begin, int32_t end)
{
    const comparison *job = context;
    for (int32_t i = begin; i < end; i++)
        job->alone[i] = row_stands_alone(job->a, i);
}

static void compare_rows(void *context, int32_t begin, int32_t end)
{
    const comparison *job = context;
    const csr *a = job->a;
    finding found = {.row = -1};
    for (int32_t i = begin; i < end; i++) {
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
            const int32_t j = a->column[k];
            if (j == i || a->value[k] == 0.0)
                continue;
            const double mirror = csr_find(a, j, i);
            if (found.row >= 0 || agree(a, i, j, a->value[k], mirror))
                continue;
            if (mirror == 0.0 && job->alone[j]) {
                found.one_way = true;
            } else {
                found.row = i;
                found.column = j;
            }
        }
    }
    job->parts[begin / ROW_GRAIN] = found;
}

/* Runs a body that sets each entry beside its mirror image, and gathers its findings. False when out of
 * memory. */
static bool visit_pairs(const workspace *work, comparison job, bool spares_lone_rows, team_range_body body,
                        finding *all)
{
    const int32_t count = pieces_of(job.a->rows, ROW_GRAIN);
    job.alone = ARENA_ZEROED(work->scratch, bool, job.a->rows);
    job.parts = ARENA_NEW(work->scratch, finding, count);
    if (!job.alone || !job.parts)
        return false;
    if (spares_lone_rows)
        team_for_ranges(work->team, job.a->rows, ROW_GRAIN, find_lone_rows, &job);
    team_for_ranges(work->team, job.a->rows, ROW_GRAIN, body, &job);
    *all = (finding){.row = -1};
    for (const finding *part = job.parts; part < job.parts + count; part++) {
        const finding *first = all->row >= 0 ? all : part;
        *all = (finding){first->row, first->column, all->one_way || part->one_way,
                         max_real(all->removed, part->removed)};
    }
    return true;
}

shingle_error check_symmetry(const workspace *work, const csr *a, bool *one_way, failure *why)
{
    finding all;
    if (!visit_pairs(work, (comparison){.a = a}, true, compare_rows, &all))
        return FAIL_MEMORY(why);
    *one_way = all.one_way;
    const triangle held = all.one_way || all.row >= 0 ? lone_triangle(a) : NO_LONE_TRIANGLE;
    if (held != NO_LONE_TRIANGLE)
        return FAIL(why, SHINGLE_ERROR_NOT_SYMMETRIC,
                    "the matrix holds only its %s triangle; if it stands for a symmetric one, write "
                    "'symmetric' for 'general' in the file's banner, or pass SHINGLE_TRIANGLE",
                    held == UPPER_TRIANGLE ? "upper" : "lower");
    if (all.row >= 0)
        return FAIL(why, SHINGLE_ERROR_NOT_SYMMETRIC,
                    "the matrix is not symmetric: A(%d,%d) = %.15g but A(%d,%d) = %.15g; if that is only "
                    "rounding, --symmetry average solves with (A + A') / 2",
                    all.row + 1, all.column + 1, csr_find(a, all.row, all.column), all.column + 1,
                    all.row + 1, csr_find(a, all.column, all.row));
    return SHINGLE_OK;
}

static void average_rows(void *context, int32_t begin, int32_t end)
{
    const comparison *job = context;
    const csr *a = job->a;
    finding found = {.row = -1};
    for (int32_t i = begin; i < end; i++) {
        const double own_size = sqrt(fabs(csr_find(a, i, i)));
        for (int32_t k = job->pattern.start[i]; k < job->pattern.start[i + 1]; k++) {
            const int32_t j = job->pattern.column[k];
            const bool stays = j == i || job->alone[i] || job->alone[j];
            const double value = job->pattern.value ? job->pattern.value[k] : csr_find(a, i, j);
            const double mirror = stays ? value : csr_find(a, j, i);
            job->mean[k] = stays ? value : 0.5 * value + 0.5 * mirror;
            found.one_way |= stays && j != i && value != 0.0;
            if (value > mirror)
                found.removed =
                    max_real(found.removed, (value - mirror) / own_size / sqrt(fabs(csr_find(a, j, j))));
        }
    }
    job->parts[begin / ROW_GRAIN] = found;
}

shingle_error average_with_transpose(const workspace *work, csr *a, bool *one_way, double *removed,
                                     failure *why)
{
    comparison job = {.a = a};
    if (!symmetric_pattern(work, a, &job.pattern))
        return workspace_ok(work)
                   ? FAIL(why, SHINGLE_ERROR_STRUCTURE, "A + A' has more than 2^31 - 1 entries")
                   : FAIL_MEMORY(why);
    job.mean = ARENA_NEW(work->keep, double, csr_entries(&job.pattern));
    finding all;
    if (!job.mean || !visit_pairs(work, job, lone_triangle(a) == NO_LONE_TRIANGLE, average_rows, &all))
        return FAIL_MEMORY(why);
    *a = (csr){a->rows, a->rows, job.pattern.start, job.pattern.column, job.mean};
    *one_way = all.one_way;
    *removed = all.removed;
    return SHINGLE_OK;
}
