#include "cli/input.h"

#include "cli/complain.h"
#include "cli/options.h"
#include "cli/print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct columns {
    int64_t rows;
    int32_t count;
    double *values;
} columns;

static bool load_problem(const arguments *given, input *in)
{
    const char *model = argument(given, "model");
    char message[SHINGLE_MESSAGE_SIZE];
    int32_t cells = 0;
    if (model && given->matrix)
        return COMPLAIN("give either the matrix '%s' or --model, not both", given->matrix);
    if (!model && !given->matrix)
        return COMPLAIN("name a matrix file, or a model such as --model paper");
    if (!model && argument(given, "cells"))
        return COMPLAIN("--cells needs --model");
    if (!argument_count(given, "cells", INT32_MAX, &cells))
        return false;
    const shingle_error error = model ? shingle_problem_model(model, cells, &in->problem, message)
                                      : shingle_problem_read(given->matrix, &in->problem, message);
    if (error != SHINGLE_OK)
        return COMPLAIN("%s", message);
    in->data = shingle_problem_view(in->problem);
    return true;
}

/* Whether values a stride apart are 0, 1, 2 and so on, or the same from 1. */
static bool counts_up(const double *values, int64_t count, int64_t stride)
{
    bool counts = values[0] == 0.0 || values[0] == 1.0;
    for (int64_t k = 1; k < count && counts; k++)
        counts = values[k * stride] == values[0] + (double)k;
    return counts;
}

/* Reads the file of a flag. A required size of 0 is any. Release the values even after a failure. */
static bool read_columns(const arguments *given, const char *flag, int32_t rows, int32_t count, columns *read)
{
    const char *path = argument(given, flag);
    char message[SHINGLE_MESSAGE_SIZE];
    *read = (columns){0};
    if (shingle_vectors_read(path, &read->rows, &read->count, &read->values, message) != SHINGLE_OK)
        return COMPLAIN("--%s %s", flag, message);
    if (rows > 0 && read->rows != rows)
        return COMPLAIN("--%s %s has %lld rows, but the matrix has %d%s", flag, path, (long long)read->rows,
                        rows,
                        read->rows - 1 == rows && read->values[0] == 0.0 &&
                                counts_up(read->values, read->count, read->rows)
                            ? "; if the first numbers the columns, as pandas does, write it with header=False"
                            : "");
    if (count > 0 && read->count != count)
        return COMPLAIN("--%s %s has %d column%s, but needs %d", flag, path, read->count, plural(read->count),
                        count);
    if (read->count > 1 && read->rows > 2 && counts_up(read->values, read->rows, 1))
        remark("--%s %s: the first column counts the rows, but is taken as data; remove it if it is an index",
               flag, path);
    return read->rows <= INT32_MAX || COMPLAIN("--%s %s has too many rows", flag, path);
}

static bool give_partition(shingle_solver *solver, const columns *read)
{
    int32_t *labels = allocate((size_t)read->rows, sizeof *labels);
    bool sound = labels != NULL;
    for (int32_t i = 0; sound && i < read->rows; i++) {
        const double label = read->values[i];
        if (label >= 0.0 && label <= INT32_MAX && label == floor(label))
            labels[i] = (int32_t)label;
        else
            sound =
                COMPLAIN("--partition: row %d holds %g, but a label is a whole number from 0", i + 1, label);
    }
    sound = sound && accepted(solver, shingle_set_partition(solver, read->rows, labels));
    free(labels);
    return sound;
}

/* The library takes a hint as a table or as a list; a partition must first become whole numbers. */
typedef struct hint {
    const char *flag;
    bool row_for_each_unknown;
    shingle_error (*set_table)(shingle_solver *solver, int64_t rows, int32_t count, const double *values);
    shingle_error (*set_list)(shingle_solver *solver, int32_t count, const double *values);
} hint;

static const hint HINTS[] = {{"partition", true, NULL, NULL},
                             {"coordinates", false, shingle_set_coordinates, NULL},
                             {"near-null", true, shingle_set_near_null, NULL},
                             {"null-space", true, shingle_set_null_space, NULL},
                             {"weights", false, NULL, shingle_set_weights},
                             {"probabilities", false, NULL, shingle_set_probabilities}};

