/* The block size and the modes of a distributed matrix. Each rank has its own rows of the
 * caller's vectors, and must scale and combine them just as the others do. */
#include "strategy/modes.h"
#include "ranks/levels.h"
#include "runtime/minmax.h"
#include "strategy/character.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Every block size that can be detected divides the first, so a sample cut at its multiples has whole nodes.
 */
enum { ALL_BLOCKS = 60, SAMPLE_ROWS = 100 * ALL_BLOCKS, COLUMN_PERIOD = ALL_BLOCKS << 24 };

bool agree_on_vectors(const rank_builder *job, const char *name, const dense *given, int32_t rows,
                      dense *copy)
{
    rank_group *group = job->group;
    const int32_t own = given->values ? given->count : 0;
    double count = own;
    if (!ranks_max(group, 1, &count))
        return false;
    if (count > 0.0 && rows > 0 && (own != count || given->rows != rows))
        return RANK_FAILS(group, SHINGLE_ERROR_STRUCTURE,
                          "%s: rank %d needs %d rows and %.0f columns, but has %d and %d", name,
                          group->calls.rank, rows, count, own > 0 ? given->rows : 0, own);
    *copy = (dense){rows, (int32_t)count, ARENA_NEW(job->work.keep, double, rows *(int64_t)count)};
    if (copy->values && given->values)
        memcpy(copy->values, given->values, (size_t)rows * (size_t)count * sizeof(double));
    return copy->values != NULL;
}

typedef struct interval {
    double least, most;
} interval;

static bool range_of_column(rank_group *group, const dense *vectors, int64_t c, interval *range)
{
    double extremes[2] = {-INFINITY, -INFINITY};
    for (int32_t i = 0; i < vectors->rows; i++) {
        extremes[0] = max_real(extremes[0], -vectors->values[c * vectors->rows + i]);
        extremes[1] = max_real(extremes[1], vectors->values[c * vectors->rows + i]);
    }
    const bool combined = ranks_max(group, 2, extremes);
    *range = (interval){-extremes[0], extremes[1]};
    return combined;
}

bool normalise_vectors(rank_group *group, const dense *vectors, bool *constant)
{
    *constant = vectors->count == 1;
    for (int64_t c = 0; c < vectors->count; c++) {
        interval range;
        if (!range_of_column(group, vectors, c, &range))
            return false;
        *constant &= range.least == range.most;
        const double largest = max_real(max_real(-range.least, range.most), DBL_MIN);
        for (int32_t i = 0; i < vectors->rows; i++)
            vectors->values[c * vectors->rows + i] /= largest;
    }
    return true;
}

/* What some rows from the middle of this rank's suggest; 0 if there are too few, and -1 when out of memory.
 */
static int32_t block_of_sample(arena *scratch, const rank_rows *matrix)
{
    const sparse_rows *own = &matrix->own;
    const int64_t middle = matrix->columns.first + max_int(own->count - SAMPLE_ROWS, 0) / 2;
    const int32_t first =
        (int32_t)((middle + ALL_BLOCKS - 1) / ALL_BLOCKS * ALL_BLOCKS - matrix->columns.first);
    const int32_t rows = min_int(own->count - first, SAMPLE_ROWS) / ALL_BLOCKS * ALL_BLOCKS;
    if (rows <= 0)
        return 0;
    const int32_t offset = own->start[first];
    int32_t *start = ARENA_NEW(scratch, int32_t, rows + 1);
    int32_t *column = ARENA_NEW(scratch, int32_t, own->start[first + rows] - offset);
    if (!start || !column)
        return -1;
    for (int32_t i = 0; i <= rows; i++)
        start[i] = own->start[first + i] - offset;
    for (int32_t k = 0; k < start[rows]; k++)
        column[k] = (int32_t)(global_number(&matrix->columns, own->column[offset + k]) % COLUMN_PERIOD);
    return detect_block(&(csr){rows, COLUMN_PERIOD, start, column, (const double *)own->value + offset});
}

