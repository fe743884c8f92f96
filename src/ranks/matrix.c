/* Checks a rank's rows while they have the caller's numbers, and surveys the whole matrix. */
#include "ranks/levels.h"
#include "runtime/minmax.h"
#include "runtime/random.h"
#include "sparse/entry_hash.h"

#include <math.h>

static shingle_error check_block(const shingle_row_block *block, int32_t rows, int32_t rank, failure *why)
{
    if (!block->row_start || (block->row_start[rows] > 0 && (!block->columns || !block->values)))
        return FAIL(why, SHINGLE_ERROR_MISUSE, "one of the matrix's arrays is NULL on rank %d", rank);
    bool ordered = block->row_start[0] == 0;
    for (int32_t i = 0; i < rows; i++)
        ordered &= block->row_start[i + 1] >= block->row_start[i];
    if (!ordered)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "the row starts of rank %d do not rise from 0", rank);
    return SHINGLE_OK;
}

static shingle_error check_sizes(const shingle_rank_rows *given, int32_t rank, failure *why)
{
    if (!given || (given->ghosts > 0 && !given->ghost_rows))
        return FAIL(why, SHINGLE_ERROR_MISUSE, "the matrix, or its ghost_rows, is NULL on rank %d", rank);
    if (given->rows < 0 || given->ghosts < 0 || (int64_t)given->rows + given->ghosts > INT32_MAX / 2)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "rank %d has %d rows and %d ghosts", rank, given->rows,
                    given->ghosts);
    if (check_block(&given->own, given->rows, rank, why) ||
        check_block(&given->ghost, given->rows, rank, why))
        return why->code;
    if ((int64_t)given->own.row_start[given->rows] + given->ghost.row_start[given->rows] > INT32_MAX)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "rank %d has more than 2^31 - 1 entries", rank);
    return SHINGLE_OK;
}

static shingle_error check_ghosts(const shingle_rank_rows *given, int32_t rank, int64_t total, failure *why)
{
    if (total == 0)
        return FAIL(why, SHINGLE_ERROR_STRUCTURE, "no rank has any rows");
    for (int32_t k = 0; k < given->ghosts; k++)
        if (given->ghost_rows[k] < 0 || given->ghost_rows[k] >= total)
            return FAIL(why, SHINGLE_ERROR_STRUCTURE,
                        "ghost_rows[%d] is %lld on rank %d, but the matrix has %lld rows", k,
                        (long long)given->ghost_rows[k], rank, (long long)total);
    return SHINGLE_OK;
}

typedef struct merging {
    const shingle_rank_rows *given;
    int32_t *start, *column;
    double *value;
} merging;

/* The ghosts' columns follow the rank's own. One that lies outside its block becomes -1. */
static void merge_rows(void *context, int32_t begin, int32_t end)
{
    const merging *job = context;
    const shingle_rank_rows given = *job->given;
    int32_t at = given.own.row_start[begin] + given.ghost.row_start[begin];
    for (int32_t i = begin; i < end; i++) {
        for (int32_t k = given.own.row_start[i], last = given.own.row_start[i + 1]; k < last; k++, at++) {
            job->column[at] =
                (uint32_t)given.own.columns[k] < (uint32_t)given.rows ? given.own.columns[k] : -1;
            job->value[at] = given.own.values[k];
        }
        for (int32_t k = given.ghost.row_start[i], last = given.ghost.row_start[i + 1]; k < last; k++, at++) {
            const int32_t j = given.ghost.columns[k];
            job->column[at] = (uint32_t)j < (uint32_t)given.ghosts ? given.rows + j : -1;
            job->value[at] = given.ghost.values[k];
        }
        job->start[i + 1] = at;
    }
}

static bool merge_blocks(thread_team *team, arena *memory, const shingle_rank_rows *given,
                         sparse_rows *merged)
{
    const int32_t entries = given->own.row_start[given->rows] + given->ghost.row_start[given->rows];
    merging job = {given, ARENA_NEW(memory, int32_t, given->rows + 1), ARENA_NEW(memory, int32_t, entries),
                   ARENA_NEW(memory, double, entries)};
    if (!job.start || !job.column || !job.value)
        return false;
    job.start[0] = 0;
    team_for_ranges(team, given->rows, ROW_GRAIN, merge_rows, &job);
    *merged = (sparse_rows){given->rows, job.start, job.column, job.value, sizeof(double)};
    return true;
}