static bool give_hint(const hint *kind, const columns *read, shingle_solver *solver)
{
    if (kind->set_table)
        return accepted(solver, kind->set_table(solver, read->rows, read->count, read->values));
    if (kind->set_list)
        return accepted(solver, kind->set_list(solver, (int32_t)read->rows, read->values));
    return give_partition(solver, read);
}

static bool names_file(const arguments *given, const char *flag)
{
    const char *value = argument(given, flag);
    return strcmp(flag, "null-space") == 0 ? null_space_is_file(value) : value && strcmp(value, "none") != 0;
}

static bool load_gradient(const char *path, shingle_solver *solver)
{
    char message[SHINGLE_MESSAGE_SIZE];
    int32_t edges = 0;
    int32_t vertices = 0;
    int32_t *start = NULL;
    int32_t *column = NULL;
    double *value = NULL;
    if (shingle_sparse_read(path, &edges, &vertices, &start, &column, &value, message) != SHINGLE_OK)
        return COMPLAIN("--gradient %s", message);
    const bool sound = accepted(solver, shingle_set_gradient(solver, edges, vertices, start, column, value));
    shingle_free(start);
    shingle_free(column);
    shingle_free(value);
    return sound;
}

bool input_load(const arguments *given, shingle_solver *solver, input *in)
{
    if (!load_problem(given, in))
        return false;
    const shingle_problem_data *data = in->data;
    bool sound =
        argument(given, "coordinates") || !data->coordinates ||
        accepted(solver, shingle_set_coordinates(solver, data->nodes, data->dimension, data->coordinates));
    for (size_t k = 0; sound && k < sizeof HINTS / sizeof *HINTS; k++) {
        if (!names_file(given, HINTS[k].flag))
            continue;
        columns read;
        const int32_t rows = HINTS[k].row_for_each_unknown ? data->rows : 0;
        sound = read_columns(given, HINTS[k].flag, rows, HINTS[k].set_table ? 0 : 1, &read) &&
                give_hint(&HINTS[k], &read, solver);
        shingle_free(read.values);
    }
    return sound && (!names_file(given, "gradient") || load_gradient(argument(given, "gradient"), solver));
}

static const rhs_source RHS_FILE = {"file", "b is from --rhs"};
static const rhs_source RHS_PROBLEM = {"problem", "b is the problem's own"};
static const rhs_source RHS_ONES = {"ones", "b is all ones"};

static bool load_rhs(const arguments *given, input *in)
{
    const int32_t rows = in->data->rows;
    if (argument(given, "rhs")) {
        columns read;
        const bool sound = read_columns(given, "rhs", rows, 0, &read);
        in->source = &RHS_FILE;
        in->count = read.count;
        in->b = read.values;
        return sound;
    }
    in->source = in->data->rhs ? &RHS_PROBLEM : &RHS_ONES;
    in->count = 1;
    in->b = allocate((size_t)rows, sizeof *in->b);
    for (int32_t i = 0; in->b && i < rows; i++)
        in->b[i] = in->data->rhs ? in->data->rhs[i] : 1.0;
    return in->b != NULL;
}

bool input_load_vectors(const arguments *given, input *in)
{
    if (!load_rhs(given, in))
        return false;
    if (argument(given, "x0")) {
        columns read;
        const bool sound = read_columns(given, "x0", in->data->rows, in->count, &read);
        in->x0 = read.values;
        if (!sound)
            return false;
    }
    in->x = allocate((size_t)in->data->rows * (size_t)in->count, sizeof *in->x);
    return in->x != NULL;
}

shingle_error input_set_up(const input *in, shingle_solver *solver)
{
    const shingle_problem_data *a = in->data;
    return shingle_setup(solver, a->rows, a->row_start, a->columns, a->values, 0);
}

bool input_prepare(const arguments *given, shingle_solver *solver, input *in)
{
    return options_apply(given, NULL, solver) && input_load(given, solver, in) &&
           (given->command != SOLVE || input_load_vectors(given, in)) &&
           options_apply(given, in->problem, solver) && accepted(solver, input_set_up(in, solver));
}

void input_release(input *in)
{
    shingle_problem_destroy(in->problem);
    if (in->source == &RHS_FILE)
        shingle_free(in->b);
    else
        free(in->b);
    shingle_free(in->x0);
    free(in->x);
}
