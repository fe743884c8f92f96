/* Puts a level on its ranks: the matrix with its ghosts, the plans of its messages, and its modes. */
#include "ranks/levels.h"

#include "runtime/minmax.h"

#include <math.h>

/* Checks the finest matrix as on one machine. Its values are a copy either way. */
static bool import_finest(const rank_builder *job, extended_matrix *matrix)
{
    rank_hierarchy *across = job->across;
    import_record *record = &across->record;
    const matrix_survey *survey = &job->survey.diagonal;
    const workspace numbers = workspace_keeping(&job->work, job->across->local->numbers);
    const double scale = moderating_scale(survey); /* each rank's import chooses one of its own */
    const raw_matrix raw = {matrix->a.rows, matrix->a.start, matrix->a.column, matrix->a.value,
                            .average = job->request->average};
    failure *why = job->group->why;
    *record = (import_record){.scale = scale, .indefinite_row = -1};
    across->headroom = headroom_exponent(scale * survey->least_diagonal, scale * survey->most_diagonal);
    if (raw.rows > 0 &&
        import_matrix(&numbers, job->work.keep, &raw, &matrix->a, record, why) != SHINGLE_OK) {
        if (why->code == SHINGLE_ERROR_NOT_SYMMETRIC) /* the message has this rank's own row numbers */
            (void)FAIL(why, SHINGLE_ERROR_NOT_SYMMETRIC,
                       "the matrix is not symmetric; if that is only rounding, symmetry average works with "
                       "(A + A') / 2");
        return false;
    }
    if (record->indefinite_row >= 0)
        return RANK_FAILS(job->group, SHINGLE_ERROR_NOT_DEFINITE,
                          "the matrix is not positive definite: its diagonal has entries of both signs");
    const double adjustment = scale / fabs(record->scale);
    for (int32_t k = 0; adjustment != 1.0 && k < csr_entries(&matrix->a); k++)
        ((double *)matrix->a.value)[k] *= adjustment;
    record->scale *= adjustment;
    matrix->bandwidth = record->survey.bandwidth;
    across->imposed = ARENA_NEW(job->across->local->numbers, double, record->fixed_count);
    return across->imposed != NULL;
}

/* The identity rows whose columns were kept. Only a neighbour's rank may see that, so it tells the row's. */
static bool count_identity_rows(const rank_builder *job, const extended_matrix *matrix, const int64_t *ranges)
{
    const workspace passing = workspace_keeping(&job->work, job->work.scratch);
    const import_record *record = &job->across->record;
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
    job->across->identity_rows = (int64_t)distinct;
    return summed;
}

/* Makes level l's matrix from the given rows, for the share in force. */
static bool extend(rank_builder *job, int32_t l)
{
    /* A subdomain needs the residual on its overlap, and the Galerkin product needs two layers. */
    const int32_t layers = max_int(job->request->plan.overlap, 1) + 1;
    const rank_rows *given = &job->drafts[l].given;
    const rank_level *across = &job->across->levels[l];
    extended_matrix *matrix = &job->drafts[l].matrix;
    level *at = &job->across->local->levels[l];
    arena_release(job->work.scratch);
    if (!extend_matrix(&job->work, job->group, given, &across->share, across->block, layers, matrix))
        return false;
    arena_release(job->work.scratch);
    arena_release(job->passing);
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
    const workspace keeping = workspace_keeping(work, job->across->local->structure);
    rank_group *group = job->group;
    rank_level *at = &job->across->levels[l];
    const local_numbering *numbers = &job->drafts[l].matrix.numbers;
    const int32_t ghosts = at->part.rows - at->part.own;
    const int64_t *all = global_numbers(work->scratch, numbers, 0, at->part.rows);
    int64_t *ghost = global_numbers(work->keep, numbers, at->part.own, at->part.rows);
    int64_t *read = global_numbers(work->scratch, &at->read, 0, at->read.count);
    job->drafts[l].ghost_positions = ghost;
    return all && ghost && read &&
           fetch_plan_create(&keeping, group, at->given_ranges, at->part.rows, all, &at->inward) &&
           share_find_positions(work, group, &at->share, at->block, ghosts, ghost) &&
           fetch_plan_create(&keeping, group, at->share.ranges, ghosts, ghost, &at->halo) &&
           share_find_positions(work, group, &at->share, at->block, at->read.count, read) &&
           fetch_plan_create(&keeping, group, at->share.ranges, at->read.count, read, &at->outward);
}

static bool fetch_modes(rank_builder *job, int32_t l)
{
    const dense *given = &job->drafts[l].given_modes;
    const rank_level *at = &job->across->levels[l];
    dense *modes = &job->drafts[l].modes;
    *modes = (dense){at->part.rows, given->count, NULL};
    if (!given->values)
        return true;
    modes->values = ARENA_NEW(job->work.keep, double, (int64_t)at->part.rows * given->count);
    bool fetched = modes->values != NULL;
    for (int32_t c = 0; c < given->count && fetched; c++)
        fetched = fetch_entries(&job->work, job->group, &at->inward, sizeof(double), dense_column(given, c),
                                dense_column(modes, c));
    return fetched;
}

bool rank_level_place(rank_builder *job, int32_t l)
{
    const workspace keeping = workspace_keeping(&job->work, job->across->memory);
    const size_t real_size = job->across->local->kernels->real_size;
    const rank_draft *draft = &job->drafts[l];
    const bool single = draft->coarsening.spaces == 0;
    rank_level *at = &job->across->levels[l];
    team_begins(job->work.team, DOING_SUBDOMAINS);
    if (job->refreshes)
        return extend(job, l);
    if (!share_in_order(&keeping, job->group, at->given_ranges, at->block, single, &at->share) ||
        (l == 0 && !share_by_regions(&keeping, job->group, &draft->given, at->block, &at->share)) ||
        !extend(job, l))
        return false;
    job->across->redistributed |= at->share.own_numbers != NULL;
    at->part.own = draft->matrix.own;
    at->part.rows = draft->matrix.a.rows;
    at->part.first = range_first(job->group, at->share.ranges);
    at->part.given_r = vector_create(job->work.team, keeping.keep, at->read.run, real_size);
    at->part.read_z = vector_create(job->work.team, keeping.keep, at->read.count, real_size);
    return at->part.given_r && at->part.read_z && plan_messages(job, l) && fetch_modes(job, l);
}
