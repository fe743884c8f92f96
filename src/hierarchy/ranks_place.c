/* Puts a level on its ranks: the matrix with its ghosts, the plans of its messages, and its modes. */
#include "hierarchy/ranks_levels.h"

#include <math.h>

/* As in sparse/import.c, where each rank would choose a scale of its own. */
enum { MODERATE_EXPONENT = 40 };

static double common_scale(const rank_survey *survey)
{
    const int32_t middle = (ilogb(survey->least_diagonal) + ilogb(survey->most_diagonal)) / 2;
    return middle < -MODERATE_EXPONENT || middle > MODERATE_EXPONENT
               ? ldexp(1.0, -middle < 1000 ? -middle : 1000)
               : 1.0;
}

/* Checks the finest matrix as on one machine. Its values are a copy either way. */
static bool import_finest(const rank_builder *job, extended_matrix *matrix)
{
    rank_hierarchy *across = job->h->across;
    import_record *record = &across->record;
    const rank_survey *survey = &job->recipe->survey;
    const workspace numbers = workspace_keeping(&job->work, job->h->numbers);
    const double scale = common_scale(survey);
    const raw_matrix raw = {matrix->a.rows, matrix->a.start, matrix->a.column, matrix->a.value,
                            .average = job->recipe->average};
    failure *why = job->group->why;
    *record = (import_record){.scale = scale, .indefinite_row = -1};
    across->typical_exponent =
        (ilogb(scale * survey->least_diagonal) + ilogb(scale * survey->most_diagonal)) / 4;
    if (raw.rows > 0 &&
        import_matrix(&numbers, job->work.keep, &raw, &matrix->a, record, why) != SHINGLE_OK) {
        if (why->code == SHINGLE_ERROR_NOT_SYMMETRIC) /* the message has this rank's own row numbers */
            (void)FAIL(why, SHINGLE_ERROR_NOT_SYMMETRIC,
                       "the matrix is not symmetric; if that is only rounding, symmetry average works with "
                       "(A + A') / 2");
        return false;
    }
    if (record->indefinite_row >= 0) {
        (void)FAIL(why, SHINGLE_ERROR_NOT_DEFINITE,
                   "the matrix is not positive definite: its diagonal has entries of both signs");
        return false;
    }
    const double adjustment = scale / fabs(record->scale);
    for (int32_t k = 0; adjustment != 1.0 && k < csr_entries(&matrix->a); k++)
        ((double *)matrix->a.value)[k] *= adjustment;
    record->scale *= adjustment;
    matrix->bandwidth = record->survey.bandwidth;
    across->imposed = ARENA_NEW(job->h->numbers, double, record->fixed_count);
    return across->imposed != NULL;
}

/* The identity rows whose columns were kept. Only a neighbour's rank may see that, so it tells the row's. */
static bool count_identity_rows(const rank_builder *job, const extended_matrix *matrix, const int64_t *ranges)
{
    const workspace passing = workspace_keeping(&job->work, job->work.scratch);
    const import_record *record = &job->h->across->record;
    int64_t *rows = ARENA_NEW(passing.keep, int64_t, record->moved_count);
    bool *seen = ARENA_ZEROED(passing.keep, bool, range_length(job->group, ranges));
    int32_t count = 0;
    if (!rows || !seen)
        return false;
    while (count < record->moved_count && record->moved[count].row < matrix->own) {
        rows[count] = global_number(&matrix->numbers, record->moved[count].column);
        count++;
    }
    route way;
    const int32_t *told = route_ask(&passing, job->group, ranges, count, rows, &way);
    double distinct = 0.0;
    for (int32_t k = 0; told && k < way.arriving.items; k++) {
        distinct += !seen[told[k]];
        seen[told[k]] = true;
    }
    const bool summed = told && ranks_sum(job->group, 1, &distinct);
    job->h->across->summary.identity_rows = (int64_t)distinct;
    return summed;
}

