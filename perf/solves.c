/* Whole solves: where the time goes, and how it varies with threads, faults and size. */
#include "perf.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

static const struct {
    const char *name;
    int32_t tenth; /* the cells that give a tenth of the usual unknowns */
} MODELS[] = {{"paper", 127},    {"poisson2d", 506},  {"lognormal2d", 324},
              {"jumps2d", 324},  {"aniso2d", 324},    {"mesh2d", 324},
              {"poisson3d", 60}, {"lognormal3d", 45}, {"elasticity3d", 36}};

enum { MODEL_COUNT = sizeof MODELS / sizeof *MODELS };

/* The first refresh also recovers the transfer matrices, which set-up has released. */
static void time_refreshes(const workload *work, double *first, double *later)
{
    const shingle_problem_data *a = work->data;
    shingle_solver *solver = workload_set_up(work, NULL, 0.0);
    *later = INFINITY;
    for (int32_t trial = 0; trial <= TRIALS; trial++) {
        if (shingle_refresh(solver, a->row_start, a->columns, a->values) != SHINGLE_OK)
            give_up(shingle_message(solver));
        if (trial == 0)
            *first = solver->figures.setup_seconds;
        else
            *later = fmin(*later, solver->figures.setup_seconds);
    }
    shingle_destroy(solver);
}

void report_phases(double bandwidth)
{
    static const char *const NAMES[ACTIVITY_COUNT] = {NULL,     "import", "aggreg", "interp", "galerk",
                                                      "subdom", "factor", "vector", "produc", "transf",
                                                      "local",  "sums",   "coarse"};
    (void)bandwidth;
    printf("\nMilliseconds by phase; a refresh, the first and later ones, as a share of the set-up\n%-13s",
           "");
    for (int32_t k = 1; k < ACTIVITY_COUNT; k++)
        printf("%7s", NAMES[k]);
    printf("%7s%7s%7s%7s\n", "set-up", "solve", "first", "later");
    for (int32_t m = 0; m < MODEL_COUNT; m++) {
        const workload work = workload_open(MODELS[m].name, 0);
        const timing t = workload_time(&work, NULL, 0.0);
        double first = 0.0;
        double later = 0.0;
        time_refreshes(&work, &first, &later);
        printf("%-13s", MODELS[m].name);
        for (int32_t k = 1; k < ACTIVITY_COUNT; k++)
            printf("%7.0f", 1e3 * t.watch.seconds[k]);
        printf("%7.0f%7.0f%7.2f%7.2f\n", 1e3 * t.setup, 1e3 * t.solve, first / t.setup, later / t.setup);
        workload_close(&work);
    }
}

void report_threads(double bandwidth)
{
    static const char *const NAMES[] = {"lognormal2d", "mesh2d", "poisson3d"};
    const int32_t most = omp_get_max_threads();
    (void)bandwidth;
    printf("\nSpeed-up over one thread\n%-13s%9s%9s%9s%16s\n", "", "threads", "set-up", "solve",
           "groups at home");
    for (size_t m = 0; m < sizeof NAMES / sizeof *NAMES; m++) {
        const workload work = workload_open(NAMES[m], 0);
        const timing one = workload_time(&work, "threads", 1);
        for (int32_t doubled = 2; doubled < 2 * most; doubled *= 2) {
            const int32_t threads = doubled < most ? doubled : most;
            const timing t = workload_time(&work, "threads", threads);
            printf("%-13s%9d%9.2f%9.2f%15.0f%%\n", NAMES[m], threads, one.setup / t.setup,
                   one.solve / t.solve, 100.0 * t.home_share);
        }
        workload_close(&work);
    }
}

void report_fault_rates(double bandwidth)
{
    static const double RATES[] = {0.0, 0.01, 0.05, 0.1, 0.2, 0.5, 0.9};
    const workload work = workload_open("lognormal2d", 0);
    (void)bandwidth;
    printf("\nThroughput against fault rate, lognormal2d\n%10s%7s%10s%21s%21s\n", "fault rate", "steps",
           "solve ms", "subproblem solves/s", "unknowns solved/s");
    for (size_t k = 0; k < sizeof RATES / sizeof *RATES; k++) {
        const timing t = workload_time(&work, "fault-rate", RATES[k]);
        printf("%10g%7.0f%10.0f%21.3g%21.3g\n", RATES[k], t.steps, 1e3 * t.solve, t.solves / t.solve,
               work.data->rows / t.solve);
    }
    workload_close(&work);
}

static void compare_sizes(const char *name, int32_t cells, int32_t more_cells)
{
    timing t[2];
    double rows[2];
    for (int32_t k = 0; k < 2; k++) {
        const workload work = workload_open(name, k == 0 ? cells : more_cells);
        t[k] = workload_time(&work, NULL, 0.0);
        rows[k] = work.data->rows;
        workload_close(&work);
    }
    printf("%-13s%10.0f%10.0f%7.0f%7.0f%9.2f%9.2f\n", name, rows[0], rows[1], t[0].steps, t[1].steps,
           (t[1].setup + t[1].solve) / (t[0].setup + t[0].solve) * rows[0] / rows[1],
           t[1].peak_bytes / t[0].peak_bytes * rows[0] / rows[1]);
}

void report_sizes(double bandwidth)
{
    (void)bandwidth;
    printf("\nTen times the unknowns: steps, and the growth of time and memory for each "
           "unknown\n%-13s%20s%14s%9s%9s\n",
           "", "unknowns", "steps", "time", "memory");
    for (int32_t m = 0; m < MODEL_COUNT; m++)
        compare_sizes(MODELS[m].name, MODELS[m].tenth, 0);
    puts("With both sizes beyond the cache:");
    compare_sizes("lognormal2d", 1024, 3238);
    compare_sizes("poisson3d", 101, 216);
}
