#include "api/problem.h"

#include "io/read.h"
#include "runtime/machine.h"

#include <stdlib.h>

static void free_arrays(model_problem *own)
{
    stored_matrix_free(&own->matrix);
    free(own->coordinates);
}

/* Moves the contents to a new handle, and completes its view. If `error` is not SHINGLE_OK, or there is no
 * memory for a handle, it frees their arrays. */
static shingle_error adopt(shingle_problem contents, shingle_error error, shingle_problem **problem,
                           failure *why)
{
    const model_problem *own = &contents.own;
    if (problem != NULL)
        *problem = error == SHINGLE_OK ? malloc(sizeof **problem) : NULL;
    if (problem == NULL || *problem == NULL) {
        free_arrays(&contents.own);
        return error == SHINGLE_OK ? FAIL_MEMORY(why) : error;
    }
    contents.data = (shingle_problem_data){.rows = own->matrix.rows,
                                           .row_start = own->matrix.start,
                                           .columns = own->matrix.column,
                                           .values = own->matrix.value,
                                           .rhs = own->matrix.rhs,
                                           .coordinates = own->coordinates,
                                           .nodes = own->nodes,
                                           .dimension = own->coordinates != NULL ? 3 : 0,
                                           .grid = {own->grid[0], own->grid[1], own->grid[2]}};
    **problem = contents;
    return SHINGLE_OK;
}

shingle_error problem_leave(const problem_call *call, shingle_error error, char message[SHINGLE_MESSAGE_SIZE])
{
    float_mode_leave(&call->callers);
    if (message == NULL)
        return error;
    size_t length = 0;
    /* A cause quotes names and file contents, which can hold line breaks and terminal escapes. */
    for (; error != SHINGLE_OK && call->why.text[length] != '\0'; length++) {
        message[length] = call->why.text[length];
        if ((unsigned char)message[length] < ' ' || message[length] == '\x7f')
            message[length] = '?';
    }
    message[length] = '\0';
    return error;
}

static shingle_error generate(const char *name, int32_t cells, shingle_problem *contents, failure *why)
{
    if (model_find(name, &contents->source, why) != SHINGLE_OK)
        return why->code;
    contents->cells = cells != 0 ? cells : contents->source->usual_cells;
    return model_generate(contents->source, contents->cells, machine_memory(), &contents->own, why);
}

shingle_error shingle_problem_model(const char *name, int32_t cells, shingle_problem **problem,
                                    char message[SHINGLE_MESSAGE_SIZE])
{
    problem_call call = {.callers = float_mode_enter()};
    shingle_problem contents = {0};
    const shingle_error error =
        name && problem
            ? generate(name, cells, &contents, &call.why)
            : FAIL(&call.why, SHINGLE_ERROR_MISUSE, "shingle_problem_model: the name or the problem is NULL");
    return problem_leave(&call, adopt(contents, error, problem, &call.why), message);
}

shingle_error shingle_problem_read(const char *path, shingle_problem **problem,
                                   char message[SHINGLE_MESSAGE_SIZE])
{
    problem_call call = {.callers = float_mode_enter()};
    shingle_problem contents = {0};
    const shingle_error error =
        path && problem
            ? read_matrix(path, machine_memory(), &contents.own.matrix, &call.why)
            : FAIL(&call.why, SHINGLE_ERROR_MISUSE, "shingle_problem_read: the path or the problem is NULL");
    return problem_leave(&call, adopt(contents, error, problem, &call.why), message);
}

const char *shingle_model_name(int32_t index)
{
    const model *kind = model_at(index);
    return kind != NULL ? kind->name : NULL;
}

const shingle_problem_data *shingle_problem_view(const shingle_problem *problem)
{
    return problem != NULL ? &problem->data : NULL;
}

void shingle_problem_destroy(shingle_problem *problem)
{
    if (problem != NULL)
        free_arrays(&problem->own);
    free(problem);
}
