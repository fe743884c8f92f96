/* Usage: prepare model NAME CELLS OUTPUT, or prepare file PATH OUTPUT.
 * A model gets a random right-hand side, and a file's matrix its product with a random vector. A file that
 * holds no matrix gives no output. */
#include "matrices/matrix_file.h"
#include "matrices/system.h"
#include "peers/workload.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    char message[SHINGLE_MESSAGE_SIZE] = "expected: model NAME CELLS OUTPUT, or: file PATH OUTPUT";
    shingle_problem *problem = NULL;
    const bool model = argc == 5 && strcmp(argv[1], "model") == 0;
    if (model)
        (void)shingle_problem_model(argv[2], (int32_t)strtol(argv[3], NULL, 10), &problem, message);
    else if (argc == 4 && matrix_file_read(argv[2], &problem, message) == FILE_OTHER)
        return EXIT_SUCCESS;
    if (!problem) {
        (void)fprintf(stderr, "prepare: %s\n", message);
        return EXIT_FAILURE;
    }
    shingle_problem_data system = *shingle_problem_view(problem);
    double *b = model ? random_vector(system.rows) : random_image(&system);
    system.rhs = b;
    workload_write(argv[argc - 1], &system);
    free(b);
    shingle_problem_destroy(problem);
    return EXIT_SUCCESS;
}
