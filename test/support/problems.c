#include "support/problems.h"

#include "runtime/random.h"
#include "sparse/sort.h"

#include <check.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *zeroed(size_t count, size_t size)
{
    void *block = calloc(count + 1, size);
    if (!block)
        abort();
    return block;
}

static test_matrix empty_matrix(int32_t rows, size_t entries)
{
    return (test_matrix){rows, zeroed((size_t)rows + 1, sizeof(int32_t)), zeroed(entries, sizeof(int32_t)),
                         zeroed(entries, sizeof(double))};
}

static test_matrix grid_laplacian(int32_t width, int32_t height)
{
    test_matrix a = empty_matrix(width * height, 5 * (size_t)width * height);
    int32_t used = 0;
    for (int32_t i = 0; i < a.rows; i++) {
        const int32_t neighbour[] = {i - width, i % width > 0 ? i - 1 : -1, i,
                                     (i + 1) % width > 0 ? i + 1 : -1, i + width};
        for (int k = 0; k < 5; k++) {
            if (neighbour[k] >= 0 && neighbour[k] < a.rows) {
                a.column[used] = neighbour[k];
                a.value[used++] = k != 2 ? -1.0 : height > 1 ? 4.0 : 2.0;
            }
        }
        a.start[i + 1] = used;
    }
    return a;
}

test_matrix tridiagonal_matrix(int32_t rows)
{
    return grid_laplacian(rows, 1);
}

test_matrix laplacian_matrix(int32_t side)
{
    return grid_laplacian(side, side);
}

test_matrix model_matrix(const char *name, int32_t cells)
{
    shingle_problem *problem = NULL;
    ck_assert_int_eq(shingle_problem_model(name, cells, &problem, NULL), SHINGLE_OK);
    const shingle_problem_data *data = shingle_problem_view(problem);
    const size_t entries = data->row_start[data->rows];
    test_matrix a = empty_matrix(data->rows, entries);
    memcpy(a.start, data->row_start, ((size_t)data->rows + 1) * sizeof *a.start);
    memcpy(a.column, data->columns, entries * sizeof *a.column);
    memcpy(a.value, data->values, entries * sizeof *a.value);
    shingle_problem_destroy(problem);
    return a;
}

test_matrix matrix_from_entries(int32_t rows, int32_t count, const int32_t *row, const int32_t *column,
                                const double *value)
{
    test_matrix a = empty_matrix(rows, count);
    for (int32_t k = 0; k < count; k++)
        a.start[row[k]]++;
    for (int32_t i = 1; i <= rows; i++)
        a.start[i] += a.start[i - 1];
    for (int32_t k = count - 1; k >= 0; k--) {
        const int32_t at = --a.start[row[k]];
        a.column[at] = column[k];
        a.value[at] = value[k];
    }
    return a;
}

/* Sorts each row, and sums its duplicates. */
static void tidy_matrix(test_matrix *a)
{
    int32_t used = 0;
    for (int32_t i = 0, first = 0; i < a->rows; i++) {
        const int32_t end = a->start[i + 1];
        sort_entries(end - first, a->column + first, a->value + first);
        for (int32_t k = first; k < end; k++) {
            const bool again = used > a->start[i] && a->column[used - 1] == a->column[k];
            a->column[used - again] = a->column[k];
            a->value[used - again] = a->value[k] + (again ? a->value[used - 1] : 0.0);
            used += !again;
        }
        first = end;
        a->start[i + 1] = used;
    }
}

test_matrix random_graph_matrix(int32_t rows, int32_t links, int32_t reach, bool hub, uint64_t seed)
{
    const size_t room = (size_t)rows * (4 * links + 5);
    int32_t *row = zeroed(room, sizeof *row);
    int32_t *column = zeroed(room, sizeof *column);
    double *value = zeroed(room, sizeof *value);
    int32_t count = 0;
    for (int32_t i = 0; i < rows; i++) {
        const uint64_t key = random_key(seed, i);
        row[count] = column[count] = i;
        value[count++] = 0x1p-10;
        for (int32_t k = 0; k < links + hub; k++) {
            const int32_t j = k < links ? (i + 1 + random_below(key, k, reach)) % rows : 0;
            const double weight = (1 + random_below(key, -1 - k, 64)) / 16.0;
            for (int32_t corner = 0; corner < 4; corner++) {
                row[count] = corner < 2 ? i : j;
                column[count] = corner % 2 == 0 ? i : j;
                value[count++] = corner % 3 == 0 ? weight : -weight;
            }
        }
    }
    test_matrix a = matrix_from_entries(rows, count, row, column, value);
    tidy_matrix(&a);
    free(row);
    free(column);
    free(value);
    return a;
}

void matrix_free(test_matrix *a)
{
    free(a->start);
    free(a->column);
    free(a->value);
}

double *matrix_entry_at(const test_matrix *a, int32_t row, int32_t column)
{
    for (int32_t k = a->start[row]; k < a->start[row + 1]; k++)
        if (a->column[k] == column)
            return &a->value[k];
    abort();
}

