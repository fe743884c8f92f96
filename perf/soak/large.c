/* Flipped bits, and the cost of looking for them, on application systems of real size. */
#include "runtime/random.h"
#include "soak/soak.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_UNKNOWNS = 100000, COST_TURNS = 3 };

/* The cheaper systems get more of the runs. `path` must appear in the report's decisions. */
typedef struct campaign {
    const char *system, *options, *path;
    int32_t columns, runs;
    double rate; /* for a few flips in a solve */
} campaign;

static const campaign CAMPAIGNS[] = {{"tet_p1", "", "renumbered", 1, 175, 0.06},
                                     {"heat_step", "strategy=multilevel", "subdomains", 1, 200, 0.08},
                                     {"random_walker", "", "subdomains-by", 1, 175, 0.06},
                                     {"two_phase", "", "subdomains-by", 1, 100, 0.06},
                                     {"ipm", "", "subdomains-by", 1, 50, 0.06},
                                     {"social_graph", "", "pointwise", 1, 100, 0.03},
                                     {"bracket_p1", "", "subdomains-by", 1, 10, 0.04},
                                     {"unit_diagonal_2d", "", "learnt-scaling", 1, 50, 0.05},
                                     {"biharmonic", "strategy=multilevel", "learn", 1, 10, 0.02},
                                     {"high_order", "", "factor", 1, 80, 0.4},
                                     {"boundary_layer", "", "subdomains-by", 4, 50, 0.03}};

enum { CAMPAIGN_COUNT = sizeof CAMPAIGNS / sizeof *CAMPAIGNS };

typedef struct large_system {
    test_system s; /* b and x have room for all the columns */
    double *coordinates;
    int64_t nodes;
    int32_t dimension;
} large_system;

/* The first right-hand side is the system's own, and the others are that with random factors. */
static large_system load(const char *folder, const campaign *plan)
{
    char path[TEXT_SIZE];
    char message[SHINGLE_MESSAGE_SIZE] = "";
    shingle_problem *problem = NULL;
    (void)snprintf(path, sizeof path, "%s/%s.petsc", folder, plan->system);
    require(shingle_problem_read(path, &problem, message) == SHINGLE_OK, message);
    const shingle_problem_data *a = shingle_problem_view(problem);
    const int64_t length = (int64_t)a->rows * plan->columns;
    large_system large = {.s = {"", problem, a, calloc((size_t)length, sizeof(double)),
                                calloc((size_t)length, sizeof(double))}};
    require(large.s.b && large.s.x, "out of memory");
    require(a->rows >= FEWEST_UNKNOWNS && a->rhs,
            "a large system has too few unknowns, or no right-hand side");
    (void)snprintf(large.s.name, sizeof large.s.name, "%s", plan->system);
    for (int64_t i = 0; i < length; i++)
        large.s.b[i] = a->rhs[i % a->rows] * (i < a->rows ? 1.0 : 0.5 + random_uniform(1, i));
    (void)snprintf(path, sizeof path, "%s/%s_xyz.mtx", folder, plan->system);
    (void)shingle_vectors_read(path, &large.nodes, &large.dimension, &large.coordinates,
                               NULL); /* most have none */
    return large;
}

static void release(large_system *large)
{
    shingle_free(large->coordinates);
    system_release(&large->s);
}

static shingle_solver *solver_for_large(const large_system *large, const campaign *plan, const char *checks)
{
    char options[TEXT_SIZE];
    (void)snprintf(options, sizeof options, "checks=%s %s", checks, plan->options);
    shingle_solver *solver = solver_with(options);
    const bool ready =
        shingle_set_coordinates(solver, large->nodes, large->dimension, large->coordinates) == SHINGLE_OK &&
        set_up(solver, &large->s) == SHINGLE_OK;
    require(ready, shingle_message(solver));
    return solver;
}