/* The block size that the ranks with most of the rows find. */
static bool detect_block_across(const rank_builder *job, int32_t *block)
{
    const rank_rows *matrix = &job->drafts[0].given;
    double votes[MOST_MODES + 1] = {0};
    const int32_t own = block_of_sample(job->work.scratch, matrix);
    if (own < 0)
        return false;
    votes[own] = matrix->own.count;
    if (!ranks_sum(job->group, MOST_MODES + 1, votes))
        return false;
    for (int32_t size = 2; size <= MOST_MODES; size++)
        if (votes[size] > votes[*block] && (int64_t)job->survey.rows % size == 0)
            *block = size;
    return true;
}

static bool choose_block(const rank_builder *job, int32_t *chosen)
{
    const dense *points = &job->request->hints->coordinates;
    const int32_t asked = job->request->plan.block_size, own = job->drafts[0].given.own.count;
    const int64_t rows = (int64_t)job->survey.rows;
    double nodes = points->values ? points->rows : 0;
    if (!ranks_sum(job->group, 1, &nodes))
        return false;
    const int64_t block = asked > 0 ? asked : nodes > 0.0 ? rows / (int64_t)nodes : 1;
    if (nodes > 0.0 && (block * (int64_t)nodes != rows || block > MOST_MODES))
        return RANK_FAILS(
            job->group, SHINGLE_ERROR_OPTION,
            "coordinates gives %.0f nodes, which does not fit %lld unknowns with the same number "
            "(block-size, at most %d) to each",
            nodes, (long long)rows, MOST_MODES);
    if (rows % block != 0 || (nodes > 0.0 && own % block != 0))
        return RANK_FAILS(job->group, SHINGLE_ERROR_OPTION, "block-size %d does not divide the %lld rows%s",
                          (int32_t)block, rows % block != 0 ? (long long)rows : own,
                          rows % block != 0 ? "" : " of a rank with coordinates");
    *chosen = (int32_t)block;
    return asked > 0 || nodes > 0.0 || has_scalar_rows(&job->survey) || detect_block_across(job, chosen);
}

/* Rotations are about the centre of the whole body's bounding box. */
static bool rigid_modes_across(const rank_builder *job, int32_t block, dense *modes)
{
    const local_numbering *own = &job->drafts[0].given.columns;
    const int32_t rows = own->run;
    body_frame frame = {{0}, 0.0};
    dense points;
    if (!agree_on_vectors(job, "coordinates", &job->request->hints->coordinates, rows / block, &points))
        return false;
    for (int32_t axis = 0; axis < points.count; axis++) {
        interval range;
        if (!range_of_column(job->group, &points, axis, &range))
            return false;
        frame.centre[axis] = 0.5 * (range.least + range.most);
        frame.size = max_real(frame.size, range.most - frame.centre[axis]);
    }
    return rigid_body_modes(job->work.keep, own->first, rows, block, &points, frame, modes);
}

bool take_rank_modes(rank_builder *job, int32_t *block)
{
    const problem_hints *hints = job->request->hints;
    const int32_t rows = job->drafts[0].given.own.count;
    dense *modes = &job->drafts[0].given_modes;
    bool constant = false;
    if (!choose_block(job, block) || !agree_on_vectors(job, "near-null", &hints->near_null, rows, modes))
        return false;
    const bool near_null = modes->count > 0;
    if ((!near_null && job->null_space.count <= MOST_MODES &&
         !agree_on_vectors(job, "null-space", &hints->null_space, rows, modes)) ||
        (modes->count <= MOST_MODES && !normalise_vectors(job->group, modes, &constant)))
        return false;
    if (modes->count > 0 && modes->count <= MOST_MODES && (!constant || (near_null && *block > 1)))
        return true;
    *modes = (dense){rows, 1, NULL};
    return *block == 1 || rigid_modes_across(job, *block, modes);
}
