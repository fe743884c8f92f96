/* Solves every matrix in a folder in three settings, and verifies each answer. */
#include "matrices/matrix_file.h"
#include "matrices/system.h"

#include <dirent.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct setting {
    const char *label;
    const char *options[4][2]; /* names and values, up to a NULL name */
} setting;

/* With its subdomains fixed, the solver cannot hide a weak iteration behind a direct solve. */
static const setting settings[] = {
    {"defaults", {{NULL, NULL}}},
    {"faults", {{"fault-rate", "0.1"}}},
    {"16, retry", {{"fault-rate", "0.1"}, {"subdomains", "16"}, {"on-fault", "retry"}}},
};
enum { SETTINGS = sizeof settings / sizeof *settings };

typedef struct tally {
    int32_t passed, failed;
    double seconds[SETTINGS];
} tally;

static bool converges(shingle_solver *solver, const setting *how, const shingle_problem_data *a,
                      const double *b, double *x)
{
    for (int32_t k = 0; how->options[k][0]; k++)
        if (shingle_set(solver, how->options[k][0], how->options[k][1]) != SHINGLE_OK)
            return false;
    return shingle_setup(solver, a->rows, a->row_start, a->columns, a->values, 0) == SHINGLE_OK &&
           shingle_solve(solver, b, x) == SHINGLE_OK && shingle_last_outcome(solver) == SHINGLE_CONVERGED;
}

static void check_setting(const char *name, const shingle_problem_data *a, const double *b, int32_t index,
                          tally *sum)
{
    shingle_solver *solver = shingle_create();
    double *x = allocate(a->rows, sizeof *x);
    const bool converged = converges(solver, &settings[index], a, b, x);
    const double residual = relative_residual(a, b, x);
    const double seconds =
        shingle_report_number(solver, "setup_seconds") + shingle_report_number(solver, "solve_seconds");
    const char *strategy = shingle_report_text(solver, "strategy");
    printf("%-18.*s %8d  %-9s %5.0f %6.0f %10.0f %8.4f %9.1e  %.40s\n", (int)strcspn(name, "."), name,
           a->rows, settings[index].label, shingle_report_number(solver, "steps"),
           shingle_report_number(solver, "levels"), shingle_report_number(solver, "subdomains"), seconds,
           residual, strategy ? strategy : "");
    sum->seconds[index] += seconds;
    if (converged && residual <= REQUIRED_RESIDUAL) {
        sum->passed++;
    } else {
        sum->failed++;
        printf("  FAILED: %s\n", converged ? "convergence was reported, but the residual is too large"
                                           : shingle_message(solver));
    }
    free(x);
    shingle_destroy(solver);
}

static void check_file(const char *folder, const char *name, tally *sum)
{
    char path[PATH_MAX], message[SHINGLE_MESSAGE_SIZE];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    shingle_problem *problem = NULL;
    const file_kind kind = matrix_file_read(path, &problem, message);
    if (kind == FILE_DAMAGED) {
        printf("%s\n  FAILED: %s\n", name, message);
        sum->failed++;
    } else if (kind == FILE_MATRIX) {
        const shingle_problem_data *a = shingle_problem_view(problem);
        double *b = random_image(a);
        for (int32_t index = 0; index < SETTINGS; index++)
            check_setting(name, a, b, index, sum);
        free(b);
        shingle_problem_destroy(problem);
    }
    (void)fflush(stdout);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        (void)fputs("usage: check-matrices FOLDER\n", stderr);
        return EXIT_FAILURE;
    }
    struct dirent **entries = NULL;
    const int count = scandir(argv[1], &entries, NULL, alphasort);
    if (count < 0) {
        perror(argv[1]);
        return EXIT_FAILURE;
    }
    tally sum = {0};
    printf("%-18s %8s  %-9s %5s %6s %10s %8s %9s  %s\n", "matrix", "unknowns", "setting", "steps", "levels",
           "subdomains", "seconds", "residual", "strategy");
    for (int k = 0; k < count; k++) {
        check_file(argv[1], entries[k]->d_name, &sum);
        free(entries[k]);
    }
    free(entries);
    if (sum.passed + sum.failed == 0) {
        (void)fprintf(stderr, "%s holds no matrix\n", argv[1]);
        return EXIT_FAILURE;
    }
    for (int32_t index = 0; index < SETTINGS; index++)
        printf("%-27s  %-33s %8.4f\n", "total", settings[index].label, sum.seconds[index]);
    printf("%d passed, %d failed\n", sum.passed, sum.failed);
    return sum.failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
