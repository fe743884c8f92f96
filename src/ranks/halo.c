/* A rank's part of a level as a square matrix of its own, on which the routines for one machine can work. */
#include "ranks/share.h"

/* Where no row changes its rank, only the ghosts need new numbers. */
static bool keep_own_rows(arena *scratch, const rank_rows *matrix, int32_t block, local_numbering *numbers,
                          row_part *part)
{
    const int32_t ghosts = matrix->columns.count - matrix->columns.run;
    int32_t *renamed = ARENA_NEW(scratch, int32_t, ghosts);
    for (int32_t k = 0; k < ghosts && renamed; k++)
        if ((renamed[k] = local_number(numbers, matrix->columns.other[k], block)) == NOT_NUMBERED)
            return false;
    *part = (row_part){matrix->own, NULL, renamed};
    return renamed != NULL;
}

static bool fetch_layer(const workspace *work, rank_group *group, const rank_rows *matrix, int32_t begin,
                        int32_t block, local_numbering *numbers, row_part *part)
{
    const int64_t *wanted = global_numbers(work->scratch, numbers, begin, numbers->count);
    return wanted && fetch_rows(work, group, matrix, numbers->count - begin, wanted, numbers, block, part);
}

static bool take_own_rows(const workspace *work, rank_group *group, const rank_rows *matrix,
                          const level_share *share, int32_t block, local_numbering *numbers, row_part *part)
{
    const int32_t own = range_length(group, share->ranges);
    *numbers = numbering_of_run(work->keep, range_first(group, share->ranges), share->own_numbers ? 0 : own);
    if (!share->own_numbers && ranges_are_equal(group, share->ranges, matrix->ranges))
        return keep_own_rows(work->scratch, matrix, block, numbers, part);
    for (int32_t i = 0; i < own && share->own_numbers; i += block)
        if (local_number(numbers, share->own_numbers[i], block) == NOT_NUMBERED)
            return false;
    return fetch_layer(work, group, matrix, 0, block, numbers, part);
}

bool extend_matrix(const workspace *work, rank_group *group, const rank_rows *matrix,
                   const level_share *share, int32_t block, int32_t layers, extended_matrix *result)
{
    row_part *parts = ARENA_NEW(work->scratch, row_part, layers + 1);
    if (!parts || !take_own_rows(work, group, matrix, share, block, &result->numbers, parts))
        return false;
    result->own = result->complete = parts->rows.count;
    for (int32_t layer = 1; layer <= layers; layer++) {
        const bool last = layer == layers;
        if (!fetch_layer(work, group, matrix, result->complete, last ? 0 : block, &result->numbers,
                         &parts[layer]))
            return false;
        result->complete += last ? 0 : parts[layer].rows.count;
    }
    sparse_rows joined;
    if (!join_rows(work, layers + 1, parts, true, &joined))
        return false;
    result->a = (csr){joined.count, joined.count, joined.start, joined.column, joined.value};
    result->bandwidth = csr_bandwidth(&result->a);
    return true;
}