void make_floating(test_matrix *a)
{
    for (int32_t i = 0; i < a->rows; i++) {
        double sum = 0.0;
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            sum += a->value[k];
        *matrix_entry_at(a, i, i) -= sum;
    }
}

double *constant_vector(int32_t rows, double value)
{
    double *x = zeroed(rows, sizeof *x);
    for (int32_t i = 0; i < rows; i++)
        x[i] = value;
    return x;
}

double *random_vector(int32_t rows, uint64_t seed)
{
    double *x = zeroed(rows, sizeof *x);
    for (int32_t i = 0; i < rows; i++)
        x[i] = 2.0 * random_uniform(seed, i) - 1.0;
    return x;
}

static long double row_times(const test_matrix *a, int32_t i, const double *x)
{
    long double sum = 0.0L;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
        sum += (long double)a->value[k] * x[a->column[k]];
    return sum;
}

double *matrix_times(const test_matrix *a, const double *x)
{
    double *y = zeroed(a->rows, sizeof *y);
    for (int32_t i = 0; i < a->rows; i++)
        y[i] = (double)row_times(a, i, x);
    return y;
}

double relative_residual(const test_matrix *a, const double *b, const double *x)
{
    long double left = 0.0L;
    long double given = 0.0L;
    for (int32_t i = 0; i < a->rows; i++) {
        const long double gap = b[i] - row_times(a, i, x);
        left += gap * gap;
        given += (long double)b[i] * b[i];
    }
    return (double)sqrtl(left / given);
}

double *solve_densely(const test_matrix *a, const double *b)
{
    const int64_t n = a->rows;
    double *dense = zeroed(n * n, sizeof *dense);
    double *diagonal = zeroed(n, sizeof *diagonal);
    double *x = memcpy(zeroed(n, sizeof *x), b, n * sizeof *x);
    for (int64_t i = 0; i < n; i++) {
        for (int32_t k = a->start[i]; k < a->start[i + 1]; k++)
            dense[i * n + a->column[k]] += a->value[k];
        diagonal[i] = dense[i * n + i];
    }
    for (int64_t k = 0; k < n; k++) {
        ck_assert_double_gt(dense[k * n + k], 1e-9 * diagonal[k]);
        for (int64_t i = k + 1; i < n; i++) {
            const double factor = dense[i * n + k] / dense[k * n + k];
            for (int64_t j = k; j < n && factor != 0.0; j++)
                dense[i * n + j] -= factor * dense[k * n + j];
            x[i] -= factor * x[k];
        }
    }
    for (int64_t i = n - 1; i >= 0; i--) {
        for (int64_t j = i + 1; j < n; j++)
            x[i] -= dense[i * n + j] * x[j];
        x[i] /= dense[i * n + i];
    }
    free(dense);
    free(diagonal);
    return x;
}

double largest_difference(int32_t rows, const double *x, const double *y)
{
    double largest = 0.0;
    for (int32_t i = 0; i < rows && !isnan(largest); i++)
        if (!(fabs(x[i] - y[i]) <= largest))
            largest = fabs(x[i] - y[i]);
    return largest;
}

void set_options(shingle_solver *solver, const char *options)
{
    char name[64];
    char value[64];
    for (int used = 0; sscanf(options, " %63[^=]=%63s%n", name, value, &used) == 2; options += used)
        ck_assert_msg(shingle_set(solver, name, value) == SHINGLE_OK, "%s", shingle_message(solver));
    ck_assert_str_eq(options + strspn(options, " "), "");
}

shingle_solver *solver_with(const char *options)
{
    shingle_solver *solver = shingle_create();
    ck_assert_ptr_nonnull(solver);
    set_options(solver, options);
    return solver;
}

shingle_solver *solver_for(const test_matrix *a, const char *options)
{
    shingle_solver *solver = solver_with(options);
    const shingle_error error = shingle_setup(solver, a->rows, a->start, a->column, a->value, 0);
    ck_assert_msg(error == SHINGLE_OK, "%s", shingle_message(solver));
    return solver;
}

double *solve_rightly(shingle_solver *solver, const test_matrix *a, const double *b, double tolerance)
{
    double *x = constant_vector(a->rows, NAN);
    const shingle_error error = shingle_solve(solver, b, x);
    ck_assert_msg(error == SHINGLE_OK && shingle_last_outcome(solver) == SHINGLE_CONVERGED, "%s",
                  shingle_message(solver));
    ck_assert_double_le(relative_residual(a, b, x), tolerance);
    return x;
}

bool has_decided(const shingle_solver *solver, const char *name)
{
    char all[SHINGLE_MESSAGE_SIZE + 2], one[64];
    (void)snprintf(all, sizeof all, ",%s,", shingle_report_text(solver, "decisions"));
    (void)snprintf(one, sizeof one, ",%s,", name);
    return strstr(all, one) != NULL;
}
