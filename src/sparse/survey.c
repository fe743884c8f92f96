#include "sparse/survey.h"

#include "runtime/minmax.h"
#include "sparse/entry_hash.h"

#include <math.h>

typedef struct surveying {
    const csr *a;
    matrix_survey *parts;
} surveying;

static void survey_rows(void *context, int32_t begin, int32_t end)
{
    const surveying *job = context;
    const int32_t *column = job->a->column;
    const double *value = job->a->value;
    matrix_survey found = {.least_diagonal = INFINITY, .margin = 1.0};
    bool unsorted = false;
    for (int32_t i = begin; i < end; i++) {
        const int32_t first = job->a->start[i];
        const int32_t last = job->a->start[i + 1];
        double sum = 0.0;
        double size = 0.0;
        int64_t previous = -1;
        int32_t k = first;
        __builtin_prefetch(value + k + 512, 0, 2);
        for (; k < last && column[k] < i; previous = column[k++]) {
            const uint64_t position = position_hash(i, column[k]);
            unsorted |= column[k] <= previous;
            found.asymmetry -= entry_hash(position, value[k]);
            found.pattern += position;
            sum += value[k];
            size += fabs(value[k]);
        }
        const bool starts = size == 0.0;
        const double diagonal = k < last && column[k] == i ? value[k++] : 0.0;
        for (previous = i; k < last; previous = column[k++]) {
            const uint64_t position = position_hash(column[k], i); /* that of its mirror image */
            unsorted |= column[k] <= previous;
            found.asymmetry += entry_hash(position, value[k]);
            found.pattern += 2 * position; /* tells the two triangles apart */
            sum += value[k];
            size += fabs(value[k]);
        }
        unsorted |= previous >= job->a->rows;
        found.not_finite |= !isfinite(size + diagonal);
        found.negative_rows += diagonal < 0.0;
        found.least_diagonal = min_real(found.least_diagonal, fabs(diagonal));
        found.most_diagonal = max_real(found.most_diagonal, fabs(diagonal));
        found.dominant_rows += fabs(diagonal) >= 0.8 * size;
        found.floating_starts += starts && fabs(sum + diagonal) <= BALANCED_SUM * size;
        found.deficient_rows += sum + diagonal < -2.0 * CLEAR_SUM * size;
        found.margin = min_real(found.margin, 1.0 - size / fabs(diagonal));
        found.norm = max_real(found.norm, size + fabs(diagonal));
        if (first < last && !unsorted) {
            found.bandwidth = max_int(found.bandwidth, max_int(i - column[first], column[last - 1] - i));
            found.reach[0] += i - column[first];
            found.reach[1] += column[last - 1] - i;
        }
    }
    found.untidy = unsorted;
    job->parts[begin / ROW_GRAIN] = found;
}

bool survey_matrix(const workspace *work, const csr *a, matrix_survey *found)
{
    const int32_t count = pieces_of(a->rows, ROW_GRAIN);
    surveying job = {a, ARENA_NEW(work->scratch, matrix_survey, count)};
    if (!job.parts)
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, survey_rows, &job);
    *found = (matrix_survey){.least_diagonal = INFINITY, .margin = 1.0};
    for (const matrix_survey *part = job.parts; part < job.parts + count; part++) {
        found->untidy |= part->untidy;
        found->not_finite |= part->not_finite;
        found->negative_rows += part->negative_rows;
        found->least_diagonal = min_real(found->least_diagonal, part->least_diagonal);
        found->most_diagonal = max_real(found->most_diagonal, part->most_diagonal);
        found->asymmetry += part->asymmetry;
        found->pattern += part->pattern;
        found->bandwidth = max_int(found->bandwidth, part->bandwidth);
        found->reach[0] += part->reach[0];
        found->reach[1] += part->reach[1];
        found->dominant_rows += part->dominant_rows;
        found->floating_starts += part->floating_starts;
        found->deficient_rows += part->deficient_rows;
        found->margin = min_real(found->margin, part->margin);
        found->norm = max_real(found->norm, part->norm);
    }
    return true;
}