bool rank_level_extend(rank_builder *job, int32_t l, const rank_rows *given)
{
    const rank_level *across = &job->h->across->levels[l];
    extended_matrix *matrix = &job->drafts[l].matrix;
    level *at = &job->h->levels[l];
    arena_release(job->work.scratch);
    if (!extend_matrix(&job->work, job->group, given, &across->share, across->block, job->h->across->layers,
                       matrix))
        return false;
    arena_release(job->work.scratch);
    arena_release(job->recipe->matrix_memory);
    if (l == 0 && (!import_finest(job, matrix) || !count_identity_rows(job, matrix, given->ranges)))
        return false;
    double entries = matrix->a.start[matrix->own];
    if (!ranks_sum(job->group, 1, &entries))
        return false;
    at->a = matrix->a;
    at->bandwidth = matrix->bandwidth;
    /* The mean, so that all the ranks tune the cycle alike, and as one machine would. */
    at->entries = (int32_t)(entries / job->group->calls.count);
    return true;
}

static bool plan_messages(rank_builder *job, int32_t l)
{
    const workspace *work = &job->work;
    const workspace keeping = workspace_keeping(work, job->h->structure);
    rank_group *group = job->group;
    rank_level *at = &job->h->across->levels[l];
    const local_numbering *numbers = &job->drafts[l].matrix.numbers;
    const int32_t ghosts = at->rows - at->own;
    const int64_t *all = global_numbers(work->scratch, numbers, 0, at->rows);
    int64_t *ghost = global_numbers(work->keep, numbers, at->own, at->rows);
    int64_t *read = global_numbers(work->scratch, &at->read, 0, at->read.count);
    job->drafts[l].ghost_positions = ghost;
    return all && ghost && read &&
           fetch_plan_create(&keeping, group, at->given_ranges, at->rows, all, &at->inward) &&
           share_find_positions(work, group, &at->share, at->block, ghosts, ghost) &&
           fetch_plan_create(&keeping, group, at->share.ranges, ghosts, ghost, &at->halo) &&
           share_find_positions(work, group, &at->share, at->block, at->read.count, read) &&
           fetch_plan_create(&keeping, group, at->share.ranges, at->read.count, read, &at->outward);
}

static bool fetch_modes(rank_builder *job, int32_t l, const dense *given)
{
    const rank_level *at = &job->h->across->levels[l];
    dense *modes = &job->drafts[l].modes;
    *modes = (dense){at->rows, given->count, NULL};
    if (!given->values)
        return true;
    modes->values = ARENA_NEW(job->work.keep, double, (int64_t)at->rows * given->count);
    bool fetched = modes->values != NULL;
    for (int64_t c = 0; c < given->count && fetched; c++)
        fetched = fetch_entries(&job->work, job->group, &at->inward, sizeof(double),
                                given->values + c * given->rows, modes->values + c * at->rows);
    return fetched;
}

bool rank_level_place(rank_builder *job, int32_t l, const rank_rows *given, const dense *modes, bool single)
{
    hierarchy *h = job->h;
    const workspace keeping = workspace_keeping(&job->work, h->structure);
    rank_level *at = &h->across->levels[l];
    team_begins(job->work.team, DOING_SUBDOMAINS);
    if (!share_in_order(&keeping, job->group, given->ranges, at->block, single, &at->share) ||
        (l == 0 && !share_by_regions(&keeping, job->group, given, at->block, &at->share)) ||
        !rank_level_extend(job, l, given))
        return false;
    at->own = job->drafts[l].matrix.own;
    at->rows = job->drafts[l].matrix.a.rows;
    at->given_r = vector_create(job->work.team, h->structure, at->read.run, h->kernels->real_size);
    at->read_z = vector_create(job->work.team, h->structure, at->read.count, h->kernels->real_size);
    return at->given_r && at->read_z && plan_messages(job, l) && fetch_modes(job, l, modes);
}
