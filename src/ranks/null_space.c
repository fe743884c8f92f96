/* The null space of a distributed matrix. */
#include "ranks/levels.h"

#include <math.h>
#include <string.h>

/* The share of a null vector that must be left once the earlier ones are taken out. */
static const double independent_share = 1e-8;

static bool check_null_vectors(const workspace *work, rank_group *group, const rank_rows *matrix,
                               const dense *basis)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    const sparse_rows *own = &matrix->own;
    const csr a = {own->count, matrix->columns.count, own->start, own->column, own->value};
    const int64_t *columns = global_numbers(work->scratch, &matrix->columns, 0, matrix->columns.count);
    double *z = ARENA_NEW(work->scratch, double, matrix->columns.count);
    fetch_plan plan;
    if (!columns || !z ||
        !fetch_plan_create(&passing, group, matrix->ranges, matrix->columns.count, columns, &plan))
        return false;
    for (int32_t c = 0; c < basis->count; c++)
        if (!fetch_entries(work, group, &plan, sizeof *z, dense_column(basis, c), z) ||
            null_vector_check(&a, (null_vector){z, 1.0}, c, NULL, matrix->columns.first, group->why) !=
                SHINGLE_OK)
            return false;
    return true;
}

/* product[c] = column c . v over all the ranks. */
static bool dot_columns(rank_group *group, const dense *q, const double *v, double *product)
{
    for (int32_t c = 0; c < q->count; c++)
        product[c] = inner_product(q->rows, dense_column(q, c), v);
    return q->count == 0 || ranks_sum(group, q->count, product);
}

bool project_out_across(rank_group *group, const dense *q, double *x, double *parts)
{
    if (!dot_columns(group, q, x, parts))
        return false;
    for (int32_t c = 0; c < q->count; c++)
        for (int32_t i = 0; i < q->rows; i++)
            x[i] -= parts[c] * dense_column(q, c)[i];
    return true;
}

/* Gram-Schmidt, twice over. Vectors that depend on the earlier ones are dropped. */
static bool orthonormalise_across(arena *scratch, rank_group *group, dense *q)
{
    double *parts = ARENA_NEW(scratch, double, q->count);
    dense kept = {q->rows, 0, q->values};
    for (int32_t c = 0; c < q->count && parts; c++) {
        double *v = memmove(dense_column(q, kept.count), dense_column(q, c), (size_t)q->rows * sizeof *v);
        const dense itself = {q->rows, 1, v};
        double before = 0.0, after = 0.0;
        if (!dot_columns(group, &itself, v, &before) || !project_out_across(group, &kept, v, parts) ||
            !project_out_across(group, &kept, v, parts) || !dot_columns(group, &itself, v, &after))
            return false;
        if (!(after > independent_share * independent_share * before))
            continue;
        for (int32_t i = 0; i < q->rows; i++)
            v[i] /= sqrt(after);
        kept.count++;
    }
    *q = kept;
    return parts != NULL;
}

bool take_rank_null_space(rank_builder *job)
{
    const rank_rows *matrix = &job->drafts[0].given;
    const int32_t rows = matrix->own.count;
    dense *basis = &job->null_space;
    bool constant = job->request->constant_null_space || job->survey.unbalanced_rows == 0.0;
    if (!agree_on_vectors(job, "null-space", &job->request->hints->null_space, rows, basis))
        return false;
    if (basis->count == 0 && constant) {
        *basis = (dense){rows, 1, ARENA_NEW(job->work.keep, double, rows)};
        for (int32_t i = 0; i < rows && basis->values; i++)
            basis->values[i] = 1.0;
    }
    return basis->count == 0 || (basis->values && normalise_vectors(job->group, basis, &constant) &&
                                 check_null_vectors(&job->work, job->group, matrix, basis) &&
                                 orthonormalise_across(job->work.scratch, job->group, basis));
}
