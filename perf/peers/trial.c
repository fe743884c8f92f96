#include "peers/trial.h"

#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

typedef struct figures {
    const char *skipped;
    int32_t steps;
    double setup_seconds, solve_seconds, megabytes;
} figures;

trial trial_from_arguments(int argc, char **argv)
{
    if (argc < 2) {
        (void)fprintf(stderr, "usage: %s WORKLOAD [NAME=VALUE...]\n", argv[0]);
        exit(EXIT_FAILURE);
    }
    return (trial){.path = argv[1], .settings = argv + 2, .ranks = 1};
}

const char *trial_text(const trial *run, const char *name)
{
    const size_t length = strlen(name);
    for (char *const *setting = run->settings; *setting; setting++)
        if (strncmp(*setting, name, length) == 0 && (*setting)[length] == '=')
            return *setting + length + 1;
    return NULL;
}

double trial_setting(const trial *run, const char *name, double fallback)
{
    const char *text = trial_text(run, name);
    return text ? strtod(text, NULL) : fallback;
}

int32_t trial_step_limit(const trial *run)
{
    return (int32_t)trial_setting(run, "max-steps", 500);
}

int32_t trial_share(const trial *run, int32_t rank, int32_t count, int32_t unit)
{
    return (int32_t)((int64_t)(count / unit) * rank / run->ranks) * unit;
}

void *copy_of(const void *array, int64_t count, size_t size)
{
    return memcpy(allocate(count, size), array, (size_t)count * size);
}

static void sum_over_ranks(const trial *run, double *values, int32_t count)
{
    if (run->sum)
        run->sum(values, count);
}

static double time_when_all_arrive(const trial *run)
{
    double nothing = 0.0;
    sum_over_ranks(run, &nothing, 1);
    return omp_get_wtime();
}

/* A line of /proc/self/status in megabytes, or NaN. */
static double resident(const char *key)
{
    double megabytes = NAN;
    char line[256];
    FILE *status = fopen("/proc/self/status", "r");
    if (!status)
        return NAN;
    while (fgets(line, sizeof line, status))
        if (strncmp(line, key, strlen(key)) == 0)
            megabytes = strtod(line + strlen(key), NULL) * 1024 / 1e6;
    (void)fclose(status);
    return megabytes;
}

static bool reset_resident_peak(void)
{
    FILE *control = fopen("/proc/self/clear_refs", "w");
    if (!control)
        return false;
    (void)fputs("5", control);
    return fclose(control) == 0;
}

/* MPI's launcher ends the other ranks. */
static void cut_short(int signal_number)
{
    static const char line[] = ",cut short,,,,,\n";
    (void)signal_number;
    _exit(write(STDOUT_FILENO, line, sizeof line - 1) < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
}

/* 0 seconds stop the timer. */
static void cut_short_after(const trial *run, double seconds)
{
    const struct itimerval timer = {.it_value = {(time_t)seconds, (suseconds_t)(fmod(seconds, 1.0) * 1e6)}};
    if (run->rank == 0 && signal(SIGALRM, cut_short) != SIG_ERR)
        (void)setitimer(ITIMER_REAL, &timer, NULL);
}

static figures measure(const trial *run, const contender *solver)
{
    const double baseline = resident("VmRSS:");
    const workload input = workload_map(run->path);
    figures result = {.skipped = solver->load(run, &input.system)};
    workload_unmap(&input);
    if (result.skipped)
        return result;
    const bool peak_is_known = reset_resident_peak();

    const double start = time_when_all_arrive(run);
    cut_short_after(run, trial_setting(run, "cut", 0.0));
    const bool ready = solver->set_up();
    const double middle = time_when_all_arrive(run);
    result.steps = ready ? solver->solve() : 0;
    result.solve_seconds = time_when_all_arrive(run) - middle;
    result.setup_seconds = middle - start;
    cut_short_after(run, 0.0);

    result.megabytes = peak_is_known ? resident("VmHWM:") - baseline : NAN;
    sum_over_ranks(run, &result.megabytes, 1);
    return result;
}

static void keep_solution(const char *path, const double *x, int32_t rows)
{
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(x, sizeof *x, (size_t)rows, file) != (size_t)rows || fclose(file) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
}

static double judge(const trial *run, const contender *solver, const shingle_problem_data *system)
{
    double *x = allocate(system->rows, sizeof *x);
    solver->fetch(x);
    sum_over_ranks(run, x, system->rows);
    const double residual = relative_residual(system, system->rhs, x);
    if (run->rank == 0 && trial_text(run, "solution"))
        keep_solution(trial_text(run, "solution"), x, system->rows);
    free(x);
    return residual;
}

void trial_run(const trial *run, const contender *solver)
{
    const figures result = measure(run, solver);
    const workload input = workload_map(run->path);
    const double residual = result.skipped ? NAN : judge(run, solver, &input.system);
    if (run->rank == 0 && result.skipped)
        printf("%d,skipped: %s,,,,,\n", input.system.rows, result.skipped);
    else if (run->rank == 0)
        printf("%d,%s,%d,%.6f,%.6f,%.1f,%.2e\n", input.system.rows,
               residual <= REQUIRED_RESIDUAL ? "converged" : "missed", result.steps, result.setup_seconds,
               result.solve_seconds, result.megabytes, residual);
    workload_unmap(&input);
}