/* The handle is kept from run to run, so damage that one solve has not noticed meets the next. */
static tally flip_bits(const large_system *large, const campaign *plan, int32_t *seed)
{
    static const char *const targets[] = {"results", "factors", "coarse", "matrix", "vectors"};
    const test_system *s = &large->s;
    shingle_solver *solver = solver_for_large(large, plan, "on");
    require(shingle_solve(solver, s->b, s->x) == SHINGLE_OK &&
                strstr(shingle_report_text(solver, "decisions"), plan->path),
            "a large system no longer takes the path that it is here for");
    const double subdomains = shingle_report_number(solver, "subdomains");
    tally sum = {0};
    while (sum.runs < plan->runs) {
        const char *target = targets[++*seed % 5];
        char label[TEXT_SIZE];
        (void)snprintf(label, sizeof label, "corrupt-target=%s seed=%d", target, *seed);
        const bool solved = shingle_set(solver, "corrupt-target", target) == SHINGLE_OK &&
                            shingle_set_number(solver, "seed", *seed) == SHINGLE_OK &&
                            shingle_set_number(solver, "corrupt-rate",
                                               target == targets[0] ? fmin(plan->rate, 10.0 / subdomains)
                                                                    : plan->rate) == SHINGLE_OK &&
                            shingle_solve_many(solver, plan->columns, s->b, NULL, s->x) == SHINGLE_OK;
        require(solved, shingle_message(solver));
        if (shingle_report_number(solver, "corruptions_injected") > 0.0)
            judge_columns(&sum, s, plan->columns, solver, SHINGLE_OK, label);
    }
    shingle_destroy(solver);
    return sum;
}

bool soak_large(const collection *all)
{
    tally total = {0};
    int32_t seed = 0;
    print_heading("Large systems, with flips");
    for (const campaign *plan = CAMPAIGNS; plan < CAMPAIGNS + CAMPAIGN_COUNT; plan++) {
        large_system large = load(all->folder, plan);
        const tally sum = flip_bits(&large, plan, &seed);
        print_tally(plan->system, &sum);
        total.runs += sum.runs;
        total.right += sum.right;
        total.wrong += sum.wrong;
        release(&large);
    }
    printf("  %lld runs, %lld right, %lld wrong\n", (long long)total.runs, (long long)total.right,
           (long long)total.wrong);
    return total.wrong == 0 && 100 * total.right >= 99 * total.runs;
}

/* The two settings take turns, so that both meet the same noise. */
static double share_added_by_checks(const large_system *large, const campaign *plan)
{
    double seconds[2] = {INFINITY, INFINITY};
    for (int32_t turn = 0; turn < 2 * COST_TURNS; turn++) {
        shingle_solver *solver = solver_for_large(large, plan, turn % 2 ? "on" : "off");
        require(shingle_solve_many(solver, plan->columns, large->s.b, NULL, large->s.x) == SHINGLE_OK &&
                    shingle_last_outcome(solver) == SHINGLE_CONVERGED,
                shingle_message(solver));
        seconds[turn % 2] = fmin(seconds[turn % 2], shingle_report_number(solver, "setup_seconds") +
                                                        shingle_report_number(solver, "solve_seconds"));
        shingle_destroy(solver);
    }
    printf("  %-26s %9d %9.3f %9.3f %6.1f%%\n", plan->system, large->s.a->rows, seconds[0], seconds[1],
           100.0 * (seconds[1] / seconds[0] - 1.0));
    return seconds[1] / seconds[0] - 1.0;
}

bool soak_cost(const collection *all)
{
    double logarithms = 0.0;
    printf("\n%-28s %9s %9s %9s %7s\n", "Checks, set-up plus solve", "unknowns", "off", "on", "added");
    for (const campaign *plan = CAMPAIGNS; plan < CAMPAIGNS + CAMPAIGN_COUNT; plan++) {
        large_system large = load(all->folder, plan);
        logarithms += log1p(share_added_by_checks(&large, plan));
        release(&large);
    }
    const double added = expm1(logarithms / CAMPAIGN_COUNT);
    printf("  %-56s %6.1f%%\n", "geometric mean", 100.0 * added);
    return added <= 0.1;
}