static shingle_error name_bad_entry(const rank_rows *matrix, int32_t i, failure *why)
{
    const sparse_rows *own = &matrix->own;
    const double *value = own->value;
    const long long row = matrix->columns.first + i + 1;
    for (int32_t k = own->start[i]; k < own->start[i + 1]; k++) {
        if (own->column[k] < 0)
            return FAIL(why, SHINGLE_ERROR_STRUCTURE,
                        "row %lld has a column outside its rank's %d rows and %d ghosts", row, own->count,
                        matrix->columns.count - own->count);
        if (!isfinite(value[k]))
            return FAIL(why, SHINGLE_ERROR_NOT_FINITE, "the matrix holds %s in row %lld, column %lld",
                        isnan(value[k]) ? "NaN" : "an infinity", row,
                        (long long)global_number(&matrix->columns, own->column[k]) + 1);
    }
    return SHINGLE_OK;
}

static shingle_error survey_rows(const rank_rows *matrix, rank_survey *survey, uint64_t *pattern,
                                 failure *why)
{
    const sparse_rows own = matrix->own;
    const double *value = own.value;
    uint64_t positions = random_key((uint64_t)matrix->columns.first, own.count);
    *survey = (rank_survey){own.count, own.start[own.count], .diagonal.least_diagonal = INFINITY};
    for (int32_t i = 0; i < own.count; i++) {
        double diagonal = 0.0, sum = 0.0, size = 0.0;
        bool outside = false;
        for (int32_t k = own.start[i]; k < own.start[i + 1]; k++) {
            outside |= own.column[k] < 0;
            positions += position_hash(i, own.column[k]);
            diagonal += own.column[k] == i ? value[k] : 0.0;
            sum += value[k];
            size += fabs(value[k]);
        }
        if ((outside || !isfinite(size)) && name_bad_entry(matrix, i, why) != SHINGLE_OK)
            return why->code;
        if (diagonal == 0.0)
            return FAIL(why, SHINGLE_ERROR_DIAGONAL,
                        "the diagonal entry of row %lld is zero or missing, so the matrix is not definite",
                        (long long)matrix->columns.first + i + 1);
        survey->diagonal.least_diagonal = min_real(survey->diagonal.least_diagonal, fabs(diagonal));
        survey->diagonal.most_diagonal = max_real(survey->diagonal.most_diagonal, fabs(diagonal));
        survey->undominated_rows += fabs(diagonal) < 0.8 * (size - fabs(diagonal));
        survey->unbalanced_rows += fabs(sum) > BALANCED_SUM * size;
    }
    for (int32_t j = own.count; j < matrix->columns.count; j++)
        positions = random_key(positions, global_number(&matrix->columns, j));
    *pattern = positions;
    return SHINGLE_OK;
}

static bool combine_surveys(rank_group *group, rank_survey *survey)
{
    double sums[4] = {survey->rows, survey->entries, survey->undominated_rows, survey->unbalanced_rows};
    double extremes[2] = {-survey->diagonal.least_diagonal, survey->diagonal.most_diagonal};
    if (!ranks_sum(group, 4, sums) || !ranks_max(group, 2, extremes))
        return false;
    *survey = (rank_survey){
        sums[0], sums[1], {.least_diagonal = -extremes[0], .most_diagonal = extremes[1]}, sums[2], sums[3]};
    return true;
}

bool take_rank_rows(rank_builder *job)
{
    rank_group *group = job->group;
    const shingle_rank_rows *given = job->request->matrix;
    rank_rows *matrix = &job->drafts[0].given;
    const int32_t rank = group->calls.rank;
    if (check_sizes(given, rank, group->why) != SHINGLE_OK)
        return false;
    const int64_t *ranges = ranks_number(group, job->work.keep, given->rows);
    if (!ranges || check_ghosts(given, rank, range_total(group, ranges), group->why) != SHINGLE_OK)
        return false;
    *matrix = (rank_rows){.ranges = ranges,
                          .columns = {ranges[rank], given->rows, given->rows + given->ghosts,
                                      .other = (int64_t *)given->ghost_rows}};
    return merge_blocks(job->work.team, job->passing, given, &matrix->own) &&
           survey_rows(matrix, &job->survey, &job->pattern, group->why) == SHINGLE_OK &&
           combine_surveys(group, &job->survey);
}
